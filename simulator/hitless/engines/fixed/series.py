"""Traffic over time as rows of 32-bit integers, on which the processor works many steps at once.

A row's columns are the window's steps. The *priced* ones, which count toward the mean power, come
first and in random order, so that any leading part of them is a fair sample. The others only have
to fit the hardware. One circuit holds a power of two of the rows' units, and a link's row starts
just below that. So a right shift turns an entry into the circuits that it needs, rounded up.
The kernels that take an `addend` look at `row + times * addend` without storing it.

Invariant: volumes are rounded up, so whatever fits here fits in truth, and no entry overflows.
"""

import math
from typing import NamedTuple

import numpy as np

from hitless.engines.compiling import Table, inline, shifted_right
from hitless.model.units import CIRCUIT_CAPACITY, TOLERANCE, Bools, Floats

PARTS = 64
"""A demand is split among its paths in multiples of one part in this many."""
LARGEST = 2**31 - 1
"""The most that an entry of a row can hold."""
_BLOCK = 32
"""Rows are padded to a multiple of this, which the compiled loops take in one go."""
_MOST_SAMPLED = 192
"""A path's price is estimated on at most this many steps, so long windows price no slower."""
_IGNORED = 0.9 * TOLERANCE
"""A link may carry this much beyond its circuits: just less than the evaluator ignores."""
_SPARE_CIRCUITS = 3
"""The room in a row beyond the traffic: for `Series.empty`, `Series.token`, and a margin."""


class Series(NamedTuple):
    """The demands over time. Volumes are in the rows' units, unless stated."""

    part: Table
    """A row for each demand: one part of it, in each step."""
    peak: Table
    """The largest entry of each of those rows."""
    mean: Floats
    """One part of each demand, in circuit equivalents, on average over the priced steps."""
    token: Table
    """A row with the least load that lights a circuit in every priced step."""
    shift: int
    """One circuit holds 2 ** shift units."""
    empty: int
    """What a link without load holds, so that a right shift rounds its load up to circuits."""
    priced: int
    """The number of columns that count toward the mean power, with their padding."""
    steps: int
    """The same, without the padding."""
    sampled: int
    """The number of leading columns on which a path's price is estimated."""


def _padded(steps: Floats) -> Floats:
    missing = -len(steps) % _BLOCK
    return np.pad(steps, ((0, missing), (0, 0)))


def _finest_shift(demands: Floats) -> int:
    """The largest shift at which one link could carry all the traffic of any step."""
    rounding = PARTS * demands.shape[1]  # Every part may be rounded up by one unit.
    most_circuits = demands.sum(axis=1).max() / CIRCUIT_CAPACITY + _SPARE_CIRCUITS
    return int(math.log2((LARGEST - rounding) / most_circuits))


def new_series(matrices: Floats, priced: Bools, rng: np.random.Generator) -> Series:
    """Turn a window's matrices into rows. `priced` marks the steps that count."""
    demands = matrices.reshape(len(matrices), -1)
    counted = demands[rng.permutation(np.flatnonzero(priced))]
    leading = _padded(counted)
    columns = np.concatenate([leading, _padded(demands[~priced])])

    shift = _finest_shift(demands)
    units_per_volume = 2**shift / CIRCUIT_CAPACITY
    part = np.ascontiguousarray(np.ceil(columns.T * (units_per_volume / PARTS)), dtype=np.int32)
    ignored = int(_IGNORED * units_per_volume)
    token = np.zeros(len(columns), dtype=np.int32)
    token[: len(counted)] = ignored + 1
    return Series(
        part=part,
        peak=part.max(axis=1),
        mean=counted.mean(axis=0) / PARTS,
        token=token,
        shift=shift,
        empty=2**shift - 1 - ignored,
        priced=len(leading),
        steps=len(counted),
        sampled=min(len(leading), _MOST_SAMPLED),
    )


@inline
def _narrow(value: int) -> int:
    """Keep a sum in 32 bits. numba would widen it, and so halve the steps done at once."""
    return np.int32(value)  # type: ignore[return-value]


@inline
def circuits(load: int, shift: int) -> int:
    """The circuits that one entry of a link's row needs."""
    return shifted_right(_narrow(load), _narrow(shift))


@inline
def add(row: Table, addend: Table, times: int) -> None:
    """Add a multiple of one row to another."""
    for step in range(len(row)):
        row[step] = _narrow(row[step] + _narrow(times) * addend[step])


@inline
def copy(source: Table, target: Table) -> None:
    """Overwrite a row."""
    for step in range(len(source)):
        target[step] = source[step]


@inline
def highest(row: Table, addend: Table, times: int) -> int:
    """The largest entry that a row would have after `add`."""
    most = _narrow(0)
    for step in range(len(row)):
        most = max(most, _narrow(row[step] + _narrow(times) * addend[step]))
    return most


@inline
def lit(row: Table, addend: Table, times: int, columns: int, shift: int) -> int:
    """The circuits that a link would light after `add`, summed over the leading columns."""
    total = _narrow(0)
    for step in range(columns):
        total = _narrow(total + circuits(row[step] + _narrow(times) * addend[step], shift))
    return total


@inline
def paired(row: Table, addend: Table, times: int, opposite: Table, columns: int, shift: int) -> int:
    """Like `lit`, for port pairs: a link shares them with its opposite, so the busier counts."""
    total = _narrow(0)
    for step in range(columns):
        load = _narrow(row[step] + _narrow(times) * addend[step])
        total = _narrow(total + circuits(max(load, opposite[step]), shift))
    return total
