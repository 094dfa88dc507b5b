"""The guard's fallback. docs/operation.md gives the argument that it is always there."""

from dataclasses import dataclass

from hitless.engines.scaling import ScalingEngine
from hitless.model.configuration import Configuration
from hitless.model.errors import InvalidConfiguration
from hitless.model.evaluation import evaluate
from hitless.model.step import Budget, Engine, Proposal, Step


@dataclass(frozen=True)
class GuardedEngine:
    """Any engine. Where its answer blocks, resource scaling on the reserved design answers if it does better."""

    engine: Engine
    at_first: Configuration | None = None
    """A design to fall back on in a run's first step, when no circuit is in its way even without the guard."""

    def solve(self, step: Step, budget: Budget) -> Proposal:
        proposal = self.engine.solve(step, budget)
        reserve = step.reserve or (self.at_first if step.number == 0 else None)
        if reserve is None or not (found := evaluate(step, proposal.configuration)).blocks:
            return proposal
        design = ScalingEngine(reserve).solve(step, budget).configuration
        try:
            better = evaluate(step, design).rank < found.rank
        except InvalidConfiguration:  # The design knows nothing of a delay limit.
            better = False
        return Proposal(design, proposal.bound, fallback=True) if better else proposal
