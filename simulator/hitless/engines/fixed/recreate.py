"""The second half of a move: put the lifted traffic back where it costs least.

The move's *threshold*, the highest energy at which it is accepted, is drawn before it starts. So a
move can be given up as soon as it is hopeless, which spares most path searches.

1. Sort the waiting demands by their waiting volume, with noise.
2. Give each the cheapest path, or sometimes two, that still leaves the threshold within reach.
3. Take the token off the offered links, which now have to pay for themselves.
4. Count whole cards and chassis, and compare the energy with the threshold.

Invariant: afterwards nothing waits, and no link is barred or offered. If the move is refused, some
traffic may be without a path until `conclude` undoes it.
"""

from hitless.engines.compiling import inline, inner
from hitless.engines.fixed.board import NO_LINK, Board, carry, energy
from hitless.engines.fixed.bookkeeping import add_load, price_underfill, recount
from hitless.engines.fixed.paths import cheapest_path
from hitless.engines.fixed.picking import happens, some_parts
from hitless.engines.pieces import piece_on
from hitless.engines.randomness import draw
from hitless.engines.sorting import sort_demands

_HOPE = 1.0
"""In temperatures: how far above the threshold a move may seem before it is given up."""


@inline
def _sort_queue(board: Board) -> None:
    queued = board.state[0].queued
    for k in range(queued):
        entry = board.queue[k]
        volume = board.waiting[entry.demand] * board.books.series.mean[entry.demand]
        entry.key = volume * (1 + board.tuning[0].order_noise * draw(board.state))
    sort_demands(board.queue, queued)


@inline
def _hope(board: Board) -> float:
    """The energy that a move may yet lose, since whole cards are counted last and one may go."""
    tuning = board.tuning[0]
    from_cards = tuning.underfill_weight * board.books.totals[0].pair_price * tuning.card_hope
    return float(_HOPE * board.state[0].temperature + from_cards)


@inline
def _insert(board: Board, demand: int, parts: int, ceiling: float) -> bool:
    """Route waiting parts on one path. False if none stays under `ceiling`, or pieces ran out."""
    state = board.state[0]
    state.waiting_load -= parts * board.books.series.mean[demand]
    # What still waits will pay the load price on at least one link.
    allowed = ceiling - energy(board) - state.load_price * state.waiting_load
    hops = cheapest_path(board, demand, parts, allowed * (1 + board.tuning[0].price_noise))
    if not hops:
        return False
    piece = piece_on(board.pieces, demand, board.path, hops)
    if not piece:
        return False
    carry(board, piece, parts, True)
    return True


@inline
def _withdraw_offer(board: Board, link: int) -> None:
    if link != NO_LINK:
        add_load(board.books, link, board.books.series.token, -1)
        recount(board.books, link)


@inline
def _end_move(board: Board) -> None:
    state = board.state[0]
    _withdraw_offer(board, state.offered)
    _withdraw_offer(board, state.offered_back)
    state.offered = NO_LINK
    state.offered_back = NO_LINK
    state.barred = NO_LINK
    state.barred_back = NO_LINK
    state.queued = 0
    state.waiting_load = 0.0


@inner
def recreate(board: Board, threshold: float) -> bool:
    """Route what waits. Returns whether all of it found a path, within the threshold."""
    state = board.state[0]
    _sort_queue(board)
    ceiling = threshold + _hope(board)
    hopeful = True
    for k in range(state.queued):
        demand = board.queue[k].demand
        left = board.waiting[demand]
        board.waiting[demand] = 0
        splitting = happens(board, state.split_chance * board.tuning[0].resplit)
        while left and hopeful:
            parts = left
            if splitting:
                # Large first shares are the likely ones, and the rest goes whole.
                parts = left + 1 - some_parts(board, left)
                splitting = False
            left -= parts
            hopeful = _insert(board, demand, parts, ceiling)
    _end_move(board)

    if not hopeful or energy(board) > ceiling:
        return False
    price_underfill(board.books)
    return energy(board) <= threshold
