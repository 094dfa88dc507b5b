"""The search of the `milp` engine: it holds the best configuration, and asks a solver for better.

A solver sees only circuit counts, and CP-SAT only rounded volumes. So whatever it finds is built
with real ports and fibres, and the evaluator decides whether that replaces the best.
Shares are of the time that is left. A model's size is its number of flow variables: one for each
source of traffic and each virtual link.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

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
from hitless.model.step import Budget, Engine
from hitless.model.units import Bools, Floats, Ints
from hitless.solvers import cpsat, mathopt
from hitless.solvers.program import LEAST_SECONDS, SEED_LIMIT, Effort

_ANNEAL_SHARE = 0.3
"""Of the start's time. `groom` gets the rest."""
_START_EFFORT = 5
"""Without a time limit, `groom` makes the start with this multiple of its usual work."""

_MOST_VARIABLES_WHOLE = 1500
"""Up to this many flow variables (about 12 nodes), the whole model is solved too."""
_MERGING_ABOVE = 375
"""Beyond this many (about 7 nodes), merging comes before the whole model, given a time limit."""
_MERGING_SHARE = 0.3
"""The share of the time that it gets then."""

_MERGED_ANSWERS = 4
"""How many new answers of `groom` are merged with the best one."""
_ANSWER_SECONDS_PER_PAIR = 0.0012
"""The time for each of them, for each ordered pair of nodes."""
_ANSWERS_SHARE = 0.6
"""But together they get at most this share. The solver gets no more time than they had."""
_LAST_MERGE_BEGINS = 0.9
"""No merge begins after this share of the time, since its answers would be poor."""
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


class _Range(NamedTuple):
    """The circuits that each link may have, as two matrices."""

    least: Ints
    most: Ints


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
        """Solve the whole model if it is small or the printed one. Otherwise, merge answers."""
        variables = flow_variables(self._step)
        if self._settings.printed:
            self._solve(None, deadline)
        elif variables > _MOST_VARIABLES_WHOLE:
            self._keep_merging(deadline)
        else:
            if deadline.timed and variables > _MERGING_ABOVE:
                self._keep_merging(deadline.share(_MERGING_SHARE))
            self._solve(None, deadline)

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

    def _ask(self, heuristic: Engine, deadline: Deadline, threads: int) -> Configuration:
        seconds = deadline.left
        if seconds is not None:
            seconds = max(seconds, LEAST_SECONDS)
        budget = Budget(self._next_seed(), threads, seconds)
        return heuristic.solve(self._step, budget).configuration

    def _next_seed(self) -> int:
        return int(self._rng.integers(SEED_LIMIT))

    def _keep_if_better(self, found: Configuration) -> None:
        evaluation = evaluate(self._step, found)
        if evaluation.rank < self.evaluation.rank:  # No blocking counts first, and then the cost.
            self.best = found
            self.evaluation = evaluation

    def _best_plan(self) -> Plan:
        return plan_of(self.best, self.inventory.size)

    def _keep_merging(self, deadline: Deadline) -> None:
        """Until the deadline, or once without one."""
        self._merge(deadline)
        while deadline.timed and deadline.progress < _LAST_MERGE_BEGINS:
            self._merge(deadline)

    def _merge(self, deadline: Deadline) -> None:
        """Ask `groom` for more answers, and let the solver pick each link's circuits among theirs.

        Good answers differ on few links, and each is better in some other part of the network.
        """
        size = self.inventory.size
        seconds = _MERGED_ANSWERS * _ANSWER_SECONDS_PER_PAIR * size**2
        asking = deadline.share(_ANSWERS_SHARE).at_most(seconds)
        counts = [self._best_plan().counts]
        for answers_left in range(_MERGED_ANSWERS, 0, -1):
            found = self._ask(self._settings.groom, asking.share(1 / answers_left), threads=1)
            counts.append(plan_of(found, size).counts)
            self._keep_if_better(found)
            if asking.passed:
                break
        self._solve(
            _Range(np.min(counts, axis=0), np.max(counts, axis=0)), deadline.at_most(seconds)
        )

    def _solve(self, within: _Range | None, deadline: Deadline) -> None:
        """Let the solver choose circuits within a range, or with None freely.

        Blocking slows a solver down, so it is allowed only if the best solution blocks and the
        solver finds none that does not.
        """
        if self.evaluation.blocks:
            plan = self._solver_plan(within, deadline.share(_NO_BLOCKING_SHARE), blocking=False)
            if plan is None:
                plan = self._solver_plan(within, deadline, blocking=True)
        else:
            plan = self._solver_plan(within, deadline, blocking=False)
        if plan is not None:
            self.solver_answered = True
            self.offer(plan, deadline)

    def _solver_plan(
        self, within: _Range | None, deadline: Deadline, blocking: bool
    ) -> Plan | None:
        if deadline.passed:
            return None
        best = self._best_plan()
        # A solution that blocks cannot be the hint for a model that allows no blocking.
        hinted = self.evaluation.blocks == blocking
        pricing = pricing_for(self._step, self.evaluation.cost)
        model = Model(
            Inventory(pricing.step),
            best if hinted else None,
            allowed=None if within is None else self._links_for(within, best),
            blocking=blocking,
            printed=self._settings.printed,
            scale=integer_scale(self.inventory) if self._settings.solver == "cp-sat" else None,
        )
        if within is not None:
            model.equipment.limit(*within)
        values = self._run_solver(model, deadline)
        if values is None:
            return None
        counts, _ = model.equipment.read(values)
        if hinted and not blocking and (counts == best.counts).all():
            return best  # The same circuits need no new routing.
        return model.plan(values, deadline.left)

    def _links_for(self, within: _Range, best: Plan) -> Bools:
        """The links of a merging model: those that have, had or may get circuits, or have load."""
        has_circuits = within.most + self.inventory.previous > 0
        has_load = best.flows.loads(self.inventory.size) > 0
        return np.asarray((has_circuits | has_load) & self._step.network.feasible)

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
