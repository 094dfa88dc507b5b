"""The search of the `milp` engine: it holds the best configuration, and asks a solver for better.

A solver sees only circuit counts, and CP-SAT only rounded volumes. So whatever it finds is built
with real ports and fibres, and the evaluator decides whether that replaces the best.
Shares are of the time that is left. A model's size is its number of flow variables: one for each
source of traffic and each virtual link.
"""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.engines.groom.engine import GroomEngine
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.milp.model import Model, flow_variables, integer_scale, plan_of
from hitless.engines.milp.routing import route
from hitless.engines.pricing import pricing_for
from hitless.engines.realisation import realise_or_replan
from hitless.model.configuration import Configuration
from hitless.model.evaluation import evaluate
from hitless.model.flows import Flows
from hitless.model.step import Budget, Engine
from hitless.model.units import Bools, Floats
from hitless.solvers import cpsat, mathopt
from hitless.solvers.program import LEAST_SECONDS, SEED_LIMIT, Effort

_ANNEAL_SHARE = 0.3
"""Of the start's time. `groom` gets the rest."""
_START_EFFORT = 5
"""Without a time limit, `groom` makes the start with this multiple of its usual work."""

_MOST_VARIABLES_WHOLE = 1500
"""Up to this many flow variables (about 12 nodes), the whole model is solved, and else parts."""
_MORE_GROOMING_ABOVE = 375
"""Beyond this many (about 7 nodes), `groom` goes on before the solver, given a time limit."""
_GROOM_SHARE = 0.3
"""The share of the time for which `groom` goes on."""
_MANY_VARIABLES = 25_000
"""From this many (about 29 nodes), a solver achieves little in a time limit."""
_GROOM_SHARE_OF_MANY = 0.7
"""The share for which `groom` goes on from `_MANY_VARIABLES`."""

_NEIGHBOURHOOD_NODES = 5
"""The nodes that are drawn for a neighbourhood. Its centre is added if it is not among them."""
_NEIGHBOURHOOD_SECONDS = 3
"""With a time limit, the most that one neighbourhood gets."""
_NEIGHBOURHOODS = 2
"""Without a time limit, how many are solved."""
_CP_SAT_WORK = 0.4
"""Without a time limit, the deterministic seconds of each CP-SAT solve."""
_BRANCH_NODES = 20
"""The same for SCIP and HiGHS, in branch-and-bound nodes."""

_NO_BLOCKING_SHARE = 0.5
"""While the best solution blocks, the share for seeking one that does not."""
_SOLVER_SHARE = 0.9
"""The rest is for routing what the solver found."""
_REPAIR_SHARE = 0.1
"""For each repair by `groom`."""
_MOST_NODES_REROUTED = 30
"""On larger networks, the linear program for the least transit takes longer than it is worth."""


@dataclass(frozen=True)
class Settings:
    """What a search works with."""

    anneal: Engine
    """Gives one start."""
    groom: GroomEngine
    """Gives the other, and repairs a solver's plan that cannot be built as it is."""
    solver: str = "cp-sat"
    """The search's solver: `cp-sat`, `scip` or `highs`. The proof always uses HiGHS."""
    printed: bool = False
    """Whether to search the model as the thesis prints it: whole, and without our cuts."""


