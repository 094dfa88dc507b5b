"""A scenario made ready to replay: scaled traffic, a design and hardware."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from hitless.engines.guard import GuardedEngine
from hitless.engines.horizon import Horizon
from hitless.engines.packing import PackedEngine
from hitless.engines.registry import EngineOptions, check_size, make_engine
from hitless.inputs.cuts import Cut, random_cuts
from hitless.inputs.loading import Inputs, synthetic_days
from hitless.inputs.networks.topology import Topology
from hitless.inputs.scenario import Scenario, defaults_of, in_groups, opponent
from hitless.model.configuration import Configuration
from hitless.model.delay import MS_PER_KM
from hitless.model.errors import InputError
from hitless.model.network import Network
from hitless.model.power import Penalties, PowerModel
from hitless.model.step import Budget, Engine, Step
from hitless.model.units import Floats, Ints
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
            cause = (
                "synthetic traffic has no unit; use --load"
                if self.scenario.trace == "synthetic"
                else "give --unit"
            )
            raise InputError(
                f"{self.scenario.trace}: --circuit-gbps needs the trace's unit, but none is named: {cause}"
            )
        return (
            1 / (1000 * rate)
            if rate
            else self.scenario.load / float(window.peak[window.peak > 0].mean())
        )

    @property
    def steps(self) -> int:
        return self.scenario.steps or len(self.inputs.window.times) * self.scenario.repeat

    @property
    def minutes(self) -> float:
        """The run's length."""
        return self.steps * self.scenario.interval

    @property
    def design_matrix(self) -> Floats:
        return self.inputs.window.peak * self.scale * self.scenario.dimensioning

    def traffic(self, step: int) -> Floats:
        matrices = self.inputs.window.matrices
        return np.asarray(matrices[step % len(matrices)] * self.scale * self.scenario.growth)

    def traffic_of(self, steps: range) -> Floats:
        """Read-only, as it is a view wherever the window does not repeat."""
        whole = self._scaled
        return (
            whole[steps.start : steps.stop]
            if steps.stop <= len(whole)
            else whole.take(steps, axis=0, mode="wrap")
        )

    @cached_property
    def _scaled(self) -> Floats:
        matrices = self.inputs.window.matrices * self.scale * self.scenario.growth
        matrices.flags.writeable = False
        return matrices

    @cached_property
    def cuts(self) -> list[Cut]:
        return self.inputs.cuts.within(self.minutes) + random_cuts(
            self.network, self.scenario, self.minutes
        )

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
        return (
            np.minimum(limits, scenario.stretch_limit * shortest)
            if scenario.stretch_limit
            else limits
        )

    @property
    def weights(self) -> Ints:
        """How often each matrix of the window counts toward the means. Without such steps, the warm-up does."""
        first = self.scenario.warmup if self.scenario.warmup < self.steps else 0
        length = len(self.inputs.window.times)
        laps, rest = divmod(self.steps - first, length)
        return laps + np.bincount((first + np.arange(rest)) % length, minlength=length)

    @property
    def warnings(self) -> list[str]:
        """Those of the inputs, and those that depend on the run's length."""
        scenario = self.scenario
        window = self.inputs.window
        found = list(self.inputs.warnings)
        if self.steps > len(window.times) * scenario.repeat:
            found.append(
                f"the window has {len(window.times)} intervals, so it repeats to fill {self.steps} steps"
            )
        if (
            scenario.trace == "synthetic"
            and not scenario.days
            and (days := synthetic_days(scenario)) > 1
        ):
            found.append(
                f"{self.steps} steps need {days:g} days of synthetic traffic, not one. The load and the hardware "
                f"come from the peaks of all {days:g}, which rescales every step; --days fixes the window"
            )
        return found + self.inputs.cuts.unmeasured(
            scenario.warmup * scenario.interval, self.minutes
        )

    @classmethod
    def of(cls, scenario: Scenario, inputs: Inputs, power: PowerModel) -> "Case":
        """Refuses at once what could not be run."""
        case = cls(scenario, inputs, replace(power, real_cards=scenario.cards != "fewest"))
        factor = max(scenario.growth, scenario.dimensioning)
        check_size(
            scenario.engine,
            case.network.size,
            float(inputs.window.peak.sum() * case.scale * factor),
        )
        if not power.watts and (scenario.price_per_kwh or scenario.co2_per_kwh):
            raise InputError(
                f"power: {scenario.power} is not in watts, so it has no kWh to price; try 400zr"
            )
        _ = case.km_limits, case.cuts
        return case

    def with_settings(self, **settings: object) -> "Case":
        """The same inputs under other settings, which are not checked."""
        return replace(self, scenario=self.scenario.model_copy(update=settings))

    def baseline(self) -> "Case":
        """Resource scaling with perfect forecasts on a design that just fits, without the settings it ignores."""
        scenario = self.scenario
        return replace(self, scenario=opponent(scenario, "scaling")).with_settings(
            dimensioning=scenario.growth,
            seed=0,
            traffic_seed=scenario.seed_of_traffic if scenario.cut_rate else None,
            **defaults_of("fixed_effort", *in_groups("Energy", "Output")),
        )

    @property
    def _topology(self) -> Topology:
        topology = self.inputs.topology
        if self.scenario.hardware == "given":
            return topology
        ports, fibres = (None,) * self.network.size, (None,) * len(self.network.links)
        return replace(topology, installed_ports=ports, installed_fibres=fibres)

    @property
    def hardware_given(self) -> bool:
        """Whether any ports or fibres are taken from the network's files."""
        topology = self._topology
        return any(
            count is not None for count in topology.installed_ports + topology.installed_fibres
        )

    @property
    def design_key(self) -> str:
        """Equal for cases that have the same design."""
        topology = self._topology
        scenario = self.scenario
        given = (
            topology.installed_ports,
            topology.installed_fibres,
            scenario.channels,
            design_power(self.power),
        )
        facts = repr(
            (self.inputs.checksums["as_read"], given, scenario.design, scenario.design_seed)
        )
        return hashlib.sha256(facts.encode() + self.design_matrix.tobytes()).hexdigest()[:16]

    def design(self) -> Design:
        """Dimension the network."""
        return dimension(self._topology, self.design_matrix, self.power, self.scenario)

    def _horizon(self, design: Design) -> Horizon:
        matrices = self.traffic_of(range(len(self.inputs.window.times)))
        step = Step(self.network, design.hardware, self.power, Penalties(change=0.0), matrices[0])
        return Horizon(step, matrices, self.weights)

    @property
    def plans_ahead(self) -> bool:
        """Whether the engine needs `fixed_plan` first, which takes long enough to be worth storing."""
        return self.scenario.engine == "fixed"

    def fixed_plan(self, design: Design) -> Configuration:
        """Search for the best fixed routing. A time limit gives it the time of all the steps together."""
        from hitless.engines.fixed.planning import plan_fixed

        scenario = self.scenario
        budget = Budget(
            scenario.seed,
            scenario.threads,
            scenario.time_limit and scenario.time_limit * self.steps,
        )
        return plan_fixed(
            self._horizon(design), design.configuration, budget, scenario.fixed_effort
        )

    def engine(self, design: Design, own: Engine | None = None) -> Engine:
        """The scenario's engine or the caller's own, inside the guard and the port packing."""
        scenario = self.scenario
        engine = own
        if engine is None:
            plan = design.fixed_plan or (self.fixed_plan(design) if self.plans_ahead else None)
            chosen = scenario.model_dump(
                include={"solver", "formulation", "bound", "churn_penalty", "epoch_steps"}
            )
            horizon = partial(self._horizon, design)
            options = EngineOptions(
                design.configuration, horizon=horizon, fixed_plan=plan, **chosen
            )
            engine = make_engine(scenario.engine, options)
            if scenario.engine in ("scaling", "fixed", "stable"):
                return engine
        routes_freely = own is None and scenario.engine != "bypass"
        engine = GuardedEngine(engine, design.configuration if routes_freely else None)
        return PackedEngine(engine) if scenario.cards == "packed" else engine
