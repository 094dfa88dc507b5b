"""Solve a program of integers with CP-SAT."""

import numpy as np
from ortools.sat.python import cp_model

from hitless.model.units import Floats
from hitless.solvers.background import Job
from hitless.solvers.program import Effort, Outcome, Program

_FAR = 2**62


def solve(program: Program, effort: Effort, *, hint: Floats | None = None) -> Outcome:
    """Every variable must be a bounded integer and every coefficient whole. Work is deterministic time.

    A hint may leave variables open as NaN.
    """
    model = cp_model.CpModel()
    proto, matrix = model.proto, program.matrix()
    if not program.integer.all() or (matrix.values != np.rint(matrix.values)).any():
        raise ValueError("CP-SAT takes only integer variables and coefficients")
    for domain in _domains(program.lower, program.upper):
        proto.variables.add().domain.extend(domain)
    starts = np.searchsorted(matrix.rows, np.arange(len(program.row_lower) + 1)).tolist()
    columns, values = matrix.columns.tolist(), np.rint(matrix.values).astype(np.int64).tolist()
    for row, domain in enumerate(_domains(program.row_lower, program.row_upper)):
        linear = proto.constraints.add().linear
        linear.vars.extend(columns[starts[row] : starts[row + 1]])
        linear.coeffs.extend(values[starts[row] : starts[row + 1]])
        linear.domain.extend(domain)
    priced = np.flatnonzero(program.cost)
    proto.floating_point_objective.vars.extend(priced.tolist())
    proto.floating_point_objective.coeffs.extend(program.cost[priced].tolist())
    proto.floating_point_objective.offset = program.offset
    if hint is not None:
        proto.solution_hint.vars.extend(np.flatnonzero(~np.isnan(hint)).tolist())
        proto.solution_hint.values.extend(np.rint(hint[~np.isnan(hint)]).astype(np.int64).tolist())

    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.catch_sigint_signal = False  # Otherwise it swallows Ctrl-C, and breaks it for good.
    parameters.num_workers, parameters.random_seed = effort.threads, effort.seed % 2**31
    parameters.linearization_level, parameters.absolute_gap_limit = 2, 1e-7
    if effort.seconds is not None:
        parameters.max_time_in_seconds = max(effort.seconds, 0.001)
    if effort.work is not None:
        parameters.max_deterministic_time = effort.work
        parameters.interleave_search = effort.threads > 1  # Its only repeatable way to use several.
    status = Job(lambda: solver.solve(model), solver.stop_search).result()
    if status == cp_model.MODEL_INVALID:
        raise ValueError(f"CP-SAT refused the model: {model.validate()}")
    if status == cp_model.INFEASIBLE:
        return Outcome(bound=np.inf)
    if status == cp_model.UNKNOWN:
        return Outcome()
    return Outcome(
        np.array(list(solver.response_proto.solution), dtype=np.float64),
        solver.best_objective_bound,
    )


def _domains(lower: Floats, upper: Floats) -> list[list[int]]:
    limits = np.column_stack([np.ceil(lower - 1e-7), np.floor(upper + 1e-7)])
    domains: list[list[int]] = np.clip(limits, -_FAR, _FAR).astype(np.int64).tolist()
    return domains
