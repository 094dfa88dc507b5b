"""The exact model, (8.1) to (8.7): optimal over each flow's candidate routes, one goal after the other."""

import numpy as np

from hitless.solvers import cpsat
from hitless.solvers.program import Effort, Program
from hitless.studies.release.snapshot import Release, Snapshot


def exact(
    snapshot: Snapshot,
    effort: Effort,
    start: Release | None = None,
    *,
    any_order: bool = False,
    goals: int = 3,
) -> tuple[Release, int]:
    """The result, and the most arcs that these routes could release.

    The routes of `start` join the candidates. With `any_order`, the moves are safe in whatever order.
    """
    start, flows, program = start or snapshot.unchanged, snapshot.flows, Program()
    column = {arc: k for k, arc in enumerate(snapshot.arcs)}
    choices = [
        (number, route)
        for number, flow in flows.items()
        for route in dict.fromkeys(
            [
                flow.route,
                start.routes[number],
                *snapshot.shortest(flow, dict.fromkeys(column, snapshot.capacity)),
            ]
        )
    ]
    keep, use = (
        program.variables(count, upper=1, integer=True) for count in (len(column), len(choices))
    )
    rows = dict(zip(flows, program.rows(len(flows), lower=1, upper=1), strict=True))
    loads, placed = (
        program.at_most(0, (keep, -snapshot.capacity)),
        program.rows(len(column), upper=snapshot.capacity if any_order else np.inf),
    )
    for variable, (number, route) in zip(use, choices, strict=True):
        flow, arcs = flows[number], [column[arc] for arc in route]
        program.add(rows[number], variable)
        program.add(loads[arcs], variable, flow.bandwidth)
        program.at_most(0, (keep[arcs], -1), (variable, 1))
        if route == flow.route:  # It stays if all its arcs do.
            program.add(program.at_most(len(arcs) - 1, (variable[None], -1)), keep[arcs])
            program.row_upper[placed[arcs]] -= flow.bandwidth
        else:
            program.add(
                placed[[column[arc] for arc in route if arc not in flow.route]],
                variable,
                flow.bandwidth,
            )

    values = np.array(
        [arc not in start.arcs for arc in column]
        + [start.routes[n] == route for n, route in choices],
        dtype=float,
    )
    objectives = (
        (keep, [1] * len(keep)),
        (use, [snapshot.length(route) for _, route in choices]),
        (use, [flows[number].bandwidth * len(route) for number, route in choices]),
    )
    most = len(column)
    for variables, weights in objectives[:goals]:
        program.cost[:] = 0
        program.cost[variables] = weights
        outcome = cpsat.solve(program, effort, hint=values)
        if outcome.values is not None and program.cost @ outcome.values <= program.cost @ values:
            values = outcome.values
        if variables is keep:
            most -= int(np.ceil((outcome.bound or 0) - 1e-6))
        program.add(program.rows(1, upper=program.cost @ values), variables, weights)
    released = frozenset(arc for arc, kept in zip(column, values[keep], strict=True) if not kept)
    return Release(released, dict(choices[k] for k in np.flatnonzero(values[use]))), most
