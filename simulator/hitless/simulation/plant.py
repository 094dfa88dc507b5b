"""The equipment over time: circuits are set up, take over and are torn down, and a meter runs.

The clock counts whole milliseconds, so that a resumed run adds up exactly the same numbers.
"""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import simpy

from hitless.inputs.scenario import Scenario
from hitless.model.configuration import Circuit
from hitless.model.power import PowerModel
from hitless.simulation.fibres import MINUTE, Fibres, sparing

Process = Generator[simpy.Event, Any, Any]


def until(env: simpy.Environment, time: int) -> simpy.Event:
    return env.timeout(time - env.now)


class Meter:
    """Integrates power, or any other level, over simulated time. Its unit of time is one interval."""

    def __init__(self, env: simpy.Environment, interval: int) -> None:
        self._env, self._interval = env, interval
        self._power, self._since, self._energy = 0.0, env.now, 0.0

    def draw(self, power: float) -> None:
        self._energy += self._power * ((self._env.now - self._since) / self._interval)
        self._power, self._since = power, self._env.now

    def read(self) -> float:
        """The energy since the last reading."""
        self.draw(self._power)
        energy, self._energy = self._energy, 0.0
        return energy


@dataclass(frozen=True)
class Durations:
    set_up: int
    switch: int
    tear_down: int

    @classmethod
    def of(cls, scenario: Scenario) -> "Durations":
        half = scenario.interval_seconds * 500
        minutes = scenario.set_up_minutes, scenario.switch_minutes, scenario.tear_down_minutes
        set_up, switch, tear_down = (min(round(part * MINUTE), half) for part in minutes)
        return cls(set_up, switch, min(tear_down, half - switch))


class Plant:
    """Carries out `orders` of (old circuits, new circuits), and puts each step's energy in `readings`.

    A step's account runs for one interval from the start of its set-up, so it pays for its whole change.
    """

    def __init__(
        self,
        env: simpy.Environment,
        power: PowerModel,
        interval: int,
        durations: Durations,
        fibres: Fibres,
    ) -> None:
        self.env, self.power, self.interval, self.durations, self.fibres = (
            env,
            power,
            interval,
            durations,
            fibres,
        )
        self.lit: frozenset[Circuit] = frozenset()
        self.meter = Meter(env, interval)
        self.orders, self.readings = simpy.Store(env), simpy.Store(env)
        env.process(self._operate())

    def _operate(self) -> Process:
        while True:
            old, new = yield self.orders.get()
            end = int(self.env.now) + self.interval
            cuts = self.env.process(self._suffer_cuts(end))
            yield self.env.process(self._set_up(old | new))
            yield self.env.process(self._switch_over())
            yield self.env.process(self._tear_down(new))
            yield cuts
            yield until(self.env, end)
            self.readings.put(self.meter.read())

    def _set_up(self, circuits: frozenset[Circuit]) -> Process:
        self._light(circuits)
        yield self.env.timeout(self.durations.set_up)

    def _switch_over(self) -> Process:
        yield self.env.timeout(self.durations.switch)

    def _tear_down(self, staying: frozenset[Circuit]) -> Process:
        yield self.env.timeout(self.durations.tear_down)
        self._light(self.lit & staying)

    def _suffer_cuts(self, end: int) -> Process:
        for moment in self.fibres.starts(int(self.env.now) + 1, end):
            yield until(self.env, moment)
            self._light(sparing(self.lit, self.fibres.down(moment, moment)))

    def _light(self, circuits: frozenset[Circuit]) -> None:
        self.lit = circuits
        self.meter.draw(self.power.equipment(circuits))
