"""The exact model, (8.1) to (8.7), which is optimal over each flow's candidate routes."""

import numpy as np

from hitless.model.units import Floats, Ints
from hitless.solvers import cpsat
from hitless.solvers.program import Effort, Program
from hitless.studies.release.routing import shortest_routes
from hitless.studies.release.snapshot import Move, Release, Snapshot
from hitless.studies.solving import whole_bound


def exact(
    snapshot: Snapshot,
    effort: Effort,
    start: Release | None = None,
    *,
    any_order: bool = False,
    goals: int = 3,
) -> tuple[Release, int]:
    """The result, and the most arcs that these routes could release.

    The first so many `goals` of `Snapshot.cost` are minimised, one after the other. The routes of
    `start` join the candidates. With `any_order`, the moves are safe in whatever order.
    """
    start = start or snapshot.unchanged
    model = _Model(snapshot, _candidates(snapshot, start), any_order)
    values = model.values_of(start)
    most_released = len(snapshot.arcs)
    for variables, weights in model.goals()[:goals]:
        values, bound = _minimise(model.program, variables, weights, values, effort)
        if variables is model.keep:
            most_released -= int(bound)
    return model.release(values), most_released


def _candidates(snapshot: Snapshot, start: Release) -> list[Move]:
    """Each flow with its present route, that of `start`, and its shortest over empty arcs."""
    all_room = dict.fromkeys(snapshot.arcs, snapshot.capacity)
    candidates = []
    for number, flow in snapshot.flows.items():
        routes = [flow.route, start.routes[number], *shortest_routes(snapshot, flow, all_room)]
        candidates += [(number, route) for route in dict.fromkeys(routes)]
    return candidates


def _minimise(
    program: Program, variables: Ints, weights: list[int], values: Floats, effort: Effort
) -> tuple[Floats, float]:
    """A solution no worse for this goal than `values`, and a bound. The goal is then held there."""
    program.cost[:] = 0
    program.cost[variables] = weights
    outcome = cpsat.solve(program, effort, hint=values)
    if outcome.values is not None and program.cost @ outcome.values <= program.cost @ values:
        values = outcome.values
    no_worse = program.rows(1, upper=program.cost @ values)
    program.add(no_worse, variables, weights)
    return values, whole_bound(outcome)


class _Model:
    """The program without an objective, and the way between its variables and a `Release`."""

    def __init__(self, snapshot: Snapshot, candidates: list[Move], any_order: bool) -> None:
        self.snapshot = snapshot
        self.candidates = candidates
        self.program = Program()
        self.keep = self.program.variables(len(snapshot.arcs), upper=1, integer=True)
        """The 0/1 variable of each arc."""
        self.use = self.program.variables(len(candidates), upper=1, integer=True)
        """The 0/1 variable of each candidate."""
        self._add_rows(any_order)

    def _add_rows(self, any_order: bool) -> None:
        program = self.program
        flows = self.snapshot.flows
        capacity = self.snapshot.capacity
        place = {arc: k for k, arc in enumerate(self.snapshot.arcs)}
        one_route = dict(zip(flows, program.rows(len(flows), lower=1, upper=1), strict=True))
        final_load = program.at_most(0, (self.keep, -capacity))
        # The worst order has all flows that come to an arc there before any has left.
        worst_load = program.rows(len(place), upper=capacity if any_order else np.inf)

        for use, (number, route) in zip(self.use, self.candidates, strict=True):
            flow = flows[number]
            arcs = [place[arc] for arc in route]
            program.add(one_route[number], use)
            program.add(final_load[arcs], use, flow.bandwidth)
            program.at_most(0, (self.keep[arcs], -1), (use, 1))
            if route == flow.route:
                stays_if_all_are_kept = program.at_most(len(arcs) - 1, (use[None], -1))
                program.add(stays_if_all_are_kept, self.keep[arcs])
                program.row_upper[worst_load[arcs]] -= flow.bandwidth
            else:
                new_arcs = [place[arc] for arc in route if arc not in flow.route]
                program.add(worst_load[new_arcs], use, flow.bandwidth)

    def goals(self) -> list[tuple[Ints, list[int]]]:
        """Variables and their weights, for the kept arcs, the route length and the bandwidth."""
        flows = self.snapshot.flows
        lengths = [self.snapshot.length(route) for _, route in self.candidates]
        booked = [flows[number].bandwidth * len(route) for number, route in self.candidates]
        return [(self.keep, [1] * len(self.keep)), (self.use, lengths), (self.use, booked)]

    def values_of(self, release: Release) -> Floats:
        """The solution that stands for a release."""
        kept = [arc not in release.arcs for arc in self.snapshot.arcs]
        used = [release.routes[number] == route for number, route in self.candidates]
        return np.array(kept + used, dtype=float)

    def release(self, values: Floats) -> Release:
        """Read a solution."""
        arcs = zip(self.snapshot.arcs, values[self.keep], strict=True)
        released = frozenset(arc for arc, kept in arcs if not kept)
        routes = dict(self.candidates[k] for k in np.flatnonzero(values[self.use]))
        return Release(released, routes)
