"""Flat tables: a whole matrix on each line, source after source, and no names.

The diagonal may be left out, and a time may come first:

    2024-03-14 10:00, 0, 12.5, 3, 0
"""

import math
import re
from dataclasses import replace
from itertools import islice, pairwise
from statistics import median_low
from typing import NamedTuple

import numpy as np

from hitless.inputs.cells import is_number, is_whole
from hitless.inputs.headless import first_cells
from hitless.inputs.tables import Table
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.tabular.time_columns import count_in_intervals, time_of
from hitless.inputs.traces.tabular.totals import without_totals
from hitless.inputs.traces.tabular.volumes import Volumes
from hitless.inputs.traces.times import TIME_OF_DAY, counts_from_a_start
from hitless.model.errors import InputError

_COUNTING_TITLE = re.compile(r"(?P<word>[A-Za-z_ .]*)(?P<number>[0-9]{1,9})")
"""What programs call columns that have no names: `7`, `V7`, `Var7`."""
_SHORTEST_COUNT = 6
"""A first row of fewer numbers that count up is taken for volumes."""
_SAMPLE_ROWS = 30


class Shape(NamedTuple):
    """What a line holds."""

    lead: int
    """The cells before the volumes: none, a time, or a date or a row's number and then a time."""
    size: int
    """The matrix's nodes."""
    has_diagonal: bool
    """Whether there are size squared volumes."""


def nodes_for(values: int) -> tuple[int, bool] | None:
    """The nodes of a matrix with so many values, and whether they include its diagonal."""
    root = math.isqrt(values)
    if root > 1 and values == root**2:
        return root, True
    if root and values == root * (root + 1):
        return root + 1, False
    return None


def shape_of(table: Table, size: int | None) -> Shape | None:
    """How the table's lines can be matrices, of `size` nodes if that is known."""
    sample = [cells for _, cells in islice(table.rows(), _SAMPLE_ROWS)]
    if sample[1:] and (_counts_up(sample[0]) or _counts_up(sample[0][1:])):
        sample = sample[1:]
    for lead in range(3):
        found = nodes_for(max(len(table.header) - lead, 0))
        if found and size in (None, found[0]) and _may_lead(sample, lead):
            return Shape(lead, *found)
    return None


def read(table: Table, shape: Shape, collector: Collector) -> None:
    """Collect a matrix from each line."""
    table = _below_titles(table, shape, collector)
    table = without_totals(table, range(shape.lead), collector)
    nodes = np.array(collector.unnamed_nodes(shape.size))
    listed = np.ones((shape.size, shape.size), dtype=bool)
    np.fill_diagonal(listed, shape.has_diagonal)
    sources, targets = nodes[np.argwhere(listed).T]
    diagonal = "with" if shape.has_diagonal else "without"
    collector.warn(f"each line is read as a matrix {diagonal} its diagonal, source after source")

    time_columns = _time_columns(table, shape.lead, collector)
    volumes = Volumes(table, range(shape.lead, len(table.header)), collector)
    for line, cells in table.rows():
        matrix = collector.new_matrix(time_of(cells, time_columns), table.place(line))
        if "" in cells[shape.lead :] and not shape.has_diagonal:
            collector.warn("empty cells count as no traffic")
        collector.add(matrix, sources, targets, volumes.row(cells, line))


def _may_lead(sample: list[list[str]], lead: int) -> bool:
    """Whether the first cells can be times, and the next one a volume."""
    first = sample[0]
    if ":" in first[lead]:
        return False
    if not lead:
        return True
    times = [cells[lead - 1] for cells in sample]
    if not all(map(is_number, times)):
        return any(map(str.isdigit, times[0]))
    if lead > 1:
        return False
    try:
        steps = np.diff([float(time.replace(",", ".")) for time in times])
    except ValueError:
        return True  # Dates with dots.
    return bool((steps > 0).all() or (steps < 0).all())


def _counts_up(titles: list[str]) -> bool:
    """Whether they are such as 0, 1, 2, or V1, V2, V3."""
    numbers: list[int] = []
    for title in titles:
        found = _COUNTING_TITLE.fullmatch(title)
        if not found or int(found["number"]) > len(numbers) + 1:
            return False
        numbers.append(int(found["number"]))
    return len(numbers) > 1 and all(later == earlier + 1 for earlier, later in pairwise(numbers))


def _below_titles(table: Table, shape: Shape, collector: Collector) -> Table:
    """Titles may only count the columns. Any others name pairs that were not understood."""
    titles = table.header[shape.lead :]
    if any(titles):
        if not _counts_up(titles) and not collector.scenario.layout:
            raise InputError(
                f"{table.header_place(len(table.header) - 1)}: is not a pair of the network's "
                "nodes; write it as source->target, or ignore the titles with --layout flat"
            )
        return table
    (line, first), *others = islice(table.rows(), 2)
    titles = first[shape.lead :]
    has_blank_corner = shape.lead and not first[0]
    if not others or not _counts_up(titles):
        return table
    goes_on = _counts_on(titles, others[0][1][shape.lead :])
    if not has_blank_corner and (len(titles) < _SHORTEST_COUNT or goes_on):
        return table
    collector.warn(f"a first row of {titles[0]}, {titles[1]}, ... is taken for the columns' titles")
    return replace(table, header_line=line)


def _counts_on(first: list[str], second: list[str]) -> bool:
    return is_whole(first[-1]) and second[0] == str(int(first[-1]) + 1)


def _time_columns(table: Table, lead: int, collector: Collector) -> list[int]:
    """Numbers that are no dates go by `--period`, or by the interval if they count the lines."""
    if not lead or next(table.rows(), None) is None:
        return []
    if lead > 1:
        return [0, 1] if TIME_OF_DAY.fullmatch(first_cells(table)[1]) else [1]
    times = [cells[0] for _, cells in table.rows()]
    if counts_from_a_start(times):
        values = sorted({float(time.replace(",", ".")) for time in times})
        spacing = median_low([later - earlier for earlier, later in pairwise(values)] or [1])
        if period := collector.scenario.period:
            collector.tick = 60 * period / spacing
        elif spacing == 1:
            count_in_intervals(collector)
    return [0]
