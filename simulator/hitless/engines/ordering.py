"""Let an engine see the nodes in another order than its caller's."""

from dataclasses import dataclass, replace

from hitless.engines.supervision import well_formed
from hitless.model.evaluation import evaluate
from hitless.model.network import Network
from hitless.model.numbering import Renumbering, name_order
from hitless.model.step import Budget, Engine, Proposal, Step


@dataclass(frozen=True)
class RenumberedEngine:
    """Any engine, which gets each step with its nodes in another order."""

    engine: Engine
    network: Network
    """The steps' own network, numbered as the engine is to see it."""

    def solve(self, step: Step, budget: Budget) -> Proposal:
        """The answer is in the caller's numbering again."""
        renumbering = Renumbering(step.network.names, self.network.names)
        renumbered = renumbering.step(step, self.network)
        proposal = well_formed(self.engine.solve(renumbered, budget))
        evaluate(renumbered, proposal.configuration)  # Only valid node numbers can be translated.
        configuration = renumbering.back().configuration(proposal.configuration)
        return replace(proposal, configuration=configuration)


def in_name_order(engine: Engine, network: Network) -> Engine:
    """The engine, made independent of the order in which a step lists its nodes and links."""
    names = sorted(network.names, key=name_order)
    ordered = Renumbering(network.names, names).network(network)
    return engine if ordered == network else RenumberedEngine(engine, ordered)
