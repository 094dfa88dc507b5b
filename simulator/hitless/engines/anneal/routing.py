"""Fewest-hop routing of every node pair over the active virtual links, updated move by move.

Adding the link u->v shortens the path from s to t only if it shortens those from s to v and from u
to t. So only such pairs are looked at. Their new path is the present one from s to u, the link, and
the present one from v to t. Removing a link concerns only the pairs whose path crosses it, which
are found in the same way. A breadth-first search gives each of them a new path, the lowest-numbered
of fewest hops. A pair's demand moves with its path, and the old path is saved for `undo`.

Paths lie in rows of one width. If one does not fit, the move sets `Tally.too_long`. Its caller
then undoes it, and makes it again on `widened` rows.

Invariant: each pair has a path of fewest hops, if it has any, and the ledger's loads are those of
the demands on these paths. The pair of nodes (s, t) has the number `s * size + t`.
"""

from typing import NamedTuple

import numpy as np

from hitless.engines.anneal.breadth_first import (
    Tree,
    hops_to,
    new_tree,
    reach,
    start_search,
    write_path,
)
from hitless.engines.bitsets import put
from hitless.engines.booking import add_load
from hitless.engines.compiling import Table, inline, inner
from hitless.engines.ledger import Ledger
from hitless.engines.records import Record, Rows
from hitless.model.flows import Flows
from hitless.model.units import Floats, Ints

NO_PATH = 10_000
"""The hops of a pair without a path: more than any path has."""
_FIRST_WIDTH = 32
"""The nodes that a row has room for at first."""


class Paths(NamedTuple):
    """A list of paths. Their numbers have 16 bits, which keeps large networks in the cache."""

    hops: Table
    """By row: the hops of its path, or NO_PATH."""
    nodes: Table
    """By row: the nodes of its path, followed by entries without meaning."""


class Tally(Record):
    """The demands without a path, and what undoes a move."""

    unrouted: int
    """The number of demands without a path."""
    unrouted_volume: float
    """Their traffic, in circuit equivalents."""
    old_unrouted: int
    """`unrouted` before this move."""
    old_unrouted_volume: float
    """`unrouted_volume` before this move."""
    rerouted: int
    """The number of entries in `Routing.rerouted`."""
    too_long: bool
    """Whether this move found a path that its row has no room for."""


class Routing(NamedTuple):
    """The active links and the paths over them."""

    demand: Floats
    """By pair: its traffic, in circuit equivalents."""
    tree: Tree
    """Its `neighbours` are the active links."""
    paths: Paths
    """By pair."""
    rerouted: Ints
    """The pairs to which this move has given another path."""
    old_paths: Paths
    """Their paths before that, in the same order and without their sources."""
    tally: Rows[Tally]
    """One row."""
    targets: Ints
    """Scratch: the nodes to which this move may change a path."""


def no_paths(size: int) -> Paths:
    """A row for each pair of nodes, in which only a node's path to itself exists."""
    hops = np.where(np.eye(size), 0, NO_PATH).astype(np.int16).ravel()
    nodes = np.zeros((size * size, min(size, _FIRST_WIDTH)), dtype=np.int16)
    nodes[:, 0] = np.repeat(np.arange(size), size)
    return Paths(hops, nodes)


def widened(paths: Paths) -> Paths:
    """The same paths in rows of twice the width."""
    return paths._replace(nodes=np.pad(paths.nodes, ((0, 0), (0, paths.nodes.shape[1]))))


def new_routing(demands: Floats) -> Routing:
    """No links, so no demand has a path."""
    size = len(demands)
    tally = Tally.table()
    tally["unrouted"] = np.count_nonzero(demands)
    tally["unrouted_volume"] = demands.sum()
    return Routing(
        demand=demands.ravel(),
        tree=new_tree(size),
        paths=no_paths(size),
        rerouted=np.zeros(size * size, dtype=np.int64),
        old_paths=no_paths(size),
        tally=tally,
        targets=np.zeros(size, dtype=np.int64),
    )


def flows_of(demand: Floats, paths: Paths) -> Flows:
    """Each pair's demand on its path, if it has both."""
    pairs = np.flatnonzero((demand > 0) & (paths.hops < NO_PATH))
    lengths = paths.hops[pairs].astype(np.int64) + 1
    longest = int(lengths.max(initial=0))
    on_path = np.arange(longest) < lengths[:, None]
    nodes = paths.nodes[pairs, :longest][on_path].astype(np.int64)
    starts = np.append(0, np.cumsum(lengths))
    return Flows(nodes, starts, demand[pairs])


@inline
def copy_path(origin: Paths, row: int, copies: Paths, copy_row: int) -> None:
    """Copy one path from a list to another, but for its source, which a pair's own row keeps."""
    hops = origin.hops[row]
    copies.hops[copy_row] = hops
    if hops != NO_PATH:
        nodes = origin.nodes
        copied = copies.nodes
        for k in range(1, hops + 1):
            copied[copy_row, k] = nodes[row, k]


@inline
def set_active(routing: Routing, u: int, v: int, active: bool) -> None:
    """Let paths take the link u->v, or not. No path changes."""
    put(routing.tree.neighbours, u, v, active)


