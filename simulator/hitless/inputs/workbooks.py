"""The sheets of an Excel workbook, as rows of text like those of a CSV file."""

import io
import re
import warnings
from collections.abc import Iterable
from datetime import date, time
from typing import Any

from hitless.inputs.files import OLD_EXCEL_SIGNATURE, ZIP_SIGNATURE, Document
from hitless.model.errors import InputError

WORKBOOK_NUMBER = re.compile(r"-?\d\.\d{17}e[-+]\d+")
"""How a cell that holds a fraction is written here: `1.23450000000000000e+03`.

That is exact, and no one could take it for thousands. It says nothing of the decimal mark in the
cells that hold text.
"""
_VISIBLE = 0
"""An .xls sheet's `visibility`, unless it is hidden."""

_Sheet = list[tuple[object, ...]]


def is_workbook(document: Document) -> bool:
    """Whether it begins as a file of Excel's does, old or new."""
    return document.data.startswith((ZIP_SIGNATURE, OLD_EXCEL_SIGNATURE))


def read_sheets(document: Document) -> dict[str, Iterable[Iterable[str]]]:
    """The rows of each visible sheet, by its title. They can be gone through once."""
    is_old = document.data.startswith(OLD_EXCEL_SIGNATURE)
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = _old_values(document.data) if is_old else _values(document.data)
    except ImportError:  # A broken installation is not the workbook's fault.
        raise
    except Exception as error:  # Both libraries pass on whatever their parsers raise.
        if is_old:
            raise InputError(
                f"{document.name}: a locked or damaged Excel file ({error}); "
                "save it without a password as .xlsx or CSV"
            ) from None
        raise InputError(f"{document.name}: not a readable .xlsx workbook ({error})") from None
    return {title: (map(_as_text, row) for row in rows) for title, rows in sheets.items()}


def _values(data: bytes) -> dict[str, _Sheet]:
    """Each cell's value. A formula that was never calculated must not pass for an empty cell."""
    sheets = _load(data, calculated=True)
    has_empty_cells = any(None in row for rows in sheets.values() for row in rows)
    if has_empty_cells:
        for title, formulas in _load(data, calculated=False).items():
            sheets[title] = list(map(_values_or_formulas, sheets[title], formulas))
    return sheets


def _values_or_formulas(values: Iterable[object], formulas: Iterable[object]) -> tuple[object, ...]:
    cells = zip(values, formulas, strict=False)
    return tuple(formula if value is None else value for value, formula in cells)


def _load(data: bytes, *, calculated: bool) -> dict[str, _Sheet]:
    """The visible sheets, with each formula's stored result if `calculated`, or else its text."""
    import openpyxl  # Slow to import, and seldom needed.

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=calculated)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs state a sheet's size wrongly.
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return {sheet.title: list(sheet.values) for sheet in visible}


def _old_values(data: bytes) -> dict[str, _Sheet]:
    """Each cell's value in the visible sheets of an .xls file."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)

    def value_of(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        return cell.value

    return {
        sheet.name: [tuple(map(value_of, row)) for row in sheet.get_rows()]
        for sheet in book.sheets()
        if sheet.visibility == _VISIBLE
    }


def _as_text(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell:.17e}"  # See WORKBOOK_NUMBER.
    if isinstance(cell, date | time):
        return cell.isoformat()
    return str(cell)
