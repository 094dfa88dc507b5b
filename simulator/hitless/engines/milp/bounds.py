"""True lower bounds, from relaxations of the real, unrounded step. Fibre channels are relaxed too."""

import math
from dataclasses import dataclass, field, replace

from hitless.engines.deadline import Deadline
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.milp.cuts import add_set_cuts, violated_sets
from hitless.engines.milp.hops import HopModel
from hitless.engines.milp.model import Model
from hitless.model.configuration import Configuration, count_circuits
from hitless.model.evaluation import Evaluation, evaluate
from hitless.model.step import Budget, Engine, Proposal, Step
from hitless.model.units import TOLERANCE, Bools, Floats
from hitless.solvers import mathopt
from hitless.solvers.program import Effort, Outcome, Program

_TINY, _SMALL, _LARGE = 200, 2500, 25_000
"""In flow variables: solved outright; worth splitting by circuit count; too large for the flow model."""
_FEW_CIRCUITS = 40
_NODES = 5000
"""The branch-and-bound nodes that a tiny step gets without a time limit."""


@dataclass
class Certificate:
    clean: float = 0.0
    """A bound on solutions without blocking; infinite if there is none."""
    overall: float = 0.0
    plans: list[Plan] = field(default_factory=list)
    """Solutions that turned up on the way."""

    def bound_for(self, evaluation: Evaluation) -> float:
        if not evaluation.blocks:
            return self.clean if self.clean < math.inf else self.overall
        # While blocking may be avoidable, meeting the bound must not look optimal.
        return self.overall if self.clean == math.inf else min(self.overall, 0.99 * evaluation.cost)


def certify(inventory: Inventory, best: Configuration, deadline: Deadline) -> Certificate:
    """Bound a step that `best` solves. Without a time limit, only tiny steps get more than linear programs."""
    evaluation = evaluate(inventory.step, best)
    plan = Plan(count_circuits(best.circuits, inventory.size), best.flows)
    prover = _Prover(inventory)
    if evaluation.blocks:
        clean = prover.without_blocking(None, math.inf, deadline.share(0.5))
        return Certificate(clean, prover.with_blocking(plan, deadline), prover.plans)
    return Certificate(prover.without_blocking(plan, evaluation.cost, deadline), 0.0, prover.plans)


def bound_without_blocking(step: Step, time_limit: float | None) -> float:
    """A bound on the cost of carrying all of a step's traffic; infinite if that cannot be done."""
    return _Prover(Inventory(step)).without_blocking(None, math.inf, Deadline(time_limit))


