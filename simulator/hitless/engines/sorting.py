"""Sorting inside a kernel, which cannot allocate as numba's own sorts do.

This is Shell's sort with Knuth's gaps ..., 40, 13, 4, 1. For each gap in turn, an insertion sort
orders the rows that lie that far apart. The wide gaps move rows most of the way, and leave little
to do for the last pass, which is a plain insertion sort.

Invariant: after the pass with gap g, no row's key is larger than that of the row g before it.
"""

from typing import Any

from hitless.engines.compiling import inline
from hitless.engines.records import Rows


@inline
def sort_demands(queue: Rows[Any], count: int) -> None:
    """Sort the first `count` rows, largest `key` first. Each row's `demand` moves with it."""
    gap = 1
    while gap * 9 < count:
        gap = 3 * gap + 1
    while gap:
        for k in range(gap, count):
            demand = queue[k].demand
            key = queue[k].key
            place = k
            while place >= gap and queue[place - gap].key < key:
                queue[place].demand = queue[place - gap].demand
                queue[place].key = queue[place - gap].key
                place -= gap
            queue[place].demand = demand
            queue[place].key = key
        gap //= 3
