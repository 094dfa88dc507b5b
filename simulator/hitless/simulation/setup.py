"""A scenario made ready to replay: scaled traffic, a design and hardware."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hitless.engines.registry import EngineOptions, check_size, make_engine
from hitless.inputs.loading import Inputs
from hitless.inputs.networks.topology import Topology
from hitless.inputs.scenario import Scenario, in_groups
from hitless.model.errors import InputError
from hitless.model.network import Network
from hitless.model.power import PowerModel
from hitless.model.step import Engine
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
            cause = (
                "synthetic traffic has no unit; use --load"
                if self.scenario.trace == "synthetic"
                else "give --unit"
            )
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

    def check_size(self) -> None:
        factor = max(self.scenario.growth, self.scenario.dimensioning)
        check_size(
            self.scenario.engine,
            self.network.size,
            float(self.inputs.window.peak.sum() * self.scale * factor),
        )

    def baseline(self) -> "Case":
        """Resource scaling on hardware that just fits the traffic, without the settings that it ignores."""
        fixed = {"engine": "scaling", "dimensioning": self.scenario.growth, "hardware": "designed"}
        defaults = {key: Scenario.model_fields[key].default for key in (*in_groups("Engine"), "save_steps")}
        return Case(self.scenario.model_copy(update=defaults | fixed), self.inputs, self.power)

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
        given = (
            topology.installed_ports,
            topology.installed_fibres,
            self.scenario.channels,
            design_power(self.power),
        )
        facts = repr((self.inputs.checksums["as_read"], given))
        return hashlib.sha256(facts.encode() + self.design_matrix.tobytes()).hexdigest()[:16]

    def design(self) -> Design:
        return dimension(self._topology, self.design_matrix, self.power, self.scenario.channels)

    def engine(self, design: Design) -> Engine:
        scenario = self.scenario
        options = EngineOptions(design.configuration, scenario.solver, scenario.formulation, scenario.bound)
        return make_engine(scenario.engine, options)