class Search:
    """Starts from the better of two heuristics' answers, which it finds within `deadline`."""

    def __init__(
        self, settings: Settings, inventory: Inventory, budget: Budget, deadline: Deadline
    ) -> None:
        self.inventory = inventory
        self._settings = replace(settings, groom=replace(settings.groom, polishes=True))
        self._step = inventory.step
        self._budget = budget
        self._rng = np.random.default_rng(budget.seed)
        self.solver_answered = False
        """Whether the solver has returned any solution, be it no better than the start."""
        self.best = self._ask(settings.anneal, deadline.share(_ANNEAL_SHARE), budget.threads)
        """The best configuration so far, which only a better one replaces."""
        self.evaluation = evaluate(self._step, self.best)
        """The evaluator's word on it."""
        thorough = replace(self._settings.groom, effort=_START_EFFORT)
        self._keep_if_better(self._ask(thorough, deadline, budget.threads))

    def improve(self, deadline: Deadline) -> None:
        """Solve the whole model if it is small or the printed one, and else neighbourhoods."""
        variables = flow_variables(self._step)
        printed = self._settings.printed
        if deadline.timed and variables > _MORE_GROOMING_ABOVE and not printed:
            share = _GROOM_SHARE if variables < _MANY_VARIABLES else _GROOM_SHARE_OF_MANY
            groom = self._settings.groom
            found = self._ask(groom, deadline.share(share), threads=1, start=self.best.flows)
            self._keep_if_better(found)
        if printed or variables <= _MOST_VARIABLES_WHOLE:
            self._solve(None, deadline)
            return
        for _ in count() if deadline.timed else range(_NEIGHBOURHOODS):
            if deadline.passed:
                break
            self._solve(self._neighbourhood(), deadline.at_most(_NEIGHBOURHOOD_SECONDS))

    def offer(self, plan: Plan, deadline: Deadline) -> None:
        """Build a plan, and keep the result if it is the best so far.

        `groom` repairs a plan whose circuits find no fibre, or that rounding has left too tight.
        """

        def repair(inventory: Inventory) -> Plan:
            budget = replace(self._budget, threads=1)
            quick = deadline.share(_REPAIR_SHARE)
            return self._settings.groom.plan(inventory, budget, quick, plan.flows)

        found = realise_or_replan(self.inventory, plan, repair)
        self._keep_if_better(found)
        if evaluate(self._step, found).blocks and not self.evaluation.blocks:
            repaired = repair(self.inventory)  # Rounding has left the plan too tight.
            self._keep_if_better(realise_or_replan(self.inventory, repaired, repair))

    def reroute(self, deadline: Deadline) -> None:
        """Give the best circuits the routing of least transit, which heuristics only approach."""
        if self.evaluation.blocks or self.inventory.size > _MOST_NODES_REROUTED or deadline.passed:
            return
        flows = route(self.inventory, self._best_plan().counts, deadline.left)
        if flows is not None:
            self._keep_if_better(Configuration(self.best.circuits, flows))

    def _ask(
        self, heuristic: Engine, deadline: Deadline, threads: int, start: Flows | None = None
    ) -> Configuration:
        """A heuristic's answer. It begins with the `start` flows, or else with the step's own."""
        step = self._step
        if start is not None:
            step = replace(step, previous_flows=start)
        seconds = deadline.left
        if seconds is not None:
            seconds = max(seconds, LEAST_SECONDS)
        return heuristic.solve(step, Budget(self._next_seed(), threads, seconds)).configuration

    def _next_seed(self) -> int:
        return int(self._rng.integers(SEED_LIMIT))

    def _keep_if_better(self, found: Configuration) -> None:
        evaluation = evaluate(self._step, found)
        if evaluation.rank < self.evaluation.rank:  # No blocking counts first, and then the cost.
            self.best = found
            self.evaluation = evaluation

    def _best_plan(self) -> Plan:
        return plan_of(self.best, self.inventory.size)

    def _neighbourhood(self) -> Bools:
        """The virtual links whose circuits may change, around a random node and a few others.

        Those are all links among these nodes, and their other links that have or had circuits.
        """
        size = self.inventory.size
        counts = self._best_plan().counts
        centre = int(self._rng.integers(size))
        adjacent = (counts + counts.T)[centre] > 0
        # A random order, in which the nodes that share circuits with the centre come first.
        priority = self._rng.random(size) + adjacent
        order = np.argsort(-priority)
        chosen = np.zeros(size, dtype=bool)
        chosen[centre] = True
        chosen[order[:_NEIGHBOURHOOD_NODES]] = True

        both_ends_chosen = np.outer(chosen, chosen)
        one_end_chosen = chosen[:, None] | chosen
        in_use = counts + self.inventory.previous > 0
        return np.asarray(both_ends_chosen | (one_end_chosen & in_use))

    def _solve(self, free: Bools | None, deadline: Deadline) -> None:
        """Let the solver change the circuits of the `free` links, or with None those of all.

        Blocking slows a solver down, so it is allowed only if the best solution blocks and the
        solver finds none that does not.
        """
        if self.evaluation.blocks:
            plan = self._solver_plan(free, deadline.share(_NO_BLOCKING_SHARE), blocking=False)
            if plan is None:
                plan = self._solver_plan(free, deadline, blocking=True)
        else:
            plan = self._solver_plan(free, deadline, blocking=False)
        if plan is not None:
            self.solver_answered = True
            self.offer(plan, deadline)

    def _solver_plan(self, free: Bools | None, deadline: Deadline, blocking: bool) -> Plan | None:
        if deadline.passed:
            return None
        best = self._best_plan()
        # A solution that blocks cannot be the hint for a model that allows no blocking.
        hinted = self.evaluation.blocks == blocking
        pricing = pricing_for(self._step, self.evaluation.cost)
        model = Model(
            Inventory(pricing.step),
            best if hinted else None,
            allowed=None if free is None else self._links_for(free, best),
            blocking=blocking,
            printed=self._settings.printed,
            scale=integer_scale(self.inventory) if self._settings.solver == "cp-sat" else None,
        )
        if free is not None:
            model.equipment.fix(~free, best.counts)
        values = self._run_solver(model, deadline)
        if values is None:
            return None
        counts, _ = model.equipment.read(values)
        if hinted and not blocking and (counts == best.counts).all():
            return best  # The same circuits need no new routing.
        return model.plan(values, deadline.left)

    def _links_for(self, free: Bools, best: Plan) -> Bools:
        """The links of a neighbourhood's model: the free ones, and those with circuits or load."""
        has_circuits = best.counts + self.inventory.previous > 0
        has_load = best.flows.loads(self.inventory.size) > 0
        return np.asarray((free | has_circuits | has_load) & self._step.network.feasible)

    def _run_solver(self, model: Model, deadline: Deadline) -> Floats | None:
        solver = self._settings.solver
        effort = Effort(
            seconds=deadline.share(_SOLVER_SHARE).seconds,
            threads=max(1, self._budget.threads - 1),  # One is the proof's.
            seed=self._next_seed(),
        )
        if not deadline.timed:
            effort = replace(effort, work=_CP_SAT_WORK if solver == "cp-sat" else _BRANCH_NODES)
        if solver == "cp-sat":
            return cpsat.solve(model.program, effort, hint=model.hint()).values
        backend: mathopt.Backend = "scip" if solver == "scip" else "highs"
        return mathopt.solve(model.program, backend, effort, hint=model.hint()).values
