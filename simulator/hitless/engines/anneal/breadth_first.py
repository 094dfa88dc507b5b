"""A breadth-first search for fewest-hop paths, which can pause and go on.

The search keeps a queue of the nodes that it has reached. It takes the first that it has not yet
expanded, and appends that node's unseen neighbours in rising order. It pauses as soon as it has
seen the target, so several targets of one source share one search.

Invariant: the parents lead back from each node seen to the source over the fewest hops. Of several
such paths they give the one whose sequence of nodes is lowest.
"""

from typing import NamedTuple

import numpy as np

from hitless.engines.bitsets import bitsets, clear, has, lowest, put
from hitless.engines.compiling import Table, inline
from hitless.engines.records import Record, Rows
from hitless.model.units import Ints


class Frontier(Record):
    """How far a search has come."""

    reached: int
    """The number of nodes in the queue."""
    expanded: int
    """The number of those whose links have been followed."""


class Tree(NamedTuple):
    """A directed graph, and the fewest-hop paths from one source that are known so far."""

    neighbours: Ints
    """By node: the set of nodes to which it has a link. The caller fills it."""
    seen: Ints
    """One set: the nodes in the queue."""
    queue: Ints
    """The source, then the other nodes in the order in which they were seen."""
    parent: Ints
    """By node: the node before it on its path."""
    frontier: Rows[Frontier]
    """One row."""


def new_tree(size: int) -> Tree:
    """That many nodes without any link."""
    return Tree(
        neighbours=bitsets(size, size),
        seen=bitsets(1, size),
        queue=np.zeros(size, dtype=np.int64),
        parent=np.zeros(size, dtype=np.int64),
        frontier=Frontier.table(),
    )


@inline
def start_search(tree: Tree, source: int) -> None:
    """Forget the last search, and begin one at this source."""
    clear(tree.seen, 0)
    put(tree.seen, 0, source, True)
    tree.queue[0] = source
    tree.frontier[0].reached = 1
    tree.frontier[0].expanded = 0


@inline
def reach(tree: Tree, target: int) -> bool:
    """Go on only as far as this target needs. Returns whether it has a path."""
    frontier = tree.frontier[0]
    seen = tree.seen
    queue = tree.queue
    parent = tree.parent
    while not has(seen, 0, target):
        reached = frontier.reached
        if frontier.expanded == reached:
            return False
        node = queue[frontier.expanded]
        for word in range(seen.shape[1]):
            bits = tree.neighbours[node, word] & ~seen[0, word]
            seen[0, word] |= bits
            while bits:
                neighbour = lowest(bits, word)
                bits &= bits - 1
                parent[neighbour] = node
                queue[reached] = neighbour
                reached += 1
        frontier.reached = reached
        frontier.expanded += 1
    return True


@inline
def hops_to(tree: Tree, target: int) -> int:
    """The hops from the source to a target that was reached."""
    hops = 0
    node = target
    while node != tree.queue[0]:
        node = tree.parent[node]
        hops += 1
    return hops


@inline
def write_path(tree: Tree, target: int, path: Table) -> int:
    """Write the nodes from the source to a target that was reached. Returns the path's hops."""
    parent = tree.parent
    hops = hops_to(tree, target)
    node = target
    for k in range(hops, -1, -1):
        path[k] = node
        node = parent[node]
    return hops
