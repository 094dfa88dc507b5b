"""The first half of a move: lift traffic off the network, in one of three ways.

Closing empties a link and bars it, and may offer another in its place. Opening offers a link that
skips routers on some path, and lifts the traffic that could use it. No small demand would pay for
a new circuit alone, so an offered link is lit for free while the traffic returns. Thinning lifts
a few paths, or parts of them, off links that share an end.
"""

from hitless.engines.compiling import inline, inner
from hitless.engines.fixed.board import NO_LINK, Board, lift
from hitless.engines.fixed.books import add_load, recount, spend
from hitless.engines.fixed.series import PARTS
from hitless.engines.randomness import draw

_AT_SHORTAGE = 0.5
"""While ports are missing, the chance that a move starts at a node that lacks them."""
_FURTHER = 0.35
"""The chance that a shortcut skips one more router."""
_TRIES = 8


@inline
def _chance(board: Board, probability: float) -> bool:
    return draw(board.dials) < probability


@inline
def _below(board: Board, count: int) -> int:
    return int(draw(board.dials) * count)


@inline
def some_parts(board: Board, parts: int) -> int:
    """From 1 up to `parts`, with small numbers more likely."""
    return 1 + int(draw(board.dials) ** 2 * parts)


@inner
def _any_link(board: Board) -> int:
    books = board.books
    totals = books.totals[0]
    tries = _TRIES if totals.shortage and _chance(board, _AT_SHORTAGE) else 1
    e = 0
    for _ in range(tries):
        e = books.used[_below(board, totals.used)]
        link = books.link[e]
        if books.node[link.source].free < 0 or books.node[link.target].free < 0:
            break
    return e


@inner
def _neighbour(board: Board, e: int) -> int:
    """A link with traffic that leaves e's source or enters its target; e itself if none is found."""
    books = board.books
    link = books.link[e]
    at_source = _chance(board, 0.5)
    for _ in range(books.size):
        node = _below(board, books.size)
        other = link.source * books.size + node if at_source else node * books.size + link.target
        if books.link[other].pieces and other != e:
            return int(other)
    return e


@inner
def _any_piece(board: Board, e: int) -> int:
    """One of the pieces with traffic on link e; 0 if there is none."""
    pieces = board.pieces
    passed = _below(board, board.books.link[e].pieces)
    s = pieces.on_link[e]
    while s:
        p = pieces.slot[s].piece
        if pieces.piece[p].volume:
            if not passed:
                return int(p)
            passed -= 1
        s = pieces.slot[s].next
    return 0


@inner
def _lift_piece(board: Board, p: int) -> None:
    """Lift a whole piece, and sometimes the rest of its demand, which lets split demands join."""
    pieces = board.pieces
    lift(board, p, int(pieces.piece[p].volume))
    demand = pieces.piece[p].demand
    if board.waiting[demand] < PARTS and _chance(board, board.dials[0].gather):
        other = pieces.of_demand[demand]
        while other:
            if pieces.piece[other].volume:
                lift(board, other, int(pieces.piece[other].volume))
            other = pieces.piece[other].sibling


@inner
def _empty(board: Board, e: int) -> None:
    pieces = board.pieces
    s = pieces.on_link[e]
    while s:
        p = pieces.slot[s].piece
        if pieces.piece[p].volume:
            _lift_piece(board, p)
        s = pieces.slot[s].next


@inner
def _draw_toward(board: Board, e: int, offered: int) -> None:
    """Lift the paths on link e that the offered link would shorten, and some that it might."""
    pieces = board.pieces
    link = board.books.link
    dials = board.dials[0]
    chance = dials.drawn * dials.thinned / max(link[e].pieces, 1)
    s = pieces.on_link[e]
    while s:
        p = pieces.slot[s].piece
        shortened = False
        onward = pieces.slot[s].onward
        while onward and not shortened:
            shortened = link[pieces.slot[onward].link].target == link[offered].target
            onward = pieces.slot[onward].onward
        if pieces.piece[p].volume and (shortened or _chance(board, chance)):
            _lift_piece(board, p)
        s = pieces.slot[s].next
    spend(board.books, 16 * link[e].pieces)


