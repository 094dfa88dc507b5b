"""The `groom` engine."""

import threading
from dataclasses import dataclass

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.engines.groom.search import Chain, Tuning
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.ledger import fitted_counts
from hitless.engines.realisation import realise_or_replan
from hitless.model.flows import Flows
from hitless.model.step import Budget, Proposal, Step
from hitless.solvers.background import Job

_CHUNK = 200_000
"""Work between two looks at the clock and at Ctrl-C: a few milliseconds."""


def default_work(size: int) -> int:
    """In hops moved. Larger networks have more to move, so the work grows with the node pairs."""
    return 800_000 + 4000 * size * size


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

        def search(seed: int) -> Chain:
            chain = Chain(inventory, self.tuning, seed, start, self.churn_penalty)
            self._cool(chain, deadline.share(1.0), stop)
            return chain

        try:
            others = [Job(lambda seed=seed: search(seed)) for seed in seeds[1:]]  # type: ignore[misc]
            chains = [search(seeds[0]), *(job.result() for job in others)]
        finally:
            stop.set()
        flows = min(chains, key=lambda chain: chain.rank).best()
        return Plan(fitted_counts(inventory, flows), flows)

    def _cool(self, chain: Chain, deadline: Deadline, stop: threading.Event) -> None:
        if deadline.seconds is None:
            work = self.effort * default_work(chain.size)
            chunks = max(4, round(work / _CHUNK / 2))
            for k in range(chunks):
                if not stop.is_set():
                    chain.advance(int(work / chunks), k / chunks, (k + 1) / chunks)
            return
        while (left := deadline.left) and chain.dials["used"] and not stop.is_set():
            part = 1 - left / deadline.seconds
            chain.advance(_CHUNK // 4 if deadline.seconds < 0.5 else _CHUNK, part, part)
