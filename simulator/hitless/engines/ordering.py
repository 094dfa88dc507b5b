"""Let an engine see the nodes in another order than its caller's."""

from dataclasses import dataclass, replace

from hitless.model.evaluation import evaluate
from hitless.model.network import Network
from hitless.model.numbering import Renumbering, name_order
from hitless.model.step import Budget, Engine, Proposal, Step


@dataclass(frozen=True)
class RenumberedEngine:
    """Any engine, which gets each step on `network`: the step's own, with its nodes in another order."""

    engine: Engine
    network: Network

    def solve(self, step: Step, budget: Budget) -> Proposal:
        """The answer is in the caller's numbering again."""
        renumbering = Renumbering(step.network.names, self.network.names)
        renumbered = renumbering.step(step, self.network)
        proposal = self.engine.solve(renumbered, budget)
        if not isinstance(proposal, Proposal):
            return proposal  # The caller says what is wrong with it.
        evaluate(renumbered, proposal.configuration)  # Only valid node numbers can be translated.
        return replace(
            proposal, configuration=renumbering.back().configuration(proposal.configuration)
        )


def in_name_order(engine: Engine, network: Network) -> Engine:
    """The engine, made independent of the order in which a step lists its nodes and links."""
    names = sorted(network.names, key=name_order)
    ordered = Renumbering(network.names, names).network(network)
    return engine if ordered == network else RenumberedEngine(engine, ordered)
