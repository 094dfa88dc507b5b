"""The `anneal` engine."""

import numpy as np

from hitless.engines.anneal.cleanup import clean_up
from hitless.engines.anneal.search import Annealing, Schedule
from hitless.engines.deadline import Deadline
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.ledger import NodePower, new_ledger
from hitless.engines.realisation import realise_or_replan
from hitless.model.step import Budget, Proposal, Step
from hitless.model.units import Bools

_BATCH = 1000


def anneal(
    inventory: Inventory,
    rng: np.random.Generator,
    deadline: Deadline,
    *,
    start: Bools | None = None,
    node_power: NodePower | None = None,
) -> Plan:
    """Anneal from the `start` links, by default those that have circuits, and clean up the best state."""
    active = inventory.previous > 0 if start is None else start
    schedule = Schedule.for_size(inventory.size)
    run = Annealing(new_ledger(inventory, node_power), inventory.demands, active, schedule)
    while not run.state["done"] and not deadline.passed:
        run.advance(rng.random((_BATCH, 3)))
    return clean_up(new_ledger(inventory, node_power), *run.best())


class AnnealEngine:
    """Runs on one thread. A time limit can cut its schedule short, but never extends it."""

    def solve(self, step: Step, budget: Budget) -> Proposal:
        deadline, rng = Deadline(budget.time_limit), np.random.default_rng(budget.seed)
        inventory = Inventory(step)
        plan = anneal(inventory, rng, deadline.share(0.6 if inventory.channels_may_bind() else 0.8))
        again = realise_or_replan(
            inventory, plan, lambda pinned: anneal(pinned, rng, deadline.share(0.6))
        )
        return Proposal(again)
