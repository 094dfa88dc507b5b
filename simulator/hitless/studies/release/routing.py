"""Searches for a flow's routes over a snapshot's arcs. A route's length is its fibre hops."""

import heapq
from collections.abc import Mapping

from hitless.studies.release.snapshot import Chain, Flow, Snapshot

Room = Mapping[int, int]
"""The units of bandwidth that each arc has left."""

_MOST_ROUTES = 10
"""How many of its shortest routes a flow may choose from."""
_MOST_EXPANSIONS = 2000
"""Ends a search for those, since a few routes may hide among many dead ends."""
_FAR = 10**9
"""The distance of a node that cannot be reached."""


def shortest_route(snapshot: Snapshot, flow: Flow, room: Room) -> Chain:
    """Over arcs with room for the flow; empty if there is none."""
    _, route = _dijkstra(snapshot, flow.source, room, flow.bandwidth, flow.target)[flow.target]
    return route


def shortest_routes(snapshot: Snapshot, flow: Flow, room: Room) -> list[Chain]:
    """Up to ten loop-free routes over arcs with room, shortest first, by A*.

    Parallel arcs make different routes.
    """
    source, target, bandwidth, _ = flow
    to_target = [distance for distance, _ in _dijkstra(snapshot, target, room, bandwidth)]
    if to_target[source] == _FAR:
        return []

    leaving = snapshot.leaving
    routes: list[Chain] = []
    # The least length in the end, the length so far, the route, its end, and its nodes as bits.
    queue: list[tuple[int, int, Chain, int, int]] = [(0, 0, (), source, 1 << source)]
    for _ in range(_MOST_EXPANSIONS):
        if not queue or len(routes) == _MOST_ROUTES:
            break
        _, length, route, node, visited = heapq.heappop(queue)
        if node == target:
            routes.append(route)
            continue
        for arc, far, hops in leaving[node]:
            far_bit = 1 << far
            if not visited & far_bit and room[arc] >= bandwidth:
                longer = length + hops
                least = longer + to_target[far]
                heapq.heappush(queue, (least, longer, (*route, arc), far, visited | far_bit))
    return routes


def _dijkstra(
    snapshot: Snapshot, source: int, room: Room, bandwidth: int, target: int = -1
) -> list[tuple[int, Chain]]:
    """The length and the arcs of the shortest route to each node, or as far as `target`."""
    leaving = snapshot.leaving
    best: list[tuple[int, Chain]] = [(_FAR, ())] * snapshot.size
    best[source] = (0, ())
    queue = [(0, source)]
    while queue:
        length, node = heapq.heappop(queue)
        if node == target:
            break
        shortest, route = best[node]
        if shortest != length:
            continue  # A shorter way was found after this one was queued.
        for arc, far, hops in leaving[node]:
            if length + hops < best[far][0] and room[arc] >= bandwidth:
                best[far] = (length + hops, (*route, arc))
                heapq.heappush(queue, (length + hops, far))
    return best
