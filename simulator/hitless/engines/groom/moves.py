"""Ruin and recreate: lift the traffic off a few virtual links, and put it back where it costs least."""

import math
from typing import NamedTuple

from hitless.engines.compiling import Table, inline, inner
from hitless.engines.groom.paths import (
    BLOCKING,
    SLIVER,
    Paths,
    bridges,
    cheapest_path,
    mark_feeders,
    note_spare,
    opening_price,
    spare,
    spare_path,
    uniform,
    within_limit,
)
from hitless.engines.groom.pieces import Pieces, piece_on, set_volume
from hitless.engines.ledger import Ledger, add_load, fit, room, total_cost, touch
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
    return float(total_cost(board.ledger) + board.paths.dials[0].churn_price * board.pieces.pool[0].moved)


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
def _lift_link(board: Board, e: int, whole: int, chance: float, enough: float) -> None:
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


@inline
def _victim(board: Board) -> int:
    """Often an overloaded link if there is one; else of a few the one whose last circuit is emptiest."""
    ledger, paths, dials = board.ledger, board.paths, board.paths.dials[0]
    k = int(uniform(paths) * dials.used)
    if ledger.book[0].overloaded and uniform(paths) < 0.7:
        for step in range(dials.used):
            e = int(board.used[(k + step) % dials.used])
            if ledger.link[e].excess > 0:
                return e
    e = int(board.used[k])
    while uniform(paths) < dials.rivals:
        rival = board.used[int(uniform(paths) * dials.used)]
        if spare(ledger, rival) > spare(ledger, e):
            e = rival
    return e


@inline
def _neighbour(board: Board, e: int) -> int:
    """A link with traffic that touches link e, or e itself."""
    ledger, paths, size = board.ledger, board.paths, board.ledger.size
    at_source, same_way = uniform(paths) < 0.5, uniform(paths) < paths.dials[0].same_way
    node = ledger.link[e].source if at_source else ledger.link[e].target
    for _ in range(size):
        other = int(uniform(paths) * size)
        found = int(node * size + other if at_source == same_way else other * size + node)
        if board.place[found] and found != e:
            return found
    return e


@inner
def ruin(board: Board) -> None:
    paths, dials = board.paths, board.paths.dials[0]
    e = _victim(board)
    both, reverse = uniform(paths) < dials.both_ways, board.ledger.link[e].reverse
    if uniform(paths) < dials.bar and board.ledger.link[e].excess == 0:
        dials.barred, dials.barred_too = e, reverse if both and board.place[reverse] else -1
    whole = int(uniform(paths) < dials.whole) + math.ceil(board.ledger.link[e].excess)
    dials.weight = 0.0 if uniform(paths) < dials.shortcut else -1.0
    dials.ejections = int(dials.most_ejections * uniform(paths))
    chosen, chance = e, 1.0
    if dials.barred < 0 and uniform(paths) < dials.light:
        chance = dials.lightness
    while True:
        _lift_link(board, chosen, whole, chance, math.inf)
        if both:
            chosen, both = reverse, False
        elif uniform(paths) < dials.spread:
            chosen, whole, chance = _neighbour(board, e), 0, dials.thinning
            e = chosen if uniform(paths) < dials.wander else e
        else:
            break
    if dials.weight > 0:
        _offer_shortcut(board, board.pieces.piece[dials.long_piece].first)


@inline
def _offer_shortcut(board: Board, s: int) -> None:
    """Open a circuit that skips routers on a lifted path. No one small demand would, but several may fill it."""
    ledger, paths, slot = board.ledger, board.paths, board.pieces.slot
    while slot[slot[s].onward].onward and uniform(paths) < 0.4:
        s = slot[s].onward
    last = slot[s].onward
    while slot[last].onward and uniform(paths) < 0.4:
        last = slot[last].onward
    e = int(ledger.link[slot[s].link].source * ledger.size + ledger.link[slot[last].link].target)
    if opening_price(paths, ledger, e) < math.inf:
        paths.dials[0].offered, paths.dials[0].was_least = e, ledger.link[e].least
        _set_least(board, e, ledger.link[e].count + 1)


@inner
def _set_least(board: Board, e: int, least: int) -> None:
    board.ledger.link[e].least = least
    touch(board.ledger, e)
    fit(board.ledger, e)
    note_spare(board.paths, board.ledger, e)


@inner
def recreate(board: Board, threshold: float) -> bool:
    """Insert what waits, large volumes first with some noise. Gives up once the threshold is out of reach."""
    queue, dials = board.queue, board.paths.dials[0]
    for k in range(dials.queued):
        queue[k].key = min(board.waiting[queue[k].demand], 1.0) * (
            1 + dials.order_noise * uniform(board.paths)
        )
    _sort(queue, dials.queued)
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
        _set_least(board, dials.offered, dials.was_least)
    dials.queued, dials.barred, dials.barred_too, dials.offered = 0, -1, -1, -1
    return hopeful and energy(board) <= threshold


@inline
def _sort(queue: Table, count: int) -> None:
    """Shell sort, largest key first: a kernel cannot allocate, which numba's own sorts do."""
    gap = 1
    while gap * 9 < count:
        gap = 3 * gap + 1
    while gap:
        for k in range(gap, count):
            demand, key, place = queue[k].demand, queue[k].key, k
            while place >= gap and queue[place - gap].key < key:
                queue[place].demand, queue[place].key = queue[place - gap].demand, queue[place - gap].key
                place -= gap
            queue[place].demand, queue[place].key = demand, key
        gap //= 3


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
            _lift_link(board, e, 0, dials.eject_chance, volume * dials.eject_margin)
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
            more = min(room(ledger, e) - ledger.link[e].count, max(1, int(volume)) if hops == 1 else 1)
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
                fitting, price = min(fitting, spare(ledger, e)), price + opening_price(board.paths, ledger, e)
        amount = wanted if price * uniform(board.paths) < dials.churn_price * (wanted - fitting) else fitting
        if amount > DUST:
            amount = volume if amount > volume - DUST else amount
            shift(board, p, amount)
            volume -= amount
        p = piece.sibling
    return volume
