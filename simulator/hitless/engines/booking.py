"""The kernels that keep a ledger up to date, link by link, with undo.

A search changes the load of some links (`add_load`), and then gives each of them the circuits that
its load needs (`fit`). A link gets no more circuits than the ports at its ends and the channels on
its route allow (`room`), and the rest of its load is excess. Each change of circuits adds its
difference to the totals, so a move costs time only for the links that it touches. The first change
of a link saves its old state and enters it in a journal. The search then reads `total_cost`, and
either keeps the move (`commit`) or undoes it (`roll_back`).

Invariant: the totals are the sums over all links and nodes, and no node or fibre link gives out
more than it has. In these kernels, `e` is the number of a virtual link. `compiling` explains the
decorators. A row such as `ledger.link[e]` is a view, so writing to it changes the table.
"""

import math

import numpy as np

from hitless.engines.compiling import inline, inner, kernel
from hitless.engines.inventory import Inventory
from hitless.engines.ledger import Ledger, counts_of, new_ledger
from hitless.engines.references import by_reference
from hitless.model.flows import Flows
from hitless.model.units import CIRCUIT_CAPACITY, TOLERANCE, Bools, Floats, Ints

SAME_COST = 1e-9
"""Costs this close are equal: the rest is rounding."""
_SLACK = 0.999 * TOLERANCE
"""The load that a link may carry beyond its circuits. It is just inside the evaluator's tolerance,
so that rounding in the running sums cannot cross that."""


@inline
def needed(load: float) -> int:
    """The circuits that a load needs."""
    return math.ceil((load - _SLACK) / CIRCUIT_CAPACITY)


@inline
def spare(ledger: Ledger, e: int) -> float:
    """The traffic that a link could still take. Negative if it is overloaded."""
    link = ledger.link[e]
    return link.circuits * CIRCUIT_CAPACITY + link.borrowed - link.load


@inline
def room(ledger: Ledger, e: int) -> int:
    """The most circuits that a link can have with the ports and channels that are left."""
    link = ledger.link[e]
    if not link.openable:
        return link.claimed
    free_pairs = min(ledger.node[link.source].free_pairs, ledger.node[link.target].free_pairs)
    most = max(link.pairs, link.claimed_pairs) + free_pairs
    own_channels = max(link.circuits, link.claimed)
    for k in range(link.route_start, link.route_end):
        most = min(most, own_channels + ledger.free_channels[ledger.route_fibres[k]])
    return most


@inline
def total_cost(ledger: Ledger) -> float:
    """The cost of circuits, transit and overload.

    Every hop is priced as transit, although a path's first hop is not transit. That adds the same
    to all states that route the same traffic, and is the caller's to subtract.
    """
    prices = ledger.prices[0]
    totals = ledger.totals[0]
    blocking = prices.blocked_link * totals.overloaded + prices.blocked_traffic * totals.excess
    return totals.circuit_cost + prices.transit * totals.load + blocking


@inline
def touch(ledger: Ledger, e: int) -> None:
    """Save a link's state, unless it has changed since the last commit already."""
    link = ledger.link[e]
    if link.touched:
        return
    link.touched = True
    link.old_load = link.load
    link.old_circuits = link.circuits
    link.old_excess = link.excess
    link.old_borrowed = link.borrowed
    totals = ledger.totals[0]
    ledger.journal[totals.journal_length] = e
    totals.journal_length += 1


@inline
def add_load(ledger: Ledger, e: int, volume: float) -> None:
    """Change a link's load. Its circuits and excess wait for `fit`."""
    touch(ledger, e)
    ledger.link[e].load += volume
    ledger.totals[0].load += volume


@inline
def fit(ledger: Ledger, e: int) -> None:
    """Give a touched link the circuits that its load needs. What finds no room is excess."""
    link = ledger.link[e]
    if link.borrowed and _still_borrows(ledger, e):
        return
    wanted = max(needed(link.load), link.least_circuits)
    if wanted != link.circuits or link.excess > 0:
        _refit(ledger, e, wanted)


