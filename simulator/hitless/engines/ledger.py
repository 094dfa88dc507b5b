"""The ledger: a search's running account of loads, circuits, hardware and cost.

It has a row for each virtual link and for each node, and one of totals. This file says what they
hold, and opens the account for a step. The kernels in `booking` keep it up to date. Searches steer
by its cost, but the evaluator has the last word.

A step is one interval's problem, and a port pair is one output and one input of a node: see
docs/model.md for such terms. Virtual link i->j has the number `i * size + j`. Traffic is in circuit
equivalents, where 1.0 fills one circuit. Prices and costs are in the power model's unit.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hitless.engines.inventory import Inventory
from hitless.engines.records import Int32, Record, Rows
from hitless.model.step import Step
from hitless.model.units import Floats, Ints

NodePower = Callable[[Ints], Floats]
"""Gives the power of a node's cards and chassis for each of several numbers of port pairs."""


class VirtualLink(Record):
    """All circuits from one node to another, and the traffic on them."""

    # What the search changes.
    load: float
    """The traffic that is routed over it, in circuit equivalents."""
    excess: float
    """The part of `load` for which no circuit could be had. A link with any is overloaded."""
    borrowed: float
    """Capacity beyond its circuits that a search has lent it, instead of lighting one more."""
    circuits: Int32
    """The circuits that are lit."""
    pairs: Int32
    """The port pairs that it and its reverse keep active at each end. Both hold the same number."""
    least_circuits: Int32
    """The circuits that it keeps whatever its load."""

    # What the step fixes.
    source: Int32
    """The node where it starts."""
    target: Int32
    """The node where it ends."""
    reverse: Int32
    """The number of the link from `target` to `source`."""
    previous: Int32
    """Its circuits before this step. Each one more or fewer is a change."""
    duplex_pairs: Int32
    """The port pairs that carry a previous circuit both of this link and of its reverse."""
    claimed: Int32
    """The circuits that have ports and channels already, lit or not: the previous ones, and those
    that are reserved for a design to fall back on (`Step.reserve`)."""
    claimed_pairs: Int32
    """The port pairs, at each end, that its own and its reverse's claimed circuits hold."""
    route_start: Int32
    """Its new circuits take the fibre links `Ledger.route_fibres[route_start:route_end]`."""
    route_end: Int32
    """Channels are counted only if the route is pinned, which means that all the link's new
    circuits must take it. Otherwise the slice is empty."""
    fibre_hops: Int32
    """The fibre links on its best route."""
    feasible: bool
    """Whether a route is within a circuit's reach."""
    openable: bool
    """Whether such a route avoids the fibre links that were full before the search."""

    # What undoes a change.
    touched: bool
    """Whether it has changed since the last commit. Only then do the next four fields hold."""
    old_circuits: Int32
    """`circuits` at the last commit."""
    old_load: float
    """`load` at the last commit."""
    old_excess: float
    """`excess` at the last commit."""
    old_borrowed: float
    """`borrowed` at the last commit."""


class Node(Record):
    """A router's port pairs."""

    pairs: int
    """The port pairs that carry a lit circuit."""
    free_pairs: int
    """The port pairs that are neither active nor claimed."""


class NodePrice(Record):
    """What a node costs with some number of active port pairs."""

    power: float
    """The power of its cards and chassis."""
    guidance: float
    """What a search adds to that in order to steer. It is no part of the cost."""


class Prices(Record):
    """The step's prices, in the power model's unit."""

    circuit: float
    """For each lit circuit."""
    change: float
    """For each circuit that is set up or torn down."""
    transit: float
    """For each circuit equivalent that a router forwards."""
    blocked_link: float
    """For each overloaded link."""
    blocked_traffic: float
    """For each circuit equivalent of excess."""
    unroutable_demand: float
    """For each demand without a path. A search adds it itself, as the ledger knows no demands."""


class Totals(Record):
    """Sums over all links and nodes."""

    circuit_cost: float
    """The cost that does not depend on the load: circuits, cards, chassis and changes."""
    guidance: float
    """The nodes' `NodePrice.guidance`."""
    load: float
    """The links' loads, in circuit equivalents. Traffic counts once for each hop."""
    excess: float
    """The links' excess, in circuit equivalents."""
    overloaded: int
    """The number of links with excess."""
    borrowed: float
    """The links' borrowed capacity, in circuit equivalents. It is no part of the cost."""
    borrowers: int
    """The number of links that have any."""
    journal_length: int
    """The number of entries in `Ledger.journal`."""


