"""The decisions of a run: each step's problem is built, solved and audited."""

from dataclasses import dataclass

import numpy as np

from hitless.engines.solving import solve_sound
from hitless.model.configuration import Circuit, Configuration
from hitless.model.errors import EngineError, InvalidConfiguration
from hitless.model.evaluation import Solution
from hitless.model.network import Hardware, Hop
from hitless.model.power import Penalties
from hitless.model.step import Budget, Engine, Step
from hitless.model.units import Floats
from hitless.results.records import Decision
from hitless.simulation.case import Case
from hitless.simulation.clock import SECOND, interval_of
from hitless.simulation.dimensioning import Design
from hitless.simulation.fibres import Fibres, fitting_beside, sparing, without_links
from hitless.simulation.plant import Durations


@dataclass(frozen=True, eq=False)
class Controller:
    """Asks an engine, on the fibres that are up. It keeps nothing between decisions."""

    case: Case
    design: Design
    engine: Engine
    fibres: Fibres

    def decide(self, index: int, now: int, demands: Floats, last: Configuration | None) -> Decision:
        """Plan step `index` at the time `now`, to follow the configuration `last`."""
        cut_lately = self.fibres.down(now - interval_of(self.case.scenario), now)
        step = self._step(index, demands, last, cut_lately, self.fibres.down(now, now))
        return self._decision(step, now, last, f"step {index}", [index])

    def react(
        self, earlier: list[Decision], since: int, now: int, demands: Floats, last: Configuration
    ) -> Decision:
        """Plan again within a step, after its `earlier` decisions, which began at time `since`."""
        index = earlier[0].step.number
        down = self.fibres.down(since, now)
        step = self._step(index, demands, last, down, down)
        return self._decision(step, now, last, f"step {index}, reacting", [index, len(earlier)])

    def _step(
        self,
        index: int,
        demands: Floats,
        last: Configuration | None,
        cut_lately: set[Hop],
        down: set[Hop],
    ) -> Step:
        """Circuits over the links that were `cut_lately` are gone, and those `down` take none."""
        case = self.case
        scenario = case.scenario
        previous = sparing(last.circuits, cut_lately) if last else frozenset()
        hardware = without_links(case.network, self.design.hardware, down)
        return Step(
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

    def _decision(
        self, step: Step, now: int, last: Configuration | None, place: str, numbers: list[int]
    ) -> Decision:
        """A seed from the decision's `numbers` alone lets a resumed run make the same one."""
        seeds = np.random.SeedSequence([self.case.scenario.seed, *numbers])
        try:
            solution = self._solve(step, int(seeds.generate_state(1)[0]))
        except InvalidConfiguration as error:
            raise InvalidConfiguration(f"{place}: {error}") from None
        except EngineError as error:
            raise EngineError(f"{place}: {error}") from error.__cause__
        dropped = last.circuits - step.previous if last else frozenset()
        durations = Durations.of(self.case.scenario)
        set_up_at = now - step.number * interval_of(self.case.scenario)
        tear_down_at = set_up_at + durations.set_up + durations.switch
        return Decision(step, solution, dropped, set_up_at // SECOND, tear_down_at // SECOND)

    def _solve(self, step: Step, seed: int) -> Solution:
        scenario = self.case.scenario
        return solve_sound(step, self.engine, Budget(seed, scenario.threads, scenario.time_limit))

    def _reserve(self, lit: frozenset[Circuit], hardware: Hardware) -> Configuration:
        """What the guard keeps one step away: the design, or after a cut what still fits of it."""
        design = self.design.configuration
        if not self.fibres.ever_cut:
            return design
        fitting = fitting_beside(lit, design.circuits, self.case.network, hardware)
        return Configuration(fitting, design.flows, design.backups)