@inner
def _still_borrows(ledger: Ledger, e: int) -> bool:
    """Cut a loan down to what the load needs. It ends if more circuits have to be lit anyway."""
    link = ledger.link[e]
    beyond = link.load - link.circuits * CIRCUIT_CAPACITY
    suffices = _SLACK < beyond <= link.borrowed + _SLACK and link.circuits >= link.least_circuits
    set_borrowed(ledger, e, beyond if suffices else 0.0)
    return suffices


@inline
def set_borrowed(ledger: Ledger, e: int, volume: float) -> None:
    """Let a touched link without excess carry this much beyond its circuits."""
    link = ledger.link[e]
    totals = ledger.totals[0]
    totals.borrowers += int(volume > 0) - int(link.borrowed > 0)
    totals.borrowed = totals.borrowed + volume - link.borrowed if totals.borrowers else 0.0
    link.borrowed = volume


@inner
def _refit(ledger: Ledger, e: int, wanted: int) -> None:
    """The rare part of `fit`, which is kept out of its callers' loops."""
    link = ledger.link[e]
    circuits = wanted
    if wanted > link.circuits:
        circuits = min(wanted, room(ledger, e))
    set_circuits(ledger, e, circuits)
    excess = 0.0
    if needed(link.load) > circuits:
        excess = -spare(ledger, e)
    _set_excess(ledger, e, excess)


@inline
def set_circuits(ledger: Ledger, e: int, circuits: int) -> None:
    """Give a touched link this many circuits, which must be within its `room`."""
    link = ledger.link[e]
    prices = ledger.prices[0]
    totals = ledger.totals[0]
    more_changes = abs(circuits - link.previous) - abs(link.circuits - link.previous)
    totals.circuit_cost += prices.circuit * (circuits - link.circuits)
    totals.circuit_cost += prices.change * more_changes

    # A claimed circuit holds its channels whether it is lit or not.
    more_channels = max(circuits, link.claimed) - max(link.circuits, link.claimed)
    for k in range(link.route_start, link.route_end):
        ledger.free_channels[ledger.route_fibres[k]] -= more_channels
    link.circuits = circuits
    _fit_pairs(ledger, e)


@inline
def _fit_pairs(ledger: Ledger, e: int) -> None:
    """Book the port pairs that a link and its reverse need, with their cards and chassis."""
    link = ledger.link[e]
    reverse = ledger.link[link.reverse]
    # Opposite circuits can share a pair. But kept ones cannot change ports, so each of those needs
    # a pair of its own, less the pairs that they share already.
    kept = min(link.circuits, link.previous) + min(reverse.circuits, reverse.previous)
    pairs = max(link.circuits, reverse.circuits, kept - link.duplex_pairs)
    if pairs == link.pairs:
        return
    totals = ledger.totals[0]
    for end in (link.source, link.target):
        node = ledger.node[end]
        before = ledger.node_price[node.pairs]
        node.pairs += pairs - link.pairs
        after = ledger.node_price[node.pairs]
        totals.circuit_cost += after.power - before.power
        totals.guidance += after.guidance - before.guidance
        node.free_pairs -= max(pairs, link.claimed_pairs) - max(link.pairs, link.claimed_pairs)
    link.pairs = pairs
    reverse.pairs = pairs


@inline
def _set_excess(ledger: Ledger, e: int, excess: float) -> None:
    link = ledger.link[e]
    totals = ledger.totals[0]
    totals.overloaded += int(excess > 0) - int(link.excess > 0)
    if totals.overloaded:
        totals.excess = totals.excess + excess - link.excess
    else:
        totals.excess = 0.0  # Not what rounding has left of the sum.
    link.excess = excess


@inline
def commit(ledger: Ledger) -> None:
    """Keep all changes. The journal's entries stay readable until the next change."""
    totals = ledger.totals[0]
    for k in range(totals.journal_length):
        ledger.link[ledger.journal[k]].touched = False
    totals.journal_length = 0


