"""Connections that arrive as a Poisson process and stay for an exponential time."""

from collections.abc import Callable, Generator
from itertools import count
from typing import Any

import numpy as np
import simpy

Process = Generator[simpy.Event, Any, None]
"""A SimPy process."""
Leave = Callable[[], object]
"""What to call when a connection ends."""


def connections(
    env: simpy.Environment,
    rng: np.random.Generator,
    rate: float,
    holding: float,
    arrive: Callable[[int], Leave | None],
) -> Process:
    """An endless stream of `rate` arrivals a unit of time, which stay for `holding` on average.

    `arrive` gets each connection's number. It returns what to call when the connection leaves, or
    None if it is blocked. The random numbers drawn do not depend on that answer, so rival policies
    can see the same traffic.
    """

    def stay(duration: float, leave: Leave) -> Process:
        yield env.timeout(duration)
        leave()

    for number in count():
        yield env.timeout(rng.exponential(1 / rate))
        duration = rng.exponential(holding)
        leave = arrive(number)
        if leave:
            env.process(stay(duration, leave))
