"""Solve a program with SCIP, HiGHS or GLOP, through OR-Tools' MathOpt."""

from datetime import timedelta
from typing import Any, Literal

import numpy as np

from hitless.model.units import Floats
from hitless.solvers.loading import loading_ortools
from hitless.solvers.program import (
    LEAST_SECONDS,
    OPTIMALITY_GAP,
    SEED_LIMIT,
    Effort,
    Outcome,
    Program,
)
from hitless.solvers.protos import fill, model_of, run

with loading_ortools():
    from ortools.math_opt import model_parameters_pb2, parameters_pb2, result_pb2

Backend = Literal["scip", "highs", "glop"]
"""GLOP solves linear programs only."""

_SOLVER_TYPES = {
    "scip": parameters_pb2.SOLVER_TYPE_GSCIP,
    "highs": parameters_pb2.SOLVER_TYPE_HIGHS,
    "glop": parameters_pb2.SOLVER_TYPE_GLOP,
}
_CUTOFF_MARGIN = 1e-4
"""HiGHS is told to cut off this far above the cutoff, so that its rounding cuts nothing below."""
_HIGHS_FEASIBILITY = 2e-7
"""Its default equals the model's own tolerance, where it then rejects its own answers."""

_OPTIMAL = result_pb2.TERMINATION_REASON_OPTIMAL
_STOPPED_WITH_SOLUTION = result_pb2.TERMINATION_REASON_FEASIBLE
_STOPPED_WITHOUT_SOLUTION = result_pb2.TERMINATION_REASON_NO_SOLUTION_FOUND
_INFEASIBLE = (
    result_pb2.TERMINATION_REASON_INFEASIBLE,
    # No program here is unbounded: costs are not negative, or their variables are limited.
    result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED,
)


def solve(
    program: Program,
    backend: Backend,
    effort: Effort,
    *,
    hint: Floats | None = None,
    relax: bool = False,
    cutoff: float | None = None,
) -> Outcome:
    """Solve a program, or with `relax` its linear relaxation. Work counts branch-and-bound nodes.

    HiGHS looks only for solutions below `cutoff`, which then also caps the bound. A hint's cost
    serves it as the cutoff, and if it finds nothing cheaper, the outcome's values are `hint`.
    """
    linear = relax or not program.integer.any()
    parameters = _parameters(backend, effort, linear)
    if backend == "highs" and not linear:
        if cutoff is not None:
            _turn_heuristics_off(parameters.highs)
        if hint is not None:
            # MathOpt passes no hint on to HiGHS, which can at least cut off what costs more.
            cutoff = program.objective(hint)
        if cutoff is not None:
            parameters.highs.double_options["objective_bound"] = cutoff + _CUTOFF_MARGIN

    result = _run(model_of(program, linear), backend, parameters, None if linear else hint)
    if result is None:
        return Outcome()
    outcome = _outcome(result, len(program.cost), linear)
    if cutoff is None or linear:
        return outcome
    cheaper = outcome.values is not None and program.objective(outcome.values) < cutoff
    bound = outcome.bound
    if bound:
        bound = min(bound, cutoff)
    return Outcome(outcome.values if cheaper else hint, bound)


def _run(model: Any, backend: Backend, parameters: Any, hint: Floats | None) -> Any:
    model_parameters = model_parameters_pb2.ModelSolveParametersProto()
    # These filters list nothing, so no dual values come back.
    model_parameters.dual_values_filter.filter_by_ids = True
    model_parameters.reduced_costs_filter.filter_by_ids = True
    if hint is not None:
        fill(model_parameters.solution_hints.add().variable_values, hint)
    return run(model, _SOLVER_TYPES[backend], parameters, model_parameters)


def _parameters(backend: Backend, effort: Effort, linear: bool) -> Any:
    parameters = parameters_pb2.SolveParametersProto(random_seed=effort.seed % SEED_LIMIT)
    if effort.seconds is not None:
        parameters.time_limit.FromTimedelta(timedelta(seconds=max(effort.seconds, LEAST_SECONDS)))
    if not linear:
        parameters.relative_gap_tolerance = 0.0
        parameters.absolute_gap_tolerance = OPTIMALITY_GAP
        if effort.work is not None:
            parameters.node_limit = max(1, round(effort.work))
    if backend == "highs":
        parameters.highs.int_options["threads"] = 1
        parameters.highs.double_options["mip_feasibility_tolerance"] = _HIGHS_FEASIBILITY
    if backend == "scip":
        parameters.gscip.bool_params["misc/catchctrlc"] = False
    return parameters


def _turn_heuristics_off(highs: Any) -> None:
    """Where the aim is a proof, looking for solutions would waste time."""
    highs.double_options["mip_heuristic_effort"] = 0.0
    for heuristic in ("rins", "rens", "root_reduced_cost"):
        highs.bool_options[f"mip_heuristic_run_{heuristic}"] = False


def _outcome(result: Any, size: int, linear: bool) -> Outcome:
    reason = result.termination.reason
    if reason in _INFEASIBLE:
        return Outcome(bound=np.inf)
    values = None
    if result.solutions and reason in (_OPTIMAL, _STOPPED_WITH_SOLUTION):
        found = result.solutions[0].primal_solution.variable_values
        values = np.zeros(size)
        values[list(found.ids)] = list(found.values)
    # Branch and bound has a true bound at any time. A linear solve is trusted only at its end.
    stopped = reason in (_STOPPED_WITH_SOLUTION, _STOPPED_WITHOUT_SOLUTION)
    proved = reason == _OPTIMAL or (stopped and not linear)
    bound = result.termination.objective_bounds.dual_bound
    return Outcome(values, bound if proved and np.isfinite(bound) else None)
