"""The first half of a move: lift the traffic off a few virtual links."""

import math

from hitless.engines.compiling import inline, inner
from hitless.engines.groom.board import Board, lift, set_least
from hitless.engines.groom.paths import (
    opening_price,
    spare,
    uniform,
)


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
        lift(board, chosen, whole, chance, math.inf)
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
        set_least(board, e, ledger.link[e].count + 1)
