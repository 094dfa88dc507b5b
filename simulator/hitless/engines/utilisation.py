"""Let any engine keep a maximum utilisation, without knowing of it.

A load of at most U times a link's circuits is the same as 1 / U times that load within the
circuits. So the engine plans for larger demands, and its flows are scaled back.
"""

from dataclasses import dataclass, replace

from hitless.engines.supervision import well_formed
from hitless.model.configuration import Configuration
from hitless.model.evaluation import evaluate
from hitless.model.step import Budget, Engine, Proposal, Step


def inflated(step: Step) -> Step:
    """The step without a limit that has the same circuits as its solutions, at the same cost."""
    limit = step.max_utilisation
    return replace(
        step,
        demands=step.demands / limit,
        previous_flows=step.previous_flows and step.previous_flows.times(1 / limit),
        power=replace(step.power, transit=step.power.transit * limit),
        max_utilisation=1.0,
    )


@dataclass(frozen=True)
class WithinUtilisation:
    """Any engine, which fills no link beyond the step's limit while the hardware allows that."""

    engine: Engine
    """The engine that plans for the larger demands."""

    def solve(self, step: Step, budget: Budget) -> Proposal:
        """Carrying comes first: if the answer loses traffic, the limit is dropped for this step."""
        larger = inflated(step)
        proposal = well_formed(self.engine.solve(larger, budget))
        found = proposal.configuration
        keeps_limit = not evaluate(larger, found).blocks
        within = Configuration(found.circuits, found.flows.times(step.max_utilisation))
        if keeps_limit:
            return replace(proposal, configuration=within)

        # A bound was proved with other penalties than this step's, so it is dropped.
        answers = [Proposal(within, fallback=proposal.fallback)]
        if evaluate(step, within).blocks:
            unlimited = well_formed(self.engine.solve(replace(step, max_utilisation=1.0), budget))
            answers.append(replace(unlimited, bound=None))
        return min(answers, key=lambda answer: evaluate(step, answer.configuration).rank)
