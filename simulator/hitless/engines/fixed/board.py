"""The board: all that the search reads and changes, and how traffic goes onto it and comes off.

Traffic is recorded twice: as the parts on each piece, and as the loads in the books. `carry`
changes both together. `lift` takes parts off a piece and queues their demand, until the move routes
them again. `conclude` then keeps or undoes the move in both records. Moves are judged by `energy`.

Invariant: a routed demand's parts, on its pieces and waiting, add up to `PARTS`. A link's loads are
the sum of the parts that cross it, and of the token while it is offered. Between moves, nothing
waits and no link is barred or offered.
"""

import math
from typing import NamedTuple

import numpy as np

from hitless.engines import pieces as piece_lists
from hitless.engines.compiling import inline, inner
from hitless.engines.fixed.bookkeeping import add_load, mean_power, recount, settle
from hitless.engines.fixed.books import Books, new_books
from hitless.engines.fixed.series import Series
from hitless.engines.fixed.tuning import Tuning
from hitless.engines.inventory import Inventory
from hitless.engines.pieces import Pieces, new_pieces, set_volume
from hitless.engines.records import Int32, Record, Rows, UInt64, as_table
from hitless.model.units import Ints

NO_LINK = -1
"""Stands where a link's number would."""
_FIRST_ROOM = 4
"""The pieces that the pool first has room for, for each demand and each node. It can grow."""


class State(Record):
    """What changes during the search. Temperatures and prices are in the power model's unit."""

    random: UInt64
    """The state of the random numbers."""
    temperature: float
    """A move that adds this much energy is accepted once in e times."""
    load_price: float
    """The price of one circuit equivalent on one link."""
    shortage_price: float
    """The price of each port pair or channel that is missing."""
    split_chance: float
    """The chance that only some parts of a piece are lifted."""
    queued: int
    """The number of entries in `Board.queue`."""
    waiting_load: float
    """Their mean traffic, in circuit equivalents."""
    barred: int
    """The link that this move's traffic may not take, or NO_LINK."""
    barred_back: int
    """Its opposite if that is barred too, or NO_LINK."""
    offered: int
    """The link that is lit for this move whatever its load, or NO_LINK."""
    offered_back: int
    """Its opposite if that is offered too, or NO_LINK."""
    best_power: float
    """The mean power of the best state."""
    best_shortage: int
    """The port pairs and channels that it lacks."""
    moves: int
    """The moves made at this temperature."""
    short_moves: int
    """Those of them after which hardware was missing."""


class Queued(Record):
    """A demand with parts that wait."""

    demand: int
    """Its number."""
    key: float
    """The largest returns first."""


class Label(Record):
    """What the path search knows of a node."""

    price: float
    """The price of the cheapest way to this node so far."""
    link: Int32
    """The last link of that way."""
    done: bool
    """Whether the links that leave the node have been tried."""


class Board(NamedTuple):
    """Everything that a move reads and changes."""

    books: Books
    """The links' loads and their cost."""
    pieces: Pieces
    """The demands' paths. A piece's volume is the number of parts of its demand that take it."""
    tuning: Rows[Tuning]
    """The settings, in one row."""
    state: Rows[State]
    """In one row."""
    waiting: Ints
    """For each demand, its parts that are off the network."""
    queue: Rows[Queued]
    """The demands that have such parts."""
    labels: Rows[Label]
    """For each node, what the path search knows of it."""
    path: Ints
    """Scratch: the links of one path."""


def new_board(inventory: Inventory, series: Series, tuning: Tuning, seed: int) -> Board:
    """A board without any traffic. The caller sets its temperature and prices."""
    size = inventory.size
    state = State.table()
    for name in ("barred", "barred_back", "offered", "offered_back"):
        state[name] = NO_LINK
    state["random"] = seed
    state["best_power"] = math.inf
    state["best_shortage"] = np.iinfo(np.int64).max

    demand_count = int(np.count_nonzero(inventory.demands))
    return Board(
        books=new_books(inventory, series),
        pieces=new_pieces(size, _FIRST_ROOM * (demand_count + size)),
        tuning=as_table(tuning),
        state=state,
        waiting=np.zeros(size * size, dtype=np.int64),
        queue=Queued.table(size * size),
        labels=Label.table(size),
        path=np.zeros(size, dtype=np.int64),
    )


@inline
def energy(board: Board) -> float:
    """What the search lowers: the mean power, plus the prices on load and on missing hardware."""
    state = board.state[0]
    totals = board.books.totals[0]
    guidance = state.load_price * totals.load + state.shortage_price * totals.shortage
    return float(mean_power(board.books, board.tuning[0].underfill_weight) + guidance)


@inline
def may_take(board: Board, link: int) -> bool:
    """Whether this move's traffic may take a link."""
    state = board.state[0]
    if link == state.barred or link == state.barred_back:
        return False
    return bool(board.books.links[link].feasible)


@inline
def parts_on(board: Board, piece: int) -> int:
    """The parts of its demand that take a piece."""
    return int(board.pieces.piece[piece].volume)


@inline
def _set_parts(board: Board, piece: int, parts: int) -> None:
    """Give a piece this many parts, and count it on its links if it has any. No load changes."""
    pieces = board.pieces
    change = int(parts > 0) - int(pieces.piece[piece].volume > 0)
    set_volume(pieces, piece, float(parts))
    slot = pieces.piece[piece].first
    while slot and change:
        board.books.links[pieces.slot[slot].link].pieces += change
        slot = pieces.slot[slot].next_hop


@inner
def carry(board: Board, piece: int, parts: int, recounting: bool) -> None:
    """Add parts to a piece and their load to its links. Unless `recounting`, accounts go stale."""
    books = board.books
    entry = board.pieces.piece[piece]
    _set_parts(board, piece, parts_on(board, piece) + parts)
    books.totals[0].load += parts * entry.hops * books.series.mean[entry.demand]
    slot = entry.first
    while slot:
        hop = board.pieces.slot[slot]
        add_load(books, hop.link, books.series.part[entry.demand], parts)
        if recounting:
            recount(books, hop.link)
        slot = hop.next_hop


@inline
def lift(board: Board, piece: int, parts: int) -> None:
    """Take parts off a piece, and queue them. Its links are left to be recounted."""
    state = board.state[0]
    demand = board.pieces.piece[piece].demand
    if not board.waiting[demand]:
        board.queue[state.queued].demand = demand
        state.queued += 1
    board.waiting[demand] += parts
    state.waiting_load += parts * board.books.series.mean[demand]
    carry(board, piece, -parts, False)


@inner
def conclude(board: Board, keep: bool) -> None:
    """Keep or undo all that has changed since the last call."""
    pieces = board.pieces
    if not keep:
        for k in range(pieces.pool[0].changed_count):
            piece = pieces.changed[k]
            _set_parts(board, piece, int(pieces.piece[piece].old))
    piece_lists.settle(pieces, keep)
    settle(board.books, keep)
