"""A linear program that is solved again and again with other limits, each time from the last basis."""

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from hitless.model.units import Floats
from hitless.solvers.program import Program


class WarmProgram:
    def __init__(self, program: Program) -> None:
        model, matrix = linear_solver_pb2.MPModelProto(), program.matrix()
        for lower, upper, cost in zip(
            program.lower.tolist(), program.upper.tolist(), program.cost.tolist(), strict=True
        ):
            model.variable.add(lower_bound=lower, upper_bound=upper, objective_coefficient=cost)
        starts = np.searchsorted(matrix.rows, np.arange(len(program.row_lower) + 1)).tolist()
        columns, values = matrix.columns.tolist(), matrix.values.tolist()
        for row, (lower, upper) in enumerate(
            zip(program.row_lower.tolist(), program.row_upper.tolist(), strict=True)
        ):
            part = slice(starts[row], starts[row + 1])
            model.constraint.add(
                lower_bound=lower,
                upper_bound=upper,
                var_index=columns[part],
                coefficient=values[part],
            )
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.LoadModelFromProto(model)
        self._solver.SetSolverSpecificParametersAsString(
            "use_preprocessing: false use_dual_simplex: true"
        )

    def set_upper(self, row: int, limit: float) -> None:
        self._solver.constraint(row).SetUb(limit)

    def solve(self, seconds: float) -> bool:
        """Whether it found an optimum."""
        self._solver.SetTimeLimit(max(1, int(1000 * seconds)))
        return bool(self._solver.Solve() == self._solver.OPTIMAL)

    def values(self) -> Floats:
        response = linear_solver_pb2.MPSolutionResponse()
        self._solver.FillSolutionResponseProto(response)
        return np.array(response.variable_value)
