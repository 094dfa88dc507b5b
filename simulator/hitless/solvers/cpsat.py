"""Solve a program of integers with CP-SAT."""

import numpy as np

from hitless.model.units import Floats
from hitless.solvers.background import Job
from hitless.solvers.loading import loading_ortools
from hitless.solvers.program import (
    LEAST_SECONDS,
    OPTIMALITY_GAP,
    SEED_LIMIT,
    Effort,
    Outcome,
    Program,
)

with loading_ortools():
    from ortools.sat.python import cp_model

_FAR = 2**62
"""Stands for an infinite limit, with room to spare in 64 bits."""
_LIMIT_ERROR = 1e-7
"""A limit that misses a whole number by at most this still admits it."""
_FULL_LINEARISATION = 2
"""The level at which CP-SAT puts every constraint into its linear relaxation."""


def solve(program: Program, effort: Effort, *, hint: Floats | None = None) -> Outcome:
    """Solve a program whose variables are all bounded integers, with whole coefficients.

    Work is deterministic time. A hint may leave variables open as NaN.
    """
    model = _model(program, hint)
    solver = _solver(effort)
    status = Job(lambda: solver.solve(model), solver.stop_search).result()
    if status == cp_model.MODEL_INVALID:
        raise ValueError(f"CP-SAT refused the model: {model.validate()}")
    if status == cp_model.INFEASIBLE:
        return Outcome(bound=np.inf)
    if status == cp_model.UNKNOWN:
        return Outcome()
    values = np.array(list(solver.response_proto.solution), dtype=np.float64)
    return Outcome(values, solver.best_objective_bound)


def _model(program: Program, hint: Floats | None) -> cp_model.CpModel:
    matrix = program.matrix()
    if not program.integer.all() or (matrix.values != np.rint(matrix.values)).any():
        raise ValueError("CP-SAT takes only integer variables and coefficients")
    model = cp_model.CpModel()
    proto = model.proto
    for domain in _domains(program.lower, program.upper):
        proto.variables.add().domain.extend(domain)

    row_domains = _domains(program.row_lower, program.row_upper)
    rows = matrix._replace(values=matrix.values.astype(np.int64)).by_row(len(row_domains))
    for (variables, coefficients), domain in zip(rows, row_domains, strict=True):
        linear = proto.constraints.add().linear
        linear.vars.extend(variables)
        linear.coeffs.extend(coefficients)
        linear.domain.extend(domain)

    priced = np.flatnonzero(program.cost)
    proto.floating_point_objective.vars.extend(priced.tolist())
    proto.floating_point_objective.coeffs.extend(program.cost[priced].tolist())
    proto.floating_point_objective.offset = program.offset

    if hint is not None:
        hinted = np.flatnonzero(~np.isnan(hint))
        proto.solution_hint.vars.extend(hinted.tolist())
        proto.solution_hint.values.extend(np.rint(hint[hinted]).astype(np.int64).tolist())
    return model


def _domains(lower: Floats, upper: Floats) -> list[list[int]]:
    """The least and the greatest whole number within each pair of limits."""
    limits = np.column_stack([np.ceil(lower - _LIMIT_ERROR), np.floor(upper + _LIMIT_ERROR)])
    domains: list[list[int]] = np.clip(limits, -_FAR, _FAR).astype(np.int64).tolist()
    return domains


def _solver(effort: Effort) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.catch_sigint_signal = False  # Otherwise it swallows Ctrl-C, and breaks it for good.
    parameters.num_workers = effort.threads
    parameters.random_seed = effort.seed % SEED_LIMIT
    parameters.linearization_level = _FULL_LINEARISATION
    parameters.absolute_gap_limit = OPTIMALITY_GAP
    if effort.seconds is not None:
        parameters.max_time_in_seconds = max(effort.seconds, LEAST_SECONDS)
    if effort.work is not None:
        parameters.max_deterministic_time = effort.work
        parameters.interleave_search = effort.threads > 1  # Its only repeatable way to use several.
    return solver
