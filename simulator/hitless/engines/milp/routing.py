"""The routing of least transit over given circuits: a linear program on the true volumes."""

from typing import NamedTuple

import numpy as np

from hitless.engines.inventory import Inventory
from hitless.engines.traffic import Traffic
from hitless.model.flows import Flows
from hitless.model.units import TOLERANCE, Bools, Ints, capacity_of
from hitless.solvers import mathopt
from hitless.solvers.program import Effort, Program

_SLACKS = (0.0, 0.9 * TOLERANCE)
"""The load that links may carry beyond their circuits: none, or else just less than counts."""


class Blocking(NamedTuple):
    """Where a routing may block, as two matrices over the nodes."""

    overloaded: Bools
    """The links that may carry more than their circuits hold."""
    refused: Bools
    """The demands that may stay unrouted."""


def route(
    inventory: Inventory, counts: Ints, seconds: float | None, blocking: Blocking | None = None
) -> Flows | None:
    """The demands' flows over these circuits; None if they do not fit, or time runs out."""
    for slack in _SLACKS:
        traffic = _traffic_over(inventory, counts, slack, blocking)
        outcome = mathopt.solve(traffic.program, "glop", Effort(seconds=seconds), relax=True)
        if outcome.values is not None:
            return traffic.read(outcome.values)
        if not outcome.infeasible:
            break
    return None


def _traffic_over(
    inventory: Inventory, counts: Ints, slack: float, blocking: Blocking | None
) -> Traffic:
    usable = counts > 0
    transit_price = 1.0  # Where transit is the only cost, any price will do.
    if blocking is not None:
        usable |= blocking.overloaded
        transit_price = inventory.step.power.transit
    links = np.nonzero(usable)
    program = Program()
    traffic = Traffic(program, transit_price, inventory.demands, links, slack=slack)
    program.row_upper[traffic.capacity] += capacity_of(counts[links])
    if blocking is not None:
        traffic.allow_blocking(inventory.step.penalties)
        program.fix(traffic.overloaded, blocking.overloaded[links])
        program.fix(traffic.refused, blocking.refused[traffic.refusable])
    return traffic
