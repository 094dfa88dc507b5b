"""The state of the search, its energy, and the two ways to change it: traffic goes on or comes off."""

import math
from typing import NamedTuple

from hitless.engines.compiling import Table, inline, inner
from hitless.engines.groom.paths import (
    BLOCKING,
    Paths,
    note_spare,
    uniform,
)
from hitless.engines.ledger import Ledger, add_load, fit, total_cost, touch
from hitless.engines.pieces import Pieces, set_volume
from hitless.model.units import Floats, Ints

DUST = 1e-9


class Board(NamedTuple):
    """Everything that a move reads and changes."""

    ledger: Ledger
    pieces: Pieces
    paths: Paths
    waiting: Floats
    """Each demand's volume that is off the network."""
    queue: Table
    """The demands that wait, and their sort keys."""
    used: Ints
    """The links that carry traffic; `place` says where in this list, counting from 1."""
    place: Ints


@inline
def objective(board: Board) -> float:
    """The true cost, and the user's price on rerouted traffic."""
    return float(
        total_cost(board.ledger) + board.paths.dials[0].churn_price * board.pieces.pool[0].moved
    )


@inline
def energy(board: Board) -> float:
    """What the search lowers. Its price on load rewards freeing capacity before a whole circuit goes."""
    book, dials = board.ledger.book[0], board.paths.dials[0]
    blocking = dials.scale * BLOCKING if book.overloaded else 0.0
    return float(objective(board) + book.guide + dials.load_price * book.load + blocking)


@inline
def shift(board: Board, p: int, volume: float) -> None:
    """Add to a piece's volume, and fit the circuits under it."""
    pieces, ledger = board.pieces, board.ledger
    set_volume(pieces, p, pieces.piece[p].volume + volume)
    s = pieces.piece[p].first
    while s:
        e = pieces.slot[s].link
        add_load(ledger, e, volume)
        fit(ledger, e)
        note_spare(board.paths, ledger, e)
        s = pieces.slot[s].onward
    board.paths.dials[0].work += 1 + pieces.piece[p].hops


@inner
def lift(board: Board, e: int, whole: int, chance: float, enough: float) -> None:
    """Of a piece that fills circuits of its own, only the remainder and `whole` circuits are lifted."""
    pieces, dials = board.pieces, board.paths.dials[0]
    s = pieces.on_link[e]
    while s and enough > 0 and dials.queued < len(board.queue):
        p, s = pieces.slot[s].piece, pieces.slot[s].next
        piece = pieces.piece[p]
        if piece.changed or not piece.volume or (chance < 1 and uniform(board.paths) > chance):
            continue
        volume = min(piece.volume, piece.volume - math.floor(piece.volume - DUST) + whole)
        if not board.waiting[piece.demand]:
            board.queue[dials.queued].demand = piece.demand
            dials.queued += 1
        board.waiting[piece.demand] += volume
        dials.waiting, enough = dials.waiting + volume, enough - volume
        shift(board, p, -volume)
        if piece.hops > 1 and dials.weight >= 0:
            dials.weight += volume
            if uniform(board.paths) * dials.weight < volume:
                dials.long_piece = p


@inner
def set_least(board: Board, e: int, least: int) -> None:
    board.ledger.link[e].least = least
    touch(board.ledger, e)
    fit(board.ledger, e)
    note_spare(board.paths, board.ledger, e)
