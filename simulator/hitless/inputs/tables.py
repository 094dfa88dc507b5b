"""Tables as people save them: CSV with any separator and title rows, or the sheets of a workbook."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, time
from itertools import islice

from hitless.inputs.files import Document
from hitless.model.errors import InputError

Rows = Iterator[tuple[int, list[str]]]
_HEADER_WITHIN = 60


@dataclass(frozen=True)
class Table:
    name: str
    separator: str
    """Empty for a workbook."""
    titles: str
    """The text above the header."""
    header: list[str]
    header_line: int
    _all_rows: Callable[[], Rows]

    def place(self, line: int, column: int | None = None) -> str:
        where = f"{self.name}, {'line' if self.separator else 'row'} {line}"
        return where if column is None else f"{where}, column {self.header[column] or column + 1!r}"

    def rows(self) -> Rows:
        """Each row below the header, with its line number. Comments and repeats of the header are skipped."""
        width = len(self.header)
        for line, cells in self._all_rows():
            if (
                line <= self.header_line
                or cells == self.header
                or (cells[0][:1] == "#" and not any(cells[1:]))
            ):
                continue
            if (len(cells) < width and self.separator) or any(cells[width:]):
                raise InputError(
                    f"{self.place(line)}: has {len(cells)} fields, and the header {width}"
                )
            yield line, cells if len(cells) == width else (cells + [""] * width)[:width]


def find_tables(
    document: Document, is_header: Callable[[list[str]], bool]
) -> tuple[list[Table], list[str]]:
    """The tables that have such a header, and the names of any sheets that have none."""
    if document.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{document.name}: an old or locked Excel file; save it as .xlsx or CSV")
    if document.data.startswith(b"PK\x03\x04"):
        found = {
            name: _table(name, "", rows.__iter__, is_header)
            for name, rows in _sheets(document)
            if rows
        }
        return [table for table in found.values() if table], [
            name for name in found if not found[name]
        ]
    text = document.text

    def split_at(separator: str) -> Table | None:
        try:
            return _table(
                document.name, separator, lambda: _split(document.name, text, separator), is_header
            )
        except InputError:
            return None

    tables = [table for separator in ",;\t|" if (table := split_at(separator))]
    best = (
        max(tables, key=lambda table: (len(table.header), -table.header_line))
        if tables
        else split_at(" ")
    )
    return [best] if best else [], []


def _table(
    name: str, separator: str, rows: Callable[[], Rows], is_header: Callable[[list[str]], bool]
) -> Table | None:
    titles: list[str] = []
    for line, cells in islice(rows(), _HEADER_WITHIN):
        if len(cells) > 1 and is_header(cells):
            while not cells[-1]:
                cells = cells[:-1]
            return Table(name, separator, " ".join(titles), cells, line, rows)
        titles += cells
    return None


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))


def _split(name: str, text: str, separator: str) -> Rows:
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=separator != "\t")
    try:
        for row in reader:
            cells = _tidy(row)
            if any(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: not valid CSV ({error})") from None


def _tidy(row: Iterable[str]) -> list[str]:
    """An apostrophe that only keeps a spreadsheet from running a name as a formula is dropped."""
    cells = (cell.strip(" \t\n\xa0\ufeff\u200b") for cell in row)
    return [cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell for cell in cells]


def _sheets(document: Document) -> list[tuple[str, list[tuple[int, list[str]]]]]:
    import openpyxl

    def sheets(data_only: bool) -> dict[str, list[tuple[object, ...]]]:
        book = openpyxl.load_workbook(
            io.BytesIO(document.data), read_only=True, data_only=data_only
        )
        for sheet in book.worksheets:
            sheet.reset_dimensions()
        return {
            sheet.title: list(sheet.values)
            for sheet in book.worksheets
            if sheet.sheet_state == "visible"
        }

    try:
        with warnings.catch_warnings(action="ignore"):
            values = sheets(data_only=True)
            if any(None in row for rows in values.values() for row in rows):
                # A formula that was never calculated must not pass for an empty cell.
                for title, rows in sheets(data_only=False).items():
                    pairs = (
                        zip(*both, strict=False) for both in zip(values[title], rows, strict=False)
                    )
                    values[title] = [tuple(b if a is None else a for a, b in row) for row in pairs]
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        raise InputError(f"{document.name}: not a readable .xlsx workbook ({error})") from None
    result = []
    for title, rows in values.items():
        numbered = [(k, _tidy(map(_text, row))) for k, row in enumerate(rows, 1)]
        result.append(
            (f"{document.name}, sheet {title!r}", [row for row in numbered if any(row[1])])
        )
    return result


def _text(cell: object) -> str:
    if isinstance(cell, float):  # In a form that no one could take for thousands.
        return str(int(cell)) if cell.is_integer() else f"{cell:.17e}"
    return "" if cell is None else cell.isoformat() if isinstance(cell, date | time) else str(cell)
