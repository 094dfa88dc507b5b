"""The `groom` engine."""

import threading
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.engines.groom.search import Chain
from hitless.engines.groom.trimming import price, trim
from hitless.engines.groom.tuning import Tuning
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.ledger import fitted_counts
from hitless.engines.realisation import realise_or_replan
from hitless.model.flows import Flows
from hitless.model.step import Budget, Proposal, Step
from hitless.solvers.background import Job

_CHUNK = 100_000
"""Work between two looks at the clock and at Ctrl-C: a few milliseconds."""


_LONG, _SHORT_COLD, _SHORT_WARM = (0.4, 0.14), (0.35, 0.03), (0.3, 0.06)
"""First and last temperatures, in units of one circuit's power."""
_AMPLE = 4e-4
"""Seconds a node pair, from which a search stays hot: its best state then comes from wandering."""
_ROUND = 0.008
"""Seconds a node for one cooling and trimming."""


class _Found(NamedTuple):
    rank: tuple[bool, float]
    plan: Plan


def _best_of(inventory: Inventory, chain: Chain) -> _Found:
    flows = chain.best()
    return _Found(chain.rank, Plan(fitted_counts(inventory, flows), flows))


def default_work(size: int) -> int:
    """In hops moved. It grows with the node pairs, and beyond 30 nodes more slowly."""
    return int(400_000 + 2000 * size**2 * min(1.0, 30 / size) ** 0.5)


@dataclass(frozen=True)
class GroomEngine:
    """Each thread runs a chain of its own, and the best one counts."""

    effort: float = 1.0
    churn_penalty: float = 0.0
    tuning: Tuning = Tuning()  # noqa: RUF009

    def solve(self, step: Step, budget: Budget) -> Proposal:
        deadline, inventory = Deadline(budget.time_limit), Inventory(step)
        plan = self.plan(inventory, budget, deadline.share(0.96), step.previous_flows)
        return Proposal(
            realise_or_replan(
                inventory, plan, lambda pinned: self.plan(pinned, budget, deadline.share(0.9), plan.flows)
            )
        )

    def plan(self, inventory: Inventory, budget: Budget, deadline: Deadline, start: Flows | None) -> Plan:
        stop = threading.Event()
        seeds = np.random.SeedSequence(budget.seed).generate_state(budget.threads, np.uint64).tolist()

        def search(seed: int) -> _Found:
            chain = Chain(inventory, self.tuning, seed, start, self.churn_penalty)
            if deadline.seconds is None:
                return self._work(inventory, chain, stop)
            return self._race(inventory, chain, deadline, stop)

        try:
            others = [Job(partial(search, seed)) for seed in seeds[1:]]
            found = [search(seeds[0]), *(job.result() for job in others)]
        finally:
            stop.set()
        return min(found, key=lambda one: one.rank).plan

    def _work(self, inventory: Inventory, chain: Chain, stop: threading.Event) -> _Found:
        """One short cooling. It starts cooler if there are paths worth keeping."""
        work = self.effort * default_work(chain.size)
        chunks = max(4, round(work / _CHUNK / 4))
        heats = np.geomspace(*(_SHORT_WARM if inventory.step.previous_flows else _SHORT_COLD), chunks + 1)
        for hot, cold in pairwise(heats):
            if not stop.is_set():
                chain.advance(int(work / chunks), hot, cold)
        return _best_of(inventory, chain)

    def _race(self, inventory: Inventory, chain: Chain, deadline: Deadline, stop: threading.Event) -> _Found:
        """Cool by the clock. Given time, do so several times, and trim each result by a linear program."""
        seconds, free = deadline.left or 0.0, not self.churn_penalty and inventory.step.km_limits is None
        rounds = min(int(seconds / (_ROUND * chain.size)), 30) if chain.size <= 30 and free else 0
        best = _best_of(inventory, chain)
        for left in range(max(rounds, 1), 0, -1):
            turn = deadline.share(1 / left)
            cooling = turn.share(0.75 if rounds and not best.rank[0] else 1)
            hot, cold = _LONG if seconds > _AMPLE * chain.size**2 else _SHORT_COLD
            while (rest := cooling.left) and cooling.seconds and chain.dials["used"] and not stop.is_set():
                heat = cold * (hot / cold) ** (rest / cooling.seconds)
                chain.advance(_CHUNK // 2 if rest > 0.01 else _CHUNK // 10, heat, heat)
            found = _best_of(inventory, chain)
            if rounds and not found.rank[0] and chain.dials["used"] and not stop.is_set():
                trimmed = trim(inventory, found.plan, turn.share(0.8))
                saved = price(inventory, found.plan.counts) - price(inventory, trimmed.counts)
                found = _Found((False, found.rank[1] - saved), trimmed)
            best = min(best, found, key=lambda one: one.rank)
            chain.forget_best()
        return best
