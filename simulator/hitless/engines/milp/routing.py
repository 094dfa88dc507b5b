"""The least-transit routing over given circuits: a linear program on the true volumes."""

import numpy as np

from hitless.engines.inventory import Inventory
from hitless.engines.traffic import Traffic
from hitless.model.flows import Flows
from hitless.model.units import TOLERANCE, Bools, Ints
from hitless.solvers import mathopt
from hitless.solvers.program import Effort, Program


def route(
    inventory: Inventory,
    counts: Ints,
    seconds: float | None,
    blocking: tuple[Bools, Bools] | None = None,
) -> Flows | None:
    """`blocking` marks the links that may overload and the demands that may stay unrouted."""
    links = np.nonzero((counts > 0) | blocking[0] if blocking else counts)
    for slack in (0.0, 0.9 * TOLERANCE):
        program = Program()
        traffic = Traffic(
            program,
            inventory.step.power.transit if blocking else 1.0,
            inventory.demands,
            links,
            slack=slack,
        )
        program.row_upper[traffic.capacity] += counts[links]
        if blocking:
            traffic.allow_blocking(inventory.step.penalties)
            for variables, chosen in (
                (traffic.overloaded, blocking[0][links]),
                (traffic.refused, blocking[1][traffic.refusable]),
            ):
                program.lower[variables] = program.upper[variables] = chosen
        outcome = mathopt.solve(program, "glop", Effort(seconds=seconds), relax=True)
        if outcome.values is not None:
            return traffic.read(outcome.values)
        if not outcome.infeasible:
            break
    return None
