"""The guard's fallback. docs/operation.md gives the argument that it is always there."""

from dataclasses import dataclass

from hitless.engines.scaling import ScalingEngine
from hitless.model.configuration import Configuration
from hitless.model.errors import InvalidConfiguration
from hitless.model.evaluation import evaluate
from hitless.model.step import Budget, Engine, Proposal, Step


@dataclass(frozen=True)
class GuardedEngine:
    """Any engine, with resource scaling on the reserved design to fall back on."""

    engine: Engine
    """The engine that is asked first."""
    at_first: Configuration | None = None
    """A design for a run's first step, when no circuit is in its way even without the guard."""

    def solve(self, step: Step, budget: Budget) -> Proposal:
        """The engine's answer, unless it falls short in any way and the design does better."""
        proposal = self.engine.solve(step, budget)
        design = step.reserve
        if design is None and step.number == 0:
            design = self.at_first
        if design is None:
            return proposal
        proposed = evaluate(step, proposal.configuration)
        if not (proposed.blocks or proposed.unprotected or proposed.above_limit):
            return proposal

        scaled = ScalingEngine(design).solve(step, budget).configuration
        try:
            fallback = evaluate(step, scaled)
        except InvalidConfiguration:  # The design knows nothing of a delay limit.
            return proposal
        if fallback.rank < proposed.rank:
            return Proposal(scaled, proposal.bound, fallback=True)
        return proposal
