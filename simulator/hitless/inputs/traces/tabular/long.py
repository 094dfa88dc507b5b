"""Long tables: a row for each demand and time, in any order.

Such as:

    time,             source, target, value
    2024-03-14 10:00, A,      B,      12.5
"""

import math
from array import array
from functools import cache
from typing import NamedTuple

import numpy as np

from hitless.inputs.networks.attributes import SOURCE, TARGET
from hitless.inputs.rates import unit_in
from hitless.inputs.tables import Table
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.nodes import TraceNodes
from hitless.inputs.traces.tabular.time_columns import find_time_columns, time_of
from hitless.inputs.traces.tabular.titles import CLOCKS, DATES, UNITS, VOLUMES, Header
from hitless.inputs.traces.tabular.totals import without_totals
from hitless.inputs.traces.tabular.volumes import Volumes
from hitless.inputs.traces.times import time_in_name
from hitless.inputs.traces.trace import Pair
from hitless.model.errors import InputError


class _Columns(NamedTuple):
    """Where a row has each of its parts, counted from 0."""

    time: list[int]
    """Empty if the table is one matrix, whose time is then in the file's name, if anywhere."""
    source: int
    """The name of the node that sends."""
    target: int
    """The name of the node that receives."""
    volume: int
    """The traffic between them."""
    unit: int | None
    """The volume's unit, if each row states its own."""


def fits(header: Header, nodes: TraceNodes) -> bool:
    """Whether there is a column of sources and one of targets."""
    return header.has(SOURCE) and header.has(TARGET)


def read(table: Table, header: Header, collector: Collector) -> None:
    """Collect a matrix for each time that the rows name."""
    labels = {0, *header.columns(SOURCE + TARGET + CLOCKS + DATES)}
    table = without_totals(table, sorted(labels), collector)
    columns = _find_columns(table, header, collector)
    volumes = Volumes(table, [columns.volume], collector)
    time_of_file = time_in_name(table.name)

    @cache
    def times_that_come_twice() -> set[str]:
        """Because clocks go back. It reads the table again, so only a repeated demand asks."""
        if not (collector.zone and columns.time):
            return set()
        places = {str(time_of(row, columns.time)): table.place(at) for at, row in table.rows()}
        return collector.ambiguous_times(places)

    entries = _Entries(collector)
    for line, cells in table.rows():
        place = table.place(line)
        time = time_of(cells, columns.time) if columns.time else time_of_file
        source = cells[columns.source]
        target = cells[columns.target]
        pair = (collector.nodes.find(source, place), collector.nodes.find(target, place))
        unit = None if columns.unit is None else unit_in(cells[columns.unit])
        volume = volumes.one(cells[columns.volume], line, columns.volume, unit)

        earlier_volume = entries.add(time, pair, volume, place)
        if earlier_volume is not None and time in times_that_come_twice():
            earlier_volume = entries.add(time, pair, volume, place, again=True)
        if earlier_volume is None:
            continue
        if earlier_volume != volume and not (math.isnan(volume) and math.isnan(earlier_volume)):
            raise InputError(
                f"{place}: gives {source}->{target} a second volume for one time; "
                "add such rows up, or for a clock change give --time-zone"
            )
        collector.warn("has duplicate rows, which count once")
    entries.hand_over()


def _find_columns(table: Table, header: Header, collector: Collector) -> _Columns:
    """The volumes are known by their title, or else by having a unit in it."""
    time = find_time_columns(table, header, collector)
    source = header.columns(SOURCE)[0]
    target = header.columns(TARGET)[0]
    taken = (source, target, *time)
    others = [column for column, title in enumerate(header.titles) if title and column not in taken]

    volumes = [column for column in header.columns(VOLUMES) if column in others]
    if not volumes:
        volumes = [column for column in others if unit_in(header.titles[column])]
    if len(volumes) > 1:  # A count of bytes gives way to the rate beside it.
        volumes = [column for column in volumes if not _counts_bytes(header.titles[column])]
    if len(volumes) != 1:
        raise InputError(
            f"{table.header_place()}: needs exactly one column of volumes, such as 'value'"
        )
    unit = next((column for column in header.columns(UNITS) if column in others), None)

    for column in set(others) - {volumes[0], unit}:
        collector.warn(f"column {header.titles[column]!r} is ignored")
    return _Columns(time, source, target, volumes[0], unit)


def _counts_bytes(title: str) -> bool:
    unit = unit_in(title)
    return unit is not None and not unit.per_second


class _Entries:
    """A table's volumes, sorted into matrices. The collector is much faster given all at once."""

    def __init__(self, collector: Collector) -> None:
        self._collector = collector
        self._matrices: dict[tuple[str | None, bool], int] = {}
        """The collector's number for each time, and for its second coming when clocks go back."""
        self._seen: dict[int, dict[Pair, float]] = {}
        """Each matrix's volumes so far."""
        self._positions = array("q")
        """The matrix, source and target of each volume, one after the other."""
        self._volumes = array("d")

    def add(
        self, time: str | None, pair: Pair, volume: float, place: str, again: bool = False
    ) -> float | None:
        """Enter a volume. If the demand has one already for this time, return that instead."""
        matrix = self._matrices.get((time, again))
        if matrix is None:
            matrix = self._collector.new_matrix(time, place)
            self._matrices[time, again] = matrix
            self._seen[matrix] = {}
        seen = self._seen[matrix]
        if pair in seen:
            return seen[pair]
        seen[pair] = volume
        self._positions.extend((matrix, *pair))
        self._volumes.append(volume)
        return None

    def hand_over(self) -> None:
        """Fill the collector's matrices."""
        if self._volumes:
            matrices, sources, targets = np.array(self._positions).reshape(-1, 3).T
            self._collector.add(matrices, sources, targets, np.array(self._volumes))
