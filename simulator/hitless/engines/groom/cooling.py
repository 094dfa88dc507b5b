"""How chains are cooled: for a fixed amount of work, or by the clock.

Both the temperature and the price of load fall geometrically. A high price first gives the traffic
short paths, and a low one then lets it take detours to empty the last circuits.

Each thread has a chain of its own. They meet after each of a few stages, and all go on from the
state of lowest energy.
"""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from hitless.engines.deadline import Deadline
from hitless.engines.groom.search import Chain, Found, default_work
from hitless.solvers.background import Job


class Heat(NamedTuple):
    """Both are in units of one circuit's power."""

    temperature: float
    """The mean of what a move may add to the energy."""
    load_price: float
    """The price of one circuit equivalent on one link."""


class Schedule(NamedTuple):
    """One cooling."""

    first: Heat
    """Where it begins."""
    last: Heat
    """Where it ends."""

    def at(self, progress: float) -> Heat:
        """The heat after this share of the cooling."""
        ends = zip(self.first, self.last, strict=True)
        return Heat(*(first * (last / first) ** progress for first, last in ends))


ONE_STEP = Schedule(Heat(0.55, 0.55), Heat(0.27, 0.22))
"""For the lowest cost of this step alone."""
IN_A_RUN = Schedule(Heat(0.5, 1.3), Heat(0.15, 0.42))
"""Short paths are worth more here than one step shows, since the next ones start from them."""

_STAGES = 8
"""Of one cooling."""
_TICK_WORK = 25_000
"""The work between two looks at the clock and at Ctrl-C: a few milliseconds at most."""


class Cooling:
    """Cools some chains for one step on a network of `size` nodes."""

    def __init__(self, chains: Sequence[Chain], schedule: Schedule, size: int) -> None:
        self._chains = chains
        self._schedule = schedule
        self._size = size
        self._stop = threading.Event()
        self._kept: Found | None = None
        """The best state that a chain has left behind in order to follow another."""

    def by_work(self, effort: float) -> Found:
        """Cool once, with this multiple of the default work."""
        stage_work = effort * default_work(self._size) / _STAGES
        ticks = max(1, round(stage_work / _TICK_WORK))

        def run(stage: int, chain: Chain) -> None:
            for tick in range(ticks):
                if self._stop.is_set():
                    return
                heat = self._schedule.at((stage + tick / ticks) / _STAGES)
                chain.advance(int(stage_work / ticks), *heat)

        for stage in range(_STAGES):
            self._on_each(partial(run, stage))
            if stage < _STAGES - 1:
                self._meet(stage)
        return self._finish(stage)

    def by_clock(self, deadline: Deadline, is_stuck: Callable[[], bool]) -> Found:
        """Cool once, until the deadline or until a stage ends with `is_stuck()`."""

        def run(stage: int, this_stage: Deadline, chain: Chain) -> None:
            while not this_stage.passed and chain.movable and not self._stop.is_set():
                heat = self._schedule.at((stage + this_stage.progress) / _STAGES)
                chain.advance(_TICK_WORK, *heat)

        for stage in range(_STAGES):
            this_stage = deadline.share(1 / (_STAGES - stage))
            self._on_each(partial(run, stage, this_stage))
            if stage == _STAGES - 1 or is_stuck():
                break
            self._meet(stage)
        return self._finish(stage)

    @property
    def blocks(self) -> bool:
        """Whether the best state does."""
        if self._kept is not None and not self._kept.rank.blocks:
            return False
        return all(chain.rank.blocks for chain in self._chains)

    def forget_best(self) -> None:
        """Let the next cooling have a best state of its own."""
        self._kept = None
        for chain in self._chains:
            chain.forget_best()

    def _on_each(self, run: Callable[[Chain], None]) -> None:
        """Run one stage of every chain, each in a thread."""
        own, *others = self._chains
        try:
            jobs = [Job(partial(run, chain)) for chain in others]
            run(own)
            for job in jobs:
                job.result()
        except BaseException:
            self._stop.set()  # After Ctrl-C, this ends the other threads.
            raise

    def _finish(self, stage: int) -> Found:
        """End a cooling after this stage, and return its best state."""
        for chain in self._chains:
            chain.repay()
        self._meet(stage)
        return self._best()

    def _meet(self, stage: int) -> None:
        """Let all chains go on from the one of lowest energy after this stage."""
        if len(self._chains) == 1:
            return
        self._kept = self._best()
        # By the clock, each chain has stopped at a price of load of its own, which would decide.
        heat = self._schedule.at((stage + 1) / _STAGES)
        for chain in self._chains:
            chain.advance(0, *heat)
        winner = min(self._chains, key=lambda chain: chain.energy)
        for chain in self._chains:
            if chain is not winner:
                chain.follow(winner)

    def _best(self) -> Found:
        leader = min(self._chains, key=lambda chain: chain.rank)
        if self._kept is not None and self._kept.rank <= leader.rank:
            return self._kept
        return Found(leader.rank, leader.best())