@inline
def begin(routing: Routing) -> None:
    """Start a move."""
    tally = routing.tally[0]
    tally.rerouted = 0
    tally.too_long = False
    tally.old_unrouted = tally.unrouted
    tally.old_unrouted_volume = tally.unrouted_volume


@inline
def undo(routing: Routing) -> None:
    """Restore the paths from before the move. The link and the ledger are left to the caller."""
    tally = routing.tally[0]
    tally.unrouted = tally.old_unrouted
    tally.unrouted_volume = tally.old_unrouted_volume
    for row in range(tally.rerouted):
        copy_path(routing.old_paths, row, routing.paths, routing.rerouted[row])


@inline
def route_all(routing: Routing, ledger: Ledger) -> None:
    """Give every pair its path over the active links."""
    for source in range(ledger.size):
        start_search(routing.tree, source)
        for target in range(ledger.size):
            if target != source:
                _reroute(routing, ledger, source * ledger.size + target, target)


@inner
def add_link(routing: Routing, ledger: Ledger, u: int, v: int) -> None:
    """Activate u->v, and move the pairs for which it gives a strictly shorter path."""
    size = ledger.size
    hops = routing.paths.hops
    targets = routing.targets
    set_active(routing, u, v, True)
    count = 0
    for target in range(size):
        targets[count] = target
        count += 1 + hops[v * size + target] < hops[u * size + target]
    for source in range(size):
        to_link = source * size + u
        hops_to_v = hops[to_link] + 1
        if hops_to_v >= hops[source * size + v]:
            continue
        for k in range(count):
            pair = source * size + targets[k]
            from_link = v * size + targets[k]
            new_hops = hops_to_v + hops[from_link]
            if new_hops < hops[pair] and _has_room(routing, new_hops):
                _withdraw(routing, ledger, pair)
                _join(routing.paths, to_link, from_link, pair)
                _carry(routing, ledger, pair, 1)


@inner
def remove_link(routing: Routing, ledger: Ledger, u: int, v: int) -> None:
    """Deactivate u->v, and reroute the pairs that used it."""
    size = ledger.size
    hops = routing.paths.hops
    nodes = routing.paths.nodes
    targets = routing.targets
    set_active(routing, u, v, False)
    count = 0
    for target in range(size):
        targets[count] = target
        count += 1 + hops[v * size + target] == hops[u * size + target]
    for source in range(size):
        # A fewest-hop path from this source can have u in only one place.
        place = hops[source * size + u]
        if place + 1 != hops[source * size + v]:
            continue
        start_search(routing.tree, source)
        for k in range(count):
            pair = source * size + targets[k]
            long_enough = place < hops[pair] < NO_PATH
            if long_enough and nodes[pair, place] == u and nodes[pair, place + 1] == v:
                _reroute(routing, ledger, pair, targets[k])


@inline
def _has_room(routing: Routing, hops: int) -> bool:
    if hops < routing.paths.nodes.shape[1]:
        return True
    routing.tally[0].too_long = True
    return False


@inline
def _join(paths: Paths, first: int, second: int, pair: int) -> None:
    """Give a pair the path of the pair `first`, one more hop, and the path of `second`."""
    nodes = paths.nodes
    first_length = paths.hops[first] + 1
    second_hops = paths.hops[second]
    paths.hops[pair] = first_length + second_hops
    for k in range(1, first_length):
        nodes[pair, k] = nodes[first, k]
    for k in range(second_hops + 1):
        nodes[pair, first_length + k] = nodes[second, k]


@inline
def _reroute(routing: Routing, ledger: Ledger, pair: int, target: int) -> None:
    """Move a pair to the path that the search from its source finds, or to none."""
    _withdraw(routing, ledger, pair)
    hops = NO_PATH
    if reach(routing.tree, target) and _has_room(routing, hops_to(routing.tree, target)):
        hops = write_path(routing.tree, target, routing.paths.nodes[pair])
    routing.paths.hops[pair] = hops
    _carry(routing, ledger, pair, 1)


@inline
def _withdraw(routing: Routing, ledger: Ledger, pair: int) -> None:
    """Save a pair's path, and take its demand off it."""
    tally = routing.tally[0]
    row = tally.rerouted
    tally.rerouted = row + 1
    routing.rerouted[row] = pair
    copy_path(routing.paths, pair, routing.old_paths, row)
    _carry(routing, ledger, pair, -1)


@inline
def _carry(routing: Routing, ledger: Ledger, pair: int, sign: int) -> None:
    """Put a pair's demand on its path (`sign` 1), or take it off (-1)."""
    if routing.demand[pair] <= 0:
        return
    volume = sign * routing.demand[pair]
    hops = routing.paths.hops[pair]
    if hops == NO_PATH:
        routing.tally[0].unrouted += sign
        routing.tally[0].unrouted_volume += volume
        return
    size = ledger.size
    path = routing.paths.nodes[pair]
    tail = int(path[0])
    for k in range(1, hops + 1):
        head = int(path[k])
        add_load(ledger, tail * size + head, volume)
        tail = head
