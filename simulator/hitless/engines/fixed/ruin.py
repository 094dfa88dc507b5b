"""The first half of a move: lift traffic off the network, in one of three ways.

- *Closing* empties a link and bars it, and may offer another in its place.
- *Opening* offers an unused link, and lifts traffic from its source that could take it.
- *Thinning* lifts a few pieces, or parts of them, off links that share an end.

No small demand would pay for a new circuit alone. So an *offered* link gets a token load, which
keeps one circuit lit while the traffic returns. To that traffic, the circuit then looks free.

Invariant: after `ruin`, all lifted parts wait in the queue and every link's account is up to date.
"""

from hitless.engines.compiling import inline, inner
from hitless.engines.fixed.board import NO_LINK, Board, lift, may_take, parts_on
from hitless.engines.fixed.bookkeeping import add_load, recount, spend
from hitless.engines.fixed.picking import (
    TRIES,
    any_link,
    any_piece,
    busy_neighbour,
    happens,
    link_beside,
    some_parts,
)
from hitless.engines.fixed.series import PARTS
from hitless.engines.randomness import draw

_PIECE_WORK = 16
"""Following a piece to its end takes as long as this many columns."""


@inner
def _lift_piece(board: Board, piece: int) -> None:
    """Lift a whole piece, and sometimes the rest of its demand, which lets split demands join."""
    pieces = board.pieces
    lift(board, piece, parts_on(board, piece))
    demand = pieces.piece[piece].demand
    if board.waiting[demand] < PARTS and happens(board, board.tuning[0].gather_chance):
        sibling = pieces.of_demand[demand]
        while sibling:
            if pieces.piece[sibling].volume:
                lift(board, sibling, parts_on(board, sibling))
            sibling = pieces.piece[sibling].sibling


@inner
def _empty(board: Board, link: int) -> None:
    pieces = board.pieces
    slot = pieces.on_link[link]
    while slot:
        piece = pieces.slot[slot].piece
        if pieces.piece[piece].volume:
            _lift_piece(board, piece)
        slot = pieces.slot[slot].next_on_link


@inline
def _reaches_later(board: Board, slot: int, node: int) -> bool:
    """Whether one of the hops after this one, on the same piece, ends at the node."""
    slots = board.pieces.slot
    later = slots[slot].next_hop
    while later:
        if board.books.links[slots[later].link].target == node:
            return True
        later = slots[later].next_hop
    return False


@inner
def _attract(board: Board, link: int, offered: int) -> None:
    """Lift the pieces on a link that the offered one would shorten, and a few of the others."""
    pieces = board.pieces
    links = board.books.links
    tuning = board.tuning[0]
    chance = tuning.attraction * tuning.most_thinned / max(links[link].pieces, 1)
    slot = pieces.on_link[link]
    while slot:
        piece = pieces.slot[slot].piece
        shortened = _reaches_later(board, slot, links[offered].target)
        if pieces.piece[piece].volume and (shortened or happens(board, chance)):
            _lift_piece(board, piece)
        slot = pieces.slot[slot].next_on_link
    spend(board.books, _PIECE_WORK * links[link].pieces)


@inner
def _offer_one_way(board: Board, link: int) -> int:
    """Light a link and lift traffic that leaves its source. Returns it, or NO_LINK if it cannot."""
    books = board.books
    if not may_take(board, link):
        return NO_LINK
    add_load(books, link, books.series.token, 1)
    source = books.links[link].source
    for other in range(source * books.size, (source + 1) * books.size):
        if books.links[other].pieces and other != link:
            _attract(board, other, link)
    return link


@inline
def _offer(board: Board, link: int, both_ways: bool) -> None:
    state = board.state[0]
    state.offered = _offer_one_way(board, link)
    if both_ways:
        state.offered_back = _offer_one_way(board, board.books.links[link].reverse)


@inner
def _close(board: Board) -> None:
    links = board.books.links
    tuning = board.tuning[0]
    state = board.state[0]
    link = any_link(board)
    while happens(board, tuning.rival_chance):
        rival = any_link(board)
        if links[rival].peak < links[link].peak:
            link = rival
    both_ways = happens(board, tuning.both_ways_chance)
    substitute = NO_LINK
    if happens(board, tuning.substitute_chance):
        substitute = link_beside(board, link)

    state.barred = link
    _empty(board, link)
    if both_ways:
        state.barred_back = links[link].reverse
        _empty(board, links[link].reverse)
    if substitute != NO_LINK and not links[substitute].pieces:
        _offer(board, substitute, both_ways)


@inner
def _open(board: Board) -> None:
    for _ in range(TRIES):
        link = link_beside(board, any_link(board))
        account = board.books.links[link]
        if account.feasible and not account.pieces:
            _offer(board, link, happens(board, board.tuning[0].both_ways_chance))
            return


@inline
def _lift_any(board: Board, link: int) -> None:
    """Lift one of a link's pieces, or some parts of it."""
    piece = any_piece(board, link)
    if not piece:
        return
    if happens(board, board.state[0].split_chance):
        lift(board, piece, some_parts(board, parts_on(board, piece)))
    else:
        _lift_piece(board, piece)


@inner
def _thin(board: Board) -> None:
    tuning = board.tuning[0]
    link = any_link(board)
    if happens(board, tuning.bar_chance):
        board.state[0].barred = link
    while True:
        lifts = 1 + int(draw(board.state) * tuning.most_thinned)
        for _ in range(lifts):
            _lift_any(board, link)
        if not happens(board, tuning.spread_chance):
            return
        link = busy_neighbour(board, link)


@inner
def ruin(board: Board) -> None:
    """Lift some traffic, and leave the books up to date."""
    books = board.books
    tuning = board.tuning[0]
    kind = draw(board.state)
    if kind < tuning.close_chance:
        _close(board)
    elif kind < tuning.close_chance + tuning.open_chance:
        _open(board)
    else:
        _thin(board)
    for k in range(books.totals[0].journal_length):
        recount(books, books.journal[k])
