"""The first half of a move: lift the traffic off a few virtual links.

1. Draw a victim among the links with traffic. Overfilled and poorly filled ones are more likely.
2. Perhaps bar it from getting all its circuits back, so that its traffic has to go elsewhere. Such
   a victim is more likely if losing a circuit saves a change, a card or a chassis.
3. Lift some of its pieces, and perhaps of its reverse. If it is barred, lift all but the small
   ones, which are deferred.
4. Perhaps lift some pieces off neighbouring links too, which makes room nearby.
5. Perhaps open a shortcut along a lifted path. No one small demand would pay for that circuit,
   but several together may.

Invariant: what is lifted waits in the queue, so each demand's pieces and its waiting volume add up
to the same as before. `Tuning` has the chances.
"""

import math

from hitless.engines.booking import spare
from hitless.engines.compiling import inline, inner
from hitless.engines.groom.board import NO_LINK, Board, uniform
from hitless.engines.groom.moving import (
    defer,
    lift,
    lift_detours,
    on_last_circuit,
    set_least_circuits,
)
from hitless.engines.groom.paths import opening_price
from hitless.model.units import CIRCUIT_CAPACITY

_OVERLOADED_CHANCE = 0.7
"""The chance that the victim is an overloaded link, if there is one. The other moves may free the
ports that it lacks."""
_AT_SOURCE_CHANCE = 0.5
"""A neighbour is as likely to touch either end of a link."""
_ONWARD_CHANCE = 0.4
"""The chance that an end of a shortcut moves one more router along its path."""


@inner
def ruin(board: Board) -> None:
    """Lift some traffic, and set the terms on which it returns. Some link must have traffic."""
    tuning = board.tuning[0]
    move = board.move[0]
    bars = uniform(board) < tuning.bar_chance
    victim = _victim(board, bars)
    link = board.ledger.link[victim]
    both_ways = uniform(board) < tuning.both_ways_chance
    circuits = math.ceil(link.excess / CIRCUIT_CAPACITY)
    if uniform(board) < tuning.whole_circuit_chance:
        circuits += 1
    move.wants_shortcut = uniform(board) < tuning.shortcut_chance
    move.long_volume = 0.0
    move.borrows_below = tuning.most_borrowed * uniform(board)

    share = 1.0
    enough = math.inf
    if bars and not link.excess and not link.borrowed:
        _bar(board, victim, both_ways)
    else:
        if uniform(board) < tuning.partial_chance:
            share = tuning.partial_piece_chance
        if not link.excess:
            enough = tuning.most_lifted * uniform(board)
    lift(board, victim, circuits, share, enough)
    if both_ways:
        lift(board, link.reverse, circuits, share, enough)
    while uniform(board) < tuning.spread_chance:
        lift(board, _neighbour(board, victim), 0, tuning.neighbour_piece_chance, math.inf)

    if move.barred != NO_LINK:
        move.deferred = defer(board, move.barred)
    if move.barred_reverse != NO_LINK:
        move.deferred_reverse = defer(board, move.barred_reverse)
    if move.long_volume > 0:
        _open_shortcut(board, move.long_piece)


@inline
def _bar(board: Board, e: int, both_ways: bool) -> None:
    move = board.move[0]
    reverse = board.ledger.link[e].reverse
    move.barred = e
    if both_ways and board.loaded_place[reverse]:
        move.barred_reverse = reverse
    share = board.tuning[0].most_deferred * uniform(board)
    move.lifts_above = share * max(on_last_circuit(board, e), 0.0)


@inline
def _victim(board: Board, bars: bool) -> int:
    """Often an overfilled link, if there is one. Else the most promising of a few."""
    tuning = board.tuning[0]
    totals = board.ledger.totals[0]
    count = board.progress[0].loaded_links
    first = int(uniform(board) * count)
    overloaded = totals.overloaded > 0 and uniform(board) < _OVERLOADED_CHANCE
    if overloaded or (totals.borrowers > 0 and uniform(board) < tuning.borrower_chance):
        for place in range(first, first + count):
            e: int = board.loaded[place if place < count else place - count]
            link = board.ledger.link[e]
            if link.excess if overloaded else link.borrowed:
                return e

    victim: int = board.loaded[first]
    rival_chance = tuning.bar_rival_chance if bars else tuning.rival_chance
    saving_weight = tuning.saving_weight if bars else 0.0
    highest = _promise(board, victim, saving_weight)
    while uniform(board) < rival_chance:
        rival = board.loaded[int(uniform(board) * count)]
        promise = _promise(board, rival, saving_weight)
        if promise > highest:
            victim = rival
            highest = promise
    return victim


@inner
def _promise(board: Board, e: int, saving_weight: float) -> float:
    """A link's spare capacity, and more if its last circuit saves more than others would."""
    ledger = board.ledger
    link = ledger.link[e]
    change = ledger.prices[0].change
    saving = change if link.circuits > link.previous else -change
    if link.circuits and link.circuits == link.pairs:
        for end in (link.source, link.target):
            pairs = ledger.node[end].pairs
            pair_price = ledger.node_price[pairs].power - ledger.node_price[pairs - 1].power
            saving += board.tuning[0].pair_weight * pair_price
    return spare(ledger, e) + saving_weight * saving


@inline
def _neighbour(board: Board, e: int) -> int:
    """A link with traffic that shares an end with link e; e itself if the draws find none."""
    size = board.ledger.size
    link = board.ledger.link[e]
    at_source = uniform(board) < _AT_SOURCE_CHANCE
    same_way = uniform(board) < board.tuning[0].same_way_chance
    shared = link.source if at_source else link.target
    leaves_shared = at_source == same_way
    for _ in range(size):
        other = int(uniform(board) * size)
        found = shared * size + other if leaves_shared else other * size + shared
        if board.loaded_place[found] and found != e:
            return found
    return e


@inline
def _open_shortcut(board: Board, p: int) -> None:
    """Light one more circuit that spans two or more hops of a piece, if there is room for it."""
    ledger = board.ledger
    slots = board.pieces.slot
    first = slots[board.pieces.piece[p].first]
    while slots[first.next_hop].next_hop and uniform(board) < _ONWARD_CHANCE:
        first = slots[first.next_hop]
    last = slots[first.next_hop]
    while last.next_hop and uniform(board) < _ONWARD_CHANCE:
        last = slots[last.next_hop]

    e = ledger.link[first.link].source * ledger.size + ledger.link[last.link].target
    if opening_price(board, e) < math.inf:
        move = board.move[0]
        move.shortcut = e
        move.shortcut_least = ledger.link[e].least_circuits
        set_least_circuits(board, e, ledger.link[e].circuits + 1)
        if uniform(board) < board.tuning[0].pull_chance:
            lift_detours(board, e)
