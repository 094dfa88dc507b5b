"""Borrowed capacity, with which a chain passes through states that do not quite fit.

Where links are over 90 % full, a circuit can go only if a chain of other demands make way, and
one move seldom finds that chain. So a small volume whose way is blocked by a single full link may
overfill that link, at a price for each circuit equivalent. Later moves pick such links as their
victims, and push the excess on until it finds room, or until a new circuit is cheaper. The price
rises while anything is borrowed, and falls while nothing is.

Invariant: between insertions, what a link has borrowed is exactly its load beyond its circuits.
A state with any of that is never the best one.
"""

from hitless.engines.booking import fit, set_borrowed, touch
from hitless.engines.compiling import inline
from hitless.engines.groom.board import NO_LINK, Board
from hitless.engines.groom.spare import SLIVER, bridge, note_spare

_PRICE_RANGE = 1000
"""The price stays within this factor above its first value."""
_LEAST_PRICE_SHARE = 0.1
"""And above this share of it, so that it is soon back after a long time without borrowing."""


@inline
def lend(board: Board, target: int, volume: float) -> int:
    """After a failed `spare_path`, give room for the volume to a link that then makes a path.

    Returns that link, or NO_LINK. `take_back_unused` must follow.
    """
    e = bridge(board, target)
    if e == NO_LINK or board.ledger.link[e].excess:
        return NO_LINK
    touch(board.ledger, e)
    set_borrowed(board.ledger, e, board.ledger.link[e].borrowed + max(volume, 2 * SLIVER))
    note_spare(board, e)
    return e


@inline
def take_back_unused(board: Board, e: int) -> None:
    """Let a link keep only as much of what it was lent as its load needs."""
    fit(board.ledger, e)
    note_spare(board, e)


@inline
def adapt_price(board: Board) -> None:
    """Follow a move."""
    tuning = board.tuning[0]
    progress = board.progress[0]
    is_clean = not board.ledger.totals[0].borrowers
    price = progress.borrow_price * (1 + tuning.borrow_step * (tuning.clean_share - is_clean))
    price = max(price, _LEAST_PRICE_SHARE * tuning.borrow_price)
    progress.borrow_price = min(price, _PRICE_RANGE * tuning.borrow_price)
