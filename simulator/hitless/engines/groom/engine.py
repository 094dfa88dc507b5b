"""The `groom` engine: it runs the chains, builds their best plan, and rescues one that blocks."""

from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.engines.groom.cooling import IN_A_RUN, ONE_STEP, Cooling
from hitless.engines.groom.rescue import rescue_plans, unavoidable
from hitless.engines.groom.rounds import best_of_rounds, has_time_to_trim, plan_of
from hitless.engines.groom.search import Chain
from hitless.engines.groom.trimming import load_solver
from hitless.engines.groom.tuning import Tuning
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.protect.engine import ProtectingEngine, compile_kernels
from hitless.engines.realisation import realise, realise_or_replan
from hitless.model.configuration import Configuration
from hitless.model.errors import InvalidConfiguration
from hitless.model.evaluation import evaluate
from hitless.model.flows import Flows
from hitless.model.step import Budget, Proposal, Step

# Shares of the time that is left when each phase begins.
_SEARCH_SHARE = 0.96
"""For the search. The rest is for building its circuits."""
_REPLAN_SHARE = 0.9
"""For a second search with pinned routes, if channels ran out."""
_RESCUE_SHARE = 0.85
"""For the rescue. The rest is for making its answer cheaper."""


@dataclass(frozen=True)
class GroomEngine:
    """Anneals the demands' paths. Each thread runs a chain, and they share their progress."""

    effort: float = 1.0
    """The multiple of the default work that it does without a time limit."""
    churn_penalty: float = 0.0
    """The price of each circuit equivalent that leaves its path of the step before."""
    tuning: Tuning = field(default_factory=Tuning)
    """The search's settings."""
    rescues: bool = True
    """Whether it tries harder when its search ends with blocking."""
    polishes: bool = False
    """Whether only this step's cost counts, even if it follows the paths of a step before."""

    def solve(self, step: Step, budget: Budget) -> Proposal:
        """The best configuration that it finds, starting from the paths of the step before."""
        if step.protect != "none":
            return ProtectingEngine(self, self.effort).solve(step, budget)
        deadline = Deadline(budget.time_limit)
        inventory = Inventory(step)
        found = self._search(inventory, budget, deadline, step.previous_flows)
        if evaluate(step, found).blocks and self._may_rescue(inventory):
            found = self._rescued(inventory, budget, deadline, found)
        return Proposal(found)

    def prepare_protection(self) -> None:
        """Compile the kernels that only protected steps need."""
        compile_kernels()

    def prepare_time_limit(self, step: Step, seconds: float) -> None:
        """Load the solver if there is time to trim, since loading it would take that time."""
        if self._may_trim(step) and has_time_to_trim(step.network.size, seconds):
            load_solver()

    def plan(
        self, inventory: Inventory, budget: Budget, deadline: Deadline, start: Flows | None
    ) -> Plan:
        """The circuit counts and flows of the best chain, without any rescue."""
        seeds = np.random.SeedSequence(budget.seed).generate_state(budget.threads, np.uint64)
        first_seed, *other_seeds = seeds.tolist()
        first = Chain(inventory, self.tuning, first_seed, start, self.churn_penalty)
        chains = [first, *map(first.twin, other_seeds)]
        in_a_run = inventory.step.previous_flows is not None and not self.polishes
        cooling = Cooling(chains, IN_A_RUN if in_a_run else ONE_STEP, inventory.size)
        if not deadline.timed:
            return plan_of(inventory, cooling.by_work(self.effort))
        may_rescue = cache(partial(self._may_rescue, inventory))
        may_trim = self._may_trim(inventory.step)
        return best_of_rounds(inventory, cooling, deadline, may_trim, may_rescue)

    def _search(
        self, inventory: Inventory, budget: Budget, deadline: Deadline, start: Flows | None
    ) -> Configuration:
        plan = self.plan(inventory, budget, deadline.share(_SEARCH_SHARE), start)

        def replan(pinned: Inventory) -> Plan:
            return self.plan(pinned, budget, deadline.share(_REPLAN_SHARE), plan.flows)

        return realise_or_replan(inventory, plan, replan)

    def _may_trim(self, step: Step) -> bool:
        """The linear program that trims knows neither the price of rerouting nor a delay limit."""
        return not self.churn_penalty and step.km_limits is None

    def _may_rescue(self, inventory: Inventory) -> bool:
        return self.rescues and not unavoidable(inventory)

    def _rescued(
        self, inventory: Inventory, budget: Budget, deadline: Deadline, best: Configuration
    ) -> Configuration:
        """The best of the attempts. The first without blocking ends them, and is made cheaper."""
        step = inventory.step
        # Only with pinned routes do the attempts know the channels. They start again so, if it is
        # those that run out.
        for view in (inventory, Inventory(step, pin_routes=True)):
            for plan in rescue_plans(view, best.flows, budget.seed, deadline.share(_RESCUE_SHARE)):
                found = realise(view, plan)
                best = _better(step, best, found)
                if not evaluate(step, best).blocks:
                    return _better(step, best, self._search(view, budget, deadline, best.flows))
                short_of_channels = len(found.circuits) < plan.counts.sum()
                if short_of_channels and not view.pinned:
                    break
            else:
                return best
        return best


def _better(step: Step, best: Configuration, found: Configuration) -> Configuration:
    """`found` if it is valid and ranks before `best`."""
    try:
        improves = evaluate(step, found).rank < evaluate(step, best).rank
    except InvalidConfiguration:  # The exact model knows nothing of a delay limit.
        return best
    return found if improves else best
