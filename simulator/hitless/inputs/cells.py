"""What a cell holds, by its look alone: a number, a sign of missing data, or a total's label."""

import re

_NUMBER = re.compile(r"[-+]?(\d+([.,]\d+)*\.?|\.\d+)([eE][-+]?\d+)?")
"""With either decimal mark, and any points or commas between its thousands."""
_WITH_SUFFIX = re.compile(r"(?P<number>[-+.,\d][-+.,\d\s'eE]*?)\s*(?P<suffix>[A-Za-z][A-Za-z/ ]*)")
"""A number and a word after it: `1.2 Gb/s`, `300km`."""
_LONGEST_NUMBER = 64
"""In characters, with any unit."""
_ERROR_VALUE = re.compile(r"#(N/?[A-Z]|[^\s!?]+[!?]|\w+/\w+)")
"""A spreadsheet's failed formula in any language: `#N/A`, `#NV`, `#DIV/0!`, `#NAME?`."""
_NO_DATA = {"n/a", "na", "n.a.", "nan", "-nan", "null", "none", "<na>"}
"""What other programs and people write for a value that is not known."""
_DASHES = {"-", "--", "\u2013", "\u2014"}
"""What people and accounting formats write for nothing."""
_TOTAL = re.compile(
    r"""
    (?<![^\W_]) ( (sub|grand)?totals? | totale | sums? | summe | gesamt\w* | somme ) (?![^\W_])
    | ^ ( all | average | avg | mean | median | peak | max(imum)? | min(imum)? | \u03c3 ) :? $
    """,
    re.VERBOSE,
)
"""In lower case: a label with such a word as `total`, or one that is only such as `mean`."""


def is_number(cell: str) -> bool:
    """Whether it is a number and nothing else."""
    return bool(_NUMBER.fullmatch(cell))


def is_whole(cell: str) -> bool:
    """Whether it is only digits, and few enough to count something."""
    return cell.isascii() and cell.isdigit() and len(cell) <= _LONGEST_NUMBER


def is_missing(cell: str) -> bool:
    """Whether it says that its value is not known."""
    return cell.lower() in _NO_DATA or bool(_ERROR_VALUE.fullmatch(cell))


def is_blank(cell: str) -> bool:
    """Whether it is empty, or only a dash."""
    return not cell or cell in _DASHES


def is_total(label: str) -> bool:
    """Whether it heads a row or a column that sums up others."""
    return bool(_TOTAL.search(label.casefold()))


def split_suffix(cell: str) -> tuple[str, str]:
    """A number and the unit after it, which is empty if there is none."""
    found = len(cell) <= _LONGEST_NUMBER and _WITH_SUFFIX.fullmatch(cell)
    return (found["number"], found["suffix"]) if found else (cell, "")
