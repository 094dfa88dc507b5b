"""How a chain is cooled: for a fixed amount of work, or by the clock.

Temperatures are in units of one circuit's power, and fall geometrically.
"""

import threading
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hitless.engines.booking import fitted_counts
from hitless.engines.deadline import Deadline
from hitless.engines.groom.search import Chain, Rank, default_work
from hitless.engines.groom.trimming import price, trim
from hitless.engines.inventory import Inventory, Plan


class _Temperatures(NamedTuple):
    hot: float
    """The first temperature."""
    cold: float
    """The last temperature."""


_FROM_SCRATCH = _Temperatures(0.35, 0.03)
_FROM_PATHS = _Temperatures(0.3, 0.06)
"""It starts cooler, since there are paths worth keeping."""
_WANDERING = _Temperatures(0.4, 0.14)
"""With ample time the chain stays hot, and comes across its best state on the way."""
_AMPLE_SECONDS_PER_PAIR = 4e-4
"""From this much time for each ordered pair of nodes, time is ample."""

_STAGE_WORK = 400_000
"""Without a time limit, the work between two looks at Ctrl-C."""
_LEAST_STAGES = 4
"""The temperature falls evenly within a stage, so a geometric fall takes several."""
_TICK_WORK = 50_000
"""With a time limit, the work between two looks at the clock: a few milliseconds."""
_LAST_TICK_WORK = 10_000
"""The same within the `_LAST_SECONDS`, so that the limit is met closely."""
_LAST_SECONDS = 0.01

_ROUND_SECONDS_PER_NODE = 0.008
"""The time that one round of cooling and trimming needs."""
_MOST_ROUNDS = 30
"""More time than these need makes each round longer."""
_MOST_TRIMMED_NODES = 30
"""On larger networks the linear program is too slow for what it saves."""
_COOLING_SHARE = 0.75
"""The share of a round that goes to cooling."""
_TRIMMING_SHARE = 0.8
"""The share of the rest that goes to trimming."""
_PATIENCE = 0.25
"""The share of a time limit after which a search that still blocks makes way for the rescue."""


class Found(NamedTuple):
    """What a chain has found."""

    rank: Rank
    """How good it is."""
    plan: Plan
    """Its circuits and flows."""


def best_of(*found: Found) -> Found:
    """The first of those with the lowest rank."""
    return min(found, key=lambda one: one.rank)


def trimmed_rounds(size: int, seconds: float) -> int:
    """The rounds of cooling and trimming that fit this time on a network of this size, if any."""
    if size > _MOST_TRIMMED_NODES:
        return 0
    return min(int(seconds / (_ROUND_SECONDS_PER_NODE * size)), _MOST_ROUNDS)


class Cooling:
    """Cools one chain. It ends early once `stop` is set."""

    def __init__(self, inventory: Inventory, chain: Chain, stop: threading.Event) -> None:
        self._inventory = inventory
        self._chain = chain
        self._stop = stop

    def by_work(self, effort: float) -> Found:
        """Cool once, with this multiple of the default work."""
        work = effort * default_work(self._inventory.size)
        stages = max(_LEAST_STAGES, round(work / _STAGE_WORK))
        first, last = _FROM_PATHS if self._inventory.step.previous_flows else _FROM_SCRATCH
        for hot, cold in pairwise(np.geomspace(first, last, stages + 1)):
            if not self._stop.is_set():
                self._chain.advance(int(work / stages), hot, cold)
        return self._found()

    def by_clock(self, deadline: Deadline, may_trim: bool, may_rescue: Callable[[], bool]) -> Found:
        """Cool until the deadline. Given time, do so several times, and trim each result.

        A chain that keeps blocking ends early if `may_rescue()`, which leaves time for that.
        """
        size = self._inventory.size
        seconds = deadline.left or 0.0
        ample = seconds > _AMPLE_SECONDS_PER_PAIR * size**2
        temperatures = _WANDERING if ample else _FROM_SCRATCH
        rounds = trimmed_rounds(size, seconds)
        trims = may_trim and rounds > 0
        best = self._found()

        def stuck() -> bool:
            always_blocked = best.rank.blocks and self._chain.rank.blocks
            return always_blocked and deadline.progress > _PATIENCE and may_rescue()

        for rounds_left in range(rounds if trims else 1, 0, -1):
            this_round = deadline.share(1 / rounds_left)
            share = _COOLING_SHARE if trims and not best.rank.blocks else 1
            finished = self._cool(temperatures, this_round.share(share), stuck)
            found = self._found()
            if not finished:
                return best_of(best, found)
            if trims and not found.rank.blocks and self._may_go_on():
                found = self._trimmed(found, this_round.share(_TRIMMING_SHARE))
            best = best_of(best, found)
            self._chain.forget_best()
        return best

    def _cool(
        self, temperatures: _Temperatures, deadline: Deadline, stuck: Callable[[], bool]
    ) -> bool:
        """Cool once, by the clock. Returns False if it gave up because the chain is stuck."""
        hot, cold = temperatures
        while (left := deadline.left) and deadline.seconds and self._may_go_on():
            if stuck():
                return False
            temperature = cold * (hot / cold) ** (left / deadline.seconds)
            work = _TICK_WORK if left > _LAST_SECONDS else _LAST_TICK_WORK
            self._chain.advance(work, temperature, temperature)
        return True

    def _may_go_on(self) -> bool:
        return self._chain.movable and not self._stop.is_set()

    def _found(self) -> Found:
        """The chain's best state."""
        flows = self._chain.best()
        return Found(self._chain.rank, Plan(fitted_counts(self._inventory, flows), flows))

    def _trimmed(self, found: Found, deadline: Deadline) -> Found:
        plan = trim(self._inventory, found.plan, deadline)
        saved = price(self._inventory, found.plan.counts) - price(self._inventory, plan.counts)
        return Found(Rank(blocks=False, cost=found.rank.cost - saved), plan)
