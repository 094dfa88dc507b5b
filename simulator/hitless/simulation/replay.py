"""The SimPy model of one engine running one network.

A forecaster, a controller and the traffic each have a process, which keeps to the `Timetable`.
Events at one time happen in the order in which they were scheduled; stores hand work on, so no
result depends on it. `Operation` has the processes within an interval.

From the first cut on, a twin of the controller runs the network as if no fibre were ever cut. What
the run loses beyond that twin is the cuts' loss.
"""

import math
from collections import deque
from dataclasses import replace

import simpy

from hitless.model.configuration import Circuit, Configuration
from hitless.model.step import Engine
from hitless.results.records import Checkpoint, Decision, Outcome
from hitless.simulation.case import Case
from hitless.simulation.clock import Process, settled, until
from hitless.simulation.controller import Controller
from hitless.simulation.dimensioning import Design
from hitless.simulation.fibres import Fibres
from hitless.simulation.forecasting import Forecaster
from hitless.simulation.measuring import Interval
from hitless.simulation.operation import Operation
from hitless.simulation.outlook import Forecast, Outlook
from hitless.simulation.plant import Durations, Plant
from hitless.simulation.timetable import Timetable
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
        self._timetable = timetable = Timetable.of(case.scenario, self._outlook.perfect)
        self._fibres = Fibres.of(case, design.hardware)
        self._controller = Controller(case, design, engine_of(case, design, engine), self._fibres)
        self._twin = replace(self._controller, fibres=Fibres((), {}))
        self._checkpoint = checkpoint
        self._first = checkpoint.steps if checkpoint else 0
        self._latest: Interval | None = None
        """The last one that has begun."""

        self._env = env = simpy.Environment(timetable.begin(self._first - _HEAD_START))
        by_column = {
            "power": timetable.durations,
            "power_transient": Durations.slowest(case.scenario),
        }
        self._plants = {
            column: Plant(env, case.power, timetable.interval, durations, self._fibres)
            for column, durations in by_column.items()
        }
        self._forecasts = simpy.Store(env)
        self._decisions = simpy.Store(env)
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

    def _forecasting(self) -> Process:
        for index in range(self._first, self.case.steps):
            yield until(self._env, self._timetable.forecast_at(index))
            if self._stopped:
                return
            self._forecasts.put((index, self._outlook.forecast(index)))

    def _controlling(self) -> Process:
        env = self._env
        while True:
            index, forecast = yield self._forecasts.get()
            yield until(env, self._timetable.decision_at(index))
            yield settled(env)  # Whatever ends now is recorded before a long solve.
            if self._stopped:
                return
            try:
                decision, uncut = self._decided(index, forecast)
            except BaseException as error:  # The step before may be under way: let it finish first.
                self._failure = error
                self._stopped = True
                return
            self._decisions.put((decision, uncut))
            for plant in self._plants.values():
                plant.orders.put((decision.step.previous, decision.circuits))

    def _handovers(self) -> tuple[Configuration | None, Configuration | None]:
        """What the next decision follows, and the twin's."""
        if self._latest:
            return self._latest.own.handover, self._latest.uncut.handover
        if checkpoint := self._checkpoint:
            return checkpoint.configuration, checkpoint.uncut or checkpoint.configuration
        return None, None

    def _reacted(self) -> int:
        """How late in its step the handover was chosen. Only cuts make that matter."""
        if self._latest:
            return self._latest.own.reacted
        return self._checkpoint.reacted if self._checkpoint else 0

    def _decided(self, index: int, forecast: Forecast) -> tuple[Decision, Decision]:
        """The run's decision and the twin's, which before the first cut is the same."""
        now = self._timetable.decision_at(index)

        def decide(controller: Controller, last: Configuration | None) -> Decision:
            demands = self._outlook.demands(forecast, last.flows if last else None)
            return controller.decide(index, now, demands, last, self._reacted())

        last, twins_last = self._handovers()
        decision = decide(self._controller, last)
        if self._fibres.down(0, now):
            return decision, decide(self._twin, twins_last)
        return decision, decision

    def _order(self, circuits: frozenset[Circuit]) -> None:
        for plant in self._plants.values():
            plant.change_to(circuits)

    def _begun(self, decision: Decision, twins_decision: Decision) -> Interval:
        timetable = self._timetable
        index = decision.step.number
        own = uncut = Operation(self._env, timetable, self._controller, decision, self._order)
        if self._fibres.down(0, timetable.begin(index + 1)):
            uncut = Operation(self._env, timetable, self._twin, twins_decision, lambda _: None)
        return Interval(self.case, self._fibres, index, timetable.decision_at(index), own, uncut)

    def _carrying(self) -> Process:
        while True:
            decision, twins_decision = yield self._decisions.get()
            yield until(self._env, self._timetable.begin(decision.step.number))
            self._latest = interval = self._begun(decision, twins_decision)
            figures = yield from interval.measure(self._env)
            transit = figures.pop("transit")
            for column, plant in self._plants.items():
                equipment = yield plant.readings.get()
                figures[column] = self.case.power.reported(transit + equipment)
            self._finished.append(_outcome(interval, figures))


def _outcome(interval: Interval, figures: dict[str, float]) -> Outcome:
    own = interval.own
    uncut = None if interval.uncut is own else interval.uncut.handover
    checkpoint = Checkpoint(interval.index + 1, own.handover, uncut, own.reacted)
    flows = own.carrying.configuration.flows
    return Outcome(interval.index, tuple(own.decisions), figures, flows, checkpoint)
