"""Tables as people save them: CSV with any separator and title rows, or a workbook's sheets."""

import csv
import re
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import NamedTuple

from hitless.inputs.files import Document, base_name
from hitless.inputs.names import bare
from hitless.inputs.workbooks import is_workbook, read_sheets
from hitless.model.errors import InputError

Rows = Iterator[tuple[int, list[str]]]
"""The rows that are not empty: each one's line number, from 1, and its cells."""
HeaderTest = Callable[[list[str]], bool]
"""Says whether a row is the header of the kind of table that is looked for."""

_HEADER_WITHIN = 60
"""The rows that are searched for a header."""
_SEPARATORS = ",;\t|"
"""Tried first. A space is the last resort, because names and times hold spaces too."""
_PADDING = " \t\n\xa0\ufeff\u200b"
"""White space around a cell, with the invisible kinds that pasting leaves."""
_ESCAPED_FORMULAS = ("'=", "'+", "'-", "'@")
"""How a name begins whose apostrophe only keeps a spreadsheet from running it as a formula."""
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
"""A line with its end, or the last one without. Unlike splitting, this copies no whole file."""


class Sheet(NamedTuple):
    """A workbook's sheet, or a text file as one separator splits it."""

    name: str
    """What messages call it: the file, and any sheet."""
    title: str
    """The sheet's own name, or the file's without its folder."""
    separator: str
    """The character between fields. Empty for a workbook."""
    rows: Callable[[], Rows]
    """Starts again from the top."""


@dataclass(frozen=True)
class Table:
    """A header, and rows of text that can be gone through any number of times."""

    sheet: Sheet
    """Where it stands."""
    preamble: str
    """The text above the header."""
    header: list[str]
    """Each column's title, up to the last that is not empty."""
    header_line: int
    """The header's line or row number, from 1."""

    @property
    def name(self) -> str:
        """What messages call it."""
        return self.sheet.name

    @property
    def separator(self) -> str:
        """The character between fields. Empty for a workbook."""
        return self.sheet.separator

    def place(self, line: int, column: int | None = None) -> str:
        """A row or cell as messages name it: `trace.csv, line 3, column 'A->B'`."""
        noun = "line" if self.separator else "row"
        if column is None:
            return f"{self.name}, {noun} {line}"
        return f"{self.name}, {noun} {line}, column {self.header[column] or column + 1!r}"

    def header_place(self, column: int | None = None) -> str:
        """The header, or one of its titles, as messages name it."""
        return self.place(self.header_line, column)

    def rows(self) -> Rows:
        """The rows below the header, as wide as it is, without comments and repeats of it."""
        width = len(self.header)
        for line, cells in self.sheet.rows():
            if line <= self.header_line or cells == self.header:
                continue
            is_comment = cells[0].startswith("#") and not any(cells[1:])
            if is_comment:
                continue
            if len(cells) == width:
                yield line, cells
            else:
                yield line, self._fitted(cells, line)

    def _fitted(self, cells: list[str], line: int) -> list[str]:
        """Drop empty cells past the header. Only a workbook may leave out a row's last cells."""
        width = len(self.header)
        cut_off = len(cells) < width and bool(self.separator)
        if cut_off or any(cells[width:]):
            others = "the header" if any(self.header) else "the other rows"
            raise InputError(f"{self.place(line)}: has {len(cells)} fields, and {others} {width}")
        return (cells + [""] * width)[:width]


class FoundTables(NamedTuple):
    """What a search for one kind of table gave."""

    tables: list[Table]
    """At most one for a text file, and at most one a sheet."""
    other_sheets: list[str]
    """The names of the sheets that have content, but no such header."""


def has_column(header: list[str], words: Container[str]) -> bool:
    """Whether a title is one of these words, apart from its case and punctuation."""
    return any(bare(title) in words for title in header)


def find_tables(document: Document, is_header: HeaderTest) -> FoundTables:
    """The tables of a text file or workbook that have a header of the wanted kind."""
    if is_workbook(document):
        return _in_workbook(document, is_header)
    table = _in_text(document, is_header)
    return FoundTables([table] if table else [], other_sheets=[])


def sheets_of(workbook: Document) -> list[Sheet]:
    """The visible sheets that have any content."""
    sheets = []
    for title, content in read_sheets(workbook).items():
        numbered = enumerate(map(_tidy, content), 1)
        if rows := [(line, cells) for line, cells in numbered if any(cells)]:
            sheets.append(Sheet(f"{workbook.name}, sheet {title!r}", title, "", rows.__iter__))
    return sheets


def split_at(name: str, text: str, separator: str) -> Sheet:
    """The text of the file `name` as rows of cells. Going through them may raise."""
    return Sheet(name, base_name(name), separator, partial(_csv_rows, name, text, separator))


def _in_workbook(document: Document, is_header: HeaderTest) -> FoundTables:
    found = FoundTables([], [])
    for sheet in sheets_of(document):
        if table := _under_header(sheet, is_header):
            found.tables.append(table)
        else:
            found.other_sheets.append(sheet.name)
    return found


def _in_text(document: Document, is_header: HeaderTest) -> Table | None:
    """Take the separator that gives the widest header, and of those the earliest."""
    text = document.text

    def with_separator(separator: str) -> Table | None:
        try:
            return _under_header(split_at(document.name, text, separator), is_header)
        except InputError:
            return None

    candidates = [table for table in map(with_separator, _SEPARATORS) if table]
    if not candidates:
        return with_separator(" ")
    return max(candidates, key=lambda table: (len(table.header), -table.header_line))


def _under_header(sheet: Sheet, is_header: HeaderTest) -> Table | None:
    """The table that begins at the first row that passes for a header."""
    preamble: list[str] = []
    for line, cells in islice(sheet.rows(), _HEADER_WITHIN):
        if len(cells) > 1 and is_header(cells):
            while not cells[-1]:
                cells = cells[:-1]
            return Table(sheet, " ".join(preamble), cells, line)
        preamble += cells
    return None


def _csv_rows(name: str, text: str, separator: str) -> Rows:
    lines = (match[0] for match in _LINE.finditer(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != "\t")
    try:
        for row in reader:
            cells = _tidy(row)
            if any(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: not valid CSV ({error})") from None


def _tidy(row: Iterable[str]) -> list[str]:
    """The cells without padding, and without the apostrophe that escapes a formula."""
    cells = (cell.strip(_PADDING) for cell in row)
    return [cell[1:] if cell[:2] in _ESCAPED_FORMULAS else cell for cell in cells]
