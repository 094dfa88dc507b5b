"""Wide tables: a row for each matrix, and a column for each demand.

Such as:

    time,             A->B, B->A
    2024-03-14 10:00, 12.5, 3
"""

import re

import numpy as np

from hitless.inputs.cells import is_number, is_total
from hitless.inputs.names import LONGEST_NAME
from hitless.inputs.rates import without_unit
from hitless.inputs.tables import Table
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.nodes import TraceNodes
from hitless.inputs.traces.tabular.time_columns import (
    count_in_intervals,
    find_time_columns,
    time_of,
)
from hitless.inputs.traces.tabular.titles import CLOCKS, COUNTERS, DATES, REMARKS, Header
from hitless.inputs.traces.tabular.totals import without_totals
from hitless.inputs.traces.tabular.volumes import Volumes
from hitless.inputs.traces.trace import Pair
from hitless.model.errors import InputError

_ARROW = re.compile(r"\s*(?:-+>|=>|\u2192|>)\s*")
"""What surely stands between a source and a target: `A->B`, `A => B`, `A>B`, or a real arrow."""
_JOINT = re.compile(r"(?i)[ _]to[ _]|\s*[-\u2013_|:/.,;]+\s*|\s+")
"""What may stand between them, but also within a name: `A to B`, `A-B`, `A_B`, `A B`."""
_NUMBERED_PAIR = re.compile(r"(?i)(?:(?:od|tm|flow|demand)[ _]?)?(\d{1,4})[-_](\d{1,4})")
"""Nodes by their numbers: `OD_1-2`, `3_14`."""
_OD_PREFIX = re.compile(r"(?i)od[ _]")
"""What may stand before two names: `OD_A-B`."""
_IGNORABLE = REMARKS + CLOCKS + COUNTERS + DATES
"""Columns that may be left unread. Any other could be a mistyped demand."""


def fits(header: Header, nodes: TraceNodes) -> bool:
    """Whether some titles are demands beside a time, or all but one are."""
    demands = sum(_looks_like_demand(title, nodes) for title in header.titles)
    if not demands:
        return False
    if header.has((*CLOCKS, "date")):
        return True
    titled = sum(map(bool, header.titles))
    totals = sum(map(is_total, header.titles))
    return titled > 1 and demands + totals >= titled - 1


def read(table: Table, header: Header, collector: Collector) -> None:
    """Collect a matrix from each row."""
    if not _looks_like_demand(header.titles[0], collector.nodes):
        table = without_totals(table, sorted({0, *header.columns(CLOCKS + DATES)}), collector)
    time_columns, demand_columns = _classify_columns(table, header, collector)
    if not demand_columns:
        raise InputError(f"{table.header_place()}: has no column such as source->target")
    sources, targets = np.array(list(demand_columns)).T
    columns = list(demand_columns.values())
    volumes = Volumes(table, columns, collector)
    for line, cells in table.rows():
        matrix = collector.new_matrix(time_of(cells, time_columns), table.place(line))
        if "" in cells and _is_partly_empty(cells, columns):
            collector.warn("empty cells in a filled row count as no traffic")
        collector.add(matrix, sources, targets, volumes.row(cells, line))


def _classify_columns(
    table: Table, header: Header, collector: Collector
) -> tuple[list[int], dict[Pair, int]]:
    """The columns of the time, and that of each demand. Any other is ignored or refused."""
    time_columns = find_time_columns(table, header, collector)
    demand_columns: dict[Pair, int] = {}
    for column, title in enumerate(header.titles):
        if column in time_columns:
            continue
        place = table.header_place(column)
        if is_total(title) and not _known_pairs(without_unit(title), collector.nodes):
            collector.warn(f"columns of totals are left out: {title!r}")
            continue
        pairs = _demands_named(without_unit(title), collector.nodes, place)
        may_be_time = not time_columns and not demand_columns
        mistyped = _names_one_end(without_unit(title), collector.nodes)
        if len(pairs) == 1:
            pair = pairs.pop()
            if pair in demand_columns:
                earlier = demand_columns[pair] + 1
                raise InputError(f"{place}: repeats the demand of column {earlier}")
            demand_columns[pair] = column
        elif may_be_time and _has_content(table, column) and not mistyped:
            # What comes before the demands is the time, whatever its title.
            time_columns = [column]
            if _numbers_the_rows(table, column):
                count_in_intervals(collector)
        elif pairs or header.keys[column] not in _IGNORABLE:
            raise InputError(
                f"{place}: is not one pair of the network's nodes; write it as source->target"
            )
        elif title or (demand_columns and _has_content(table, column)):
            label = title or column + 1
            collector.warn(f"column {label!r} is ignored")
    return time_columns, demand_columns


def _looks_like_demand(title: str, nodes: TraceNodes) -> bool:
    if len(title) > 2 * LONGEST_NAME or is_number(title):
        return False
    title = without_unit(title)
    return bool(
        _ARROW.search(title) or _NUMBERED_PAIR.fullmatch(title) or _known_pairs(title, nodes)
    )


def _names_one_end(title: str, nodes: TraceNodes) -> bool:
    """Whether a title is like a demand's, though perhaps not quite: `A-Q`, or `A->B->C`."""
    title = title[: 2 * LONGEST_NAME]
    sides = [(title[: joint.start()], title[joint.end() :]) for joint in _JOINT.finditer(title)]
    has_node = any(nodes.get(side) is not None for pair in sides for side in pair)
    return has_node or bool(_ARROW.search(title))


def _known_pairs(title: str, nodes: TraceNodes) -> set[Pair]:
    """Every way to read a title as two known nodes. `A-B-C` may have two."""
    if len(title) > 2 * LONGEST_NAME:
        return set()
    joints = list(_ARROW.finditer(title)) or list(_JOINT.finditer(title))
    pairs = set()
    for joint in joints:
        source = nodes.get(title[: joint.start()])
        target = nodes.get(title[joint.end() :])
        if source is not None and target is not None:
            pairs.add((source, target))
    if not pairs and (prefix := _OD_PREFIX.match(title)):
        return _known_pairs(title[prefix.end() :], nodes)
    return pairs


def _demands_named(title: str, nodes: TraceNodes, place: str) -> set[Pair]:
    """As `_known_pairs`, but two numbers, or the two sides of one arrow, have to be nodes.

    Where a trace is read without a network, `find` adds them as new nodes.
    """
    if pairs := _known_pairs(title, nodes):
        return pairs
    numbered = _NUMBERED_PAIR.fullmatch(title)
    ends = numbered.groups() if numbered else _ARROW.split(title)
    if len(ends) != 2:
        return set()
    return {(nodes.find(ends[0], place), nodes.find(ends[1], place))}


def _has_content(table: Table, column: int) -> bool:
    return any(cells[column] for _, cells in table.rows())


def _numbers_the_rows(table: Table, column: int) -> bool:
    """Whether a column reads 0, 1, 2 and so on, as the index that pandas saves does."""
    return all(cells[column] == str(row) for row, (_, cells) in enumerate(table.rows()))


def _is_partly_empty(cells: list[str], columns: list[int]) -> bool:
    empty = sum(not cells[column] for column in columns)
    return 0 < empty < len(columns)
