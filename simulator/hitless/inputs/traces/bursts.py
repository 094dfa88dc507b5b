"""The few matrices that set most of the peak matrix, and with it the load, design and saving."""

from typing import NamedTuple

import numpy as np

from hitless.model.units import Floats, Ints

_FEW = 5
"""So many matrices are few, in a trace that has `_SHORT_PARTS` times as many."""
_SHORT_PARTS = 4
_LONG_PARTS = 100
"""In a long trace, one matrix in so many is still few."""
_MOST = 0.5
"""The share of the peak matrix's total that has to come from them."""
_RISE = 1.5
"""They also have to raise that total by this factor. The busiest hour of a calm day does not."""
_NOTABLE = 0.25
"""A burst alone raises the total of the other matrices' peak by this share."""


class Bursts(NamedTuple):
    """What `find_bursts` found."""

    matrices: Ints
    """Their numbers in the trace, the largest burst first."""
    rise: float
    """The peak matrix's total with them, over that without them."""


def find_bursts(matrices: Floats, usable: Ints) -> Bursts | None:
    """The bursts among the `usable` matrices, if they matter."""
    few = min(max(_FEW, len(usable) // _LONG_PARTS), len(usable) // _SHORT_PARTS)
    if not few:
        return None
    excess = _excess(matrices, usable, few)
    by_excess = usable[np.argsort(-excess, kind="stable")]
    calm_peak = peak_of(matrices, by_excess[few:])

    def is_notable(index: int) -> bool:
        above = np.maximum(peak_of(matrices, np.array([index])) - calm_peak, 0)
        return bool(above.sum() > _NOTABLE * calm_peak.sum())

    suspects = by_excess[:few]
    notable = np.array(list(map(is_notable, suspects)))
    without = np.maximum(calm_peak, peak_of(matrices, suspects[~notable]))
    theirs = peak_of(matrices, suspects[notable])
    total = np.maximum(without, theirs).sum()
    sets_most = theirs[theirs > without].sum() > _MOST * total
    if not without.any() or not sets_most or total < _RISE * without.sum():
        return None
    return Bursts(suspects[notable], float(total / without.sum()))


def peak_of(matrices: Floats, chosen: Ints) -> Floats:
    """Each demand's maximum over these matrices. A node's own traffic is left out."""
    peak = np.zeros(matrices.shape[1:])
    for index in chosen:  # One at a time, since picking all would copy the trace.
        np.maximum(peak, matrices[index], out=peak)
    np.fill_diagonal(peak, 0.0)
    return peak


def _excess(matrices: Floats, usable: Ints, few: int) -> Floats:
    """How far each matrix is above the level that each demand passes only `few` times."""
    excess = np.zeros(len(usable))
    for source in range(matrices.shape[1]):
        rows = matrices[usable, source]
        rows[:, source] = 0.0
        level = np.partition(rows, -few - 1, axis=0)[-few - 1]
        excess += np.maximum(rows - level, 0).sum(axis=1)
    return excess
