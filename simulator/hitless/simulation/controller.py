"""The decisions of a run: each step's problem is built, solved and audited."""

from dataclasses import dataclass

import numpy as np

from hitless.engines.solving import solve
from hitless.model.configuration import Circuit, Configuration
from hitless.model.errors import EngineError, InvalidConfiguration
from hitless.model.evaluation import Solution
from hitless.model.network import Hardware
from hitless.model.power import Penalties
from hitless.model.step import Engine, Step
from hitless.model.units import Floats
from hitless.simulation.case import Case
from hitless.simulation.clock import interval_of
from hitless.simulation.dimensioning import Design
from hitless.simulation.fibres import Fibres, fitting_beside, sparing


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
        previous = sparing(lit, self.fibres.down(now - interval_of(scenario), now))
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
            max_utilisation=scenario.max_utilisation,
            protect=scenario.protect,
        )
        # A seed from the step's number alone lets a resumed run make the same decisions.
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
        except EngineError as error:
            raise EngineError(f"step {index}: {error}") from error.__cause__
        return Decision(step, solution, lit - previous)

    def _reserve(self, lit: frozenset[Circuit], hardware: Hardware) -> Configuration:
        """What the guard keeps one step away: the design, or after a cut what still fits of it."""
        design = self.design.configuration
        if not self.fibres.ever_cut:
            return design
        fitting = fitting_beside(lit, design.circuits, self.case.network, hardware)
        return Configuration(fitting, design.flows, design.backups)
