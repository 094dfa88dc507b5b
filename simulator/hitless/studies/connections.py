"""Connections that arrive as a Poisson process and stay for an exponential time."""

from collections.abc import Callable, Generator
from itertools import count
from typing import Any

import numpy as np
import simpy

Process = Generator[simpy.Event, Any, None]
Leave = Callable[[], object]


def connections(
    env: simpy.Environment,
    rng: np.random.Generator,
    rate: float,
    holding: float,
    arrive: Callable[[int], Leave | None],
) -> Process:
    """`arrive` gets each connection's number, and returns what to call when it leaves; None if it is blocked.

    The random numbers drawn do not depend on that answer, so rival policies can see the same traffic.
    """

    def stay(time: float, leave: Leave) -> Process:
        yield env.timeout(time)
        leave()

    for number in count():
        yield env.timeout(rng.exponential(1 / rate))
        time, leave = rng.exponential(holding), arrive(number)
        if leave:
            env.process(stay(time, leave))
