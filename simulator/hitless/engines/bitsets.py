"""Sets of nodes as rows of 64-bit words, for any number of nodes.

Node v is bit `v % 64` of word `v // 64`, so one operation joins or intersects 64 nodes. This
visits the nodes in one word of a set, in rising order:

    bits = sets[row, word]
    while bits:
        node = lowest(bits, word)
        bits &= bits - 1

Invariant: the bits beyond the last node are zero.
"""

from typing import Any

import numba
import numpy as np
from numba.extending import lower_builtin, type_callable

from hitless.engines.compiling import Table, inline
from hitless.model.units import Bools, Ints

_WORD_SHIFT = 6
"""`node >> _WORD_SHIFT` is a node's word. It is quicker than a signed division."""
_WORD_BITS = 1 << _WORD_SHIFT
_BIT_MASK = _WORD_BITS - 1
"""`node & _BIT_MASK` is its bit in that word."""


def bitsets(rows: int, size: int) -> Ints:
    """That many empty sets of the nodes below `size`."""
    words = -(-size // _WORD_BITS)
    return np.zeros((rows, words), dtype=np.int64)


def assign(sets: Ints, members: Bools) -> None:
    """Give each set the nodes that its row of `members` marks. For use in Python."""
    packed = np.packbits(members, axis=1, bitorder="little")
    sets.view(np.uint8)[:, : packed.shape[1]] = packed


@inline
def clear(sets: Table, row: int) -> None:
    """Empty one set."""
    for word in range(sets.shape[1]):
        sets[row, word] = 0


@inline
def put(sets: Table, row: int, node: int, member: bool) -> None:
    """Add a node to a set or, if not `member`, remove it."""
    word = node >> _WORD_SHIFT
    bit = np.int64(1) << (node & _BIT_MASK)
    bits = sets[row, word]
    sets[row, word] = bits | bit if member else bits & ~bit


@inline
def has(sets: Table, row: int, node: int) -> bool:
    """Whether a node is in a set."""
    bits = sets[row, node >> _WORD_SHIFT]
    return bool((bits >> (node & _BIT_MASK)) & 1)


@inline
def lowest(bits: int, word: int) -> int:
    """The lowest node in one word of a set. `bits &= bits - 1` then removes it."""
    return (word << _WORD_SHIFT) + _trailing_zeros(bits)


def _trailing_zeros(bits: int) -> int:
    """The place of the lowest bit that is set. In a kernel it takes one machine instruction."""
    lowest_bit = int(bits) & -int(bits)
    return lowest_bit.bit_length() - 1


def _emit_trailing_zeros(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    zero_is_undefined = context.get_constant(numba.boolean, False)
    return builder.cttz(arguments[0], zero_is_undefined)


type_callable(_trailing_zeros)(lambda _: lambda bits: numba.int64)
lower_builtin(_trailing_zeros, numba.int64)(_emit_trailing_zeros)
