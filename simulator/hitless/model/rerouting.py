"""Traffic changing paths: when a demand was not foreseen, when circuits drop, and between steps."""

from collections import deque
from itertools import pairwise

import numpy as np

from hitless.model.delivery import arriving_shares
from hitless.model.flows import Flows, Path
from hitless.model.units import TOLERANCE, Bools, Floats, Ints, capacity_of

_DUST = 1e-9
"""A volume up to this is a rounding error. It is far below what the evaluator ignores."""


def fewest_hops(neighbours: list[list[int]], source: int, target: int) -> Path | None:
    """A path found breadth first, given the nodes that each node has a link to; None if none is."""
    before = {source: source}
    queue = deque([source])
    while queue and target not in before:
        node = queue.popleft()
        for other in neighbours[node]:
            if other not in before:
                before[other] = node
                queue.append(other)
    if target not in before:
        return None
    path = [target]
    while path[-1] != source:
        path.append(before[path[-1]])
    return tuple(reversed(path))


def neighbours_over(usable: Bools | Ints) -> list[list[int]]:
    """For each node, the nodes that it reaches over one of the links marked in this matrix."""
    return [np.flatnonzero(row).tolist() for row in usable]


def _fewest_km(lengths: Floats, counts: Ints, source: int, target: int) -> Path:
    """The shortest path over the lit links, between two nodes that have one."""
    import networkx as nx

    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_weighted_edges_from((i, j, lengths[i, j]) for i, j in np.argwhere(counts).tolist())
    return tuple(nx.dijkstra_path(graph, source, target))


def following(
    plan: Flows,
    counts: Ints,
    demands: Floats,
    lengths: Floats | None = None,
    km_limits: Floats | None = None,
) -> Flows:
    """The demands on the plan's paths, in the plan's shares.

    A demand that the plan did not foresee takes a fewest-hop path over the circuits. Given the
    links' lengths and the demands' limits, it takes the shortest path where that one is too long.
    """
    unplanned = plan.carried(len(demands)) == 0
    unforeseen = np.argwhere((demands > TOLERANCE) & unplanned).tolist()
    neighbours = neighbours_over(counts) if unforeseen else []
    added = []
    for source, target in unforeseen:
        path = fewest_hops(neighbours, source, target)
        if path is None:
            continue
        if lengths is not None and km_limits is not None:
            km = sum(lengths[hop] for hop in pairwise(path))
            if km > km_limits[source, target] + TOLERANCE:
                path = _fewest_km(lengths, counts, source, target)
        added.append((path, demands[source, target]))
    return plan.scaled_to(demands).joined(Flows.of(added))


def refilled(flows: Flows, counts: Ints, demands: Floats) -> Flows:
    """Cut flows on overloaded links back in proportion, and send the rest over spare capacity.

    The demands that miss most go first, on fewest-hop paths, split as needed. What finds no room
    stays unrouted.
    """
    size = len(demands)
    kept = Flows(flows.nodes, flows.starts, flows.volumes * arriving_shares(flows, counts))
    missing = demands - kept.carried(size)
    short_demands = np.argwhere(missing > _DUST).tolist()
    short_demands.sort(key=lambda pair: -missing[tuple(pair)])

    room = capacity_of(counts) - kept.loads(size)
    neighbours = neighbours_over(room > _DUST)
    spare = room.tolist()
    added = []
    for source, target in short_demands:
        volume = float(missing[source, target])
        while volume > _DUST:
            path = fewest_hops(neighbours, source, target)
            if path is None:
                break
            amount = min(volume, *(spare[tail][head] for tail, head in pairwise(path)))
            for tail, head in pairwise(path):
                spare[tail][head] -= amount
                if spare[tail][head] <= _DUST:
                    neighbours[tail].remove(head)
            added.append((path, amount))
            volume -= amount
    return kept.joined(Flows.of(added))


def churn(before: Flows, after: Flows, size: int) -> tuple[float, int]:
    """The traffic that is not where the earlier shares would put it, and how many demands moved.

    A demand that had no traffic before has not moved.
    """
    unmoved = before.scaled_to(after.carried(size))
    both = after.joined(unmoved)
    signed_volumes = np.append(after.volumes, -unmoved.volumes)
    _, first_flows, path_numbers = np.unique(
        both.fingerprints(), return_index=True, return_inverse=True
    )
    gains = np.maximum(np.bincount(path_numbers, signed_volumes, len(first_flows)), 0)

    sources, targets = both.ends
    demand_of_path = sources[first_flows] * size + targets[first_flows]
    moved = np.bincount(demand_of_path, gains, size * size)
    existed = (before.carried(size) > 0).ravel()
    counted = existed & (moved > TOLERANCE)
    return float(moved[counted].sum()), int(counted.sum())
