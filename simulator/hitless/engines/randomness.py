"""Random numbers for kernels, which NumPy's generators cannot reach.

This is a linear congruential generator with Knuth's MMIX constants: each draw multiplies 64 bits
of state by one constant and adds another. The upper bits, which are the most random, become the
number. The state starts as the seed.

Invariant: one seed gives one sequence, on any machine, compiled or not.
"""

from typing import Any

import numpy as np

from hitless.engines.compiling import inline
from hitless.engines.records import Rows

_MULTIPLIER = 6364136223846793005
_INCREMENT = 1442695040888963407
_STATE_MASK = 2**64 - 1
"""A kernel's integers wrap round by themselves, but Python's do not."""
_MANTISSA_BITS = 53
_SPARE_BITS = 64 - _MANTISSA_BITS
_LAST_PLACE = 2.0**-_MANTISSA_BITS


@inline
def draw(state: Rows[Any]) -> float:
    """A uniform number from 0 up to 1. `state` has one row, with the unsigned field `random`."""
    row = state[0]
    row.random = (row.random * _MULTIPLIER + _INCREMENT) & _STATE_MASK
    return float(np.int64(row.random >> _SPARE_BITS)) * _LAST_PLACE
