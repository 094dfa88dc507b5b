"""How traffic goes onto the board and comes off it, and what the result is worth.

Every change of traffic is a `shift` of one piece's volume. It changes the load of each link on the
piece's path, fits that link's circuits at once, and notes whether the link has spare capacity.
`lift` shifts traffic off a link, and queues its demands to be inserted again. The search compares
states by their `energy`, and `conclude` then keeps or undoes all that the move has changed.

Invariant: each link's load is the sum of the pieces on it, less what the move has deferred.
`spare_out` and `spare_in` hold exactly the links with spare capacity. Between moves, `loaded` lists
the links with traffic.
"""

import math

from hitless.engines.booking import add_load, commit, fit, roll_back, total_cost, touch
from hitless.engines.compiling import inline, inner
from hitless.engines.groom.board import Board, uniform
from hitless.engines.groom.spare import note_spare
from hitless.engines.pieces import set_volume, settle
from hitless.model.units import CIRCUIT_CAPACITY

DUST = 1e-9
"""Volumes up to this, in circuit equivalents, come from rounding."""


@inline
def objective(board: Board) -> float:
    """What picks the best state: the true cost, and the user's price on rerouted traffic."""
    return total_cost(board.ledger) + board.terms[0].churn_price * board.pieces.pool[0].moved


@inline
def energy(board: Board) -> float:
    """What the search lowers: the objective, with prices that show the way to a lower one."""
    totals = board.ledger.totals[0]
    guided = objective(board) + totals.guidance + board.tuning[0].load_price * totals.load
    guided += board.progress[0].borrow_price * totals.borrowed
    if totals.overloaded:
        return guided + board.terms[0].blocking_price
    return guided


@inline
def shift(board: Board, p: int, volume: float) -> None:
    """Add to a piece's volume, and fit the circuits under it."""
    pieces = board.pieces
    piece = pieces.piece[p]
    set_volume(pieces, p, piece.volume + volume)
    s = piece.first
    while s:
        slot = pieces.slot[s]
        e = slot.link
        add_load(board.ledger, e, volume)
        fit(board.ledger, e)
        note_spare(board, e)
        s = slot.next_hop
    board.progress[0].work += 1 + piece.hops


@inner
def lift(board: Board, e: int, circuits: int, share: float, enough: float) -> None:
    """Take traffic off a link and queue it, until `enough` volume is lifted or none is left.

    Each piece is lifted with the chance `share`, unless it is small or this move has changed it.
    One that fills circuits of its own gives up only its remainder, and that many `circuits`.
    """
    pieces = board.pieces
    s = pieces.on_link[e]
    while s and enough > 0 and board.move[0].queued < len(board.queue):
        p = pieces.slot[s].piece
        s = pieces.slot[s].next_on_link
        piece = pieces.piece[p]
        if piece.is_changed or piece.volume <= board.move[0].lifts_above:
            continue
        if share < 1 and uniform(board) > share:
            continue
        filled = math.floor((piece.volume - DUST) / CIRCUIT_CAPACITY)
        remainder = piece.volume - filled * CIRCUIT_CAPACITY
        volume = min(piece.volume, remainder + circuits * CIRCUIT_CAPACITY)
        _enqueue(board, piece.demand, volume)
        shift(board, p, -volume)
        enough -= volume
        if piece.hops > 1:
            _sample_long_piece(board, p, volume)


@inner
def lift_detours(board: Board, demand: int) -> None:
    """Take off and queue what a demand sends over several hops."""
    p = board.pieces.of_demand[demand]
    while p:
        piece = board.pieces.piece[p]
        if piece.hops > 1 and piece.volume and not piece.is_changed:
            _enqueue(board, demand, piece.volume)
            shift(board, p, -piece.volume)
        p = piece.sibling


@inner
def defer(board: Board, e: int) -> float:
    """Let a barred link lose its last circuit now, though small pieces hold it. Returns their load.

    Most barring moves fail over their large pieces, and so never pay for lifting the many small.
    """
    link = board.ledger.link[e]
    if link.touched and link.circuits < link.old_circuits:
        return 0.0
    volume = max(on_last_circuit(board, e), 0.0)
    _reload(board, e, -volume)
    return volume


@inner
def lift_deferred(board: Board, e: int, volume: float) -> None:
    """Undo `defer`, and lift as much for real."""
    if volume:
        _reload(board, e, volume)
        lift(board, e, 0, 1.0, volume)


@inline
def on_last_circuit(board: Board, e: int) -> float:
    """The load that a link has to lose if it is to need one circuit less."""
    link = board.ledger.link[e]
    return link.load - max(link.circuits - 1, 0) * CIRCUIT_CAPACITY


@inline
def _reload(board: Board, e: int, volume: float) -> None:
    """Change a link's load but none of its pieces. The difference counts as waiting."""
    add_load(board.ledger, e, volume)
    fit(board.ledger, e)
    note_spare(board, e)
    board.move[0].waiting -= volume


@inline
def _enqueue(board: Board, demand: int, volume: float) -> None:
    move = board.move[0]
    if not board.waiting[demand]:
        board.queue[move.queued].demand = demand
        move.queued += 1
    board.waiting[demand] += volume
    move.waiting += volume


@inline
def _sample_long_piece(board: Board, p: int, volume: float) -> None:
    """Reservoir sampling: each piece ends up as the shortcut's in proportion to its volume."""
    move = board.move[0]
    if move.wants_shortcut:
        move.long_volume += volume
        if uniform(board) * move.long_volume < volume:
            move.long_piece = p


@inner
def set_least_circuits(board: Board, e: int, circuits: int) -> None:
    """Let a link keep this many circuits whatever its load. `conclude` does not undo the limit."""
    board.ledger.link[e].least_circuits = circuits
    touch(board.ledger, e)
    fit(board.ledger, e)
    note_spare(board, e)


@inner
def conclude(board: Board, keep: bool) -> None:
    """Keep or undo all that has changed since the last call."""
    ledger = board.ledger
    touched = ledger.totals[0].journal_length
    settle(board.pieces, keep)
    if keep:
        commit(ledger)
        for k in range(touched):
            _note_loaded(board, ledger.journal[k])
    else:
        roll_back(ledger)
        for k in range(touched):
            note_spare(board, ledger.journal[k])


@inline
def _note_loaded(board: Board, e: int) -> None:
    """Enter a link in the list of those with traffic, or let the list's last one take its place."""
    progress = board.progress[0]
    has_traffic = board.ledger.link[e].load > DUST
    place = board.loaded_place[e]
    if has_traffic and not place:
        board.loaded[progress.loaded_links] = e
        progress.loaded_links += 1
        board.loaded_place[e] = progress.loaded_links
    elif place and not has_traffic:
        progress.loaded_links -= 1
        last = board.loaded[progress.loaded_links]
        board.loaded[place - 1] = last
        board.loaded_place[last] = place
        board.loaded_place[e] = 0
