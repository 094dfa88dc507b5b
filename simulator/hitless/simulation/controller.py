"""The decisions of a run: each step's problem is built, solved and audited."""

from dataclasses import dataclass

import numpy as np

from hitless.engines.solving import solve_sound
from hitless.model.configuration import Circuit, Configuration
from hitless.model.errors import EngineError, InvalidConfiguration
from hitless.model.evaluation import Solution
from hitless.model.network import Hardware
from hitless.model.power import Penalties
from hitless.model.step import Budget, Engine, Step
from hitless.model.units import Floats
from hitless.results.records import Decision
from hitless.simulation.case import Case
from hitless.simulation.clock import SECOND, interval_of
from hitless.simulation.dimensioning import Design
from hitless.simulation.fibres import Fibres, LitSpan, fitting_beside
from hitless.simulation.plant import Durations


@dataclass(frozen=True, eq=False)
class Controller:
    """Asks an engine, on the fibres that are up. It keeps nothing between decisions."""

    case: Case
    design: Design
    engine: Engine
    fibres: Fibres

    def decide(
        self, index: int, now: int, demands: Floats, last: Configuration | None, reacted: int = 0
    ) -> Decision:
        """Plan step `index` at the time `now`, to follow the configuration `last`.

        That was chosen `reacted` after the decision before, if a reaction chose it.
        """
        since = now - interval_of(self.case.scenario)
        span = LitSpan(since, since + reacted, now)
        previous = self.fibres.surviving(last.circuits, span) if last else frozenset()
        hardware = self.fibres.hardware_left(self.design.hardware, now, now)
        step = self._step(index, demands, last, previous, hardware)
        return self._decision(step, now, last, f"step {index}", [index])

    def react(
        self, earlier: list[Decision], span: LitSpan, demands: Floats, last: Configuration
    ) -> Decision:
        """Plan again within a step, after its `earlier` decisions. `span` is the newest one's."""
        index = earlier[0].step.number
        previous = self.fibres.surviving(earlier[-1].circuits, span, leaving=last.circuits)
        hardware = self.fibres.hardware_left(self.design.hardware, span.since, span.until)
        step = self._step(index, demands, last, previous, hardware)
        numbers = [index, len(earlier)]
        return self._decision(step, span.until, last, f"step {index}, reacting", numbers)

    def _step(
        self,
        index: int,
        demands: Floats,
        last: Configuration | None,
        previous: frozenset[Circuit],
        hardware: Hardware,
    ) -> Step:
        """`previous` and `hardware` are what cuts have left."""
        case = self.case
        scenario = case.scenario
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
