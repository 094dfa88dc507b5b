"""The random choices of a move: a link with traffic, a piece on it, and a link to try beside it.

Links are drawn evenly from those in use. While hardware is missing, half the draws are repeated
until the link ends at a node that lacks ports. A link to try is either a *shortcut*, which replaces
two or more consecutive hops of a piece, or any link that shares an end with the given one.

Invariant: these kernels change nothing but the random numbers and the scratch `board.path`.
"""

from hitless.engines.compiling import inline, inner
from hitless.engines.fixed.board import NO_LINK, Board
from hitless.engines.randomness import draw

TRIES = 8
"""How often a link is drawn before the search for a suitable one is given up."""
_AT_SHORTAGE = 0.5
"""While hardware is missing, the chance that a move looks for a node that lacks ports."""
_FURTHER = 0.35
"""The chance that a shortcut skips one more router."""


@inline
def happens(board: Board, chance: float) -> bool:
    """True with this probability."""
    return draw(board.state) < chance


@inline
def _coin(board: Board) -> bool:
    return happens(board, 0.5)


@inline
def _below(board: Board, count: int) -> int:
    return int(draw(board.state) * count)


@inline
def some_parts(board: Board, parts: int) -> int:
    """From 1 up to `parts`, with small numbers more likely."""
    return 1 + int(draw(board.state) ** 2 * parts)


@inner
def any_link(board: Board) -> int:
    """A link that had traffic before this move."""
    books = board.books
    totals = books.totals[0]
    tries = 1
    if totals.shortage and happens(board, _AT_SHORTAGE):
        tries = TRIES
    link = 0
    for _ in range(tries):
        link = books.used[_below(board, totals.used)]
        account = books.links[link]
        if books.nodes[account.source].free < 0 or books.nodes[account.target].free < 0:
            break
    return link


@inline
def _sharing_an_end(board: Board, link: int, node: int, at_source: bool) -> int:
    """The link from this link's source to the node, or else from the node to its target."""
    books = board.books
    if at_source:
        return int(books.links[link].source * books.size + node)
    return int(node * books.size + books.links[link].target)


@inner
def busy_neighbour(board: Board, link: int) -> int:
    """A link with traffic that has this one's source or target; this one if none is found."""
    books = board.books
    at_source = _coin(board)
    for _ in range(books.size):
        other = _sharing_an_end(board, link, _below(board, books.size), at_source)
        if books.links[other].pieces and other != link:
            return other
    return link


@inner
def any_piece(board: Board, link: int) -> int:
    """One of the pieces with traffic on a link; 0 if there is none."""
    pieces = board.pieces
    to_skip = _below(board, board.books.links[link].pieces)
    slot = pieces.on_link[link]
    while slot:
        piece = pieces.slot[slot].piece
        if pieces.piece[piece].volume:
            if not to_skip:
                return int(piece)
            to_skip -= 1
        slot = pieces.slot[slot].next_on_link
    return 0


@inner
def _shortcut(board: Board, piece: int, link: int) -> int:
    """A link in place of this one and some hops next to it; NO_LINK if the piece has no others."""
    books = board.books
    pieces = board.pieces
    hops = pieces.piece[piece].hops
    if hops < 2:
        return NO_LINK

    first = 0
    slot = pieces.piece[piece].first
    for hop in range(hops):
        board.path[hop] = pieces.slot[slot].link
        if board.path[hop] == link:
            first = hop
        slot = pieces.slot[slot].next_hop

    # The hops from `first` to `last` are replaced. That span grows at a random end, at least once.
    last = first
    while last - first < hops - 1 and (first == last or happens(board, _FURTHER)):
        if last == hops - 1 or (first and _coin(board)):
            first -= 1
        else:
            last += 1
    source = books.links[board.path[first]].source
    target = books.links[board.path[last]].target
    return int(source * books.size + target)


@inner
def link_beside(board: Board, link: int) -> int:
    """A link to try in place of this one. It may be in use already, or not be feasible."""
    if _coin(board):
        shortcut = _shortcut(board, any_piece(board, link), link)
        if shortcut != NO_LINK:
            return shortcut
    node = _below(board, board.books.size)
    return _sharing_an_end(board, link, node, _coin(board))
