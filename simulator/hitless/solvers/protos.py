"""Hand a program to MathOpt as protocol buffers, which is far faster than its Python objects."""

from typing import Any

import numpy as np

from hitless.model.units import Floats
from hitless.solvers.background import Job
from hitless.solvers.loading import loading_ortools
from hitless.solvers.program import Program
from hitless.solvers.silence import silenced

with loading_ortools():
    from ortools.math_opt import callback_pb2, model_pb2, parameters_pb2
    from ortools.math_opt.core.python import solver as core
    from ortools.util.python.solve_interrupter import SolveInterrupter
    from pybind11_abseil.status import StatusNotOk

_INTERRUPTIBLE = (parameters_pb2.SOLVER_TYPE_GLOP, parameters_pb2.SOLVER_TYPE_PDLP)
"""HiGHS ignores an interrupter and SCIP prints errors about it. After Ctrl-C, those two run out in
their thread."""


def run(model: Any, solver_type: Any, parameters: Any, model_parameters: Any) -> Any:
    """MathOpt's result; None after numerical trouble, when nothing is found and nothing proved."""
    interrupter = SolveInterrupter()
    arguments = (
        model,
        solver_type,
        parameters_pb2.SolverInitializerProto(),
        parameters,
        model_parameters,
        None,  # no callback for messages
        callback_pb2.CallbackRegistrationProto(),
        None,  # and none for the search
        interrupter.pybind_interrupter if solver_type in _INTERRUPTIBLE else None,
    )
    with silenced():
        try:
            return Job(lambda: core.solve(*arguments), interrupter.interrupt).result()
        except StatusNotOk as error:
            if "INTERNAL" not in str(error):
                raise
            return None


def fill(vector: Any, values: Floats) -> None:
    """Give an empty sparse vector a value for every index."""
    vector.ids.extend(range(len(values)))
    vector.values.extend(values.tolist())


def _set_limits(block: Any, lower: Floats, upper: Floats) -> None:
    block.ids.extend(range(len(lower)))
    block.lower_bounds.extend(lower.tolist())
    block.upper_bounds.extend(upper.tolist())


def model_of(program: Program, linear: bool) -> Any:
    """The program as MathOpt's model, or if `linear` its relaxation."""
    model = model_pb2.ModelProto()
    _set_limits(model.variables, program.lower, program.upper)
    _set_limits(model.linear_constraints, program.row_lower, program.row_upper)
    integer = np.zeros_like(program.integer) if linear else program.integer
    model.variables.integers.extend(integer.tolist())
    model.objective.offset = program.offset
    fill(model.objective.linear_coefficients, program.cost)
    matrix = program.matrix()
    model.linear_constraint_matrix.row_ids.extend(matrix.rows.tolist())
    model.linear_constraint_matrix.column_ids.extend(matrix.columns.tolist())
    model.linear_constraint_matrix.coefficients.extend(matrix.values.tolist())
    return model
