"""The state of the search for a fixed routing, and how traffic goes onto it and comes off."""

from typing import NamedTuple

from hitless.engines.compiling import Table, inline, inner
from hitless.engines.fixed.books import Books, add_load, mean_power, recount
from hitless.engines.pieces import Pieces, set_volume
from hitless.model.units import Ints

DIALS = {
    "random": "u8",  # the state of the random numbers
    "temperature": "f8",
    "load_price": "f8",  # for one circuit equivalent on one link
    "shortage_price": "f8",  # for each port pair or channel that is missing
    "split": "f8",  # the chance that a lifted share is cut in two
    "queued": "i8",  # the entries of `Board.queue`
    "waiting_load": "f8",  # their mean traffic
    "barred": "i8",  # the link that this move's traffic may not take, or NO_LINK
    "barred_too": "i8",
    "offered": "i8",  # the link that is lit for this move whatever its load, or NO_LINK
    "offered_too": "i8",
    "best": "f8",  # the mean power of the best state
    "best_shortage": "i8",
    "moves": "i8",
    "short_moves": "i8",  # the moves after which hardware was missing
}
"""The fields that change during the search. `Board.dials` also has those of `Tuning`."""
NO_LINK = -1


class Board(NamedTuple):
    """Everything that a move reads and changes."""

    books: Books
    pieces: Pieces
    """The demands' paths. A piece's volume is the number of parts of its demand that take it."""
    dials: Table
    waiting: Ints
    """The parts of each demand that are off the network."""
    queue: Table
    """The demands that wait, with the key that they are sorted by."""
    label: Table
    """By node, for the path search: the `price` of reaching it, the `link` into it, and if it is `done`."""
    path: Ints
    """The links of the path last found."""


@inline
def energy(board: Board) -> float:
    """What the search lowers."""
    dials = board.dials[0]
    totals = board.books.totals[0]
    guidance = dials.load_price * totals.load + dials.shortage_price * totals.shortage
    return float(mean_power(board.books, dials.stairs_weight) + guidance)


@inline
def set_parts(board: Board, p: int, parts: int) -> None:
    """Give piece p this many parts, without touching any load."""
    pieces = board.pieces
    change = int(parts > 0) - int(pieces.piece[p].volume > 0)
    set_volume(pieces, p, float(parts))
    s = pieces.piece[p].first
    while s and change:
        board.books.link[pieces.slot[s].link].pieces += change
        s = pieces.slot[s].onward


@inner
def carry(board: Board, p: int, parts: int, at_once: bool) -> None:
    """Add parts to piece p, and their load to its links. Unless `at_once`, `recount` is left to do."""
    books = board.books
    piece = board.pieces.piece[p]
    set_parts(board, p, int(piece.volume) + parts)
    books.totals[0].load += parts * piece.hops * books.series.mean[piece.demand]
    s = piece.first
    while s:
        slot = board.pieces.slot[s]
        add_load(books, slot.link, books.series.part[piece.demand], parts)
        if at_once:
            recount(books, slot.link)
        s = slot.onward


@inline
def lift(board: Board, p: int, parts: int) -> None:
    """Take parts off piece p, and queue them."""
    dials = board.dials[0]
    demand = board.pieces.piece[p].demand
    if not board.waiting[demand]:
        board.queue[dials.queued].demand = demand
        dials.queued += 1
    board.waiting[demand] += parts
    dials.waiting_load += parts * board.books.series.mean[demand]
    carry(board, p, -parts, False)
