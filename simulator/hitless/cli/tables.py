"""Tables on standard output. Users' text is never read as markup."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

if TYPE_CHECKING:
    from hitless.results.ladder import Ladder

_GAP = "  "


def _print(text: str = "", style: str = "") -> None:
    Console(soft_wrap=True).print(Text(text, style))


def _print_columns(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        _print((_GAP + _GAP.join(cells)).rstrip())


def print_table(title: str, rows: Iterable[tuple[str, str]]) -> None:
    """Labels and values, under a title."""
    _print(title, "bold")
    _print_columns(list(rows))


def print_answer(title: str, sentence: str, notes: Iterable[tuple[str, str]]) -> None:
    """A sentence, and then the notes."""
    _print(title, "bold")
    _print(_GAP + sentence)
    _print()
    _print_columns(list(notes))


def print_ladder(title: str, ladder: "Ladder", notes: Iterable[tuple[str, str]]) -> None:
    """Any loss that spoils the comparison, then the rungs, then the notes."""
    from hitless.reporting.wording import ladder_table, loss_warning

    _print(title, "bold")
    if warning := loss_warning(ladder):
        _print(_GAP + warning, "red")
    if ladder.opponents:
        _print_columns(ladder_table(ladder))
        _print()
    _print_columns(list(notes))
