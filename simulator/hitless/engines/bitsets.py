"""Sets of nodes as rows of 64-bit words, for any number of nodes."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from hitless.engines.compiling import Table, inline
from hitless.model.units import Ints


def bitsets(rows: int, size: int) -> Ints:
    return np.zeros((rows, -(-size // 64)), dtype=np.int64)


@inline
def put(sets: Table, row: int, node: int, member: bool) -> None:
    bit = 1 << (node & 63)
    word = sets[row, node >> 6]
    sets[row, node >> 6] = word | bit if member else word & ~bit


@inline
def has(sets: Table, row: int, node: int) -> bool:
    return bool(sets[row, node >> 6] >> (node & 63) & 1)


@inline
def lowest(bits: int, word: int) -> int:
    """The lowest node in one word of a set. `bits &= bits - 1` then removes it."""
    return (word << 6) + int(trailing_zeros(bits))
