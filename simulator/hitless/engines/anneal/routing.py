"""Fewest-hop routing of every node pair over the active virtual links, updated move by move.

A new path after a removal is the lowest-numbered of the fewest-hop ones. After an addition it is the
present path to the new link, the link, and the present path from it.
"""

from typing import NamedTuple

import numpy as np

from hitless.engines.bitsets import bitsets, lowest, put
from hitless.engines.compiling import Table, inline, inner, table
from hitless.engines.ledger import Ledger, add_load
from hitless.model.flows import Flows
from hitless.model.units import Floats, Ints

NO_PATH = 10_000


class Routing(NamedTuple):
    """Node pair (s, t) is row `s * size + t`."""

    demand: Floats
    outgoing: Ints
    hops: Table
    path: Table
    saved_pair: Ints
    """The pairs that this move rerouted, with `saved_hops` and `saved_path` to undo it."""
    saved_hops: Table
    saved_path: Table
    state: Table
    parent: Ints
    queue: Ints
    seen: Ints
    beyond: Ints


def new_routing(demands: Floats) -> Routing:
    """No links, so no demand has a path."""
    size = len(demands)
    hops = np.where(np.eye(size), 0, NO_PATH).astype(np.int16).ravel()
    path = np.zeros((size * size, size), dtype=np.int16)
    path[:, 0] = np.repeat(np.arange(size), size)
    state = table(
        1, saved="i8", unrouted="i8", unrouted_volume="f8", old_unrouted="i8", old_volume="f8"
    )
    state["unrouted"], state["unrouted_volume"] = np.count_nonzero(demands), demands.sum()
    parent, queue, beyond = np.zeros((3, size), dtype=np.int64)
    pairs = np.zeros(size * size, dtype=np.int64)
    return Routing(
        demands.ravel(), bitsets(size, size), hops, path, pairs, hops.copy(), np.zeros_like(path), state,
        parent, queue, bitsets(1, size), beyond,
    )  # fmt: skip


def flows_of(demand: Floats, hops: Table, path: Table) -> Flows:
    pairs = np.flatnonzero((demand > 0) & (hops < NO_PATH))
    lengths = hops[pairs].astype(np.int64) + 1
    width = int(lengths.max(initial=0))
    nodes = path[pairs, :width][np.arange(width) < lengths[:, None]]
    return Flows(nodes.astype(np.int64), np.concatenate([[0], np.cumsum(lengths)]), demand[pairs])


@inline
def _carry(routing: Routing, ledger: Ledger, pair: int, sign: int) -> None:
    """Put a pair's demand on its path (1), or take it off (-1)."""
    volume = routing.demand[pair]
    if volume > 0:
        if routing.hops[pair] == NO_PATH:
            routing.state[0].unrouted += sign
            routing.state[0].unrouted_volume += sign * volume
        else:
            for k in range(routing.hops[pair]):
                add_load(
                    ledger,
                    routing.path[pair, k] * ledger.size + routing.path[pair, k + 1],
                    sign * volume,
                )


@inline
def _withdraw(routing: Routing, ledger: Ledger, pair: int) -> None:
    state, hops = routing.state[0], routing.hops[pair]
    routing.saved_pair[state.saved], routing.saved_hops[state.saved] = pair, hops
    if hops != NO_PATH:
        for k in range(1, hops + 1):
            routing.saved_path[state.saved, k] = routing.path[pair, k]
    state.saved += 1
    _carry(routing, ledger, pair, -1)


@inline
def begin(routing: Routing) -> None:
    state = routing.state[0]
    state.saved, state.old_unrouted, state.old_volume = 0, state.unrouted, state.unrouted_volume


@inline
def undo(routing: Routing) -> None:
    state = routing.state[0]
    state.unrouted, state.unrouted_volume = state.old_unrouted, state.old_volume
    for row in range(state.saved):
        pair, hops = routing.saved_pair[row], routing.saved_hops[row]
        routing.hops[pair] = hops
        if hops != NO_PATH:
            for k in range(1, hops + 1):
                routing.path[pair, k] = routing.saved_path[row, k]


@inner
def add_link(routing: Routing, ledger: Ledger, u: int, v: int) -> None:
    """Move the pairs for which u->v gives a strictly shorter path."""
    size, hops, path = ledger.size, routing.hops, routing.path
    put(routing.outgoing, u, v, True)
    found = 0
    for t in range(size):
        routing.beyond[found] = t
        found += 1 + hops[v * size + t] < hops[u * size + t]
    for s in range(size):
        head = hops[s * size + u]
        if head + 1 >= hops[s * size + v]:
            continue
        for index in range(found):
            t = routing.beyond[index]
            pair, tail = s * size + t, hops[v * size + t]
            if head + 1 + tail < hops[pair]:
                _withdraw(routing, ledger, pair)
                for k in range(1, head + 1):
                    path[pair, k] = path[s * size + u, k]
                for k in range(tail + 1):
                    path[pair, head + 1 + k] = path[v * size + t, k]
                hops[pair] = head + 1 + tail
                _carry(routing, ledger, pair, 1)


@inner
def remove_link(routing: Routing, ledger: Ledger, u: int, v: int) -> None:
    """Reroute the pairs that used u->v."""
    size, hops, path = ledger.size, routing.hops, routing.path
    put(routing.outgoing, u, v, False)
    found = 0
    for t in range(size):
        routing.beyond[found] = t
        found += 1 + hops[v * size + t] == hops[u * size + t]
    for s in range(size):
        head = hops[s * size + u]
        if head + 1 != hops[s * size + v]:
            continue
        start_search(routing, s)
        expanded, reached = 0, 1
        for index in range(found):
            t = routing.beyond[index]
            pair = s * size + t
            if head < hops[pair] < NO_PATH and path[pair, head] == u and path[pair, head + 1] == v:
                expanded, reached = reroute(routing, ledger, s, t, expanded, reached)


@inline
def start_search(routing: Routing, source: int) -> None:
    for word in range(routing.seen.shape[1]):
        routing.seen[0, word] = 0
    put(routing.seen, 0, source, True)
    routing.queue[0] = source


@inline
def reroute(
    routing: Routing, ledger: Ledger, s: int, t: int, expanded: int, reached: int
) -> tuple[int, int]:
    """Continue the breadth-first search from s only as far as t needs, and move the pair to its result."""
    seen, pair = routing.seen, s * ledger.size + t
    while expanded < reached and not seen[0, t >> 6] >> (t & 63) & 1:
        node = routing.queue[expanded]
        expanded += 1
        for word in range(seen.shape[1]):
            bits = routing.outgoing[node, word] & ~seen[0, word]
            seen[0, word] |= bits
            while bits:
                routing.queue[reached] = lowest(bits, word)
                routing.parent[routing.queue[reached]] = node
                reached += 1
                bits &= bits - 1
    _withdraw(routing, ledger, pair)
    routing.hops[pair] = NO_PATH
    if seen[0, t >> 6] >> (t & 63) & 1:
        hops, node = 0, t
        while node != s:
            hops, node = hops + 1, routing.parent[node]
        routing.hops[pair], node = hops, t
        for k in range(hops, 0, -1):
            routing.path[pair, k], node = node, routing.parent[node]
    _carry(routing, ledger, pair, 1)
    return expanded, reached
