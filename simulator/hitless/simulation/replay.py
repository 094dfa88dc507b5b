"""The SimPy model of one engine running one network.

With T the interval, step k's traffic flows from kT to (k + 1)T. Its forecast is due at
(k - 1.5)T. The controller decides when set-up has to begin, the new circuits take over at kT, and
the old ones go. Events at one time happen in the order in which they were scheduled; stores hand
work on, so no result depends on it.

From the first cut on, a twin of the controller runs the network as if no fibre were ever cut. What
the run loses beyond that twin is the cuts' loss.
"""

import math
from collections import deque
from dataclasses import replace

import simpy

from hitless.model.configuration import Configuration
from hitless.model.step import Engine
from hitless.results.records import Checkpoint, Outcome
from hitless.simulation.case import Case
from hitless.simulation.clock import Process, interval_of, until
from hitless.simulation.controller import Controller, Decision
from hitless.simulation.dimensioning import Design
from hitless.simulation.fibres import Fibres
from hitless.simulation.forecasting import Forecaster
from hitless.simulation.measuring import Interval
from hitless.simulation.outlook import Forecast, Outlook
from hitless.simulation.plant import Durations, Plant
from hitless.simulation.wiring import engine_of

_HEAD_START = 2
"""The intervals that the clock runs before the first step, for its forecast and its set-up."""


class Replay:
    """An iterator over a run's steps, from the start or from a checkpoint."""

    def __init__(
        self,
        case: Case,
        design: Design,
        engine: Engine | None = None,
        checkpoint: Checkpoint | None = None,
        forecaster: Forecaster | None = None,
    ) -> None:
        self.case = case
        self.design = design
        self._outlook = Outlook(case, forecaster)
        self._fibres = Fibres(case.cuts)
        self._controller = Controller(case, design, engine_of(case, design, engine), self._fibres)
        self._twin = replace(self._controller, fibres=Fibres(()))

        self._first = 0
        self._configuration: Configuration | None = None
        self._twins_configuration: Configuration | None = None
        if checkpoint:
            self._first = checkpoint.steps
            self._configuration = checkpoint.configuration
            self._twins_configuration = checkpoint.uncut or checkpoint.configuration

        self._interval = interval = interval_of(case.scenario)
        self._env = env = simpy.Environment((self._first - _HEAD_START) * interval)
        self._durations = Durations.of(case.scenario)
        by_column = {"power": self._durations, "power_transient": Durations.slowest(case.scenario)}
        self._plants = {
            column: Plant(env, case.power, interval, durations, self._fibres)
            for column, durations in by_column.items()
        }
        self._forecasts = simpy.Store(env)
        self._intervals = simpy.Store(env)
        self._finished: deque[Outcome] = deque()
        self._failure: BaseException | None = None
        self._stopped = False
        for process in (self._forecasting, self._controlling, self._carrying):
            env.process(process())

    def __iter__(self) -> "Replay":
        return self

    def __next__(self) -> Outcome:
        while not self._finished and self._env.peek() < math.inf:
            self._env.step()
        if self._finished:
            return self._finished.popleft()
        if self._failure:
            raise self._failure
        raise StopIteration

    def stop(self) -> None:
        """Decide no further steps. Those already decided still come out."""
        self._stopped = True

    def _decided_at(self, index: int) -> int:
        return index * self._interval - self._durations.set_up

    def _forecasting(self) -> Process:
        lead = 3 * self._interval // 2
        for index in range(self._first, self.case.steps):
            yield until(self._env, index * self._interval - lead)
            if self._stopped:
                return
            self._forecasts.put((index, self._outlook.forecast(index)))

    def _controlling(self) -> Process:
        env = self._env
        while True:
            index, forecast = yield self._forecasts.get()
            yield until(env, self._decided_at(index))
            while env.peek() == env.now:  # Whatever ends now is recorded before a long solve.
                yield env.timeout(0)
            if self._stopped:
                return
            try:
                interval = self._decided(index, forecast)
            except BaseException as error:  # The step before may be under way: let it finish first.
                self._failure = error
                self._stopped = True
                return
            self._configuration = interval.decision.solution.configuration
            self._twins_configuration = interval.uncut.solution.configuration
            self._intervals.put(interval)
            for plant in self._plants.values():
                plant.orders.put((interval.decision.step.previous, self._configuration.circuits))

    def _decided(self, index: int, forecast: Forecast) -> Interval:
        now = self._decided_at(index)

        def decide(controller: Controller, last: Configuration | None) -> Decision:
            demands = self._outlook.demands(forecast, last.flows if last else None)
            return controller.decide(index, now, demands, last)

        decision = uncut = decide(self._controller, self._configuration)
        if self._fibres.down(0, now):
            uncut = decide(self._twin, self._twins_configuration)
        return Interval(self.case, self._fibres, index, now, decision, uncut, self._outlook.perfect)

    def _carrying(self) -> Process:
        while True:
            interval: Interval = yield self._intervals.get()
            yield until(self._env, interval.index * self._interval)
            figures = yield from interval.measure(self._env)
            transit = figures.pop("transit")
            for column, plant in self._plants.items():
                equipment = yield plant.readings.get()
                figures[column] = self.case.power.reported(transit + equipment)
            self._finished.append(_outcome(interval, figures))


def _outcome(interval: Interval, figures: dict[str, float]) -> Outcome:
    decision = interval.decision
    uncut = None if interval.uncut is decision else interval.uncut.solution.configuration
    return Outcome(
        interval.index, decision.step, decision.solution, figures, decision.dropped, uncut
    )
