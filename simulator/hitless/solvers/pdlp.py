"""Get near the optimum of a large linear program with PDLP, a first-order method.

What it returns may break rows a little, and proves nothing.
"""

from datetime import timedelta
from typing import NamedTuple

import numpy as np

from hitless.model.units import Floats
from hitless.solvers.loading import loading_ortools
from hitless.solvers.program import LEAST_SECONDS, Program
from hitless.solvers.protos import fill, model_of, run

with loading_ortools():
    from ortools.math_opt import model_parameters_pb2, parameters_pb2

_NEAR_ENOUGH = 1e-4
"""It stops at this error, both relative and absolute."""


class Estimate(NamedTuple):
    """Where PDLP has got to."""

    values: Floats
    """Every variable's value."""
    row_prices: Floats
    """For each row, how the objective changes with its limit."""


def approach(program: Program, seconds: float, start: Estimate | None = None) -> Estimate | None:
    """The last estimate within this time, if any. Rows may have been added since `start`."""
    parameters = parameters_pb2.SolveParametersProto()
    parameters.time_limit.FromTimedelta(timedelta(seconds=max(seconds, LEAST_SECONDS)))
    criteria = parameters.pdlp.termination_criteria.simple_optimality_criteria
    criteria.eps_optimal_relative = _NEAR_ENOUGH
    criteria.eps_optimal_absolute = _NEAR_ENOUGH

    model_parameters = model_parameters_pb2.ModelSolveParametersProto()
    if start is not None:
        hint = model_parameters.solution_hints.add()
        fill(hint.variable_values, start.values)
        new_rows = len(program.row_lower) - len(start.row_prices)
        fill(hint.dual_values, np.pad(start.row_prices, (0, new_rows)))

    model = model_of(program, linear=True)
    result = run(model, parameters_pb2.SOLVER_TYPE_PDLP, parameters, model_parameters)
    if result is None or not result.solutions:
        return None
    solution = result.solutions[0]
    values = np.array(solution.primal_solution.variable_values.values)
    row_prices = np.array(solution.dual_solution.dual_values.values)
    return Estimate(values, row_prices) if np.isfinite(row_prices).all() else None
