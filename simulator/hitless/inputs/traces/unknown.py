"""Single volumes that a file marks as not known, such as a spreadsheet's `#N/A`.

Readers hand them over as NaN. A trace has 0 in their place, and lists where they are.
"""

from typing import NamedTuple

import numpy as np

from hitless.model.units import Floats, Ints


class Unknown(NamedTuple):
    """What `take_out` found."""

    entries: Ints
    """A row for each unknown volume of a demand that is known elsewhere: matrix, source, target."""
    never_known: Ints
    """A row for each demand that no matrix knows: source, target."""


def take_out(matrices: Floats) -> Unknown:
    """Set every NaN to 0. One on the diagonal does not matter."""
    size = matrices.shape[1]
    times_unknown = np.zeros((size, size), dtype=np.int64)
    found = [np.zeros((0, 3), dtype=np.int64)]
    for index in np.flatnonzero(np.isnan(matrices.max(axis=(1, 2)))):
        is_unknown = np.isnan(matrices[index])
        matrices[index][is_unknown] = 0.0
        np.fill_diagonal(is_unknown, False)
        times_unknown += is_unknown
        found.append(np.insert(np.argwhere(is_unknown), 0, index, axis=1))
    entries = np.concatenate(found)
    never = times_unknown == len(matrices)
    return Unknown(entries[~never[entries[:, 1], entries[:, 2]]], np.argwhere(never))


def hold(matrices: Floats, entries: Ints, order: Ints) -> None:
    """Give each unknown volume its demand's last known one in this order, or else the first."""
    positions = np.full(len(matrices), -1)
    positions[order] = np.arange(len(order))
    size = matrices.shape[1]
    entries = entries[positions[entries[:, 0]] >= 0]
    demands = entries[:, 1] * size + entries[:, 2]
    by_demand = np.argsort(demands, kind="stable")
    starts = np.flatnonzero(np.diff(demands[by_demand])) + 1
    for group in filter(len, np.split(entries[by_demand], starts)):
        _, source, target = group[0]
        gaps = positions[group[:, 0]]
        known = np.setdiff1d(np.arange(len(order)), gaps)
        if len(known):
            before = known[np.maximum(np.searchsorted(known, gaps) - 1, 0)]
            matrices[order[gaps], source, target] = matrices[order[before], source, target]
