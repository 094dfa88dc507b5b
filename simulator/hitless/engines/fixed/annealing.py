"""The kernels that Python calls: put a routing on the board, and make moves at one temperature.

1. Draw the threshold: the energy plus an exponential margin, whose mean is the temperature. To
   accept what stays under it is the Metropolis rule, with the random number drawn first.
2. Lift some traffic (`ruin`) and route it again (`recreate`).
3. Keep the move or undo it.
4. Remember the state if it is the best so far: of least shortage, then of least true mean power.

Invariant: between moves, each demand that had a path has all its parts on pieces. The pieces' best
volumes are the state that `best_shortage` and `best_power` describe.
"""

import math

from hitless.engines.compiling import inner, kernel
from hitless.engines.fixed.board import Board, carry, conclude, energy
from hitless.engines.fixed.bookkeeping import mean_power, price_underfill, spend
from hitless.engines.fixed.recreate import recreate
from hitless.engines.fixed.ruin import ruin
from hitless.engines.pieces import mark_best, piece_on
from hitless.engines.randomness import draw
from hitless.engines.references import by_reference
from hitless.model.units import Ints

_MOVE_WORK = 1000
"""What a move costs before it goes through any row, in columns."""
_ROUNDING = 1e-9
"""A power that is lower by less than this is no improvement, but drift in the running sums."""


@inner
def _remember_if_best(board: Board) -> None:
    state = board.state[0]
    shortage = board.books.totals[0].shortage
    power = mean_power(board.books, 1.0)
    cheaper = power < state.best_power - _ROUNDING
    if shortage < state.best_shortage or (shortage == state.best_shortage and cheaper):
        state.best_power = power
        state.best_shortage = shortage
        mark_best(board.pieces)


@kernel
def adopt(board: Board, nodes: Ints, starts: Ints, parts: Ints, first: int) -> int:
    """Put paths on the board, packed as in `Flows`, from number `first` on.

    Returns the number of the path at which the pieces ran out, or else the number of paths.
    """
    board = by_reference(board)
    size = board.books.size
    for number in range(first, len(parts)):
        if not parts[number]:
            continue
        start = starts[number]
        hops = starts[number + 1] - start - 1
        for hop in range(hops):
            board.path[hop] = nodes[start + hop] * size + nodes[start + hop + 1]
        demand = nodes[start] * size + nodes[start + hops]
        piece = piece_on(board.pieces, demand, board.path, hops)
        if not piece:
            return number
        carry(board, piece, parts[number], True)
        price_underfill(board.books)
        conclude(board, True)
    _remember_if_best(board)
    return len(parts)


@kernel
def anneal(board: Board, work: int) -> None:
    """Make moves until this many more columns have been gone through."""
    board = by_reference(board)
    state = board.state[0]
    totals = board.books.totals[0]
    end = totals.work + work
    while totals.used and totals.work < end:
        threshold = energy(board) - state.temperature * math.log(1 - draw(board.state))
        spend(board.books, _MOVE_WORK)
        ruin(board)
        accepted = recreate(board, threshold)
        conclude(board, accepted)
        if accepted:
            _remember_if_best(board)
        state.moves += 1
        if totals.shortage > 0:
            state.short_moves += 1
