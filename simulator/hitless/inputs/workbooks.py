"""The sheets of an Excel workbook, as rows of text like those of a CSV file."""

import io
import re
import warnings
from collections.abc import Iterable
from datetime import date, time

from hitless.inputs.files import ZIP_SIGNATURE, Document
from hitless.model.errors import InputError

WORKBOOK_NUMBER = re.compile(r"-?\d\.\d{17}e[-+]\d+")
"""How a cell that holds a fraction is written here: `1.23450000000000000e+03`.

That is exact, and no one could take it for thousands. It says nothing of the decimal mark in the
cells that hold text.
"""
_OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"
"""How an .xls file begins, and also an .xlsx file with a password."""

_Sheet = list[tuple[object, ...]]


def is_workbook(document: Document) -> bool:
    """Whether it begins as a file of Excel's does, old or new."""
    return document.data.startswith((ZIP_SIGNATURE, _OLD_EXCEL_SIGNATURE))


def read_sheets(document: Document) -> dict[str, Iterable[Iterable[str]]]:
    """The rows of each visible sheet, by its title. They can be gone through once."""
    if document.data.startswith(_OLD_EXCEL_SIGNATURE):
        raise InputError(f"{document.name}: an old or locked Excel file; save it as .xlsx or CSV")
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = _values(document.data)
    except ImportError:  # A broken installation is not the workbook's fault.
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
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


def _as_text(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell:.17e}"  # See WORKBOOK_NUMBER.
    if isinstance(cell, date | time):
        return cell.isoformat()
    return str(cell)
