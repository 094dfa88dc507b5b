"""Replay a migration move by move, counting every load afresh."""

from collections.abc import Sequence
from itertools import pairwise

from hitless.studies.checking import require
from hitless.studies.release.snapshot import Chain, Move, Release, Snapshot


def check_migration(snapshot: Snapshot, release: Release, moves: Sequence[Move]) -> None:
    """Reject a release or its moves if a flow is lost, moved in vain, or overloads an arc."""
    _check_wavelengths(snapshot)
    _check_release(snapshot, release)

    flows = snapshot.flows
    booked = {number: flow.route for number, flow in flows.items()}
    for number, route in moves:
        planned = route == release.routes[number] and all(arc in snapshot.arcs for arc in route)
        require(planned, f"flow {number} takes an unplanned route")
        _check_route(snapshot, number, route)
        booked[number] += route  # For a moment, the flow has both its routes.
        for arc in route:
            load = sum(flows[other].bandwidth for other, arcs in booked.items() if arc in arcs)
            require(load <= snapshot.capacity, f"arc {arc} is overloaded while flow {number} moves")
        booked[number] = route


def _check_wavelengths(snapshot: Snapshot) -> None:
    channels = [
        (frozenset(fibre), arc.wavelength)
        for arc in snapshot.arcs.values()
        for fibre in pairwise(arc.nodes)
    ]
    require(len(set(channels)) == len(channels), "two lightpaths share a wavelength on a fibre")


def _check_release(snapshot: Snapshot, release: Release) -> None:
    """A flow moves if and only if its route has a released arc."""
    require(set(release.routes) == set(snapshot.flows), "a flow is lost")
    for number, flow in snapshot.flows.items():
        route = release.routes[number]
        must_move = not release.arcs.isdisjoint(flow.route)
        moves = route != flow.route
        require(
            moves == must_move and release.arcs.isdisjoint(route),
            f"flow {number} moves for no reason, or must and does not",
        )


def _check_route(snapshot: Snapshot, number: int, route: Chain) -> None:
    flow = snapshot.flows[number]
    node = flow.source
    for arc in route:
        first, *_, last = snapshot.arcs[arc].nodes
        require(node in (first, last), f"the route of flow {number} has a gap")
        node = last if node == first else first
    require(node == flow.target, f"flow {number} does not arrive")
