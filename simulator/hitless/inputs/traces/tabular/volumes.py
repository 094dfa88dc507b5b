"""The cells of a table that hold traffic: their numbers, their units, and signs of missing data."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from hitless.inputs.cells import is_blank, is_missing, split_suffix
from hitless.inputs.numbers import Numbers
from hitless.inputs.rates import Unit, unit_called, unit_in
from hitless.inputs.tables import Table
from hitless.inputs.traces.collector import Collector
from hitless.model.units import Floats


class Volumes:
    """Reads some columns for the collector. A blank cell is 0, and a missing volume NaN.

    A cell's unit beats its column's title, which beats the lines above the table.
    """

    def __init__(
        self, table: Table, columns: Sequence[int], collector: Collector, corner: int | None = None
    ) -> None:
        """If there is a `corner`, that column's title names the unit of all."""
        self._table = table
        self._columns = columns
        self._units = collector.units
        self._corner = corner
        self._numbers = Numbers(table, columns, collector.scenario.decimal)
        self._column_factors: dict[int, float] = {}
        """Asked for only when a number needs one, since cells with units do not."""

    def row(self, cells: list[str], line: int) -> Floats:
        """The volumes in a row's chosen columns."""
        plain = self._numbers.plain_row(cells)
        if plain is None:
            return np.array([self.one(cells[column], line, column) for column in self._columns])
        return plain * self._factors if plain.any() else plain

    def one(self, cell: str, line: int, column: int, unit: Unit | None = None) -> float:
        """The volume in one cell. `unit` is what another cell of its row says."""
        if not cell[-1:].isdigit():
            if is_blank(cell):
                return 0.0
            if is_missing(cell):
                return math.nan
            digits, suffix = split_suffix(cell)
            if own := unit_called(suffix):
                cell, unit = digits, own
        value = self._numbers.one(cell, line, column)
        if unit:
            return value * self._units.cell_factor(unit, self._table.place(line, column))
        return value and value * self._factor(column)

    @cached_property
    def _factors(self) -> Floats:
        return np.array(list(map(self._factor, self._columns)))

    def _factor(self, column: int) -> float:
        if self._corner is not None:
            column = self._corner
        if column not in self._column_factors:
            stated = unit_in(self._table.header[column]) or self._unit_above
            place = self._table.header_place(column) if any(self._table.header) else None
            self._column_factors[column] = self._units.factor(stated, place or self._table.name)
        return self._column_factors[column]

    @cached_property
    def _unit_above(self) -> Unit | None:
        return unit_in(self._table.preamble)
