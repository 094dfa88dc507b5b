"""The second half of a move: put the lifted traffic back where it costs least.

The waiting demands return one by one, large volumes first, with some noise. If rerouting has a
price, a demand first refills its paths of the step before. Then, until all of it is placed:

1. It takes a shortest path over spare capacity, unless a direct circuit is cheaper than the detour.
2. If one full link is all that is in its way, a small volume may borrow capacity there.
3. Otherwise it takes the cheapest path with new circuits.

Each path gets as much as fits. The move is given up once it cannot end below its threshold. If
it still can, the pieces that the ruin deferred are lifted and inserted in the same way.

Invariant: afterwards nothing waits and no link is barred. If the move is accepted, all lifted
traffic is back; if not, the caller has to undo it.
"""

from hitless.engines.booking import room, spare
from hitless.engines.compiling import inline, inner
from hitless.engines.groom.board import NO_LINK, Board, uniform
from hitless.engines.groom.borrowing import lend, take_back_unused
from hitless.engines.groom.moving import DUST, energy, lift_deferred, set_least_circuits, shift
from hitless.engines.groom.paths import cheapest_path, opening_price, within_limit
from hitless.engines.groom.spare import SLIVER, spare_path
from hitless.engines.pieces import piece_on
from hitless.engines.sorting import sort_demands
from hitless.model.units import CIRCUIT_CAPACITY


@inner
def recreate(board: Board, threshold: float) -> bool:
    """Insert what waits. Returns whether all of it is back, at an energy up to the threshold."""
    move = board.move[0]
    hopeful = _serve_queue(board, threshold)
    move.lifts_above = 0.0
    if hopeful and (move.deferred or move.deferred_reverse):
        lift_deferred(board, move.barred, move.deferred)
        lift_deferred(board, move.barred_reverse, move.deferred_reverse)
        hopeful = _serve_queue(board, threshold)
    _end_move(board)
    return hopeful and energy(board) <= threshold


@inner
def _serve_queue(board: Board, threshold: float) -> bool:
    """Insert the queue's demands while the move may still succeed, and empty it in any case."""
    move = board.move[0]
    _order_queue(board)
    hopeful = True
    for place in range(move.queued):
        demand = board.queue[place].demand
        volume = board.waiting[demand]
        board.waiting[demand] = 0.0
        if hopeful:
            move.waiting -= volume
            hopeful = insert(board, demand, volume) and _expected_energy(board) <= threshold
    move.queued = 0
    return hopeful


@inline
def _order_queue(board: Board) -> None:
    queued = board.move[0].queued
    for k in range(queued):
        entry = board.queue[k]
        volume = min(board.waiting[entry.demand], CIRCUIT_CAPACITY)
        entry.key = volume * (1 + board.tuning[0].order_noise * uniform(board))
    sort_demands(board.queue, queued)


@inline
def _expected_energy(board: Board) -> float:
    """The energy if all that still waits finds a short way home over spare capacity."""
    tuning = board.tuning[0]
    price = tuning.load_price * tuning.expected_hops - board.terms[0].churn_price
    return energy(board) + price * board.move[0].waiting


@inline
def _end_move(board: Board) -> None:
    """Drop the terms that the ruin set. A shortcut that found no traffic goes dark again."""
    move = board.move[0]
    if move.shortcut != NO_LINK:
        set_least_circuits(board, move.shortcut, move.shortcut_least)
    move.shortcut = NO_LINK
    move.barred = NO_LINK
    move.barred_reverse = NO_LINK
    move.deferred = 0.0
    move.deferred_reverse = 0.0
    move.waiting = 0.0
    move.borrows_below = 0.0


