"""Relieve overloaded links by moving traffic over the lit circuits, losing as little as can be.

Greedy rerouting is quick and often loses nothing. Where it does lose, a linear program finds the
least loss, which may take moving traffic that is not on an overloaded link at all. Among such
routings it prefers one that leaves the traffic where it is.
"""

from dataclasses import replace

import numpy as np

from hitless.engines.traffic import Traffic, paths_of
from hitless.model.flows import Flows
from hitless.model.rerouting import refilled
from hitless.model.units import TOLERANCE, Bools, Floats, Ints, capacity_of
from hitless.solvers.program import Effort, Program

MOST_FLOW_VARIABLES = 50_000
"""Beyond this many nodes times lit links (about 60 nodes), the greedy routing has to do."""
_MOVE_PRICE = 1e-4
"""The price of moving a circuit equivalent, and of each router on its new way. Losing it is 1."""


def relieved(flows: Flows, counts: Ints, demands: Floats) -> Flows:
    """Flows that overload no link. What the circuits cannot carry stays unrouted."""
    greedy = refilled(flows, counts, demands)
    loses = (demands - greedy.carried(len(demands))).max() > TOLERANCE
    flow_variables = len(demands) * np.count_nonzero(counts)
    if not loses or not 0 < flow_variables <= MOST_FLOW_VARIABLES:
        return greedy
    return _least_loss(flows, counts, demands) or greedy


def _least_loss(flows: Flows, counts: Ints, demands: Floats) -> Flows | None:
    """Each demand is the sum of what stays on its paths, what moves, and what is lost."""
    from hitless.solvers import mathopt  # It loads slowly, and most runs never need it.

    program = Program()
    links = np.nonzero(counts)
    moving = Traffic(program, _MOVE_PRICE, demands, links)
    program.row_upper[moving.capacity] = capacity_of(counts[links])

    flows = flows.only(_usable(flows, counts))
    staying = program.variables(len(flows), upper=flows.volumes, cost=-_MOVE_PRICE)
    capacity_rows = np.zeros_like(counts)
    capacity_rows[links] = moving.capacity
    owners, tails, heads = flows.hops
    program.add(capacity_rows[tails, heads], staying[owners])

    pairs = np.nonzero(demands)
    lost = program.variables(len(pairs[0]), cost=1.0)
    demand_rows = np.zeros_like(counts)
    demand_rows[pairs] = program.rows(len(lost), upper=demands[pairs])
    for variables, ends in ((staying, flows.ends), (lost, pairs)):
        moving.exempt(variables, *ends)
        program.add(demand_rows[ends], variables)

    values = mathopt.solve(program, "glop", Effort(), relax=True).values
    if values is None:
        return None
    stayed = replace(flows, volumes=values[staying])
    stayed = stayed.only(stayed.volumes > 0)
    to_move = demands - stayed.carried(len(demands))
    to_move[pairs] -= values[lost]
    moved = []
    for source, flow in zip(moving.senders.tolist(), values[moving.flow], strict=True):
        moved += paths_of(links, flow, source, to_move[source])
    return stayed.joined(Flows.of(moved))


def _usable(flows: Flows, counts: Ints) -> Bools:
    """Which flows have traffic, and a circuit on every hop."""
    owners, tails, heads = flows.hops
    usable = flows.volumes > 0
    usable[owners[counts[tails, heads] == 0]] = False
    return usable
