"""Traffic over time as rows of 32-bit integers, on which the processor works many steps at once.

A row's columns are the window's steps. Those that count toward the mean power come first, in
random order, so that any leading part of them is a fair sample. The others only have to fit the
hardware. Volumes are rounded up, so whatever fits here also fits in truth.
"""

import math
from typing import NamedTuple

import numpy as np

from hitless.engines.compiling import Table, inline, shifted_right
from hitless.model.units import TOLERANCE, Bools, Floats

PARTS = 64
"""A demand is split among its paths in multiples of one part in this many."""
_BLOCK = 32
"""Rows are padded to a multiple of this, which the compiled loops take in one go."""
_MOST_SAMPLED = 192
LARGEST = 2**31 - 1
_IGNORED = 0.9 * TOLERANCE
"""A link may carry this much beyond its circuits: just less than the evaluator ignores."""


class Series(NamedTuple):
    """The demands over time. Demand s->t is row `s * size + t`."""

    part: Table
    """One part of each demand, in each step."""
    peak: Table
    """The largest entry of each of those rows."""
    mean: Floats
    """One part of each demand, in circuit equivalents, on average over the priced steps."""
    token: Table
    """The least load that lights a circuit in every step."""
    shift: int
    """One circuit holds 2 ** shift units."""
    empty: int
    """What a link without load holds, so that a right shift rounds its load up to circuits."""
    priced: int
    """The columns that count toward the mean power, with their padding."""
    steps: int
    """The same, without the padding."""
    sampled: int
    """The columns on which a path's price is estimated."""


def _padded(steps: Floats) -> Floats:
    return np.pad(steps, ((0, -len(steps) % _BLOCK), (0, 0)))


def new_series(matrices: Floats, priced: Bools, rng: np.random.Generator) -> Series:
    """Turn a window's matrices into rows. `priced` marks the steps that count."""
    demands = matrices.reshape(len(matrices), -1)
    counted = demands[rng.permutation(np.flatnonzero(priced))]
    leading = _padded(counted)
    columns = np.concatenate([leading, _padded(demands[~priced])])

    # No link carries more than all traffic, the rounding of every part, and two circuits of ours.
    rounding = PARTS * demands.shape[1]
    shift = int(math.log2((LARGEST - rounding) / (demands.sum(axis=1).max() + 3)))
    part = np.ascontiguousarray(np.ceil(columns.T * (2**shift / PARTS)), dtype=np.int32)
    ignored = int(_IGNORED * 2**shift)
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
def circuits(load: int, shift: int) -> int:
    """The circuits that one entry of a link's row needs."""
    return shifted_right(narrow(load), narrow(shift))


@inline
def narrow(value: int) -> int:
    """Keep a sum in 32 bits. numba would widen it, and so halve the steps done at once."""
    return np.int32(value)  # type: ignore[return-value]


@inline
def add(row: Table, addend: Table, times: int) -> None:
    """Add a multiple of one row to another."""
    for step in range(len(row)):
        row[step] = narrow(row[step] + narrow(times) * addend[step])


@inline
def copy(source: Table, target: Table) -> None:
    """Overwrite a row."""
    for step in range(len(source)):
        target[step] = source[step]


@inline
def highest(row: Table, addend: Table, times: int) -> int:
    """The largest entry that a row would have after `add`."""
    most = narrow(0)
    for step in range(len(row)):
        most = max(most, narrow(row[step] + narrow(times) * addend[step]))
    return most


@inline
def lit(row: Table, addend: Table, times: int, columns: int, shift: int) -> int:
    """The circuits that a link would light after `add`, summed over the leading columns."""
    total = narrow(0)
    for step in range(columns):
        total = narrow(total + circuits(row[step] + narrow(times) * addend[step], shift))
    return total


@inline
def paired(row: Table, addend: Table, times: int, opposite: Table, columns: int, shift: int) -> int:
    """Like `lit`, for the port pairs that a link shares with its opposite."""
    total = narrow(0)
    for step in range(columns):
        load = narrow(row[step] + narrow(times) * addend[step])
        total = narrow(total + circuits(max(load, opposite[step]), shift))
    return total
