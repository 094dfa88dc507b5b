"""The books: each link's load over time, the mean power that follows, and the hardware it takes.

This file says what they hold. The kernels of `bookkeeping` keep them.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hitless.engines.bitsets import bitsets
from hitless.engines.compiling import Table, table
from hitless.engines.fixed.series import PARTS, Series
from hitless.engines.inventory import Inventory
from hitless.model.units import Floats, Ints

_LINK_FIELDS = {
    "source": "i4",  # the node that it leaves
    "target": "i4",  # the node that it reaches
    "reverse": "i4",  # the number of the opposite link
    "feasible": "?",  # whether a circuit between its ends has a route
    "touched": "?",  # whether its loads have changed since the last `settle`
    "pieces": "i4",  # the number of pieces with traffic that cross it
    "place": "i4",  # where `Books.used` lists it, counting from 1; 0 if it is not listed
    "route_start": "i4",  # where its fibres begin in `Books.route_fibres`
    "route_end": "i4",  # and where they end, exclusive
    "peak": "i8",  # the largest entry of its row of loads
    "owned": "i8",  # the circuits that this peak needs, for which it owns ports and channels
    "lit": "i8",  # its circuits, summed over the priced steps
    "paired": "i8",  # the same for the port pairs that it shares with its opposite, at each end
}
_NODE_FIELDS = {
    "free": "i8",  # the port pairs that no link owns; negative if they are short
    "repriced": "?",  # whether `underfill` has been worked out since the last `settle`
    "underfill": "f8",  # the mean power of its cards and chassis, less `pair_price` for each pair
    "old_underfill": "f8",  # the same at the last `settle`
}
_TOTAL_FIELDS = {
    "circuit_price": "f8",  # the power of one circuit
    "pair_price": "f8",  # the power of cards and chassis for each port pair, where all are full
    "transit_price": "f8",  # the power for one circuit equivalent to pass one router
    "lit": "i8",  # the sum over the links
    "paired": "i8",  # the sum over the links, in which two opposite ones count once
    "underfill": "f8",  # the sum over the nodes
    "load": "f8",  # the mean traffic in circuit equivalents, summed over the links
    "old_load": "f8",  # the same at the last `settle`
    "shortage": "i8",  # the port pairs and channels that are missing
    "touched": "i8",  # the number of entries in `Books.journal`
    "used": "i8",  # the number of entries in `Books.used`
    "work": "i8",  # the columns gone through so far
}


class Books(NamedTuple):
    """The loads and their cost. The comments above say what the tables' fields hold."""

    size: int
    """The number of nodes."""
    series: Series
    """The demands over time."""
    loads: Table
    """A row for each link: `series.empty` plus its load in each step, in the series' units."""
    links: Table
    """An account for each link."""
    nodes: Table
    """An account for each node."""
    totals: Table
    """One account, for the whole network."""
    journal: Ints
    """The links changed since the last `settle`."""
    old_loads: Table
    """Their rows of loads before that, in the journal's order."""
    used: Ints
    """The links that carried traffic at the last `settle`, in any order."""
    onward: Ints
    """For each node, as a bit set, the nodes to which it has a link with circuits."""
    node_power: Floats
    """By the number of active port pairs: the power of a node's cards and chassis."""
    node_pairs: Table
    """Scratch: one node's active port pairs in each priced step."""
    free_channels: Ints
    """For each fibre link, the channels that no link owns; negative if they are short."""
    route_fibres: Ints
    """The fibre links of all pinned routes, one route after another."""


def new_books(inventory: Inventory, series: Series) -> Books:
    """Books without any load."""
    size = inventory.size
    power = inventory.step.power

    links = table(size * size, **_LINK_FIELDS)
    links["source"], links["target"] = np.divmod(np.arange(size * size), size)
    links["reverse"] = links["target"] * size + links["source"]
    links["feasible"] = inventory.openable.ravel()
    links["peak"] = series.empty
    route_fibres = _pin_routes(links, inventory)

    nodes = table(size, **_NODE_FIELDS)
    nodes["free"] = inventory.ports

    totals = table(1, **_TOTAL_FIELDS)
    totals["circuit_price"] = power.circuit
    totals["pair_price"] = power.pair_slope
    totals["transit_price"] = power.transit

    return Books(
        size=size,
        series=series,
        loads=np.full(series.part.shape, series.empty, dtype=np.int32),
        links=links,
        nodes=nodes,
        totals=totals,
        journal=np.zeros(size * size, dtype=np.int64),
        old_loads=np.zeros(series.part.shape, dtype=np.int32),
        used=np.zeros(size * size, dtype=np.int64),
        onward=bitsets(size, size),
        node_power=power.node_power(np.arange(_most_pairs(series, size) + 1)),
        node_pairs=np.zeros(series.priced, dtype=np.int32),
        free_channels=np.array(list(inventory.free_channels.values()), dtype=np.int64),
        route_fibres=route_fibres,
    )


def _pin_routes(links: Table, inventory: Inventory) -> Ints:
    """Note each link's fibres, if the inventory pins them. Otherwise channels are not counted."""
    numbers = {hop: number for number, hop in enumerate(inventory.free_channels)}
    fibres: list[int] = []
    for (source, target), route in inventory.pinned.items():
        link = source * inventory.size + target
        links["route_start"][link] = len(fibres)
        fibres += [numbers[hop] for hop in pairwise(route)]
        links["route_end"][link] = len(fibres)
    return np.array(fibres, dtype=np.int64)


def _most_pairs(series: Series, size: int) -> int:
    """No routing makes a node use more port pairs.

    A simple path enters and leaves a node once, and each link may round up by one circuit.
    """
    busiest_step = int(series.part.sum(axis=0).max()) * PARTS
    full_circuits = busiest_step >> series.shift
    return 2 * (full_circuits + 2 * size)
