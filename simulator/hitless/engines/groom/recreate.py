"""The second half of a move: put the lifted traffic back where it costs least."""

from hitless.engines.compiling import inline, inner
from hitless.engines.groom.board import DUST, Board, energy, lift, set_least, shift
from hitless.engines.groom.paths import (
    SLIVER,
    bridges,
    cheapest_path,
    mark_feeders,
    opening_price,
    spare,
    spare_path,
    uniform,
    within_limit,
)
from hitless.engines.ledger import room
from hitless.engines.pieces import piece_on
from hitless.engines.sorting import sort_demands


@inner
def recreate(board: Board, threshold: float) -> bool:
    """Insert what waits, large volumes first with some noise. Gives up once the threshold is out of reach."""
    queue, dials = board.queue, board.paths.dials[0]
    for k in range(dials.queued):
        queue[k].key = min(board.waiting[queue[k].demand], 1.0) * (
            1 + dials.order_noise * uniform(board.paths)
        )
    sort_demands(queue, dials.queued)
    hopeful, k = True, 0
    while k < dials.queued:
        demand, k = queue[k].demand, k + 1
        volume, board.waiting[demand] = board.waiting[demand], 0.0
        if hopeful:
            dials.waiting -= volume
            hopeful = insert(board, demand, volume)
            to_come = (dials.load_price * dials.least_hops - dials.churn_price) * dials.waiting
            hopeful = hopeful and energy(board) + to_come <= threshold
    dials.waiting, dials.ejections = 0.0, 0
    if dials.offered >= 0:
        set_least(board, dials.offered, dials.was_least)
    dials.queued, dials.barred, dials.barred_too, dials.offered = 0, -1, -1, -1
    return hopeful and energy(board) <= threshold


@inner
def insert(board: Board, demand: int, volume: float) -> bool:
    """Route a volume, split where spare capacity is short. False if there is no path, or the pool is full."""
    ledger, pieces, paths, dials = board.ledger, board.pieces, board.paths, board.paths.dials[0]
    s, t = divmod(demand, ledger.size)
    if dials.churn_price:
        volume = _go_home(board, demand, volume)
    mark, may_take_back = pieces.pool[0].changed, True
    while volume > 0:
        hops = spare_path(paths, ledger, s, t, volume)
        if not hops and dials.ejections and _eject(board, t, volume):
            continue
        if hops and not within_limit(paths, demand, hops):
            hops = 0
        detour = dials.detour_weight * dials.load_price * (hops - 1) * min(volume, 1.0)
        if detour > dials.least_price and detour > opening_price(paths, ledger, demand):
            paths.path[0] = demand
            hops = 1 if within_limit(paths, demand, 1) else 0
        elif not hops and may_take_back:
            # A circuit has to open anyway, so the detours taken so far would only waste capacity.
            volume, may_take_back = volume + _take_back(board, demand, mark), False
        if not hops:
            hops = cheapest_path(paths, ledger, s, t, volume)
        p = piece_on(pieces, demand, paths.path, hops) if hops else 0
        if not p:
            return False
        amount = _capacity(board, hops, volume)
        amount = volume if amount > volume - DUST else amount
        shift(board, p, amount)
        volume -= amount
    return True


@inner
def _eject(board: Board, t: int, volume: float) -> bool:
    """Lift other traffic off a full link that alone stands between a demand and a path: it may have others."""
    paths, dials = board.paths, board.paths.dials[0]
    dials.ejections -= 1
    if volume > dials.eject_below:
        return False
    mark_feeders(paths, t)
    first = int(uniform(paths) * dials.used)
    for step in range(dials.used):
        e = board.used[first + step - (dials.used if first + step >= dials.used else 0)]
        if bridges(paths, board.ledger, e) and board.ledger.link[e].count:
            lift(board, e, 0, dials.eject_chance, volume * dials.eject_margin)
            return True
    return False


@inline
def _take_back(board: Board, demand: int, mark: int) -> float:
    pieces, volume = board.pieces, 0.0
    for k in range(mark, pieces.pool[0].changed):
        piece = pieces.piece[pieces.changed[k]]
        if piece.demand == demand and piece.hops > 1 and piece.volume > piece.old:
            amount = piece.volume - piece.old
            shift(board, pieces.changed[k], -amount)
            volume += amount
    return volume


@inline
def _capacity(board: Board, hops: int, volume: float) -> float:
    """What the path found takes: its spare capacity, with circuits opened on links that have none."""
    ledger, amount = board.ledger, volume
    for k in range(hops):
        e = board.paths.path[k]
        free = spare(ledger, e)
        if free <= SLIVER:
            more = min(
                room(ledger, e) - ledger.link[e].count, max(1, int(volume)) if hops == 1 else 1
            )
            free = free + more if free + more > SLIVER else volume
        amount = min(amount, free)
    return amount


@inner
def _go_home(board: Board, demand: int, volume: float) -> float:
    """Refill the paths of the step before, as far as spare capacity goes or the churn price pays for."""
    pieces, ledger, dials = board.pieces, board.ledger, board.paths.dials[0]
    p = pieces.of_demand[demand]
    while p:
        piece = pieces.piece[p]
        wanted = min(volume, piece.home - piece.volume)
        fitting, price, s = wanted, 0.0, piece.first
        while s and wanted > 0:
            e, s = pieces.slot[s].link, pieces.slot[s].onward
            if spare(ledger, e) < wanted:
                fitting, price = (
                    min(fitting, spare(ledger, e)),
                    price + opening_price(board.paths, ledger, e),
                )
        amount = (
            wanted
            if price * uniform(board.paths) < dials.churn_price * (wanted - fitting)
            else fitting
        )
        if amount > DUST:
            amount = volume if amount > volume - DUST else amount
            shift(board, p, amount)
            volume -= amount
        p = piece.sibling
    return volume
