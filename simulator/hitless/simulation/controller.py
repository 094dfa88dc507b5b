"""The decisions of a run: each step's problem is built, solved and audited."""

from dataclasses import dataclass

import numpy as np

from hitless.engines.solving import solve
from hitless.model.configuration import Circuit, Configuration
from hitless.model.errors import InvalidConfiguration
from hitless.model.evaluation import Solution
from hitless.model.network import Hardware
from hitless.model.power import Penalties
from hitless.model.step import Engine, Step
from hitless.model.units import Floats
from hitless.simulation.dimensioning import Design
from hitless.simulation.fibres import Fibres, fitting_beside, sparing
from hitless.simulation.setup import Case


@dataclass(frozen=True, eq=False)
class Decision:
    """One step and its audited answer."""

    step: Step
    solution: Solution
    dropped: frozenset[Circuit]
    """The circuits that cuts took since the decision before."""


@dataclass(frozen=True, eq=False)
class Controller:
    """Asks an engine, on the fibres that are up. It keeps nothing between decisions."""

    case: Case
    design: Design
    engine: Engine
    fibres: Fibres

    def decide(self, index: int, now: int, demands: Floats, last: Configuration | None) -> Decision:
        """Plan step `index` at the time `now`, to follow the configuration `last`."""
        case = self.case
        scenario = case.scenario
        lit = last.circuits if last else frozenset()
        previous = sparing(lit, self.fibres.down(now - scenario.interval_seconds * 1000, now))
        hardware = self.fibres.hardware(case.network, self.design.hardware, now)
        step = Step(
            case.network,
            hardware,
            case.power,
            Penalties(change=scenario.change_penalty if last else 0.0),
            demands,
            previous=previous,
            previous_flows=last.flows if last else None,
            reserve=self._reserve(previous, hardware) if scenario.guard else None,
            km_limits=case.km_limits,
            number=index,
        )
        seed = int(np.random.SeedSequence([scenario.seed, index]).generate_state(1)[0])
        try:
            solution = solve(
                step,
                self.engine,
                seed=seed,
                threads=scenario.threads,
                time_limit=scenario.time_limit,
            )
        except InvalidConfiguration as error:
            raise InvalidConfiguration(f"step {index}: {error}") from None
        return Decision(step, solution, lit - previous)

    def _reserve(self, lit: frozenset[Circuit], hardware: Hardware) -> Configuration:
        design = self.design.configuration
        if not self.fibres.cuts:
            return design
        return Configuration(
            fitting_beside(lit, design.circuits, self.case.network, hardware), design.flows
        )
