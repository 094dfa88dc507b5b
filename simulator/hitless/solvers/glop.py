"""A linear program that is solved again and again with other limits, from the last basis."""

import numpy as np

from hitless.model.units import Floats
from hitless.solvers.loading import loading_ortools
from hitless.solvers.program import Program

with loading_ortools():
    from ortools.linear_solver import linear_solver_pb2, pywraplp

_WARM_PARAMETERS = "use_preprocessing: false use_dual_simplex: true"
"""Presolving would lose the last basis, and the dual simplex can go on from it after a change."""


class WarmProgram:
    """A copy of a program that stays loaded in GLOP. Its integer variables are relaxed."""

    def __init__(self, program: Program) -> None:
        model = linear_solver_pb2.MPModelProto()
        variables = np.column_stack([program.lower, program.upper, program.cost]).tolist()
        for lower, upper, cost in variables:
            model.variable.add(lower_bound=lower, upper_bound=upper, objective_coefficient=cost)
        limits = np.column_stack([program.row_lower, program.row_upper]).tolist()
        rows = program.matrix().by_row(len(limits))
        for (lower, upper), (columns, coefficients) in zip(limits, rows, strict=True):
            model.constraint.add(
                lower_bound=lower, upper_bound=upper, var_index=columns, coefficient=coefficients
            )
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.LoadModelFromProto(model)
        self._solver.SetSolverSpecificParametersAsString(_WARM_PARAMETERS)

    def set_upper(self, row: int, limit: float) -> None:
        """Change a row's greatest sum, for all solves from now on."""
        self._solver.constraint(row).SetUb(limit)

    def solve(self, seconds: float) -> bool:
        """Solve within this time, and say whether an optimum was found."""
        milliseconds = max(1, int(1000 * seconds))
        self._solver.SetTimeLimit(milliseconds)
        return bool(self._solver.Solve() == self._solver.OPTIMAL)

    def values(self) -> Floats:
        """Every variable's value in the last solve's optimum."""
        response = linear_solver_pb2.MPSolutionResponse()
        self._solver.FillSolutionResponseProto(response)
        return np.array(response.variable_value)
