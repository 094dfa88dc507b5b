"""A scenario made ready to replay: scaled traffic, a design and hardware."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hitless.engines.guard import GuardedEngine
from hitless.engines.packing import PackedEngine
from hitless.engines.registry import EngineOptions, check_size, make_engine
from hitless.inputs.cuts import Cut, random_cuts
from hitless.inputs.loading import Inputs
from hitless.inputs.networks.topology import Topology
from hitless.inputs.scenario import Scenario, in_groups
from hitless.model.delay import MS_PER_KM
from hitless.model.errors import InputError
from hitless.model.network import Hardware, Network
from hitless.model.power import Penalties, PowerModel
from hitless.model.step import Engine, Step
from hitless.model.units import Floats
from hitless.simulation.dimensioning import Design, design_power, dimension


@dataclass(frozen=True, eq=False)
class Case:
    """A scenario with its inputs read."""

    scenario: Scenario
    inputs: Inputs
    power: PowerModel

    @property
    def network(self) -> Network:
        return self.inputs.topology.network

    @cached_property
    def scale(self) -> float:
        """Circuit equivalents per unit of the trace, before any growth (Feller 2016, 5.2)."""
        window, rate = self.inputs.window, self.scenario.circuit_gbps
        if rate and not window.unit_known:
            cause = "synthetic traffic has no unit; use --load" if self.scenario.trace == "synthetic" else "give --unit"
            raise InputError(
                f"{self.scenario.trace}: --circuit-gbps needs the trace's unit, but none is named: {cause}"
            )
        return 1 / (1000 * rate) if rate else self.scenario.load / float(window.peak[window.peak > 0].mean())

    @property
    def steps(self) -> int:
        return self.scenario.steps or len(self.inputs.window.times) * self.scenario.repeat

    @property
    def design_matrix(self) -> Floats:
        return self.inputs.window.peak * self.scale * self.scenario.dimensioning

    def traffic(self, step: int) -> Floats:
        matrices = self.inputs.window.matrices
        return np.asarray(matrices[step % len(matrices)] * self.scale * self.scenario.growth)

    def traffic_of(self, steps: range) -> Floats:
        """Read-only, as it is a view wherever the window does not repeat."""
        whole = self._scaled
        return whole[steps.start : steps.stop] if steps.stop <= len(whole) else whole.take(steps, axis=0, mode="wrap")

    @cached_property
    def _scaled(self) -> Floats:
        matrices = self.inputs.window.matrices * self.scale * self.scenario.growth
        matrices.flags.writeable = False
        return matrices

    @cached_property
    def cuts(self) -> list[Cut]:
        return self.inputs.cuts + random_cuts(self.network, self.scenario, self.steps * self.scenario.interval)

    @cached_property
    def km_limits(self) -> Floats | None:
        scenario, shortest = self.scenario, self.network.shortest_km
        if not (scenario.delay_limit_ms or scenario.stretch_limit):
            return None
        limits = np.full_like(shortest, (scenario.delay_limit_ms or np.inf) / MS_PER_KM)
        needed = np.where((self.inputs.window.peak > 0) & np.isfinite(shortest), shortest, 0)
        if (needed > limits).any():
            pair = self.network.label(divmod(int(needed.argmax()), self.network.size))
            raise InputError(
                f"delay_limit_ms: no engine can keep {scenario.delay_limit_ms:g} ms, as {pair} takes "
                f"{needed.max() * MS_PER_KM:.3f} ms on its shortest fibre path; raise it, or use stretch_limit"
            )
        return np.minimum(limits, scenario.stretch_limit * shortest) if scenario.stretch_limit else limits

    def in_watts(self, measured: dict[str, float], hardware: Hardware) -> dict[str, float]:
        """The power figures again, and the total with what is always on, if the model is in watts."""
        if (watts := self.power.watts) is None:
            return {}
        pairs = np.array(hardware.port_pairs)
        always = (
            watts.static * np.maximum(self.power.chassis_for(pairs), 1).sum() + 2 * watts.sleeping_port * pairs.sum()
        )
        powers = {name: measured[name] * watts.per_unit for name in ("power", "power_transient")}
        return powers | {"total_power": powers["power"] + float(always)}

    @classmethod
    def of(cls, scenario: Scenario, inputs: Inputs, power: PowerModel) -> "Case":
        """Refuses at once what could not be run."""
        case = cls(scenario, inputs, replace(power, real_cards=scenario.cards != "fewest"))
        factor = max(scenario.growth, scenario.dimensioning)
        check_size(scenario.engine, case.network.size, float(inputs.window.peak.sum() * case.scale * factor))
        if not power.watts and (scenario.price_per_kwh or scenario.co2_per_kwh):
            raise InputError(f"power: {scenario.power} is not in watts, so it has no kWh to price; try 400zr")
        _ = case.km_limits, case.cuts
        return case

    def baseline(self) -> "Case":
        """Resource scaling with perfect forecasts on hardware that just fits, without the settings it ignores."""
        scenario = self.scenario
        fixed = {"engine": "scaling", "dimensioning": scenario.growth, "hardware": "designed"}
        fixed |= {
            "cards": "lowest" if self.power.real_cards else "fewest",
            "seed": scenario.seed * bool(scenario.cut_rate),
        }
        ignored = set(in_groups("Engine", "Operation", "Energy", "Output")) - {
            "cuts",
            "cut_rate",
            "repair_hours",
            "resilience",
        }
        defaults = {key: Scenario.model_fields[key].default for key in ignored}
        return Case(scenario.model_copy(update=defaults | fixed), self.inputs, self.power)

    @property
    def _topology(self) -> Topology:
        topology = self.inputs.topology
        if self.scenario.hardware == "given":
            return topology
        ports, fibres = (None,) * self.network.size, (None,) * len(self.network.links)
        return replace(topology, installed_ports=ports, installed_fibres=fibres)

    @property
    def design_key(self) -> str:
        """Equal for cases that have the same design."""
        topology = self._topology
        given = (topology.installed_ports, topology.installed_fibres, self.scenario.channels, design_power(self.power))
        facts = repr((self.inputs.checksums["as_read"], given))
        return hashlib.sha256(facts.encode() + self.design_matrix.tobytes()).hexdigest()[:16]

    def design(self) -> Design:
        return dimension(self._topology, self.design_matrix, self.power, self.scenario.channels)

    def engine(self, design: Design, own: Engine | None = None) -> Engine:
        scenario = self.scenario

        def window() -> tuple[Step, Floats]:
            matrices = self.traffic_of(range(len(self.inputs.window.times)))
            return Step(self.network, design.hardware, self.power, Penalties(change=0.0), matrices[0]), matrices

        chosen = scenario.model_dump(include={"solver", "formulation", "bound", "churn_penalty", "epoch_steps"})
        options = EngineOptions(design.configuration, window=window, **chosen)
        engine = make_engine(scenario.engine, options) if own is None else own
        if scenario.engine in ("scaling", "stable") and own is None:
            return engine
        routes_freely = own is None and scenario.engine != "bypass"
        engine = GuardedEngine(engine, design.configuration if routes_freely else None)
        return PackedEngine(engine) if scenario.cards == "packed" else engine
