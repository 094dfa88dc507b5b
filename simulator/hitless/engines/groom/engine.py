"""The `groom` engine."""

import threading
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.engines.groom.rescue import rescue_plans, unavoidable
from hitless.engines.groom.search import Chain, default_work
from hitless.engines.groom.trimming import price, trim
from hitless.engines.groom.tuning import Tuning
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.ledger import fitted_counts
from hitless.engines.realisation import realise, realise_or_replan
from hitless.model.configuration import Configuration
from hitless.model.errors import InvalidConfiguration
from hitless.model.evaluation import evaluate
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
_PATIENCE = 0.25
"""The share of a time limit after which a search that still blocks makes way for the rescue."""
_RESCUE_SHARE = 0.85
"""Of the time that is then left. The rest is for making its answer cheaper."""


class _Found(NamedTuple):
    rank: tuple[bool, float]
    plan: Plan


def _best_of(inventory: Inventory, chain: Chain) -> _Found:
    flows = chain.best()
    return _Found(chain.rank, Plan(fitted_counts(inventory, flows), flows))


def _better(step: Step, best: Configuration, found: Configuration) -> Configuration:
    try:
        return found if evaluate(step, found).rank < evaluate(step, best).rank else best
    except InvalidConfiguration:  # The exact model knows nothing of a delay limit.
        return best


@dataclass(frozen=True)
class GroomEngine:
    """Each thread runs a chain of its own, and the best one counts."""

    effort: float = 1.0
    churn_penalty: float = 0.0
    tuning: Tuning = Tuning()  # noqa: RUF009
    rescues: bool = True
    """Whether it tries harder when its search ends with blocking."""

    def solve(self, step: Step, budget: Budget) -> Proposal:
        deadline = Deadline(budget.time_limit)
        inventory = Inventory(step)
        found = self._search(inventory, budget, deadline, step.previous_flows)
        if evaluate(step, found).blocks and self._may_rescue(inventory):
            found = self._rescued(inventory, budget, deadline, found)
        return Proposal(found)

    def _may_rescue(self, inventory: Inventory) -> bool:
        return self.rescues and not unavoidable(inventory)

    def _search(
        self, inventory: Inventory, budget: Budget, deadline: Deadline, start: Flows | None
    ) -> Configuration:
        plan = self.plan(inventory, budget, deadline.share(0.96), start)
        return realise_or_replan(
            inventory,
            plan,
            lambda pinned: self.plan(pinned, budget, deadline.share(0.9), plan.flows),
        )

    def _rescued(
        self, inventory: Inventory, budget: Budget, deadline: Deadline, best: Configuration
    ) -> Configuration:
        """The best of the attempts. The first without blocking ends them, and is made cheaper."""
        step = inventory.step
        # The attempts have to know the channels if it was those that ran out.
        for seen in (inventory, Inventory(step, pin_routes=True)):
            short_of_channels = False
            for plan in rescue_plans(seen, best.flows, budget.seed, deadline.share(_RESCUE_SHARE)):
                found = realise(seen, plan)
                short_of_channels = len(found.circuits) < plan.counts.sum() and not seen.pinned
                best = _better(step, best, found)
                if not evaluate(step, best).blocks:
                    return _better(step, best, self._search(seen, budget, deadline, best.flows))
                if short_of_channels:
                    break
            if not short_of_channels:
                break
        return best

    def plan(
        self, inventory: Inventory, budget: Budget, deadline: Deadline, start: Flows | None
    ) -> Plan:
        stop = threading.Event()
        seeds = (
            np.random.SeedSequence(budget.seed).generate_state(budget.threads, np.uint64).tolist()
        )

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
        heats = np.geomspace(
            *(_SHORT_WARM if inventory.step.previous_flows else _SHORT_COLD), chunks + 1
        )
        for hot, cold in pairwise(heats):
            if not stop.is_set():
                chain.advance(int(work / chunks), hot, cold)
        return _best_of(inventory, chain)

    def _race(
        self, inventory: Inventory, chain: Chain, deadline: Deadline, stop: threading.Event
    ) -> _Found:
        """Cool by the clock. Given time, do so several times, and trim each result by a linear program."""
        seconds, free = (
            deadline.left or 0.0,
            not self.churn_penalty and inventory.step.km_limits is None,
        )
        rounds = min(int(seconds / (_ROUND * chain.size)), 30) if chain.size <= 30 and free else 0
        best = _best_of(inventory, chain)
        may_rescue = cache(partial(self._may_rescue, inventory))

        def stuck() -> bool:
            return best.rank[0] and chain.rank[0] and deadline.progress > _PATIENCE and may_rescue()

        for left in range(max(rounds, 1), 0, -1):
            turn = deadline.share(1 / left)
            cooling = turn.share(0.75 if rounds and not best.rank[0] else 1)
            hot, cold = _LONG if seconds > _AMPLE * chain.size**2 else _SHORT_COLD
            while (
                (rest := cooling.left)
                and cooling.seconds
                and chain.dials["used"]
                and not stop.is_set()
            ):
                if stuck():
                    return min(best, _best_of(inventory, chain), key=lambda one: one.rank)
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
