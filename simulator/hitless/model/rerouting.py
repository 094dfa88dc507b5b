"""Traffic moving between paths: when circuits drop, when a demand was not foreseen, and from step to step."""

from collections import deque
from itertools import pairwise

import numpy as np

from hitless.model.delivery import arriving_shares
from hitless.model.flows import Flows, Path
from hitless.model.units import TOLERANCE, Floats, Ints

_DUST = 1e-9


def fewest_hops(neighbours: list[list[int]], source: int, target: int) -> Path | None:
    before, queue = {source: source}, deque([source])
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


def _neighbours(usable: np.ndarray) -> list[list[int]]:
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
    """The demands in the plan's shares. One that it did not foresee takes a fewest-hop path over the circuits.

    Given the links' lengths and the demands' limits, it takes the shortest path where that one is too long.
    """
    unforeseen = np.argwhere((demands > TOLERANCE) & (plan.carried(len(demands)) == 0)).tolist()
    neighbours = _neighbours(counts) if unforeseen else []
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
    """Cut the flows on overloaded links back in proportion, and send what is missing over spare capacity.

    The largest demands go first, on fewest-hop paths, split as needed. What finds no room stays unrouted.
    """
    size = len(demands)
    kept = Flows(flows.nodes, flows.starts, flows.volumes * arriving_shares(flows, counts))
    missing, room = demands - kept.carried(size), counts - kept.loads(size)
    neighbours, spare, added = _neighbours(room > _DUST), room.tolist(), []
    for source, target in sorted(
        np.argwhere(missing > _DUST).tolist(), key=lambda pair: -missing[tuple(pair)]
    ):
        volume = float(missing[source, target])
        while volume > _DUST and (path := fewest_hops(neighbours, source, target)):
            amount = min(volume, *(spare[u][v] for u, v in pairwise(path)))
            for u, v in pairwise(path):
                spare[u][v] -= amount
                if spare[u][v] <= _DUST:
                    neighbours[u].remove(v)
            added.append((path, amount))
            volume -= amount
    return kept.joined(Flows.of(added))


def churn(before: Flows, after: Flows, size: int) -> tuple[float, int]:
    """The traffic that is not where the earlier shares would put it, and the demands that it belongs to."""
    was, now = before.carried(size), after.carried(size)
    both = after.joined(before.scaled_to(now))
    signed = both.volumes * np.where(np.arange(len(both)) < len(after), 1, -1)
    _, first, path = np.unique(both.fingerprints(), return_index=True, return_inverse=True)
    gained = np.maximum(np.bincount(path, signed, len(first)), 0)
    sources, targets = (ends[first] for ends in both.ends)
    moved = np.bincount(sources * size + targets, gained, size * size) * (was > 0).ravel()
    counted = moved > TOLERANCE
    return float(moved[counted].sum()), int(counted.sum())
