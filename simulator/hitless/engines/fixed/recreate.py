"""The second half of a move: put the lifted traffic back where it costs least, or undo the move."""

from hitless.engines import pieces as piece_lists
from hitless.engines.compiling import inline, inner
from hitless.engines.fixed import books as bookkeeping
from hitless.engines.fixed.board import NO_LINK, Board, carry, energy, set_parts
from hitless.engines.fixed.paths import cheapest_path
from hitless.engines.fixed.ruin import some_parts
from hitless.engines.randomness import draw
from hitless.engines.sorting import sort_demands

_HOPE = 1.0
"""In temperatures: how far above the threshold a move may seem before it is given up."""


@inline
def _insert(board: Board, demand: int, parts: int, limit: float) -> bool:
    """Route parts of a demand on one path. False if none costs less than `limit`, or the pool is full."""
    hops = cheapest_path(board, demand, parts, limit)
    p = piece_lists.piece_on(board.pieces, demand, board.path, hops) if hops else 0
    if p:
        carry(board, p, parts, True)
    return p != 0


@inline
def _withdraw_offer(board: Board, e: int) -> None:
    if e != NO_LINK:
        bookkeeping.add_load(board.books, e, board.books.series.token, -1)
        bookkeeping.recount(board.books, e)


@inner
def recreate(board: Board, threshold: float) -> bool:
    """Insert what waits, large volumes first with some noise. Whether the energy stays under the threshold."""
    dials = board.dials[0]
    mean = board.books.series.mean
    for k in range(dials.queued):
        entry = board.queue[k]
        entry.key = (
            board.waiting[entry.demand]
            * mean[entry.demand]
            * (1 + dials.order_noise * draw(board.dials))
        )
    sort_demands(board.queue, dials.queued)

    # Whole cards are counted last, and may yet save one.
    hope = (
        _HOPE * dials.temperature
        + dials.stairs_weight * board.books.totals[0].pair_price * dials.card_hope
    )
    hopeful = True
    for k in range(dials.queued):
        demand = board.queue[k].demand
        left = board.waiting[demand]
        board.waiting[demand] = 0
        may_split = draw(board.dials) < dials.split * dials.resplit
        while left and hopeful:
            parts = left + 1 - some_parts(board, left) if may_split else left
            may_split = False
            left -= parts
            dials.waiting_load -= parts * mean[demand]
            allowed = threshold + hope - energy(board) - dials.load_price * dials.waiting_load
            hopeful = _insert(board, demand, parts, allowed * (1 + dials.noise))

    _withdraw_offer(board, dials.offered)
    _withdraw_offer(board, dials.offered_too)
    dials.offered = dials.offered_too = dials.barred = dials.barred_too = NO_LINK
    dials.queued = 0
    dials.waiting_load = 0.0
    if not hopeful or energy(board) > threshold + hope:
        return False
    bookkeeping.price_nodes(board.books)
    return energy(board) <= threshold


@inner
def conclude(board: Board, keep: bool) -> None:
    """Keep or undo all that has changed since the last call."""
    pieces = board.pieces
    for k in range(0 if keep else pieces.pool[0].changed):
        p = pieces.changed[k]
        set_parts(board, p, int(pieces.piece[p].old))
    piece_lists.settle(pieces, keep)
    bookkeeping.settle(board.books, keep)
