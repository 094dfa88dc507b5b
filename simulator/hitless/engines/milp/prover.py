"""Prove lower bounds with HiGHS, on relaxations of the real, unrounded step.

The bound without blocking is the best of up to four proofs, each dearer than the one before:

1. The linear relaxation of the hop model, with rounds of cuts (added inequalities, not fibre cuts).
   That model has no flows: it asks only that each node's circuits hold its traffic and transit.
2. The linear relaxation of the exact model, with those cuts and more. If it is too large, the hop
   model gets metric cuts from it instead.
3. Branch and bound on the exact model, or on the hop model if there is no time for metric cuts.
4. With few circuits, `split_by_total`.

Without a time limit, only tiny steps get beyond the linear programs. Sizes count flow variables,
and shares are of the time that is left. Fibre channels are relaxed in every proof.
"""

import math
from typing import NamedTuple

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.milp.hops import HopModel
from hitless.engines.milp.metric import add_metric_cuts
from hitless.engines.milp.model import Model, flow_variables, least_demands
from hitless.engines.milp.partitions import (
    Partitions,
    add_partition_cuts,
    binding,
    no_partitions,
    violated_sets,
    violated_three_parts,
)
from hitless.model.evaluation import COST_PRECISION
from hitless.model.units import TOLERANCE, Floats
from hitless.solvers import mathopt
from hitless.solvers.program import Effort, Outcome, Program

_TINY = 200
"""Up to this size (about 6 nodes), branch and bound runs even without a time limit."""
_SMALL = 2500
"""Up to this size (about 13 nodes), the exact model gets more cuts, and may be split."""
_LARGE = 25_000
"""Beyond this size (about 29 nodes), only the hop model is used."""
_SECONDS_PER_VARIABLE = 4e-5
"""With more time than this, the hop model of such a step gets metric cuts."""
_FEW_CIRCUITS = 40
"""Up to this many, one circuit more or less is so much of the cost that the split pays."""

_HOP_CUT_ROUNDS = 6
"""The most solves of the hop model's relaxation."""
_SMALL_CUT_ROUNDS = 8
"""The same for a small exact model."""
_CUT_ROUNDS = 3
"""The same for a larger one. Without a time limit it is solved once."""
_TINY_BRANCH_NODES = 5000
"""The branch-and-bound nodes that a tiny step gets without a time limit."""

_HOP_CUT_SHARE = 0.15
"""For proof 1."""
_FLOW_CUT_SHARE = 0.25
"""For proof 2."""
_METRIC_SHARE = 0.85
"""For the metric cuts, which take the place of proofs 2 and 3 on a large step."""
_BEFORE_SPLIT_SHARE = 0.08
"""For proof 3 if the split follows. Otherwise it gets all."""
_HOP_SOLVER_SHARE = 0.9
"""Branch and bound's own limit on the hop model, which leaves room for it to run over."""
_FLOW_SOLVER_SHARE = 0.93
"""The same on the exact model."""

_SINGLE_TOTALS = 3
"""The split has a case of its own for this many totals, from the relaxation's total up."""
_GAP_PARTS = 3
"""Each aim of the split lies above the bound by the remaining gap divided by this."""
_LEAST_AIM = 0.005
"""An aim lies at least this share of the cost above the bound."""


class _Relaxation(NamedTuple):
    bound: float
    """Infinite if even the relaxation has no solution."""
    partitions: Partitions
    """Those whose cuts its last solution meets exactly, or not at all."""