@inner
def _offer(board: Board, e: int, both_ways: bool) -> None:
    """Light link e for this move, and lift traffic from its source that could use it."""
    books = board.books
    dials = board.dials[0]
    for way in range(1 + both_ways):
        offered = books.link[e].reverse if way else e
        link = books.link[offered]
        if link.feasible and offered != dials.barred and offered != dials.barred_too:
            add_load(books, offered, books.series.token, 1)
            if way:
                dials.offered_too = offered
            else:
                dials.offered = offered
            for other in range(link.source * books.size, (link.source + 1) * books.size):
                if books.link[other].pieces and other != offered:
                    _draw_toward(board, other, offered)


@inner
def _shortcut(board: Board, p: int, e: int) -> int:
    """A link that would replace e and some hops next to it on piece p; NO_LINK if p has only e."""
    books = board.books
    pieces = board.pieces
    hops = pieces.piece[p].hops
    if hops < 2:
        return NO_LINK
    first = 0
    s = pieces.piece[p].first
    for k in range(hops):
        board.path[k] = pieces.slot[s].link
        if board.path[k] == e:
            first = k
        s = pieces.slot[s].onward
    last = first
    while last - first < hops - 1 and (first == last or _chance(board, _FURTHER)):
        if last == hops - 1 or (first and _chance(board, 0.5)):
            first -= 1
        else:
            last += 1
    return int(
        books.link[board.path[first]].source * books.size + books.link[board.path[last]].target
    )


@inner
def _beside(board: Board, e: int) -> int:
    """A link to try in place of e: a shortcut on one of its paths, or any that shares an end."""
    books = board.books
    link = books.link[e]
    found = _shortcut(board, _any_piece(board, e), e) if _chance(board, 0.5) else NO_LINK
    if found != NO_LINK:
        return found
    node = _below(board, books.size)
    if _chance(board, 0.5):
        return int(link.source * books.size + node)
    return int(node * books.size + link.target)


@inner
def _close(board: Board) -> None:
    link = board.books.link
    dials = board.dials[0]
    e = _any_link(board)
    while _chance(board, dials.rivals):
        rival = _any_link(board)
        if link[rival].peak < link[e].peak:
            e = rival
    both_ways = _chance(board, dials.both_ways)
    substitute = _beside(board, e) if _chance(board, dials.replace) else NO_LINK
    dials.barred = e
    _empty(board, e)
    if both_ways:
        dials.barred_too = link[e].reverse
        _empty(board, link[e].reverse)
    if substitute != NO_LINK and not link[substitute].pieces:
        _offer(board, substitute, both_ways)


@inner
def _open(board: Board) -> None:
    for _ in range(_TRIES):
        offered = _beside(board, _any_link(board))
        link = board.books.link[offered]
        if link.feasible and not link.pieces:
            _offer(board, offered, _chance(board, board.dials[0].both_ways))
            return


@inner
def _thin(board: Board) -> None:
    dials = board.dials[0]
    e = _any_link(board)
    if _chance(board, dials.bar):
        dials.barred = e
    while True:
        for _ in range(1 + int(draw(board.dials) * dials.thinned)):
            p = _any_piece(board, e)
            if p and _chance(board, dials.split):
                lift(board, p, some_parts(board, int(board.pieces.piece[p].volume)))
            elif p:
                _lift_piece(board, p)
        if not _chance(board, dials.spread):
            return
        e = _neighbour(board, e)


@inner
def ruin(board: Board) -> None:
    """Lift some traffic, and leave the books up to date."""
    books = board.books
    dials = board.dials[0]
    kind = draw(board.dials)
    if kind < dials.close:
        _close(board)
    elif kind < dials.close + dials.open:
        _open(board)
    else:
        _thin(board)
    for k in range(books.totals[0].touched):
        recount(books, books.journal[k])
