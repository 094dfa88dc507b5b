"""Each virtual link's load over time, the mean power that follows, and the hardware that it takes.

A link lights ceil(load) circuits in each step, and owns the ports and channels for its busiest
one. The hardware is a soft limit here: what is missing is counted as `shortage`, which the search
pays for. Every change since the last `settle` can be undone. Link i->j is row `i * size + j`.

Invariant: after `recount`, a link's figures and the totals agree with its row of loads.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hitless.engines import bitsets
from hitless.engines.compiling import Table, inline, inner, table
from hitless.engines.fixed import series as rows
from hitless.engines.fixed.series import Series
from hitless.engines.inventory import Inventory
from hitless.model.units import Floats, Ints

_LINK = {
    "source": "i4",
    "target": "i4",
    "reverse": "i4",  # the row of the opposite link
    "feasible": "?",  # whether a circuit between its ends has a route
    "touched": "?",  # whether it has changed since the last `settle`
    "pieces": "i4",  # the paths with traffic that cross it
    "place": "i4",  # where `Books.used` lists it, counting from 1; 0 if it is not listed
    "route_start": "i4",  # its fibres are `Books.route_fibres[route_start:route_end]`
    "route_end": "i4",
    "peak": "i8",  # its largest load, in the series' units
    "most": "i8",  # the circuits that this load needs
    "lit": "i8",  # its circuits, summed over the priced steps
    "paired": "i8",  # the same for the port pairs that it shares with its opposite
}
_NODE = {
    "free": "i8",  # port pairs that no link owns; negative if they are short
    "touched": "?",  # whether `stairs` is out of date
    "stairs": "f8",  # the mean power of its cards and chassis, less what `pair_price` accounts for
    "old_stairs": "f8",  # the same at the last `settle`
}
_TOTALS = {
    "circuit_price": "f8",  # the power of one circuit
    "pair_price": "f8",  # the power of cards and chassis for each port pair, if they were always full
    "transit_price": "f8",
    "lit": "i8",  # the sums of the links' figures; each pair of opposite links counts once
    "paired": "i8",
    "stairs": "f8",
    "load": "f8",  # the mean traffic, summed over all links
    "old_load": "f8",
    "shortage": "i8",  # the port pairs and channels that are missing
    "touched": "i8",  # the entries of `Books.journal`
    "used": "i8",  # the entries of `Books.used`
    "work": "i8",  # the columns gone through, which is the search's clock
}
_OVERHEAD = 160
"""Going through a row takes as long as this many more columns would."""


class Books(NamedTuple):
    """The loads and their cost. The comments above say what the tables' fields hold."""

    size: int
    series: Series
    loads: Table
    link: Table
    node: Table
    totals: Table
    journal: Ints
    """The links changed since the last `settle`."""
    old_loads: Table
    """Their loads before that, in the journal's order."""
    used: Ints
    """The links that carried traffic at the last `settle`."""
    onward: Ints
    """For each node, the set of nodes to which it has a link with circuits."""
    node_power: Floats
    """By active port pairs: the power of a node's cards and chassis."""
    node_pairs: Table
    """Scratch: one node's active port pairs in each step."""
    free_channels: Ints
    route_fibres: Ints


def _pin_routes(link: Table, inventory: Inventory) -> Sequence[int]:
    """Note each link's fibres, if the inventory pins them. Otherwise channels are not counted."""
    numbers = {hop: number for number, hop in enumerate(inventory.free_channels)}
    fibres: list[int] = []
    for (source, target), route in inventory.pinned.items():
        row = source * inventory.size + target
        link["route_start"][row] = len(fibres)
        fibres += [numbers[hop] for hop in pairwise(route)]
        link["route_end"][row] = len(fibres)
    return fibres


def new_books(inventory: Inventory, series: Series) -> Books:
    """Books without any load."""
    size = inventory.size
    power = inventory.step.power
    link = table(size * size, **_LINK)
    link["source"], link["target"] = np.divmod(np.arange(size * size), size)
    link["reverse"] = link["target"] * size + link["source"]
    link["feasible"] = inventory.openable.ravel()
    link["peak"] = series.empty
    node = table(size, **_NODE)
    node["free"] = inventory.ports
    totals = table(1, **_TOTALS)
    totals["circuit_price"] = power.circuit
    totals["pair_price"] = power.pair_slope
    totals["transit_price"] = power.transit
    # A simple path enters and leaves a node once, and each link may round up by one circuit.
    most_traffic = int(series.part.sum(axis=0).max()) * rows.PARTS >> series.shift
    most_pairs = 2 * (most_traffic + 2 * size)
    loads = np.full(series.part.shape, series.empty, dtype=np.int32)
    return Books(
        size=size,
        series=series,
        loads=loads,
        link=link,
        node=node,
        totals=totals,
        journal=np.zeros(size * size, dtype=np.int64),
        old_loads=np.zeros(loads.shape, dtype=np.int32),
        used=np.zeros(size * size, dtype=np.int64),
        onward=bitsets.bitsets(size, size),
        node_power=power.node_power(np.arange(most_pairs + 1)),
        node_pairs=np.zeros(series.priced, dtype=np.int32),
        free_channels=np.array(list(inventory.free_channels.values()), dtype=np.int64),
        route_fibres=np.array(_pin_routes(link, inventory), dtype=np.int64),
    )


@inline
def spend(books: Books, columns: int) -> None:
    """Count one pass over a row as work."""
    books.totals[0].work += _OVERHEAD + columns


