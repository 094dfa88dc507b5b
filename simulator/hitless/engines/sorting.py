"""Sorting inside a kernel, which cannot allocate as numba's own sorts do."""

from hitless.engines.compiling import Table, inline


@inline
def sort_demands(queue: Table, count: int) -> None:
    """Shell sort of the first rows, largest `key` first. Each row's `demand` moves with it."""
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
