"""Numbers from text, whichever decimal mark and digit grouping a table uses."""

import math
import re
from collections.abc import Sequence

import numpy as np

from hitless.inputs.cells import is_missing, split_suffix
from hitless.inputs.tables import Table
from hitless.inputs.workbooks import WORKBOOK_NUMBER
from hitless.model.errors import InputError
from hitless.model.units import Floats

QUOTED_CHARACTERS = 40
"""How much of a faulty cell a message repeats."""

_MARKS = {"point": ".", "comma": ","}
"""The decimal mark for each value of `--decimal`."""
_OTHER_MARK = {".": ",", ",": "."}
"""If one of them groups thousands, the other marks decimals."""
_USUAL_MARK = {";": ",", ",": ".", " ": "."}
"""The decimal mark that goes with each separator of fields. Tabs and bars go with either."""
_TYPESET_MINUS = "\u2212"


def _grouped_by(separators: str) -> re.Pattern[str]:
    """A whole number with one of these characters between its thousands: `-12,345,678`."""
    return re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{separators}]\d{{3}})+")


_GROUPED = {
    ".": _grouped_by("."),
    ",": _grouped_by(","),
    " ": _grouped_by(" \xa0\u202f'\u2019"),
}
"""`1.234`, `1,234`, and `1 234` with any kind of space or apostrophe."""
_GROUPING = re.compile(r"[^-\d]")
"""What is neither digit nor minus in a grouped number, such as the commas of `-1,234,567`."""


def number(text: object, place: str, *, signed: bool = False) -> float:
    """A finite number in Python's own spelling, which is not negative unless `signed`."""
    try:
        value = float(str(text))
    except ValueError:
        quoted = str(text).strip()[:QUOTED_CHARACTERS]
        raise InputError(f"{place}: expected a number, not {quoted!r}") from None
    if not math.isfinite(value):
        raise InputError(f"{place}: {str(text).strip()} is not a finite number")
    if value < 0 and not signed:
        raise InputError(f"{place}: {str(text).strip()} is negative")
    return value


def are_volumes(values: Floats) -> bool:
    """Whether all are finite and none is negative. NaN fails both comparisons."""
    return bool(values.min() >= 0 and values.max() < np.inf)


class Numbers:
    """Reads the cells of some columns. The decimal mark is settled once, from all of them."""

    def __init__(self, table: Table, columns: Sequence[int], decimal: str | None) -> None:
        self.table = table
        self.columns = columns
        self.mark = _MARKS.get(decimal or "") or _decimal_mark(table, columns)
        """A point or a comma: as `decimal` says, or else as the cells show."""

    def one(self, cell: str, line: int, column: int, *, signed: bool = False) -> float:
        """The number in a cell. `line` and `column` are for the message if it holds none."""
        place = self.table.place(line, column)
        if WORKBOOK_NUMBER.fullmatch(cell):
            return number(cell, place, signed=signed)
        whole, mark, decimals = cell.replace(_TYPESET_MINUS, "-").partition(self.mark)
        if any(grouped.fullmatch(whole) for grouped in _GROUPED.values()):
            whole = _GROUPING.sub("", whole)
        if {".", ",", "_"} & set(whole + decimals):  # `float` would accept some of these.
            raise InputError(
                f"{place}: {cell[:QUOTED_CHARACTERS]!r} is not a number "
                f"with the decimal mark {self.mark!r}"
            )
        plain = f"{whole}.{decimals}" if mark else whole
        return number(plain, place, signed=signed)

    def plain_row(self, cells: list[str]) -> Floats | None:
        """A row's chosen columns at once, if each is empty or a plain number of 0 or more."""
        if self.mark != ".":
            return None
        chosen = [cells[column] or "0" for column in self.columns]
        try:
            values = np.array(chosen, dtype=np.float64)
        except ValueError:
            return None
        return values if are_volumes(values) else None


def _decimal_mark(table: Table, columns: Sequence[int]) -> str:
    """The mark that the first clear cell shows, or else the one that goes with the separator."""
    doubtful: dict[str, str] = {}
    for line, cells in table.rows():
        for column in columns:
            cell = cells[column]
            has_mark = "." in cell or "," in cell
            if not has_mark or WORKBOOK_NUMBER.fullmatch(cell) or is_missing(cell):
                continue
            cell, _unit = split_suffix(cell)
            if shown := _mark_shown_by(cell):
                return shown
            doubtful.setdefault(_last_mark(cell), f"{table.place(line, column)}: {cell}")

    usual = _USUAL_MARK.get(table.separator)
    for mark, example in doubtful.items():
        if mark != usual:
            raise InputError(
                f"{example} may have decimals or thousands; say which with --decimal point or comma"
            )
    return usual or "."


def _last_mark(cell: str) -> str:
    return max(",.", key=cell.rfind)


def _mark_shown_by(cell: str) -> str | None:
    """The decimal mark, going by one cell with a point or a comma. None for such as `1,234`."""
    mark = _last_mark(cell)
    other = _OTHER_MARK[mark]
    if other in cell:  # 1.234,5
        return mark
    if not _GROUPED[mark].fullmatch(cell):  # 12,5
        return mark
    if cell.count(mark) > 1:  # 1,234,567
        return other
    return None
