"""The SimPy model of one engine running one network.

With T the interval, step k's traffic flows from kT to (k + 1)T. Its forecast is due at (k - 1.5)T. The
controller has until (k - 0.5)T, then circuits are set up, take over at kT, and the old ones go. Events at
one time happen in the order in which they were scheduled; stores hand work on, so no result depends on it.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np
import simpy

from hitless.engines.solving import solve
from hitless.model.configuration import Configuration
from hitless.model.errors import InvalidConfiguration
from hitless.model.evaluation import Solution
from hitless.model.power import Penalties
from hitless.model.step import Engine, Step
from hitless.model.units import Floats
from hitless.results.records import Checkpoint, Outcome
from hitless.simulation.dimensioning import Design
from hitless.simulation.plant import MINUTE, Durations, Meter, Plant, Process, until
from hitless.simulation.setup import Case


@dataclass(frozen=True, eq=False)
class _Decision:
    index: int
    step: Step
    solution: Solution


class Replay:
    """An iterator over a run's steps, from the start or from a checkpoint."""

    def __init__(
        self, case: Case, design: Design, engine: Engine | None = None, checkpoint: Checkpoint | None = None
    ) -> None:
        self.case, self.design = case, design
        self.engine = case.engine(design) if engine is None else engine
        self.first = checkpoint.steps if checkpoint else 0
        self.current: Configuration | None = checkpoint.configuration if checkpoint else None
        self.interval = interval = case.scenario.interval_seconds * 1000
        self.env = env = simpy.Environment((self.first - 2) * interval)

        scenario, half = case.scenario, interval // 2
        set_up, switch, tear_down = (
            round(minutes * MINUTE)
            for minutes in (scenario.set_up_minutes, scenario.switch_minutes, scenario.tear_down_minutes)
        )
        chosen = Durations(min(set_up, half), min(switch, half), min(tear_down, half - min(switch, half)))
        lit = self.current.circuits if self.current else frozenset()
        self.plants = [Plant(env, case.power, interval, d, lit) for d in (chosen, Durations(half, 0, half))]
        self._forecasts, self._decisions = simpy.Store(env), simpy.Store(env)
        self._finished: deque[Outcome] = deque()
        self._failure: BaseException | None = None
        self._stopped = False
        for process in (self._forecaster, self._controller, self._traffic):
            env.process(process())

    def __iter__(self) -> "Replay":
        return self

    def __next__(self) -> Outcome:
        while not self._finished and self.env.peek() < np.inf:
            self.env.step()
        if self._finished:
            return self._finished.popleft()
        if self._failure:
            raise self._failure
        raise StopIteration

    def stop(self) -> None:
        """Decide no further steps. Those already decided still come out."""
        self._stopped = True

    def _forecaster(self) -> Process:
        for index in range(self.first, self.case.steps):
            yield until(self.env, index * self.interval - 3 * self.interval // 2)
            if self._stopped:
                return
            self._forecasts.put((index, self.case.traffic(index)))

    def _controller(self) -> Process:
        while True:
            index, forecast = yield self._forecasts.get()
            yield self.env.timeout(self.interval)
            if self._stopped:
                return
            try:
                decision = self._decide(index, forecast)
            except BaseException as error:  # The step before is still under way: let it finish first.
                self._failure, self._stopped = error, True
                return
            self.current = decision.solution.configuration
            self._decisions.put(decision)
            for plant in self.plants:
                plant.orders.put((index * self.interval, self.current.circuits))

    def _decide(self, index: int, demands: Floats) -> _Decision:
        case, scenario, last = self.case, self.case.scenario, self.current
        penalties = Penalties(change=scenario.change_penalty if last else 0.0)
        previous = (last.circuits, last.flows) if last else (frozenset(), None)
        step = Step(case.network, self.design.hardware, case.power, penalties, demands, *previous)
        seed = int(np.random.SeedSequence([scenario.seed, index]).generate_state(1)[0])
        try:
            solution = solve(
                step, self.engine, seed=seed, threads=scenario.threads, time_limit=scenario.time_limit
            )
        except InvalidConfiguration as error:
            raise InvalidConfiguration(f"step {index}: {error}") from None
        return _Decision(index, step, solution)

    def _traffic(self) -> Process:
        meter = Meter(self.env, self.interval)
        while True:
            decision = yield self._decisions.get()
            yield until(self.env, decision.index * self.interval)
            offered, evaluation = self.case.traffic(decision.index), decision.solution.evaluation
            meter.draw(self.case.power.transit * evaluation.transit)
            yield self.env.timeout(self.interval)
            transit, powers = meter.read(), []
            for plant in self.plants:
                powers.append(transit + (yield plant.readings.get()))
            measured = {"offered": float(offered.sum()), "blocked": evaluation.blocked}
            measured |= {"power": powers[0], "power_transient": powers[1]}
            self._finished.append(Outcome(decision.index, decision.step, decision.solution, measured))
