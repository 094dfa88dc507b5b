"""A scenario made ready to replay: scaled traffic, a design and hardware."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hitless.engines.registry import EngineOptions, check_size, make_engine
from hitless.inputs.loading import Inputs
from hitless.inputs.scenario import Scenario
from hitless.model.network import Network
from hitless.model.power import PowerModel
from hitless.model.step import Engine
from hitless.model.units import Floats
from hitless.simulation.dimensioning import Design, dimension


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
        """Circuit equivalents per unit of the trace (Feller 2016, 5.2)."""
        peak = self.inputs.window.peak
        return self.scenario.load / float(peak[peak > 0].mean())

    @property
    def steps(self) -> int:
        return self.scenario.steps or len(self.inputs.window.times) * self.scenario.repeat

    @property
    def design_matrix(self) -> Floats:
        return self.inputs.window.peak * self.scale * self.scenario.dimensioning

    def traffic(self, step: int) -> Floats:
        matrices = self.inputs.window.matrices
        return np.asarray(matrices[step % len(matrices)] * self.scale)

    def check_size(self) -> None:
        traffic = self.inputs.window.peak.sum() * self.scale * max(1.0, self.scenario.dimensioning)
        check_size(self.scenario.engine, self.network.size, float(traffic))

    def baseline(self) -> "Case":
        """Resource scaling at dimensioning 1, without the settings that it does not depend on."""
        fixed = {"engine": "scaling", "dimensioning": 1.0}
        ignored = (
            "change_penalty",
            "seed",
            "threads",
            "time_limit",
            "solver",
            "formulation",
            "bound",
            "save_steps",
        )
        defaults = {key: Scenario.model_fields[key].default for key in ignored}
        return Case(self.scenario.model_copy(update=fixed | defaults), self.inputs, self.power)

    def design(self) -> Design:
        return dimension(self.inputs.topology, self.design_matrix, self.power, self.scenario.channels)

    def engine(self, design: Design) -> Engine:
        scenario = self.scenario
        options = EngineOptions(design.configuration, scenario.solver, scenario.formulation, scenario.bound)
        return make_engine(scenario.engine, options)
