"""The SimPy model of one engine running one network.

With T the interval, step k's traffic flows from kT to (k + 1)T. Its forecast is due at (k - 1.5)T. The
controller decides when set-up has to begin, the new circuits take over at kT, and the old ones go. Events at
one time happen in the order in which they were scheduled; stores hand work on, so no result depends on it.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np
import simpy

from hitless.engines.solving import solve
from hitless.model.configuration import Circuit, Configuration
from hitless.model.errors import InvalidConfiguration
from hitless.model.evaluation import Solution
from hitless.model.network import Hardware
from hitless.model.power import Penalties
from hitless.model.step import Engine, Step
from hitless.model.units import Floats
from hitless.results.records import Checkpoint, Outcome
from hitless.simulation.carrying import Carrying
from hitless.simulation.dimensioning import Design
from hitless.simulation.fibres import Fibres, fitting_beside, sparing
from hitless.simulation.forecasting import Forecaster
from hitless.simulation.outlook import Outlook
from hitless.simulation.plant import Durations, Meter, Plant, Process, until
from hitless.simulation.setup import Case


@dataclass(frozen=True, eq=False)
class _Decision:
    index: int
    step: Step
    solution: Solution
    dropped: frozenset[Circuit]
    """The circuits that cuts took since the decision before."""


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
        self.case, self.design, self.engine = case, design, case.engine(design, engine)
        self.outlook, self.fibres = Outlook(case, forecaster), Fibres(case.cuts)
        self.first = checkpoint.steps if checkpoint else 0
        self.current: Configuration | None = checkpoint.configuration if checkpoint else None
        self.interval = interval = case.scenario.interval_seconds * 1000
        self.env = env = simpy.Environment((self.first - 2) * interval)

        chosen, half = Durations.of(case.scenario), interval // 2
        self.set_up = chosen.set_up
        self.plants = [Plant(env, case.power, interval, d, self.fibres) for d in (chosen, Durations(half, 0, half))]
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
            while self.env.peek() == self.env.now:  # Whatever ends now is recorded before a long solve.
                yield self.env.timeout(0)
            if self._stopped:
                return
            try:
                decision = self._decide(
                    index, self.outlook.demands(forecast, self.current.flows if self.current else None)
                )
            except BaseException as error:  # The step before may still be under way: let it finish first.
                self._failure, self._stopped = error, True
                return
            self.current = decision.solution.configuration
            self._decisions.put(decision)
            for plant in self.plants:
                plant.orders.put((decision.step.previous, self.current.circuits))

    def _decide(self, index: int, demands: Floats) -> _Decision:
        case, scenario, last, now = self.case, self.case.scenario, self.current, self._decided_at(index)
        lit = last.circuits if last else frozenset()
        previous = sparing(lit, self.fibres.down(now - self.interval, now))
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
            solution = solve(step, self.engine, seed=seed, threads=scenario.threads, time_limit=scenario.time_limit)
        except InvalidConfiguration as error:
            raise InvalidConfiguration(f"step {index}: {error}") from None
        return _Decision(index, step, solution, lit - step.previous)

    def _reserve(self, lit: frozenset[Circuit], hardware: Hardware) -> Configuration:
        design = self.design.configuration
        if not self.fibres.cuts:
            return design
        return Configuration(fitting_beside(lit, design.circuits, self.case.network, hardware), design.flows)

    def _traffic(self) -> Process:
        while True:
            decision = yield self._decisions.get()
            yield until(self.env, decision.index * self.interval)
            measured = yield from self._carry(decision)
            transit = measured.pop("transit")
            for name, plant in zip(("power", "power_transient"), self.plants, strict=True):
                measured[name] = transit + (yield plant.readings.get())
            measured |= self.case.in_watts(measured, self.design.hardware)
            self._finished.append(Outcome(decision.index, decision.step, decision.solution, measured, decision.dropped))

    def _carry(self, decision: _Decision) -> Process:
        """One interval of traffic, measured again after each cut."""
        case, env, begin = self.case, self.env, decision.index * self.interval
        offered, since = case.traffic(decision.index), self._decided_at(decision.index)
        carrying = Carrying(decision.step, decision.solution, offered, self.outlook.forecaster is None)
        measured = {"offered": float(offered.sum())} | carrying.path_figures()
        if case.scenario.resilience:
            measured["worst_cut_loss"] = carrying.worst_cut_loss()
        meters = {name: Meter(env, self.interval) for name in ("transit", "blocked", "cut_loss", "outage_minutes")}
        cuts = self.fibres.starts(begin, begin + self.interval)
        for moment in (*cuts, begin + self.interval):
            down = self.fibres.down(since, int(env.now))
            carrying.keep_only(sparing(carrying.now.circuits, down))
            found, lost = carrying.evaluation, carrying.evaluation.blocked if down else 0.0
            levels = (case.power.transit * found.transit, found.blocked, lost, case.scenario.interval * (lost > 0))
            for meter, level in zip(meters.values(), levels, strict=True):
                meter.draw(level)
            yield until(env, moment)
        readings = {name: meter.read() for name, meter in meters.items()} | {"cuts": len(cuts)}
        return measured | {
            name: readings[name] for name in (readings if case.scenario.has_cuts else ("transit", "blocked"))
        }