@inner
def insert(board: Board, demand: int, volume: float) -> bool:
    """Route a volume, split where capacity is short. False without a path, or room in the pool."""
    direct = board.ledger.link[demand]
    if board.terms[0].churn_price:
        volume = _go_home(board, demand, volume)
    while volume > 0:
        hops = spare_path(board, direct.source, direct.target, volume)
        if not hops and volume < board.move[0].borrows_below:
            rest = _borrow(board, demand, volume)
            if rest < volume:
                volume = rest
                continue
        if hops and not within_limit(board, demand, hops):
            hops = 0
        if _direct_is_cheaper(board, demand, hops, volume):
            board.path[0] = demand
            hops = 1 if within_limit(board, demand, 1) else 0
        if not hops:
            hops = cheapest_path(board, direct.source, direct.target, volume)
        if not hops:
            return False
        p = piece_on(board.pieces, demand, board.path, hops)
        if not p:
            return False
        volume = _place(board, p, _path_capacity(board, hops, volume), volume)
    return True


@inline
def _place(board: Board, p: int, amount: float, volume: float) -> float:
    """Put this amount of a volume on a piece, and return the rest. Dust goes with the amount."""
    if amount > volume - DUST:
        amount = volume
    shift(board, p, amount)
    return volume - amount


@inline
def _direct_is_cheaper(board: Board, demand: int, hops: int, volume: float) -> bool:
    """Whether one more circuit on the demand's own link beats a detour of so many hops."""
    tuning = board.tuning[0]
    hop_price = tuning.detour_weight * tuning.load_price
    detour = hop_price * (hops - 1) * min(volume, CIRCUIT_CAPACITY)
    return detour > board.terms[0].least_opening_price and detour > opening_price(board, demand)


@inner
def _borrow(board: Board, demand: int, volume: float) -> float:
    """After a failed `spare_path`, send what can go over one full link, and return the rest."""
    direct = board.ledger.link[demand]
    lender = lend(board, direct.target, volume)
    if lender == NO_LINK:
        return volume
    hops = spare_path(board, direct.source, direct.target, volume)
    if hops and within_limit(board, demand, hops):
        p = piece_on(board.pieces, demand, board.path, hops)
        if p:
            volume = _place(board, p, _path_capacity(board, hops, volume), volume)
    take_back_unused(board, lender)
    return volume


@inline
def _path_capacity(board: Board, hops: int, volume: float) -> float:
    """How much of a volume `board.path` takes, with circuits opened on the links that are full."""
    ledger = board.ledger
    # Only the direct link opens several circuits at once.
    wanted = 1
    if hops == 1:
        wanted = max(1, int(volume / CIRCUIT_CAPACITY))
    amount = volume
    for k in range(hops):
        e: int = board.path[k]
        capacity = spare(ledger, e)
        if capacity <= SLIVER:
            opened = min(room(ledger, e) - ledger.link[e].circuits, wanted)
            # A new circuit ends the link's loan, and has to carry that load too.
            capacity += opened * CIRCUIT_CAPACITY - ledger.link[e].borrowed
        if capacity > SLIVER:  # Otherwise the link is overloaded, and takes whatever comes.
            amount = min(amount, capacity)
    return amount


@inner
def _go_home(board: Board, demand: int, volume: float) -> float:
    """Refill a demand's paths of the step before, and return the volume that is left."""
    p: int = board.pieces.of_demand[demand]
    while p:
        piece = board.pieces.piece[p]
        amount = _amount_for_home(board, p, min(volume, piece.home - piece.volume))
        if amount > DUST:
            volume = _place(board, p, amount, volume)
        p = piece.sibling
    return volume


@inline
def _amount_for_home(board: Board, p: int, wanted: float) -> float:
    """All that is wanted, if the churn that it saves may pay for the circuits; else what fits."""
    fitting = wanted
    price = 0.0
    s = board.pieces.piece[p].first
    while s and wanted > 0:
        slot = board.pieces.slot[s]
        capacity = spare(board.ledger, slot.link)
        if capacity < wanted:
            fitting = min(fitting, capacity)
            price += opening_price(board, slot.link)
        s = slot.next_hop
    saving = board.terms[0].churn_price * (wanted - fitting)
    # Other demands may come home over the same circuits, so this one bears a random share.
    if price * uniform(board) < saving:
        return wanted
    return fitting
