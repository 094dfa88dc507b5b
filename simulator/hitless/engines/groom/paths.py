"""A cheap path for a demand that spare capacity alone cannot carry. `board` has the tables.

This is Dijkstra's algorithm over the virtual links. Each hop costs the price of its load. A link
without spare capacity also costs one more circuit, with some noise. Where no circuit can be had it
costs the blocking price, so that overload is the last resort.

Every pair of nodes is a link, and pricing them all would be slow. So a first search opens only
two kinds of circuit. *Cheap* ones were lit in the last step, or take the idle half of a port pair.
The others end at a *feeder*: a node from which spare capacity leads to the target. Only if that
finds no path without overload does a second search try every link.

Sets of nodes are `bitsets` of several words. `work` is the search's repeatable clock.

Invariant: a label describes a real path from the source, over feasible links, that can still reach
the target within the demand's delay limit.
"""

import math

from hitless.engines.bitsets import clear, has, lowest, put
from hitless.engines.booking import room
from hitless.engines.compiling import inline, inner
from hitless.engines.groom.board import DONE, FEEDERS, SEEN, Board, uniform
from hitless.engines.groom.spare import mark_feeders
from hitless.model.units import CIRCUIT_CAPACITY

_NEW_OVERLOAD = 2
"""The factor on the blocking price of a link that is not yet overloaded, so that few links are."""
_NODES_PER_WORK = 32
"""Looking through this many nodes for the nearest takes as long as moving one hop."""


@inline
def opening_price(board: Board, e: int) -> float:
    """What one more circuit costs the search; infinite without room, or if this move bars it."""
    ledger = board.ledger
    link = ledger.link[e]
    if link.circuits >= room(ledger, e):
        return math.inf
    move = board.move[0]
    barred = e == move.barred or e == move.barred_reverse
    if barred and link.circuits + 1 >= link.old_circuits:  # It must end with fewer than it had.
        return math.inf

    prices = ledger.prices[0]
    if link.circuits < link.previous:  # Keeping a previous circuit saves its tear-down.
        price = prices.circuit - prices.change
    else:
        price = prices.circuit + prices.change
    activates_pair = link.circuits >= link.pairs
    if activates_pair:
        weight = board.tuning[0].pair_weight
        for end in (link.source, link.target):
            pairs = ledger.node[end].pairs
            before = ledger.node_price[pairs]
            after = ledger.node_price[pairs + 1]
            price += weight * (after.power - before.power)
            price += weight * (after.guidance - before.guidance)
    return max(price, 0.0)


@inline
def within_limit(board: Board, demand: int, hops: int) -> bool:
    """Whether the links `board.path[:hops]` meet the demand's delay limit, if it has one."""
    if not board.terms[0].limits_delay:
        return True
    km = 0.0
    for k in range(hops):
        e: int = board.path[k]
        km += board.distance[e].link_km
    return km <= board.distance[demand].limit_km


@inner
def cheapest_path(board: Board, source: int, target: int, volume: float) -> int:
    """Write a cheap path for this volume to `board.path`. Returns its hops, or 0.

    Any spare capacity makes a link free: the caller sends what fits, and asks again for the rest.
    """
    # What exceeds one circuit will get a path of its own.
    hop_price = board.tuning[0].load_price * min(volume, CIRCUIT_CAPACITY)
    goal = board.label[target]  # A view, which the searches update.
    mark_feeders(board, target)
    _label_nodes(board, source, target, hop_price)
    if goal.price >= board.terms[0].blocking_price:
        # The second search treats every node as a feeder, which admits every link.
        for node in range(board.ledger.size):
            put(board.marks, FEEDERS, node, True)
        _label_nodes(board, source, target, hop_price)
    if goal.price == math.inf:
        return 0
    return _trace_back(board, source, target)


@inner
def _label_nodes(board: Board, source: int, target: int, hop_price: float) -> None:
    """Label nodes, nearest first, until none is left that could lead to the target for less."""
    label = board.label
    size = board.ledger.size
    for node in range(size):
        label[node].price = math.inf
    label[source].price = 0.0
    label[source].km = 0.0
    label[source].new_pairs = 0
    clear(board.marks, SEEN)
    clear(board.marks, DONE)

    demand = source * size + target
    node = source
    while label[node].price + hop_price < label[target].price:
        put(board.marks, DONE, node, True)
        _follow_links(board, demand, node, target, label[node].price + hop_price)
        node = _nearest(board, target)
        board.progress[0].work += 1 + size // _NODES_PER_WORK


@inline
def _follow_links(board: Board, demand: int, tail: int, target: int, price: float) -> None:
    """Try the links out of `tail`. `price` is that of a way over one with spare capacity."""
    marks = board.marks
    label = board.label
    opening_may_pay = price + board.terms[0].least_opening_price < label[target].price
    for word in range(marks.shape[1]):
        heads = board.spare_out[tail, word]
        if opening_may_pay:
            heads |= board.cheap_out[tail, word] | marks[FEEDERS, word]
        heads &= ~marks[DONE, word]
        marks[SEEN, word] |= heads
        while heads:
            head = lowest(heads, word)
            heads &= heads - 1  # Takes that lowest node out.
            if price < label[head].price:
                _relax(board, demand, tail * board.ledger.size + head, target, price)


@inline
def _relax(board: Board, demand: int, e: int, target: int, price: float) -> None:
    """Give the node at the end of link e the way over that link, if it is allowed and cheaper."""
    ledger = board.ledger
    link = ledger.link[e]
    needs_circuit = not has(board.spare_out, link.source, link.target)
    board.progress[0].work += needs_circuit
    if not link.feasible:
        return
    before = board.label[link.source]
    after = board.label[link.target]

    km = 0.0
    if board.terms[0].limits_delay:
        km = before.km + board.distance[e].link_km
        km_to_go = board.distance[link.target * ledger.size + target].least_km
        if km + km_to_go > board.distance[demand].limit_km:
            return

    new_pairs = 0
    if needs_circuit:
        opening = opening_price(board, e)
        new_pairs = int(link.circuits >= max(link.pairs, link.claimed_pairs))
        # The way into this link's source may count on that node's last free pair already.
        lacks_pair = before.new_pairs + new_pairs > ledger.node[link.source].free_pairs
        if opening == math.inf or lacks_pair:
            new_pairs = 0
            opening = board.terms[0].blocking_price
            if link.excess == 0:
                opening *= _NEW_OVERLOAD
        price += opening + board.tuning[0].price_noise * uniform(board)

    if price < after.price:
        after.price = price
        after.km = km
        after.link = e
        after.new_pairs = new_pairs


@inline
def _nearest(board: Board, target: int) -> int:
    """The cheapest node that is seen but not done; the target, if none is cheaper than that."""
    nearest = target
    least_price = board.label[target].price
    for word in range(board.marks.shape[1]):
        bits = board.marks[SEEN, word] & ~board.marks[DONE, word]
        while bits:
            node = lowest(bits, word)
            bits &= bits - 1
            if board.label[node].price < least_price:
                nearest = node
                least_price = board.label[node].price
    return nearest


@inline
def _trace_back(board: Board, source: int, target: int) -> int:
    """Write the path that the target's label describes to `board.path`, and return its hops."""
    hops = 0
    node = target
    while node != source:
        node = board.ledger.link[board.label[node].link].source
        hops += 1
    node = target
    for k in range(hops - 1, -1, -1):
        e = board.label[node].link
        board.path[k] = e
        node = board.ledger.link[e].source
    return hops
