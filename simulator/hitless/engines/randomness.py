"""Random numbers for kernels, which NumPy's generators cannot reach."""

import numpy as np
from numba import uint64

from hitless.engines.compiling import Table, inline

_MULTIPLIER = 6364136223846793005
_INCREMENT = 1442695040888963407
_SPARE_BITS = 11
"""Of the 64 bits of state, those that a float's mantissa has no room for."""


@inline
def draw(state: Table) -> float:
    """A uniform number from 0 up to 1. `state` has one row, with the unsigned field `random`.

    This is a linear congruential generator with Knuth's MMIX constants.
    """
    row = state[0]
    row.random = row.random * uint64(_MULTIPLIER) + uint64(_INCREMENT)
    return float(np.int64(row.random >> uint64(_SPARE_BITS))) * 2.0**-53