@inner
def roll_back(ledger: Ledger) -> None:
    """Return to the last commit. The journal's entries stay readable until the next change."""
    totals = ledger.totals[0]
    # Surplus circuits go before missing ones come, so that no node passes its ports on the way.
    for k in range(totals.journal_length):
        e = ledger.journal[k]
        link = ledger.link[e]
        totals.load += link.old_load - link.load
        link.load = link.old_load
        if link.circuits > link.old_circuits:
            set_circuits(ledger, e, link.old_circuits)
    for k in range(totals.journal_length):
        e = ledger.journal[k]
        link = ledger.link[e]
        if link.circuits != link.old_circuits:
            set_circuits(ledger, e, link.old_circuits)
        if link.borrowed != link.old_borrowed:
            set_borrowed(ledger, e, link.old_borrowed)
        if link.excess != link.old_excess:
            _set_excess(ledger, e, link.old_excess)
    commit(ledger)


@kernel
def book_loads(ledger: Ledger, links: Ints, volumes: Floats) -> None:
    """Add each volume to its link, fit those links in the given order, and commit."""
    ledger = by_reference(ledger)  # Calls then pass one pointer, and not every table.
    for k in range(len(links)):
        add_load(ledger, links[k], volumes[k])
    for e in links:
        fit(ledger, e)
    commit(ledger)


def start_from(ledger: Ledger, loads: Floats, even_if_empty: Bools | bool = False) -> None:
    """Load an empty ledger, and fit its links: those with load, and those marked `even_if_empty`.

    Links of fewer fibre hops get their circuits first.
    """
    volumes = loads.ravel()
    links = np.flatnonzero((volumes > 0) | even_if_empty)
    links = links[np.argsort(ledger.link["fibre_hops"][links], kind="stable")]
    book_loads(ledger, links, volumes[links])


def keep_previous(ledger: Ledger) -> None:
    """Light every previous circuit of an empty ledger, and let none of them go when it is idle."""
    ledger.link["least_circuits"] = ledger.link["previous"]
    links = np.flatnonzero(ledger.link["previous"])
    book_loads(ledger, links, np.zeros(len(links)))


def fitted_counts(inventory: Inventory, flows: Flows) -> Ints:
    """The circuits that these flows need, from node i to node j, and idle ones that pay."""
    ledger = new_ledger(inventory)
    start_from(ledger, flows.loads(inventory.size))
    _keep_what_pays(ledger)
    return counts_of(ledger)


@kernel
def _keep_what_pays(ledger: Ledger) -> None:
    """Leave idle circuits on where tearing them down costs more than it saves."""
    ledger = by_reference(ledger)
    for e in range(len(ledger.link)):
        link = ledger.link[e]
        # Opposite circuits share port pairs, so both may be worth keeping where neither is alone.
        # Each is tried alone first, or one that pays would cover the loss of the other.
        while link.circuits < link.previous:
            if _kept(ledger, e, False) or _kept(ledger, link.reverse, False):
                continue
            if not _kept(ledger, e, True):
                break


@inner
def _kept(ledger: Ledger, e: int, both_ways: bool) -> bool:
    """Keep one more previous circuit of a link, and perhaps of its reverse, if that costs less."""
    totals = ledger.totals[0]
    cost_before = totals.circuit_cost
    _relight(ledger, e)
    if both_ways:
        _relight(ledger, ledger.link[e].reverse)
    if totals.circuit_cost > cost_before - SAME_COST:
        roll_back(ledger)
        return False
    commit(ledger)
    return True


@inner
def _relight(ledger: Ledger, e: int) -> None:
    """Keep one more of a link's previous circuits, if one is left."""
    link = ledger.link[e]
    if link.circuits < link.previous:
        touch(ledger, e)
        set_circuits(ledger, e, link.circuits + 1)
