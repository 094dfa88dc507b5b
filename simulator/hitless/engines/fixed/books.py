"""The books: each link's load over time, the mean power that follows, and the hardware it takes.

This file says what they hold. The kernels of `bookkeeping` keep them.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hitless.engines.bitsets import bitsets
from hitless.engines.compiling import Table
from hitless.engines.fixed.series import PARTS, Series
from hitless.engines.inventory import Inventory
from hitless.engines.records import Int32, Record, Rows
from hitless.model.units import Floats, Ints


class LinkAccount(Record):
    """A virtual link, and what its loads need."""

    source: Int32
    """The node that it leaves."""
    target: Int32
    """The node that it reaches."""
    reverse: Int32
    """The number of the opposite link."""
    feasible: bool
    """Whether a circuit between its ends has a route."""
    touched: bool
    """Whether its loads have changed since the last `settle`."""
    pieces: Int32
    """The number of pieces with traffic that cross it."""
    place: Int32
    """Where `Books.used` lists it, counting from 1; 0 if it is not listed."""
    route_start: Int32
    """Where its fibres begin in `Books.route_fibres`."""
    route_end: Int32
    """Where they end, exclusive."""
    peak: int
    """The largest entry of its row of loads."""
    owned: int
    """The circuits that this peak needs, for which it owns ports and channels."""
    lit: int
    """Its circuits, summed over the priced steps."""
    paired: int
    """The same for the port pairs that it shares with its opposite, at each end."""


class NodeAccount(Record):
    """A node's port pairs, cards and chassis."""

    free: int
    """The port pairs that no link owns; negative if they are short."""
    repriced: bool
    """Whether `underfill` has been worked out since the last `settle`."""
    underfill: float
    """The mean power of its cards and chassis, less `pair_price` for each pair."""
    old_underfill: float
    """The same at the last `settle`."""


class Totals(Record):
    """The prices, and the sums over the whole network."""

    circuit_price: float
    """The power of one circuit."""
    pair_price: float
    """The power of cards and chassis for each port pair, where all are full."""
    transit_price: float
    """The power for one circuit equivalent to pass one router."""
    lit: int
    """The sum over the links."""
    paired: int
    """The sum over the links, in which two opposite ones count once."""
    underfill: float
    """The sum over the nodes."""
    load: float
    """The mean traffic in circuit equivalents, summed over the links."""
    old_load: float
    """The same at the last `settle`."""
    shortage: int
    """The port pairs and channels that are missing."""
    journal_length: int
    """The number of entries in `Books.journal`."""
    used: int
    """The number of entries in `Books.used`."""
    work: int
    """The columns gone through so far."""


class Books(NamedTuple):
    """The loads and their cost."""

    size: int
    """The number of nodes."""
    series: Series
    """The demands over time."""
    loads: Table
    """A row for each link: `series.empty` plus its load in each step, in the series' units."""
    links: Rows[LinkAccount]
    """An account for each link."""
    nodes: Rows[NodeAccount]
    """An account for each node."""
    totals: Rows[Totals]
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

    links = LinkAccount.table(size * size)
    links["source"], links["target"] = np.divmod(np.arange(size * size), size)
    links["reverse"] = links["target"] * size + links["source"]
    links["feasible"] = inventory.openable.ravel()
    links["peak"] = series.empty
    route_fibres = _pin_routes(links, inventory)

    nodes = NodeAccount.table(size)
    nodes["free"] = inventory.ports

    totals = Totals.table()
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


def _pin_routes(links: Rows[LinkAccount], inventory: Inventory) -> Ints:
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