class Ledger(NamedTuple):
    """The whole account."""

    size: int
    """The number of nodes."""
    link: Rows[VirtualLink]
    """By link number."""
    node: Rows[Node]
    """By node."""
    node_price: Rows[NodePrice]
    """By number of active port pairs."""
    prices: Rows[Prices]
    """One row."""
    totals: Rows[Totals]
    """One row."""
    free_channels: Ints
    """By fibre link: the channels that are neither claimed nor taken by a new circuit."""
    route_fibres: Ints
    """The fibre links of the pinned routes, one route after the other."""
    journal: Ints
    """The links that have changed since the last commit, in the order of their first change."""


def new_ledger(
    inventory: Inventory, node_power: NodePower | None = None, guide: NodePower | None = None
) -> Ledger:
    """A ledger without load, in which every previous circuit counts as torn down.

    `node_power` replaces the power model's price of cards and chassis. `guide` is the price that
    the search would rather see; its difference from the true one is booked as guidance.
    """
    step = inventory.step
    links = _links(inventory)
    route_fibres = _pin_routes(links, inventory)
    nodes = Node.table(inventory.size)
    nodes["free_pairs"] = inventory.ports - inventory.claimed_pairs.sum(axis=1)
    totals = Totals.table()
    totals[0].circuit_cost = step.penalties.change * len(step.previous)
    return Ledger(
        size=inventory.size,
        link=links,
        node=nodes,
        node_price=_node_prices(inventory, node_power or step.power.node_power, guide),
        prices=_prices(step),
        totals=totals,
        free_channels=np.array(list(inventory.free_channels.values()), dtype=np.int64),
        route_fibres=route_fibres,
        journal=np.zeros(len(links), dtype=np.int64),
    )


def counts_of(ledger: Ledger) -> Ints:
    """The lit circuits from node i to node j."""
    return ledger.link["circuits"].astype(np.int64).reshape(ledger.size, ledger.size)


def _links(inventory: Inventory) -> Rows[VirtualLink]:
    size = inventory.size
    network = inventory.step.network
    sources, targets = np.divmod(np.arange(size * size), size)
    links = VirtualLink.table(size * size)
    links["source"] = sources
    links["target"] = targets
    links["reverse"] = targets * size + sources
    links["previous"] = inventory.previous.ravel()
    links["duplex_pairs"] = inventory.duplex_pairs.ravel()
    links["claimed"] = inventory.claimed.ravel()
    links["claimed_pairs"] = inventory.claimed_pairs.ravel()
    links["fibre_hops"] = network.fibre_hops.ravel()
    links["feasible"] = network.feasible.ravel()
    links["openable"] = inventory.openable.ravel()
    return links


def _pin_routes(links: Rows[VirtualLink], inventory: Inventory) -> Ints:
    """List the fibre links of all pinned routes, and tell each link where its own are."""
    fibre_numbers = {hop: number for number, hop in enumerate(inventory.free_channels)}
    starts = links["route_start"]
    ends = links["route_end"]
    fibres: list[int] = []
    for (source, target), route in inventory.pinned.items():
        number = source * inventory.size + target
        starts[number] = len(fibres)
        fibres += [fibre_numbers[hop] for hop in pairwise(route)]
        ends[number] = len(fibres)
    return np.array(fibres, dtype=np.int64)


def _node_prices(
    inventory: Inventory, node_power: NodePower, guide: NodePower | None
) -> Rows[NodePrice]:
    # A search may ask for the price of one pair more than a node has.
    most_pairs = inventory.ports.max() + 1
    pairs = np.arange(most_pairs + 1)
    prices = NodePrice.table(len(pairs))
    prices["power"] = node_power(pairs)
    if guide:
        prices["guidance"] = guide(pairs) - prices["power"]
    return prices


def _prices(step: Step) -> Rows[Prices]:
    prices = Prices.table()
    prices["circuit"] = step.power.circuit
    prices["transit"] = step.power.transit
    prices["change"] = step.penalties.change
    prices["blocked_link"] = step.penalties.blocked_link
    prices["blocked_traffic"] = step.penalties.blocked_traffic
    prices["unroutable_demand"] = step.penalties.unroutable_demand
    return prices
