"""Square matrices that lack the names of their rows, of their columns, or of both.

Without any names, several matrices may follow each other in one table.
"""

from dataclasses import replace
from typing import NamedTuple

from hitless.inputs.cells import is_blank, is_number, is_whole
from hitless.inputs.tables import Table
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.tabular import square
from hitless.inputs.traces.tabular.titles import Header
from hitless.inputs.traces.tabular.volumes import Volumes
from hitless.inputs.traces.times import time_in_name
from hitless.model.errors import InputError


class Shape(NamedTuple):
    """Which names a table has."""

    table: Table
    """With the names of the columns as its header, if it has any."""
    has_row_names: bool
    """Whether its first column holds names."""

    @property
    def size(self) -> int:
        """The matrix's nodes."""
        return len(self.table.header) - self.has_row_names


def shape_of(table: Table, size: int | None) -> Shape | None:
    """How the table can be square matrices, of `size` nodes if that is known."""
    width = len(table.header)
    if size and width not in (size, size + 1):
        return None
    first_column = [cells[0] for _, cells in table.rows()]
    rows = len(first_column)
    line, first = next(table.rows())
    headed = replace(table, header=first, header_line=line)
    if any(table.header):
        shapes = [Shape(table, False)] * (rows == width)
        shapes += [Shape(table, True)] * (rows == width - 1 and _are_names(first_column))
    else:
        names_on_top = _are_names(first[1:])
        names_on_left = _are_names(first_column[1:])
        shapes = [Shape(headed, True)] * (rows == width and names_on_top and names_on_left)
        shapes += [Shape(table, False)] * (rows % width == 0)
        shapes += [Shape(headed, False)] * (rows == width + 1 and _are_names(first))
        shapes += [Shape(table, True)] * (rows == width - 1 and _are_names(first_column))
    return next((shape for shape in shapes if size in (None, shape.size)), None)


def has_empty_diagonal(shape: Shape) -> bool:
    """Whether no node sends to itself, as in most matrices."""
    rows = enumerate(shape.table.rows())
    diagonal = (cells[shape.has_row_names + row % shape.size] for row, (_, cells) in rows)
    return all(
        is_blank(cell) or not cell.lower().partition("e")[0].strip("0.,") for cell in diagonal
    )


def read(shape: Shape, collector: Collector) -> None:
    """Collect each matrix. The names of one side serve for the other too."""
    table = shape.table
    if shape.has_row_names and any(table.header):
        square.read(table, Header(table.header), collector)
        return
    nodes = _nodes(shape, collector)
    volumes = Volumes(table, range(shape.has_row_names, len(table.header)), collector)
    rows = list(table.rows())
    time = time_in_name(table.name) if len(rows) == shape.size else None
    for first in range(0, len(rows), shape.size):
        matrix = collector.new_matrix(time, table.place(rows[first][0]))
        for source, (line, cells) in zip(nodes, rows[first : first + shape.size], strict=False):
            collector.add(matrix, source, nodes, volumes.row(cells, line))


def _are_names(cells: list[str]) -> bool:
    """Whether they differ, and are words, or numbers that count from 0 or 1 in any order."""
    if len(set(cells)) < len(cells) or not all(cells) or len(cells) < 2:
        return False
    if not any(map(is_number, cells)):
        return not any(":" in cell for cell in cells)
    if not all(map(is_whole, cells)):
        return False
    numbers = list(map(int, cells))
    return min(numbers) <= 1 and max(numbers) - min(numbers) == len(cells) - 1


def _nodes(shape: Shape, collector: Collector) -> list[int]:
    table = shape.table
    if shape.has_row_names:
        names = [(cells[0], table.place(line)) for line, cells in table.rows()]
    elif any(table.header):
        names = [(title, table.header_place()) for title in table.header]
    else:
        return collector.unnamed_nodes(shape.size)
    nodes = [collector.nodes.find(name, place) for name, place in names]
    if len(set(nodes)) < len(nodes):
        raise InputError(f"{table.name}: a node is listed twice")
    return nodes
