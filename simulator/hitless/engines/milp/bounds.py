"""Lower bounds on a step's cost, and what they say about one solution.

A solution without blocking beats any with it, even a cheaper one. So there are two bounds: one on
the solutions without blocking, and one on all. `prover` finds them.
"""

import math
from dataclasses import dataclass, field, replace

from hitless.engines.deadline import Deadline
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.milp.model import plan_of
from hitless.engines.milp.prover import Prover
from hitless.engines.pricing import pricing_for
from hitless.model.configuration import Configuration
from hitless.model.evaluation import Evaluation, evaluate
from hitless.model.step import Budget, Engine, Proposal, Step

_UNDECIDED_CAP = 0.99
"""While blocking may be avoidable, a blocking solution's bound is at most this share of its cost.
Otherwise it could meet the bound and be called optimal, though a better solution exists."""
_NO_BLOCKING_SHARE = 0.5
"""Where both bounds are needed, the share of the time for the one without blocking."""
_ENGINE_SHARE = 0.5
"""The share of a time limit that `BoundedEngine` gives to its engine."""


@dataclass
class Certificate:
    """What has been proved about a step. A bound of 0 says nothing."""

    without_blocking: float = 0.0
    """No solution without blocking costs less. It is infinite if there is no such solution."""
    overall: float = 0.0
    """No solution at all costs less."""
    plans: list[Plan] = field(default_factory=list)
    """Solutions that turned up on the way."""

    def bound_for(self, evaluation: Evaluation) -> float | None:
        """The bound to state beside a solution: on those without blocking, if it is one of them."""
        if self.without_blocking == math.inf:
            return self.overall
        if not evaluation.blocks:
            return self.without_blocking
        if not evaluation.cost:  # Blocking is free, so even a bound of 0 would be met.
            return None
        return min(self.overall, _UNDECIDED_CAP * evaluation.cost)


def certify(step: Step, best: Configuration, deadline: Deadline) -> Certificate:
    """Bound a step, given its best known solution. `overall` is proved only if that one blocks."""
    evaluation = evaluate(step, best)
    pricing = pricing_for(step, evaluation.cost)
    plan = plan_of(best, step.network.size)
    prover = Prover(Inventory(pricing.step))
    if not evaluation.blocks:
        bound = prover.without_blocking(deadline, plan, evaluate(pricing.step, best).cost)
        return Certificate(without_blocking=pricing.true_bound(bound), plans=prover.plans)
    without_blocking = prover.without_blocking(deadline.share(_NO_BLOCKING_SHARE))
    overall = prover.with_blocking(deadline, plan)
    return Certificate(
        pricing.true_bound(without_blocking), pricing.true_bound(overall), prover.plans
    )


def bound_without_blocking(step: Step, time_limit: float | None) -> float:
    """A bound on the cost of carrying all of a step's traffic; infinite if that cannot be done."""
    pricing = pricing_for(step)
    prover = Prover(Inventory(pricing.step))
    return pricing.true_bound(prover.without_blocking(Deadline(time_limit)))


@dataclass(frozen=True)
class BoundedEngine:
    """Any engine, with a bound beside its answer. The two share a time limit equally."""

    engine: Engine
    """The engine that answers."""

    def solve(self, step: Step, budget: Budget) -> Proposal:
        """The engine's own configuration, even if the proof comes across a better one."""
        deadline = Deadline(budget.time_limit)
        own_budget = replace(budget, time_limit=deadline.share(_ENGINE_SHARE).seconds)
        proposal = self.engine.solve(step, own_budget)
        found = proposal.configuration
        # A delay limit would pin the routes, which could overstate the bound. So it is left out.
        certificate = certify(replace(step, km_limits=None), found, deadline)
        return Proposal(found, certificate.bound_for(evaluate(step, found)), proposal.fallback)
