"""Loads, circuit counts and cost, kept up to date link by link, with undo.

The compiled searches steer by this running total; the evaluator has the last word. Virtual link i->j is
row `i * size + j`.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hitless.engines.compiling import Table, inline, inner, kernel, table
from hitless.engines.inventory import Inventory
from hitless.model.flows import Flows
from hitless.model.units import TOLERANCE, Bools, Floats, Ints

SLACK = 0.999 * TOLERANCE
"""Just inside the evaluator's tolerance, so that rounding in the running sums cannot cross it."""

NodePower = Callable[[Ints], Floats]


class Ledger(NamedTuple):
    size: int
    link: Table
    node: Table
    book: Table
    """One row: the prices and the running totals."""
    node_price: Floats
    """By active port pairs: the power of a node's cards and chassis, and a guide value for the search."""
    free_channels: Ints
    route_fibres: Ints
    journal: Ints
    """The links changed since the last commit."""


def new_ledger(
    inventory: Inventory,
    node_power: NodePower | None = None,
    guide: NodePower | None = None,
    keep_idle: bool = False,
) -> Ledger:
    """A ledger without load. Every previous circuit counts as torn down, or with `keep_idle` always stays."""
    step, size = inventory.step, inventory.size
    link = table(
        size * size,
        load="f8", excess="f8", count="i4", pairs="i4", source="i4", target="i4", reverse="i4",
        previous="i4", ready="i4", duplex="i4", held="i4", route_start="i4", route_end="i4", fibre_hops="i4",
        least="i4", old_count="i4", old_load="f8", old_excess="f8", feasible="?", openable="?", touched="?",
    )  # fmt: skip
    link["source"], link["target"] = np.divmod(np.arange(size * size), size)
    link["reverse"] = link["target"] * size + link["source"]
    link["previous"] = inventory.previous.ravel()
    link["ready"] = inventory.claimed.ravel()
    link["duplex"] = inventory.duplex_pairs.ravel()
    link["held"] = inventory.claimed_pairs.ravel()
    link["openable"] = inventory.openable.ravel()
    link["feasible"], link["fibre_hops"] = (
        step.network.feasible.ravel(),
        step.network.fibre_hops.ravel(),
    )

    fibre = {hop: k for k, hop in enumerate(inventory.free_channels)}
    route_fibres: list[int] = []
    for (source, target), route in inventory.pinned.items():
        link["route_start"][source * size + target] = len(route_fibres)
        route_fibres += [fibre[hop] for hop in pairwise(route)]
        link["route_end"][source * size + target] = len(route_fibres)

    node = table(size, pairs="i8", free="i8")
    node["free"] = inventory.ports - inventory.claimed_pairs.sum(axis=1)
    pairs = np.arange(inventory.ports.max() + 2)
    power = (node_power or step.power.node_power)(pairs)

    book = table(
        1,
        circuit="f8", change="f8", transit="f8", blocked_link="f8", blocked_traffic="f8", unroutable="f8",
        cost="f8", guide="f8", load="f8", excess="f8", overloaded="i8", touched="i8",
    )  # fmt: skip
    penalties = step.penalties
    book["circuit"], book["transit"], book["change"] = (
        step.power.circuit,
        step.power.transit,
        penalties.change,
    )
    book["blocked_link"], book["blocked_traffic"] = (
        penalties.blocked_link,
        penalties.blocked_traffic,
    )
    book["unroutable"] = penalties.unroutable_demand
    book["cost"] = penalties.change * len(step.previous)
    ledger = Ledger(
        size,
        link,
        node,
        book,
        np.column_stack([power, guide(pairs) - power if guide else 0 * power]),
        np.array(list(inventory.free_channels.values()), dtype=np.int64),
        np.array(route_fibres, dtype=np.int64),
        np.zeros(size * size, dtype=np.int64),
    )
    if keep_idle:
        link["least"] = link["previous"]
        old = np.flatnonzero(link["previous"])
        book_loads(ledger, old, np.zeros(len(old)))
    return ledger


def counts_of(ledger: Ledger) -> Ints:
    return ledger.link["count"].astype(np.int64).reshape(ledger.size, ledger.size)


@inline
def needed(load: float) -> int:
    return math.ceil(load - SLACK)


@inline
def touch(ledger: Ledger, e: int) -> None:
    """Note a link's state before its first change since the last commit."""
    link, book = ledger.link[e], ledger.book[0]
    if not link.touched:
        link.touched = True
        link.old_load, link.old_count, link.old_excess = link.load, link.count, link.excess
        ledger.journal[book.touched] = e
        book.touched += 1


@inline
def add_load(ledger: Ledger, e: int, volume: float) -> None:
    """Change a link's load. Its circuits and excess wait for `fit`."""
    touch(ledger, e)
    ledger.link[e].load += volume
    ledger.book[0].load += volume


