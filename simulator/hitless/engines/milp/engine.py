"""The `milp` engine: the exact model, started from the heuristics, with a bound proved beside it.

1. Start from the better of `anneal`'s and `groom`'s answers.
2. Let a solver improve on that, in the whole model or by merging several of `groom`'s answers.
3. Prove a lower bound. This is a separate solve, since the search rounds the volumes or fixes
   part of the model, and so proves nothing about the step.
4. Try the solutions that the proof came across.
5. Route the traffic over the best circuits with the least transit.

Each phase gets a share of the time that is left when it begins. Without a time limit the shares
mean nothing, and each phase does a fixed amount of work. A protected step has a model of its
own, in `protect.exact`.
"""

from functools import partial

from hitless.engines.deadline import Deadline
from hitless.engines.inventory import Inventory
from hitless.engines.milp.bounds import Certificate, certify
from hitless.engines.milp.search import Search, Settings
from hitless.engines.protect.exact import solve_exactly
from hitless.model.step import Budget, Proposal, Step
from hitless.solvers.background import Job

_START_SHARE = 0.1
"""For the two heuristics."""
_SEARCH_BESIDE_PROOF_SHARE = 0.9
_PROOF_BESIDE_SEARCH_SHARE = 0.96
"""With several threads, both shares are of the same time. The rest is for phases 4 and 5."""
_SEARCH_FIRST_SHARE = 0.4
_PROOF_AFTERWARDS_SHARE = 0.93
"""With one thread, the proof's share is of what the search has left."""
_OFFER_SHARE = 0.5
"""For building each solution that the proof came across."""


class MilpEngine(Settings):
    """Answers with the best configuration found and a bound. It is never worse than its start."""

    def solve(self, step: Step, budget: Budget) -> Proposal:
        """The answer is marked as a fallback if the search's solver returned no solution at all."""
        if step.protect != "none":
            return solve_exactly(step, budget, self.groom)
        deadline = Deadline(budget.time_limit)
        search = Search(self, Inventory(step), budget, deadline.share(_START_SHARE))
        if budget.threads > 1:
            certificate = _improve_beside_proof(search, deadline)
        else:
            certificate = _improve_then_prove(search, deadline)
        for plan in certificate.plans:
            search.offer(plan, deadline.share(_OFFER_SHARE))
        search.reroute(deadline)
        bound = certificate.bound_for(search.evaluation)
        return Proposal(search.best, bound, fallback=not search.solver_answered)

    def prepare_protection(self) -> None:
        """Compile the kernels that only protected steps need."""
        self.groom.prepare_protection()

    def prepare_time_limit(self, step: Step, seconds: float) -> None:
        """Load what `groom` needs only with a time limit."""
        self.groom.prepare_time_limit(step, seconds)


def _improve_beside_proof(search: Search, deadline: Deadline) -> Certificate:
    """The proof gets a thread of its own, and knows only the search's start."""
    proof_deadline = deadline.share(_PROOF_BESIDE_SEARCH_SHARE)
    proof = Job(partial(certify, search.inventory.step, search.best, proof_deadline))
    search.improve(deadline.share(_SEARCH_BESIDE_PROOF_SHARE))
    return proof.result()


def _improve_then_prove(search: Search, deadline: Deadline) -> Certificate:
    search.improve(deadline.share(_SEARCH_FIRST_SHARE))
    return certify(search.inventory.step, search.best, deadline.share(_PROOF_AFTERWARDS_SHARE))
