"""A table's numbers, whichever decimal mark and digit grouping it uses; and units of traffic."""

import re
from collections.abc import Sequence

import numpy as np

from hitless.inputs.markup import number
from hitless.inputs.tables import Table
from hitless.model.errors import InputError
from hitless.model.units import Floats

_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:{mark}\d{{3}})+")
    for mark in (r"\.", ",", "[ \xa0\u202f'\u2019]")
}
_EXACT = re.compile(r"-?\d\.\d{17}e[-+]\d+")
"""A workbook's own number, which says nothing of how its texts are written."""
_PREFIXES = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3, "t": 1e6}
_UNIT = re.compile(
    r"(?i)(?<![a-z])([kmgt]?)(bps|b/s|bits?[ /_]?(?:per[ _]?)?s(?:ec(?:ond)?)?|bytes?[/_]s)(?![a-z])"
)


def unit_in(text: str) -> tuple[float | None, str]:
    """The Mbit/s in one of the unit that a text names, and the text without it."""
    found = _UNIT.search(text)
    if not found:
        return None, text
    in_bytes = found[2] in ("B/s", "Bps") or found[2].lower().startswith("byte")
    rest = re.sub(
        r"[(\[]\s*(in\s*)?[)\]]|\bin\s*$", "", text[: found.start()] + text[found.end() :]
    )
    return _PREFIXES[found[1].lower()] * (8 if in_bytes else 1), rest.strip(" _")


class Numbers:
    """Reads the cells of some columns. The decimal mark is settled once, from all of them."""

    def __init__(self, table: Table, columns: Sequence[int], decimal: str | None) -> None:
        self.table, self.columns = table, columns
        self.mark = {"point": ".", "comma": ","}.get(decimal or "") or self._decimal_mark()

    def _decimal_mark(self) -> str:
        doubtful: dict[str, str] = {}
        for line, cells in self.table.rows():
            for column in self.columns:
                cell = cells[column]
                if _EXACT.fullmatch(cell):
                    continue
                if "," in cell and "." in cell:
                    return max(",.", key=cell.rfind)
                for mark, other in (",.", ".,"):
                    if cell.count(mark) > 1 and _GROUPED[re.escape(mark)].fullmatch(cell):
                        return other
                    if mark in cell and not _GROUPED[re.escape(mark)].fullmatch(cell):
                        return mark
                    if mark in cell:
                        doubtful.setdefault(mark, f"{self.table.place(line, column)}: {cell}")
        # Semicolons between fields go with decimal commas, and commas or spaces with points.
        usual = {";": ",", ",": ".", " ": "."}.get(self.table.separator)
        for mark, where in doubtful.items():
            if mark != usual:
                raise InputError(
                    f"{where} may have decimals or thousands; say which with --decimal point or comma"
                )
        return usual or "."

    def one(self, cell: str, line: int, column: int, *, signed: bool = False) -> float:
        if _EXACT.fullmatch(cell):
            return number(cell, self.table.place(line, column), signed=signed)
        whole, mark, decimals = cell.replace("\u2212", "-").partition(self.mark)
        if any(grouped.fullmatch(whole) for grouped in _GROUPED.values()):
            whole = re.sub(r"[^-\d]", "", whole)
        place = self.table.place(line, column)
        if {".", ",", "_"} & set(whole + decimals):
            raise InputError(
                f"{place}: {cell[:40]!r} is not a number with the decimal mark {self.mark!r}"
            )
        return number(whole + "." * len(mark) + decimals, place, signed=signed)

    def row(self, cells: list[str], line: int) -> Floats:
        """An empty cell is 0."""
        chosen = [cells[column] or "0" for column in self.columns]
        if self.mark == ".":
            try:
                values = np.array(chosen, dtype=np.float64)
                if values.min() >= 0 and values.max() < np.inf:
                    return values
            except ValueError:
                pass
        return np.array(
            [
                self.one(cell, line, column)
                for cell, column in zip(chosen, self.columns, strict=True)
            ]
        )
