"""Simulated time. It counts whole milliseconds, so that a resumed run adds up the same numbers."""

from collections.abc import Generator
from typing import Any

import simpy
from simpy.events import NORMAL, EventPriority

from hitless.inputs.scenario import Scenario

SECOND = 1000
MINUTE = 60 * SECOND

Process = Generator[simpy.Event, Any, Any]


def interval_of(scenario: Scenario) -> int:
    """The time from one step to the next."""
    return scenario.interval_seconds * SECOND


def until(env: simpy.Environment, time: int) -> simpy.Event:
    """The event of the clock reaching a time."""
    return env.timeout(time - env.now)


def settled(env: simpy.Environment) -> simpy.Event:
    """An event that comes after all ordinary ones of the present moment, and those they cause."""
    return _Last(env)


class _Last(simpy.Event):
    """SimPy offers no event of a low priority, so this schedules itself as a timeout does."""

    def __init__(self, env: simpy.Environment) -> None:
        super().__init__(env)
        self._ok = True
        self._value = None
        env.schedule(self, EventPriority(NORMAL + 1))


class Meter:
    """Integrates a level, such as power, over time. Its unit of time is one interval."""

    def __init__(self, env: simpy.Environment, interval: int) -> None:
        self._env = env
        self._interval = interval
        self._level = 0.0
        self._since = env.now
        self._integral = 0.0

    def set(self, level: float) -> None:
        """From now on, the level is this."""
        intervals = (self._env.now - self._since) / self._interval
        self._integral += self._level * intervals
        self._level = level
        self._since = self._env.now

    def read(self) -> float:
        """The integral since the last reading. Over one interval, that is the mean level."""
        self.set(self._level)
        integral = self._integral
        self._integral = 0.0
        return integral