class Prover:
    """Proves bounds on one step. A bound of 0 means that nothing was proved in time."""

    def __init__(self, inventory: Inventory) -> None:
        self._inventory = inventory
        self._variables = flow_variables(inventory.step)
        self.plans: list[Plan] = []
        """The solutions that branch and bound has come across."""

    def with_blocking(self, deadline: Deadline, best: Plan) -> float:
        """A bound on all solutions, given the best known one."""
        hops = HopModel(self._inventory, blocking=True)
        bound = _relax(hops.program, deadline).bound or 0.0
        largest = _LARGE if deadline.timed else _TINY
        if self._variables > largest or deadline.passed:
            return bound
        model = Model(self._inventory, best, blocking=True)
        return max(bound, self._branch(model, deadline, hint=model.hint()))

    def without_blocking(
        self, deadline: Deadline, best: Plan | None = None, best_cost: float = math.inf
    ) -> float:
        """A bound on the solutions without blocking; infinite if there is none.

        `best` is the best known one, if any, and `best_cost` its cost.
        """
        hops = HopModel(self._inventory, blocking=False)
        bound, partitions = _relax_with_cuts(hops, _HOP_CUT_ROUNDS, deadline.share(_HOP_CUT_SHARE))
        if bound == math.inf or deadline.passed:
            return bound
        if self._variables > _LARGE:
            if _SECONDS_PER_VARIABLE * self._variables < (deadline.left or 0):
                add_metric_cuts(hops, deadline.share(_METRIC_SHARE))
                # Branching would add next to nothing, and on these rows it runs seconds over.
                return max(bound, _relax(hops.program, deadline).bound or 0.0)
            return max(bound, _branch_on_hops(hops, best, deadline))

        rounds = _CUT_ROUNDS if deadline.timed else 1
        if self._variables <= _SMALL:
            rounds = _SMALL_CUT_ROUNDS
        model = self._model_with(best, partitions, hops.demands)
        relaxation = _relax_with_cuts(model, rounds, deadline.share(_FLOW_CUT_SHARE), partitions)
        bound = max(bound, relaxation.bound)
        if bound == math.inf or (self._variables > _TINY and not deadline.timed):
            return bound

        # Cuts that do not bind would crowd out the solver's own, which it derives from the rows.
        model = self._model_with(best, relaxation.partitions, hops.demands)
        splitting = self._worth_splitting(best)
        branching = deadline.share(_BEFORE_SPLIT_SHARE if splitting else 1)
        bound = max(bound, self._branch(model, branching, hint=model.hint()))
        if splitting and bound < best_cost * (1 - COST_PRECISION):
            return self.split_by_total(model, bound, best_cost, deadline)
        return bound

    def _model_with(self, best: Plan | None, partitions: Partitions, demands: Floats) -> Model:
        # A snug model branches faster. But it loses more traffic the more links it has.
        model = Model(self._inventory, best, snug=_TINY < self._variables <= _SMALL)
        add_partition_cuts(model.equipment, partitions, demands, TOLERANCE)
        return model

    def _worth_splitting(self, best: Plan | None) -> bool:
        if best is None or not _TINY < self._variables <= _SMALL:
            return False
        return bool(best.counts.sum() <= _FEW_CIRCUITS)

    def split_by_total(
        self, model: Model, bound: float, best_cost: float, deadline: Deadline
    ) -> float:
        """Raise a bound toward the best known cost, by cases for the total number of circuits.

        A solver never thinks of branching on that total. And it can prove that nothing costs less
        than a given *aim* far sooner than its own bound would get there. So each round picks an aim
        and proves that in every case. The proof ends when that fails in some case.

        This changes the model: it gets a row for the total, and loses the price of transit. That
        only lowers costs, and makes them multiples of one amount, to which bounds are rounded up.
        """
        program = model.program
        circuits = model.equipment.circuits
        program.cost[model.traffic.flow] = 0
        relaxed = _relax(program, deadline).values
        if relaxed is None:
            return bound
        total_row = program.rows(1)
        program.add(total_row, circuits)
        relaxed_total = math.floor(relaxed[circuits].sum())
        case_bounds = dict.fromkeys(_ranges_around(relaxed_total), bound)

        while bound < best_cost:
            rise = max((best_cost - bound) / _GAP_PARTS, _LEAST_AIM * best_cost)
            aim = min(best_cost, bound + rise)
            for (fewest, most), known in case_bounds.items():
                program.row_lower[total_row] = fewest
                program.row_upper[total_row] = most
                proved = program.round_up(self._branch(model, deadline, cutoff=aim))
                case_bounds[fewest, most] = max(known, proved)
            bound = min(case_bounds.values())
            if bound < aim:
                break
        return min(bound, best_cost)

    def _branch(
        self,
        model: Model,
        deadline: Deadline,
        *,
        hint: Floats | None = None,
        cutoff: float | None = None,
    ) -> float:
        """The bound from branch and bound, at most the cutoff or the hint's cost."""
        if deadline.passed:
            return 0.0
        if deadline.timed:
            effort = Effort(seconds=deadline.share(_FLOW_SOLVER_SHARE).seconds)
        else:
            effort = Effort(work=_TINY_BRANCH_NODES)
        outcome = mathopt.solve(model.program, "highs", effort, hint=hint, cutoff=cutoff)
        # The solver hands the hint itself back if it found nothing better.
        if outcome.values is not None and outcome.values is not hint:
            self.plans.append(model.plan(outcome.values, deadline.left))
        return outcome.bound or 0.0


def _ranges_around(total: int) -> list[tuple[int, float]]:
    """Ranges that cover all totals: those below this one, a few single ones, and those above."""
    beyond = total + _SINGLE_TOTALS
    singles = [(single, single) for single in range(total, beyond)]
    below = [(0, total - 1)] if total > 0 else []
    return [*below, *singles, (beyond, math.inf)]


def _branch_on_hops(hops: HopModel, best: Plan | None, deadline: Deadline) -> float:
    """The bound from branching on the hop model; 0 without a time limit. It yields no plans."""
    if not deadline.timed:
        return 0.0
    effort = Effort(seconds=deadline.share(_HOP_SOLVER_SHARE).seconds)
    hint = None if best is None else hops.hint(best)
    return mathopt.solve(hops.program, "highs", effort, hint=hint).bound or 0.0


def _relax(program: Program, deadline: Deadline) -> Outcome:
    return mathopt.solve(program, "highs", Effort(seconds=deadline.left), relax=True)


def _relax_with_cuts(
    model: Model | HopModel, rounds: int, deadline: Deadline, partitions: Partitions | None = None
) -> _Relaxation:
    """Solve the linear relaxation, add cuts for the partitions that it leaves short, and repeat.

    `partitions` are those whose cuts the model has already. Only the exact model gets three parts.
    """
    equipment = model.equipment
    demands = least_demands(equipment.inventory)
    if partitions is None:
        partitions = no_partitions(len(demands))
    relaxation = _Relaxation(0.0, partitions)
    for _ in range(rounds):
        outcome = _relax(model.program, deadline)
        bound = max(relaxation.bound, outcome.bound or 0.0)
        if outcome.values is None or deadline.passed:
            return relaxation._replace(bound=bound)
        circuits = equipment.matrix(outcome.values[equipment.circuits])
        violated = violated_sets(circuits, demands, TOLERANCE)
        if not isinstance(model, HopModel):
            three_parts = violated_three_parts(circuits, demands, TOLERANCE, relaxation.partitions)
            violated = np.vstack([violated, three_parts])
        add_partition_cuts(equipment, violated, demands, TOLERANCE)
        partitions = np.vstack([partitions, violated])
        relaxation = _Relaxation(bound, binding(partitions, circuits, demands, TOLERANCE))
        if not len(violated):
            break
    return relaxation
