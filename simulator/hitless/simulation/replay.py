"""The SimPy model of one engine running one network.

With T the interval, step k's traffic flows from kT to (k + 1)T. Its forecast is due at (k - 1.5)T. The
controller decides when set-up has to begin, the new circuits take over at kT, and the old ones go. Events at
one time happen in the order in which they were scheduled; stores hand work on, so no result depends on it.

From the first cut on, a twin of the controller runs the network as if no fibre were ever cut. What
the run loses beyond that twin is the cuts' loss.
"""

from collections import deque
from dataclasses import replace
from itertools import pairwise

import numpy as np
import simpy

from hitless.model.configuration import Configuration
from hitless.model.network import Hop
from hitless.model.step import Engine
from hitless.model.units import TOLERANCE
from hitless.results.records import Checkpoint, Outcome
from hitless.simulation.carrying import Carrying
from hitless.simulation.controller import Controller, Decision
from hitless.simulation.dimensioning import Design
from hitless.simulation.fibres import Fibres, sparing
from hitless.simulation.forecasting import Forecaster
from hitless.simulation.outlook import Forecast, Outlook
from hitless.simulation.plant import Durations, Meter, Plant, Process, until
from hitless.simulation.setup import Case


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
        self.outlook = Outlook(case, forecaster)
        self.fibres = Fibres(case.cuts)
        self.controller = Controller(case, design, case.engine(design, engine), self.fibres)
        self.twin = replace(self.controller, fibres=Fibres(()))
        self.first = checkpoint.steps if checkpoint else 0
        self.current: Configuration | None = checkpoint.configuration if checkpoint else None
        self.uncut: Configuration | None = checkpoint.uncut or self.current if checkpoint else None
        """The twin's configuration."""
        self.interval = interval = case.scenario.interval_seconds * 1000
        self.env = env = simpy.Environment((self.first - 2) * interval)

        chosen, half = Durations.of(case.scenario), interval // 2
        self.set_up = chosen.set_up
        self.plants = [
            Plant(env, case.power, interval, d, self.fibres)
            for d in (chosen, Durations(half, 0, half))
        ]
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

    def _decided_at(self, index: int) -> int:
        return index * self.interval - self.set_up

    def _forecaster(self) -> Process:
        for index in range(self.first, self.case.steps):
            yield until(self.env, index * self.interval - 3 * self.interval // 2)
            if self._stopped:
                return
            self._forecasts.put((index, self.outlook.forecast(index)))

    def _controller(self) -> Process:
        while True:
            index, forecast = yield self._forecasts.get()
            yield until(self.env, self._decided_at(index))
            while (
                self.env.peek() == self.env.now
            ):  # Whatever ends now is recorded before a long solve.
                yield self.env.timeout(0)
            if self._stopped:
                return
            try:
                decision = twins = self._decide(self.controller, index, forecast, self.current)
                if self.fibres.down(0, self._decided_at(index)):
                    twins = self._decide(self.twin, index, forecast, self.uncut)
            except (
                BaseException
            ) as error:  # The step before may still be under way: let it finish first.
                self._failure, self._stopped = error, True
                return
            self.current = decision.solution.configuration
            self.uncut = twins.solution.configuration
            self._decisions.put((index, decision, twins))
            for plant in self.plants:
                plant.orders.put((decision.step.previous, self.current.circuits))

    def _decide(
        self, controller: Controller, index: int, forecast: Forecast, last: Configuration | None
    ) -> Decision:
        demands = self.outlook.demands(forecast, last.flows if last else None)
        return controller.decide(index, self._decided_at(index), demands, last)

    def _traffic(self) -> Process:
        while True:
            index, decision, twins = yield self._decisions.get()
            yield until(self.env, index * self.interval)
            measured = yield from self._carry(index, decision, twins)
            transit = measured.pop("transit")
            for name, plant in zip(("power", "power_transient"), self.plants, strict=True):
                measured[name] = self.case.power.reported(transit + (yield plant.readings.get()))
            uncut = None if twins is decision else twins.solution.configuration
            self._finished.append(
                Outcome(index, decision.step, decision.solution, measured, decision.dropped, uncut)
            )

    def _carry(self, index: int, decision: Decision, twins: Decision) -> Process:
        """One interval of traffic, measured again after each cut and each repair."""
        case = self.case
        begin = index * self.interval
        end = begin + self.interval
        offered = case.traffic(index)
        foreseen = self.outlook.forecaster is None
        carrying = Carrying(decision.step, decision.solution, offered, foreseen)
        uncut = (
            carrying
            if twins is decision
            else Carrying(twins.step, twins.solution, offered, foreseen)
        )
        lost_anyway = uncut.evaluation.lost
        in_use = _fibres_in_use(decision) | _fibres_in_use(twins) if self.fibres.cuts else set()

        measured = {"offered": float(offered.sum())} | carrying.path_figures()
        if case.scenario.resilience:
            measured["worst_cut_loss"] = carrying.worst_cut_loss()
        meters: dict[str, Meter] = {}
        for moment in (*self.fibres.events(begin, end), end):
            now = int(self.env.now)
            cut_since_decision = self.fibres.down(self._decided_at(index), now)
            carrying.keep_only(sparing(carrying.now.circuits, cut_since_decision))
            found = carrying.evaluation
            levels = {
                "transit": case.power.transit * found.transit,
                "blocked": found.lost,
                "excess": found.blocked,
            }
            if case.km_limits is not None:
                levels["late"] = carrying.late()
            if case.scenario.has_cuts:
                extra = found.lost - lost_anyway
                # Where both lose, they differ by chance too, so a cut must have met some circuit.
                caused = extra > TOLERANCE and (
                    not lost_anyway or not in_use.isdisjoint(cut_since_decision)
                )
                recovering = caused and not in_use.isdisjoint(self.fibres.down(now, now))
                levels["cut_loss"] = extra if caused else 0.0
                levels["outage_minutes"] = case.scenario.interval if recovering else 0.0
            for name, level in levels.items():
                meters.setdefault(name, Meter(self.env, self.interval)).draw(level)
            yield until(self.env, moment)

        measured |= {name: meter.read() for name, meter in meters.items()}
        measured["blocked"] = min(
            measured["blocked"], measured["offered"]
        )  # The meter's sum may round up.
        if case.scenario.has_cuts:
            measured["cuts"] = self.fibres.counted(begin, end, case.scenario.warmup * self.interval)
        return measured


def _fibres_in_use(decision: Decision) -> set[Hop]:
    """The links under a decision's circuits, and under those that it had to replace."""
    circuits = decision.solution.configuration.circuits | decision.dropped
    return {hop for route in {circuit.route for circuit in circuits} for hop in pairwise(route)}
