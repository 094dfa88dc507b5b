"""The equipment over time: circuits are set up, take over and are torn down, and a meter runs.

The clock counts whole milliseconds, so that a resumed run adds up exactly the same numbers.
"""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import simpy

from hitless.model.configuration import Circuit
from hitless.model.power import PowerModel

Process = Generator[simpy.Event, Any, None]
MINUTE = 60_000


def until(env: simpy.Environment, time: int) -> simpy.Event:
    return env.timeout(time - env.now)


class Meter:
    """Integrates power over simulated time. Its unit of energy is one unit of power for one interval."""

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


class Plant:
    """Carries out `orders` of (switch-over time, circuits), and puts each step's energy in `readings`.

    A step's account runs for one interval from the start of its set-up, so it pays for its whole change.
    """

    def __init__(
        self,
        env: simpy.Environment,
        power: PowerModel,
        interval: int,
        durations: Durations,
        lit: frozenset[Circuit],
    ) -> None:
        self.env, self.power, self.interval, self.durations, self.lit = env, power, interval, durations, lit
        self.meter = Meter(env, interval)
        self.orders, self.readings = simpy.Store(env), simpy.Store(env)
        env.process(self._operate())

    def _operate(self) -> Process:
        while True:
            due, circuits = yield self.orders.get()
            begin = due - self.durations.set_up
            yield until(self.env, begin)
            yield self.env.process(self._set_up(circuits))
            yield self.env.process(self._switch_over())
            yield self.env.process(self._tear_down(circuits))
            yield until(self.env, begin + self.interval)
            self.readings.put(self.meter.read())

    def _set_up(self, circuits: frozenset[Circuit]) -> Process:
        self._light(self.lit | circuits)
        yield self.env.timeout(self.durations.set_up)

    def _switch_over(self) -> Process:
        yield self.env.timeout(self.durations.switch)

    def _tear_down(self, staying: frozenset[Circuit]) -> Process:
        yield self.env.timeout(self.durations.tear_down)
        self._light(staying)

    def _light(self, circuits: frozenset[Circuit]) -> None:
        self.lit = circuits
        self.meter.draw(self.power.equipment(circuits))
