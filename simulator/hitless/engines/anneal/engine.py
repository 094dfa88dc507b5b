"""The `anneal` engine: it anneals, cleans up, and builds the resulting plan."""

import numpy as np

from hitless.engines.anneal.cleanup import clean_up
from hitless.engines.anneal.search import DRAWS_PER_MOVE, Annealing, Schedule
from hitless.engines.deadline import Deadline
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.ledger import NodePower, new_ledger
from hitless.engines.realisation import realise_or_replan
from hitless.model.step import Budget, Proposal, Step
from hitless.model.units import Bools

_BATCH = 1000
"""The moves between two looks at the clock and at Ctrl-C."""
_SEARCH_SHARE = 0.8
"""The share of a time limit for annealing. The rest is for cleaning up and building circuits."""
_TIGHT_SEARCH_SHARE = 0.6
"""The same where channels may run out. A second search then gets this share of the rest."""


def anneal(
    inventory: Inventory,
    rng: np.random.Generator,
    deadline: Deadline,
    *,
    start: Bools | None = None,
    node_power: NodePower | None = None,
) -> Plan:
    """Anneal from the `start` links, and clean up the best state.

    By default those are the links with previous circuits. `node_power` replaces the power model's
    price of cards and chassis.
    """
    if start is None:
        start = inventory.previous > 0
    schedule = Schedule.for_size(inventory.size)
    run = Annealing(new_ledger(inventory, node_power), inventory.demands, start, schedule)
    while not run.state.done and not deadline.passed:
        run.advance(rng.random((_BATCH, DRAWS_PER_MOVE)))
    active, flows = run.best()
    return clean_up(new_ledger(inventory, node_power), active, flows)


class AnnealEngine:
    """Runs on one thread. A time limit can cut its schedule short, but never extends it."""

    def solve(self, step: Step, budget: Budget) -> Proposal:
        """The best configuration that it finds, starting from the links with previous circuits."""
        deadline = Deadline(budget.time_limit)
        rng = np.random.default_rng(budget.seed)
        inventory = Inventory(step)
        share = _TIGHT_SEARCH_SHARE if inventory.channels_may_bind() else _SEARCH_SHARE
        plan = anneal(inventory, rng, deadline.share(share))

        def replan(pinned: Inventory) -> Plan:
            return anneal(pinned, rng, deadline.share(_TIGHT_SEARCH_SHARE))

        return Proposal(realise_or_replan(inventory, plan, replan))