class _Prover:
    def __init__(self, inventory: Inventory) -> None:
        self.inventory = inventory
        self.flows = inventory.size * int(inventory.step.network.feasible.sum())
        self.plans: list[Plan] = []

    def with_blocking(self, plan: Plan, deadline: Deadline) -> float:
        bound = _relaxed(HopModel(self.inventory, blocking=True).program, deadline).bound or 0.0
        if self.flows <= (_TINY if deadline.seconds is None else _LARGE) and not deadline.passed:
            model = Model(self.inventory, plan, blocking=True)
            bound = max(bound, self._branch(model, model.hint(), deadline))
        return bound

    def without_blocking(self, plan: Plan | None, cost: float, deadline: Deadline) -> float:
        hops = HopModel(self.inventory, blocking=False)
        bound, sets = _cut(hops, 6, deadline.share(0.15))
        if bound == math.inf or deadline.passed:
            return bound
        if self.flows > _LARGE:
            if deadline.seconds is None:
                return bound
            effort = Effort(seconds=deadline.share(0.9).seconds)
            return max(
                bound,
                mathopt.solve(
                    hops.program, "highs", effort, hint=hops.hint(plan) if plan else None
                ).bound
                or 0,
            )

        model = Model(self.inventory, plan, snug=self.flows > _TINY)
        for found in sets:
            add_set_cuts(model.equipment, found, hops.demands, TOLERANCE)
        small = self.flows <= _SMALL
        bound = max(bound, _cut(model, 8 if small else 1, deadline.share(0.25))[0])
        if bound == math.inf or (deadline.seconds is None and self.flows > _TINY):
            return bound
        split = (
            _TINY < self.flows <= _SMALL and plan is not None and plan.counts.sum() <= _FEW_CIRCUITS
        )
        bound = max(bound, self._branch(model, model.hint(), deadline.share(0.08 if split else 1)))
        if split and bound < cost * (1 - 1e-6):
            bound = self._split(model, bound, cost, deadline)
        return bound

    def _branch(
        self, model: Model, hint: Floats | None, deadline: Deadline, cutoff: float | None = None
    ) -> float:
        if deadline.passed:
            return 0.0
        effort = (
            Effort(work=_NODES)
            if deadline.seconds is None
            else Effort(deadline.share(0.93).seconds)
        )
        outcome = mathopt.solve(model.program, "highs", effort, hint=hint, cutoff=cutoff)
        if outcome.values is not None and outcome.values is not hint:
            self.plans.append(model.plan(outcome.values, deadline.left))
        return outcome.bound or 0.0

    def _split(self, model: Model, bound: float, cost: float, deadline: Deadline) -> float:
        """Raise the bound step by step, each time for every total number of circuits on its own.

        A solver never thinks of branching on that total, and refutes a modest aim far sooner than it would
        reach it. Transit is left out, so that costs move in whole steps.
        """
        program, circuits = model.program, model.equipment.circuits
        program.cost[model.traffic.flow] = 0
        values = _relaxed(program, deadline).values
        if values is None:
            return bound
        total, middle = program.rows(1), math.floor(values[circuits].sum())
        program.add(total, circuits)
        cases = [
            (0, middle - 1),
            *((n, n) for n in range(middle, middle + 3)),
            (middle + 3, math.inf),
        ]
        proved = dict.fromkeys(cases, bound)
        while bound < cost:
            aim = min(cost, bound + max((cost - bound) / 3, 0.005 * cost))
            for case in cases:
                program.row_lower[total], program.row_upper[total] = case
                proved[case] = max(
                    proved[case], program.round_up(self._branch(model, None, deadline, aim))
                )
            bound = min(proved.values())
            if bound < aim:
                break
        return min(bound, cost)


def _relaxed(program: Program, deadline: Deadline) -> Outcome:
    return mathopt.solve(program, "highs", Effort(seconds=deadline.left), relax=True)


def _cut(model: Model | HopModel, rounds: int, deadline: Deadline) -> tuple[float, list[Bools]]:
    """Solve the linear relaxation again and again, each time with the node sets that it left short."""
    bound, added, equipment = 0.0, [], model.equipment
    for _ in range(rounds):
        outcome = _relaxed(model.program, deadline)
        bound = max(bound, outcome.bound or 0.0)
        if outcome.values is None or deadline.passed:
            break
        circuits = equipment.matrix(outcome.values[equipment.circuits])
        sets = violated_sets(circuits, model.demands, TOLERANCE, most=min(2 * len(circuits), 50))
        if not len(sets):
            break
        add_set_cuts(equipment, sets, model.demands, TOLERANCE)
        added.append(sets)
    return bound, added


@dataclass(frozen=True)
class BoundedEngine:
    """Any engine, with a bound beside its answer. The two share a time limit equally."""

    engine: Engine

    def solve(self, step: Step, budget: Budget) -> Proposal:
        deadline = Deadline(budget.time_limit)
        proposal = self.engine.solve(
            step, Budget(budget.seed, budget.threads, deadline.share(0.5).seconds)
        )
        found = proposal.configuration
        # A delay limit would pin the routes, which is no relaxation; leaving it out is one.
        bound = certify(Inventory(replace(step, km_limits=None)), found, deadline).bound_for(
            evaluate(step, found)
        )
        return Proposal(found, bound, proposal.fallback)