@inline
def set_count(ledger: Ledger, e: int, count: int) -> None:
    """Give a touched link this many circuits, which must be within its `room`."""
    link, book = ledger.link[e], ledger.book[0]
    reverse = ledger.link[link.reverse]
    book.cost += book.circuit * (count - link.count)
    book.cost += book.change * (abs(count - link.previous) - abs(link.count - link.previous))
    for k in range(link.route_start, link.route_end):
        ledger.free_channels[ledger.route_fibres[k]] -= max(count, link.ready) - max(
            link.count, link.ready
        )
    link.count = count

    apart = min(count, link.previous) + min(reverse.count, reverse.previous) - link.duplex
    pairs = max(count, reverse.count, apart)
    if pairs != link.pairs:
        for end in (link.source, link.target):
            node = ledger.node[end]
            after = node.pairs + pairs - link.pairs
            book.cost += ledger.node_price[after, 0] - ledger.node_price[node.pairs, 0]
            book.guide += ledger.node_price[after, 1] - ledger.node_price[node.pairs, 1]
            node.pairs = after
            node.free -= max(pairs, link.held) - max(link.pairs, link.held)
        link.pairs = reverse.pairs = pairs


@inline
def room(ledger: Ledger, e: int) -> int:
    """The most circuits that a link can have with the ports and channels that are left."""
    link = ledger.link[e]
    if not link.openable:
        return int(link.ready)
    most = max(link.pairs, link.held) + min(
        ledger.node[link.source].free, ledger.node[link.target].free
    )
    for k in range(link.route_start, link.route_end):
        most = min(most, max(link.count, link.ready) + ledger.free_channels[ledger.route_fibres[k]])
    return int(most)


@inline
def set_excess(ledger: Ledger, e: int, excess: float) -> None:
    link, book = ledger.link[e], ledger.book[0]
    book.overloaded += int(excess > 0) - int(link.excess > 0)
    book.excess = book.excess + excess - link.excess if book.overloaded else 0.0
    link.excess = excess


@inline
def fit(ledger: Ledger, e: int) -> None:
    """Give a touched link the circuits that its load needs. What finds no room is excess."""
    link = ledger.link[e]
    want = max(needed(link.load), link.least)
    if want != link.count or link.excess > 0:
        _refit(ledger, e, want)


@inner
def _refit(ledger: Ledger, e: int, want: int) -> None:
    link = ledger.link[e]
    count = min(want, room(ledger, e)) if want > link.count else want
    set_count(ledger, e, count)
    set_excess(ledger, e, link.load - count if needed(link.load) > count else 0.0)


@inline
def total_cost(ledger: Ledger) -> float:
    """The cost, with every hop of the routed traffic priced as transit: its first hops are the caller's."""
    book = ledger.book[0]
    blocking = book.blocked_link * book.overloaded + book.blocked_traffic * book.excess
    return float(book.cost + book.transit * book.load + blocking)


@inline
def commit(ledger: Ledger) -> None:
    book = ledger.book[0]
    for k in range(book.touched):
        ledger.link[ledger.journal[k]].touched = False
    book.touched = 0


@inner
def roll_back(ledger: Ledger) -> None:
    """Return to the last commit."""
    book = ledger.book[0]
    # Surplus first, so that no node passes its ports on the way.
    for k in range(book.touched):
        link = ledger.link[ledger.journal[k]]
        book.load += link.old_load - link.load
        link.load = link.old_load
        if link.count > link.old_count:
            set_count(ledger, ledger.journal[k], link.old_count)
    for k in range(book.touched):
        e = ledger.journal[k]
        link = ledger.link[e]
        if link.count != link.old_count:
            set_count(ledger, e, link.old_count)
        if link.excess != link.old_excess:
            set_excess(ledger, e, link.old_excess)
    commit(ledger)


@kernel
def book_loads(ledger: Ledger, links: Ints, volumes: Floats) -> None:
    """Add loads, fit those links in the given order, and commit."""
    for k in range(len(links)):
        add_load(ledger, links[k], volumes[k])
    for e in links:
        fit(ledger, e)
    commit(ledger)


def start_from(ledger: Ledger, loads: Floats, also: Bools | bool = False) -> None:
    """Load an empty ledger, and fit the links in `also` too. Those of fewest fibre hops get circuits first."""
    links = np.flatnonzero((loads.ravel() > 0) | also)
    links = links[np.argsort(ledger.link["fibre_hops"][links], kind="stable")]
    book_loads(ledger, links, loads.ravel()[links])


@kernel
def _keep_what_pays(ledger: Ledger) -> None:
    """Leave idle circuits on, one or two ways at a time, where tearing them down costs more than it saves."""
    book = ledger.book[0]
    for e in range(ledger.size * ledger.size):
        for ways in (2, 1):
            while ledger.link[e].count < ledger.link[e].previous:
                before = book.cost
                for way in range(ways):
                    other = ledger.link[e].reverse if way else e
                    touch(ledger, other)
                    if ledger.link[other].count < ledger.link[other].previous:
                        set_count(ledger, other, ledger.link[other].count + 1)
                if book.cost > before - 1e-9:
                    roll_back(ledger)
                    break
                commit(ledger)


def fitted_counts(inventory: Inventory, flows: Flows) -> Ints:
    """The cheapest circuits for these flows."""
    ledger = new_ledger(inventory)
    start_from(ledger, flows.loads(inventory.size))
    _keep_what_pays(ledger)
    return counts_of(ledger)
