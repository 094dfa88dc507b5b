"""Traffic in circuit equivalents (1.0 fills one circuit), and the arrays that hold it."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

TOLERANCE = 1e-6
"""Volumes up to this are ignored."""
CIRCUIT_CAPACITY = 1.0
"""What one circuit carries. Whatever turns circuits into traffic, or back, starts from this."""


def capacity_of(circuits: Ints) -> Floats:
    """The traffic that these numbers of circuits carry."""
    return circuits * np.float64(CIRCUIT_CAPACITY)


def circuits_for(load: Floats) -> Ints:
    """The circuits that each load needs."""
    return np.maximum(np.ceil((load - TOLERANCE) / CIRCUIT_CAPACITY), 0).astype(np.int64)
