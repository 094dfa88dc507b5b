"""The first half of a move: lift the traffic off a few virtual links.

1. Draw a victim among the links with traffic. Overloaded and poorly filled ones are more likely.
2. Perhaps bar it from getting all its circuits back, so that its traffic has to go elsewhere.
3. Lift all or some of its pieces, and perhaps those of its reverse.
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
from hitless.engines.groom.moving import lift, set_least_circuits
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
    victim = _victim(board)
    link = board.ledger.link[victim]

    both_ways = uniform(board) < tuning.both_ways_chance
    if uniform(board) < tuning.bar_chance and link.excess == 0:
        move.barred = victim
        if both_ways and board.loaded_place[link.reverse]:
            move.barred_reverse = link.reverse
    circuits = math.ceil(link.excess / CIRCUIT_CAPACITY)
    if uniform(board) < tuning.whole_circuit_chance:
        circuits += 1
    move.wants_shortcut = uniform(board) < tuning.shortcut_chance
    move.long_volume = 0.0
    move.ejections = int(tuning.most_ejections * uniform(board))
    share = 1.0
    if move.barred == NO_LINK and uniform(board) < tuning.partial_chance:
        share = tuning.partial_piece_chance

    lift(board, victim, circuits, share, math.inf)
    if both_ways:
        lift(board, link.reverse, circuits, share, math.inf)
    centre = victim
    while uniform(board) < tuning.spread_chance:
        neighbour = _neighbour(board, centre)
        if uniform(board) < tuning.wander_chance:
            centre = neighbour
        lift(board, neighbour, 0, tuning.neighbour_piece_chance, math.inf)
    if move.long_volume > 0:
        _open_shortcut(board, move.long_piece)


@inline
def _victim(board: Board) -> int:
    """Often an overloaded link, if there is one. Else, of a few, the one with most to spare."""
    ledger = board.ledger
    count = board.progress[0].loaded_links
    first = int(uniform(board) * count)
    if ledger.totals[0].overloaded and uniform(board) < _OVERLOADED_CHANCE:
        for offset in range(count):
            e: int = board.loaded[(first + offset) % count]
            if ledger.link[e].excess > 0:
                return e
    victim: int = board.loaded[first]
    while uniform(board) < board.tuning[0].rival_chance:
        rival = board.loaded[int(uniform(board) * count)]
        if spare(ledger, rival) > spare(ledger, victim):
            victim = rival
    return victim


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
