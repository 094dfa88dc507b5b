"""An order of moves, each made before it breaks, that never overloads an arc."""

from collections import Counter

from hitless.studies.release.snapshot import Chain, Release, Snapshot


def migration(snapshot: Snapshot, release: Release) -> list[tuple[int, Chain]]:
    """Flows that block each other stay where they are, and so do their arcs."""
    flows, loads, moves = snapshot.flows, Counter[int](), []
    for flow in flows.values():
        loads.update(dict.fromkeys(flow.route, flow.bandwidth))
    pending = {
        n: route for n, route in release.routes.items() if n in flows and route != flows[n].route
    }

    def fits(number: int) -> bool:
        flow = flows[number]
        return all(
            loads[arc] + flow.bandwidth <= snapshot.capacity
            for arc in pending[number]
            if arc not in flow.route
        )

    while (number := next(filter(fits, pending), None)) is not None:
        moves.append((number, pending.pop(number)))
        loads.update(dict.fromkeys(moves[-1][1], flows[number].bandwidth))
        loads.subtract(dict.fromkeys(flows[number].route, flows[number].bandwidth))
    return moves
