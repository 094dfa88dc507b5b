"""GRASP's local search, which swaps a released arc for a kept one.

The kept arc is released, and its flows take their shortest other routes. The released arc is
restored. Since only a released arc may move a flow, the flows whose original route is whole again
go back to it: they are *homing*. A swap stays if it shortens the routes, or else frees bandwidth.
"""

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.model.network import shortest_distances
from hitless.studies.release.draft import Draft
from hitless.studies.release.routing import shortest_route


def improve(draft: Draft, deadline: Deadline) -> None:
    """Adopt swaps until none lowers the cost, or time is up."""
    while _swap(draft, deadline):
        pass


def _swap(draft: Draft, deadline: Deadline) -> bool:
    """Adopt the first swap that lowers the cost, if any does."""
    flows = draft.snapshot.flows
    lengths = {number: draft.snapshot.length(route) for number, route in draft.routes.items()}
    waiting = _waiting_for(draft)
    released = sorted(draft.released)
    for kept in sorted(draft.room.keys() - draft.released):
        if deadline.passed:
            break
        distances = _distances_without(draft, kept)
        for restored in released:
            homing = [number for number in waiting[restored] if kept not in flows[number].route]
            # Most swaps would lengthen the routes, which is far quicker to tell than to try.
            growth = _least_growth(draft, kept, restored, homing, lengths, distances)
            if growth <= 0 and _try_swap(draft, kept, restored, homing):
                return True
    return False


def _waiting_for(draft: Draft) -> dict[int, list[int]]:
    """For each released arc, the flows whose original route lacks that arc alone."""
    waiting: dict[int, list[int]] = {arc: [] for arc in draft.released}
    for number, flow in draft.snapshot.flows.items():
        missing = draft.released.intersection(flow.route)
        if len(missing) == 1:
            waiting[missing.pop()].append(number)
    return waiting


def _distances_without(draft: Draft, hidden: int) -> list[list[float]]:
    """The fibre hops between all nodes over the other kept arcs, however full they are."""
    size = draft.snapshot.size
    direct = np.full((size, size), np.inf)
    for number, (nodes, _) in draft.snapshot.arcs.items():
        if number != hidden and number not in draft.released:
            hops = min(direct[nodes[0], nodes[-1]], len(nodes) - 1)
            direct[nodes[0], nodes[-1]] = hops
            direct[nodes[-1], nodes[0]] = hops
    distances: list[list[float]] = shortest_distances(direct).tolist()
    return distances


def _least_growth(
    draft: Draft,
    kept: int,
    restored: int,
    homing: list[int],
    lengths: dict[int, int],
    distances: list[list[float]],
) -> float:
    """How much a swap would add to the routes' present `lengths`, with room everywhere."""
    snapshot = draft.snapshot
    flows = snapshot.flows
    growth: float = 0
    for number in homing:
        growth += snapshot.length(flows[number].route) - lengths[number]

    nodes = snapshot.arcs[restored].nodes
    first = nodes[0]
    last = nodes[-1]
    hops = snapshot.hops[restored]
    for number in draft.users[kept].difference(homing):
        flow = flows[number]
        from_source = distances[flow.source]
        to_target = distances[flow.target]
        # The flow can avoid the restored arc, or cross it either way.
        forward = from_source[first] + hops + to_target[last]
        backward = from_source[last] + hops + to_target[first]
        growth += min(from_source[flow.target], forward, backward) - lengths[number]
    return growth


def _try_swap(draft: Draft, kept: int, restored: int, homing: list[int]) -> bool:
    """Make the swap if it fits and pays, and otherwise leave the draft as it was."""
    snapshot = draft.snapshot
    draft.begin_attempt()
    draft.release(kept)
    draft.restore(restored)
    for number in homing:
        draft.move(number, snapshot.flows[number].route)

    adopted = (
        all(draft.room[arc] >= 0 for number in homing for arc in draft.routes[number])
        and draft.evacuate(kept, lambda flow: shortest_route(snapshot, flow, draft.room))
        and _attempt_pays(draft)
    )
    if not adopted:
        draft.undo_moves()
        draft.restore(kept)
        draft.release(restored)
    return adopted


def _attempt_pays(draft: Draft) -> bool:
    """Whether the attempt's moves shorten the routes, or else book less bandwidth."""
    snapshot = draft.snapshot
    added_length = 0
    added_bandwidth = 0
    for number, old in draft.moved_from.items():
        new = draft.routes[number]
        added_length += snapshot.length(new) - snapshot.length(old)
        added_bandwidth += snapshot.flows[number].bandwidth * (len(new) - len(old))
    return (added_length, added_bandwidth) < (0, 0)
