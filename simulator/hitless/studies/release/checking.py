"""Replay a migration move by move, counting every load afresh."""

from collections.abc import Sequence
from itertools import pairwise

from hitless.studies.checking import require
from hitless.studies.release.snapshot import Chain, Release, Snapshot


def check_migration(
    snapshot: Snapshot, release: Release, moves: Sequence[tuple[int, Chain]]
) -> None:
    arcs, flows = snapshot.arcs, snapshot.flows
    channels = [
        (frozenset(hop), arc.wavelength) for arc in arcs.values() for hop in pairwise(arc.nodes)
    ]
    require(len(set(channels)) == len(channels), "two lightpaths share a wavelength on a fibre")
    require(set(release.routes) == set(flows), "a flow is lost")
    for number, flow in flows.items():
        affected, route = not release.arcs.isdisjoint(flow.route), release.routes[number]
        require(
            affected == (route != flow.route) and release.arcs.isdisjoint(route),
            f"flow {number} moves for no reason, or must and does not",
        )

    routes = {number: flow.route for number, flow in flows.items()}
    for number, route in moves:
        require(
            route == release.routes[number] and set(route) <= set(arcs),
            f"flow {number} takes an unplanned route",
        )
        node = flows[number].source
        for arc in route:
            ends = arcs[arc].nodes[0], arcs[arc].nodes[-1]
            require(node in ends, f"the route of flow {number} has a gap")
            node = sum(ends) - node
        require(node == flows[number].target, f"flow {number} does not arrive")
        routes[number] += route
        for arc in route:
            load = sum(flows[other].bandwidth for other, used in routes.items() if arc in used)
            require(load <= snapshot.capacity, f"arc {arc} is overloaded while flow {number} moves")
        routes[number] = route
