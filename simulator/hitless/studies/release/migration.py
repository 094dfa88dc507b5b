"""An order of moves, each made before it breaks, that never overloads an arc."""

from collections import Counter

from hitless.studies.release.snapshot import Move, Release, Snapshot


def migration(snapshot: Snapshot, release: Release) -> list[Move]:
    """The moves that lead to a release, each as soon as its new route has room.

    Flows that block each other stay where they are, and so do their arcs.
    """
    flows = snapshot.flows
    loads: Counter[int] = Counter()
    for flow in flows.values():
        loads.update(dict.fromkeys(flow.route, flow.bandwidth))
    pending = {
        number: route
        for number, route in release.routes.items()
        if number in flows and route != flows[number].route
    }

    def fits(number: int) -> bool:
        flow = flows[number]
        new_arcs = (arc for arc in pending[number] if arc not in flow.route)
        return all(loads[arc] + flow.bandwidth <= snapshot.capacity for arc in new_arcs)

    moves: list[Move] = []
    while True:
        number = next(filter(fits, pending), None)
        if number is None:
            return moves
        flow = flows[number]
        route = pending.pop(number)
        moves.append((number, route))
        loads.update(dict.fromkeys(route, flow.bandwidth))
        loads.subtract(dict.fromkeys(flow.route, flow.bandwidth))
