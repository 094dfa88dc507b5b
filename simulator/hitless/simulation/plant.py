"""The equipment over time: circuits are set up, take over and are torn down, and a meter runs."""

from dataclasses import dataclass

import simpy

from hitless.inputs.scenario import Scenario
from hitless.model.configuration import Circuit
from hitless.model.power import PowerModel
from hitless.simulation.clock import MINUTE, Meter, Process, interval_of, until
from hitless.simulation.fibres import Fibres, LitSpan


@dataclass(frozen=True)
class Durations:
    """How long the three phases of a change take, by the clock."""

    set_up: int
    switch: int
    tear_down: int

    @property
    def total(self) -> int:
        """From the order until the old circuits are gone."""
        return self.set_up + self.switch + self.tear_down

    @classmethod
    def of(cls, scenario: Scenario) -> "Durations":
        """The scenario's own. Rounding must not take either half of the change past its time."""
        half = interval_of(scenario) // 2
        set_up = min(round(scenario.set_up_minutes * MINUTE), half)
        switch = min(round(scenario.switch_minutes * MINUTE), half)
        tear_down = min(round(scenario.tear_down_minutes * MINUTE), half - switch)
        return cls(set_up, switch, tear_down)

    @classmethod
    def slowest(cls, scenario: Scenario) -> "Durations":
        """The thesis's slow changes: half an interval up, and half an interval down."""
        half = interval_of(scenario) // 2
        return cls(set_up=half, switch=0, tear_down=half)


class Plant:
    """Carries out changes of circuits, and measures the power that the equipment draws.

    A step's account runs for one interval from the start of its set-up, so it pays for its whole
    change.
    """

    def __init__(
        self,
        env: simpy.Environment,
        power: PowerModel,
        interval: int,
        durations: Durations,
        fibres: Fibres,
    ) -> None:
        self.orders = simpy.Store(env)
        """Takes each step's old circuits and new circuits, when its set-up is to begin."""
        self.readings = simpy.Store(env)
        """Gives each step's mean power."""
        self._env = env
        self._power = power
        self._interval = interval
        self._durations = durations
        self._fibres = fibres
        self._lit: frozenset[Circuit] = frozenset()
        self._staying: frozenset[Circuit] = frozenset()
        """The circuits of the newest change."""
        self._newest_change: simpy.Process | None = None
        self._meter = Meter(env, interval)
        env.process(self._operate())

    def _operate(self) -> Process:
        env = self._env
        while True:
            self._lit, new = yield self.orders.get()
            end = int(env.now) + self._interval
            cuts = env.process(self._suffer_cuts(end))
            self.change_to(new)
            yield cuts
            yield until(env, end)
            self.readings.put(self._meter.read())

    def change_to(self, circuits: frozenset[Circuit]) -> None:
        """Begin a change. One that is under way leaves its tear-down to this one."""
        self._staying = circuits
        self._light(self._lit | circuits)
        self._newest_change = self._env.process(self._change(circuits))

    def _change(self, staying: frozenset[Circuit]) -> Process:
        env = self._env
        yield env.timeout(self._durations.set_up)
        yield env.timeout(self._durations.switch)
        yield env.timeout(self._durations.tear_down)
        if env.active_process is self._newest_change:
            self._light(self._lit & staying)

    def _suffer_cuts(self, end: int) -> Process:
        since = int(self._env.now)
        for moment in sorted(set(self._fibres.starts(since + 1, end))):
            yield until(self._env, moment)
            span = LitSpan(since, moment - 1, moment)
            self._light(self._fibres.surviving(self._lit & self._staying, span, self._lit))

    def _light(self, circuits: frozenset[Circuit]) -> None:
        self._lit = circuits
        self._meter.set(self._power.equipment(circuits))
