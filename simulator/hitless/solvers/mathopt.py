"""Solve a program with SCIP, HiGHS or GLOP, through OR-Tools' MathOpt."""

import ctypes
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, Literal

import numpy as np
from ortools.math_opt import (
    callback_pb2,
    model_parameters_pb2,
    model_pb2,
    parameters_pb2,
    result_pb2,
)
from ortools.math_opt.core.python import solver as core
from ortools.util.python.solve_interrupter import SolveInterrupter
from pybind11_abseil.status import StatusNotOk

from hitless.model.units import Floats
from hitless.solvers.background import Job
from hitless.solvers.program import Effort, Outcome, Program

Backend = Literal["scip", "highs", "glop"]

_TYPES = {
    "scip": parameters_pb2.SOLVER_TYPE_GSCIP,
    "highs": parameters_pb2.SOLVER_TYPE_HIGHS,
    "glop": parameters_pb2.SOLVER_TYPE_GLOP,
}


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

    HiGHS looks only for solutions below `cutoff`, which then also caps the bound.
    """
    linear = relax or not program.integer.any()
    extras = model_parameters_pb2.ModelSolveParametersProto()
    extras.dual_values_filter.filter_by_ids = extras.reduced_costs_filter.filter_by_ids = True
    if hint is not None and not linear:
        _fill(extras.solution_hints.add().variable_values, hint)
    parameters = _parameters(backend, effort, linear)
    if backend == "highs" and not linear:
        if cutoff is not None:  # The aim is a proof, so looking for solutions would waste time.
            parameters.highs.double_options["mip_heuristic_effort"] = 0.0
            for heuristic in ("rins", "rens", "root_reduced_cost"):
                parameters.highs.bool_options[f"mip_heuristic_run_{heuristic}"] = False
        if (
            hint is not None
        ):  # MathOpt passes no hint on to HiGHS, which can at least cut off what costs more.
            cutoff = program.offset + float(program.cost @ hint)
        if cutoff is not None:
            parameters.highs.double_options["objective_bound"] = cutoff + 1e-4
    # HiGHS ignores an interrupter and SCIP prints errors about it: after Ctrl-C they run out in their thread.
    interrupter = SolveInterrupter()
    arguments = (
        _model(program, linear),
        _TYPES[backend],
        parameters_pb2.SolverInitializerProto(),
        parameters,
        extras,
        None,
        callback_pb2.CallbackRegistrationProto(),
        None,
        interrupter.pybind_interrupter if backend == "glop" else None,
    )
    with _SILENCER.silence():
        try:
            result = Job(lambda: core.solve(*arguments), interrupter.interrupt).result()
        except StatusNotOk as error:
            if "INTERNAL" not in str(error):
                raise
            return Outcome()  # Numerical trouble: nothing is found, and nothing proved.
    outcome = _outcome(result, len(program.cost), linear)
    if cutoff is None or linear:
        return outcome
    better = outcome.values is not None and program.offset + program.cost @ outcome.values < cutoff
    return Outcome(outcome.values if better else hint, outcome.bound and min(outcome.bound, cutoff))


def _fill(vector: Any, values: Floats) -> None:
    vector.ids.extend(range(len(values)))
    vector.values.extend(values.tolist())


def _model(program: Program, linear: bool) -> Any:
    model = model_pb2.ModelProto()
    for part, lower, upper in (
        (model.variables, program.lower, program.upper),
        (model.linear_constraints, program.row_lower, program.row_upper),
    ):
        part.ids.extend(range(len(lower)))
        part.lower_bounds.extend(lower.tolist())
        part.upper_bounds.extend(upper.tolist())
    model.variables.integers.extend((program.integer & (not linear)).tolist())
    model.objective.offset = program.offset
    _fill(model.objective.linear_coefficients, program.cost)
    matrix = program.matrix()
    model.linear_constraint_matrix.row_ids.extend(matrix.rows.tolist())
    model.linear_constraint_matrix.column_ids.extend(matrix.columns.tolist())
    model.linear_constraint_matrix.coefficients.extend(matrix.values.tolist())
    return model


def _parameters(backend: Backend, effort: Effort, linear: bool) -> Any:
    parameters = parameters_pb2.SolveParametersProto(random_seed=effort.seed % 2**31)
    if effort.seconds is not None:
        parameters.time_limit.FromTimedelta(timedelta(seconds=max(effort.seconds, 0.001)))
    if not linear:
        parameters.relative_gap_tolerance, parameters.absolute_gap_tolerance = 0.0, 1e-7
        if effort.work is not None:
            parameters.node_limit = max(1, round(effort.work))
    if backend == "highs":
        parameters.highs.int_options["threads"] = 1
        # Its default equals the model's own tolerance, where it then rejects its own answers.
        parameters.highs.double_options["mip_feasibility_tolerance"] = 2e-7
    if backend == "scip":
        parameters.gscip.bool_params["misc/catchctrlc"] = False
    return parameters


def _outcome(result: Any, size: int, linear: bool) -> Outcome:
    reason = result.termination.reason
    # No program here is unbounded: costs are not negative, or their variables are limited.
    if reason in (
        result_pb2.TERMINATION_REASON_INFEASIBLE,
        result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED,
    ):
        return Outcome(bound=np.inf)
    values = None
    if result.solutions:
        primal = result.solutions[0].primal_solution
        if reason in (
            result_pb2.TERMINATION_REASON_OPTIMAL,
            result_pb2.TERMINATION_REASON_FEASIBLE,
        ):
            values = np.zeros(size)
            values[list(primal.variable_values.ids)] = list(primal.variable_values.values)
    stopped = reason in (
        result_pb2.TERMINATION_REASON_FEASIBLE,
        result_pb2.TERMINATION_REASON_NO_SOLUTION_FOUND,
    )
    bound = result.termination.objective_bounds.dual_bound
    proved = reason == result_pb2.TERMINATION_REASON_OPTIMAL or (stopped and not linear)
    return Outcome(values, bound if proved and np.isfinite(bound) else None)


class _Silencer:
    """HiGHS writes stray lines to file descriptor 1, where they would spoil `--json`."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._saved = -1

    @contextmanager
    def silence(self) -> Iterator[None]:
        with self._lock:
            if self._users == 0:
                self._saved = os.dup(1)
                with open(os.devnull, "wb") as sink:  # noqa: PTH123
                    os.dup2(sink.fileno(), 1)
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if self._users == 0:
                    if os.name == "posix":
                        ctypes.CDLL(None).fflush(None)
                    os.dup2(self._saved, 1)
                    os.close(self._saved)


_SILENCER = _Silencer()
