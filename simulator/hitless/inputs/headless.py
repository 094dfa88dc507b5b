"""Tables without a header, as research code writes them. Their readers say what the columns are."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import NamedTuple

from hitless.inputs.cells import is_missing, is_number
from hitless.inputs.files import Document
from hitless.inputs.tables import Rows, Sheet, Table, sheets_of, split_at
from hitless.inputs.workbooks import is_workbook
from hitless.model.errors import InputError

RowTest = Callable[[list[str]], bool]
"""Says whether a row can be data. It gets the cells up to the last that is not empty."""

_SAMPLE_ROWS = 30
"""The rows that show a table's separator, its width and where it begins."""
_SURE_SEPARATORS = ";|"
"""No name, time or number holds one of these."""
_OTHER_SEPARATORS = "\t, "
"""Any of these may also stand within a cell."""
_COMMENT_MARKS = ("#", "%", "//")
_MOST_COUNTS = 2
"""A row of so many numbers above a wider table may count its nodes and links."""


class Headless(NamedTuple):
    """A table that begins with its data."""

    table: Table
    """Its header is empty titles, unless the row above the data is as wide as they are."""
    above: list[list[str]]
    """The rows above the data, without comments."""


def find_headless(document: Document, is_row: RowTest) -> list[Headless]:
    """The table of a text file, or that of each sheet of a workbook."""
    if is_workbook(document):
        return [found for sheet in sheets_of(document) if (found := _table(sheet, is_row))]
    text = document.text

    def with_separator(separator: str) -> Headless | None:
        spaced = text.replace("\t", " ") if separator == " " else text
        try:
            return _table(split_at(document.name, spaced, separator), is_row)
        except InputError:
            return None

    for separator in _SURE_SEPARATORS:
        if found := with_separator(separator):
            return [found]
    candidates = [found for found in map(with_separator, _OTHER_SEPARATORS) if found]
    return [min(candidates, key=_misfit)] if candidates else []


def first_cells(table: Table) -> list[str]:
    """Those of a table's first row of data, which every headless table has."""
    _, cells = next(table.rows())
    return cells


def _misfit(found: Headless) -> tuple[bool, int]:
    """The right separator leaves no other in a cell, and the fewest cells that are not numbers."""
    words = [cell for cell in first_cells(found.table) if cell and not is_number(cell)]
    return found.table.separator == " " and any("," in word for word in words), len(words)


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(_COMMENT_MARKS) and not is_missing(cells[0])


def _data_rows(sheet: Sheet, margin: int) -> Rows:
    """Without comments, and without the `margin` of empty columns on the left."""
    for line, cells in sheet.rows():
        if _is_comment(cells):
            continue
        if any(cells[:margin]):
            raise InputError(f"{sheet.name}, row {line}: begins to the left of the rows above")
        yield line, cells[margin:]


def _filled(cells: list[str]) -> list[str]:
    """Up to the last cell that is not empty."""
    end = len(cells)
    while not cells[end - 1]:
        end -= 1
    return cells[:end]


def _margin(cells: list[str]) -> int:
    return next(column for column, cell in enumerate(cells) if cell)


def _table(sheet: Sheet, is_row: RowTest) -> Headless | None:
    """The data begin with the first row of the usual width, or with a longer row of numbers."""
    sample = list(islice(_data_rows(sheet, 0), _SAMPLE_ROWS))
    margin = min((_margin(cells) for _, cells in sample), default=0)
    sample = [(line, _filled(cells[margin:])) for line, cells in sample]
    widths = [len(cells) for _, cells in sample if len(cells) > 1 and is_row(cells)]
    if 2 * len(widths) < sum(len(cells) > 1 for _, cells in sample) or not widths:
        return None
    counts = Counter(widths)
    usual = max(counts, key=lambda width: (counts[width], width))

    def begins(cells: list[str]) -> bool:
        if len(cells) == usual:
            return is_row(cells)
        return sum(map(is_number, cells)) > max(_MOST_COUNTS, len(cells) // 2)

    start = next(row for row, (_, cells) in enumerate(sample) if begins(cells))
    first_line, first = sample[start]
    above = [cells for _, cells in sample[:start]]
    width = max(usual, len(first))
    header_line, header = first_line - 1, [""] * width
    if above and len(above[-1]) == width:
        header_line, header = sample[start - 1]
    before = (cells for line, cells in islice(sheet.rows(), first_line) if line < first_line)
    preamble = " ".join(cell for cells in before for cell in cells)
    rows = partial(_data_rows, sheet, margin)
    return Headless(Table(sheet._replace(rows=rows), preamble, header, header_line), above)