@inline
def mean_power(books: Books, stairs_weight: float) -> float:
    """With a weight of 1 it is the true mean power, but for a constant: every hop pays for transit."""
    totals = books.totals[0]
    equipment = totals.circuit_price * totals.lit + 2 * totals.pair_price * totals.paired
    transit = totals.transit_price * totals.load
    return float(equipment / books.series.steps + stairs_weight * totals.stairs + transit)


@inline
def _more_missing(free: int, taken: int) -> int:
    return max(taken - free, 0) - max(-free, 0)


@inline
def added_shortage(books: Books, e: int, most: int) -> int:
    """How the shortage would change if link e had `most` circuits in its busiest step."""
    link = books.link[e]
    opposite = books.link[link.reverse].most
    pairs = max(most, opposite) - max(link.most, opposite)
    missing = _more_missing(books.node[link.source].free, pairs)
    missing += _more_missing(books.node[link.target].free, pairs)
    for k in range(link.route_start, link.route_end):
        missing += _more_missing(books.free_channels[books.route_fibres[k]], most - link.most)
    return missing


@inline
def _reserve(books: Books, e: int, most: int) -> None:
    """Give link e the ports and channels for `most` circuits."""
    link = books.link[e]
    opposite = books.link[link.reverse].most
    pairs = max(most, opposite) - max(link.most, opposite)
    books.totals[0].shortage += added_shortage(books, e, most)
    books.node[link.source].free -= pairs
    books.node[link.target].free -= pairs
    for k in range(link.route_start, link.route_end):
        books.free_channels[books.route_fibres[k]] -= most - link.most
    link.most = most
    bitsets.put(books.onward, link.source, link.target, most > 0)


@inner
def recount(books: Books, e: int) -> None:
    """Bring link e's figures and the totals up to date with its loads."""
    link = books.link[e]
    series = books.series
    totals = books.totals[0]
    row = books.loads[e]
    spend(books, 2 * len(row))
    link.peak = rows.highest(row, row, 0)
    most = rows.circuits(link.peak, series.shift)
    if most != link.most:
        _reserve(books, e, most)
    lit = rows.lit(row, row, 0, series.priced, series.shift)
    totals.lit += lit - link.lit
    link.lit = lit
    if totals.pair_price:
        spend(books, series.priced)
        paired = rows.paired(row, row, 0, books.loads[link.reverse], series.priced, series.shift)
        totals.paired += paired - link.paired
        link.paired = books.link[link.reverse].paired = paired


@inline
def add_load(books: Books, e: int, addend: Table, times: int) -> None:
    """Add a multiple of a row to link e's loads. Its figures wait for `recount`."""
    link = books.link[e]
    totals = books.totals[0]
    if not link.touched:
        link.touched = True
        books.journal[totals.touched] = e
        rows.copy(books.loads[e], books.old_loads[totals.touched])
        totals.touched += 1
    rows.add(books.loads[e], addend, times)
    spend(books, len(addend))


@inner
def price_nodes(books: Books) -> None:
    """Count the whole cards and chassis at the ends of the changed links. Once before `settle`."""
    totals = books.totals[0]
    if not totals.pair_price:
        return
    for k in range(totals.touched):
        link = books.link[books.journal[k]]
        for end in (link.source, link.target):
            node = books.node[end]
            if not node.touched:
                node.touched = True
                node.stairs = _stairs(books, end)
                totals.stairs += node.stairs - node.old_stairs


@inline
def _stairs(books: Books, node: int) -> float:
    series = books.series
    pairs = books.node_pairs
    for step in range(series.priced):
        pairs[step] = 0
    for e in range(node * books.size, (node + 1) * books.size):
        if books.link[e].paired:
            there = books.loads[e]
            back = books.loads[books.link[e].reverse]
            for step in range(series.priced):
                pairs[step] += rows.circuits(max(there[step], back[step]), series.shift)
            spend(books, series.priced)
    power = 0.0
    total_pairs = 0
    for step in range(series.steps):
        power += books.node_power[pairs[step]]
        total_pairs += pairs[step]
    spend(books, 8 * series.steps)
    return float((power - books.totals[0].pair_price * total_pairs) / series.steps)


@inline
def _list_if_used(books: Books, e: int) -> None:
    link = books.link[e]
    totals = books.totals[0]
    if link.pieces and not link.place:
        books.used[totals.used] = e
        totals.used += 1
        link.place = totals.used
    elif link.place and not link.pieces:
        totals.used -= 1
        last = books.used[totals.used]
        books.used[link.place - 1] = last
        books.link[last].place = link.place
        link.place = 0


@inner
def settle(books: Books, keep: bool) -> None:
    """Keep or undo the changes to loads since the last call. `pieces` is the caller's to undo."""
    totals = books.totals[0]
    for k in range(totals.touched):
        e = books.journal[k]
        link = books.link[e]
        link.touched = False
        _list_if_used(books, e)
        if not keep:
            rows.copy(books.old_loads[k], books.loads[e])
            recount(books, e)
        for end in (link.source, link.target):
            node = books.node[end]
            if not keep:
                totals.stairs += node.old_stairs - node.stairs
                node.stairs = node.old_stairs
            node.old_stairs = node.stairs
            node.touched = False
    if not keep:
        totals.load = totals.old_load
    totals.old_load = totals.load
    totals.touched = 0
