"""Progress and warnings on standard error, and tables on standard output."""

import time
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn
from rich.text import Text

if TYPE_CHECKING:
    from hitless.results.ladder import Ladder

_LOG_SECONDS = 10.0


def say(text: str, label: str = "", style: str = "") -> None:
    """One line on standard error. Users' text is never read as markup."""
    Console(stderr=True, soft_wrap=True).print(Text.assemble((label, style), text))


def _print_columns(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        Console(soft_wrap=True).print(Text(f"  {'  '.join(cells)}".rstrip()))


def print_table(title: str, rows: Iterable[tuple[str, str]]) -> None:
    """Labels and values on standard output, under a title."""
    Console(soft_wrap=True).print(Text(title, "bold"))
    _print_columns(list(rows))


def print_ladder(title: str, ladder: "Ladder", notes: Iterable[tuple[str, str]]) -> None:
    """Any loss that spoils the comparison, then the rungs, then the notes."""
    from hitless.reporting.wording import ladder_table, loss_warning

    console = Console(soft_wrap=True)
    console.print(Text(title, "bold"))
    if warning := loss_warning(ladder):
        console.print(Text(f"  {warning}", "red"))
    if ladder.opponents:
        _print_columns(ladder_table(ladder))
        console.print()
    _print_columns(list(notes))


class Display:
    """A progress bar on a terminal; now and then a line, anywhere else."""

    def __init__(self) -> None:
        console = Console(stderr=True)
        self._live = console.is_terminal
        columns = (
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            MofNCompleteColumn(),
            TimeRemainingColumn(),
        )
        self._bar = Progress(
            *columns, console=console, transient=True, disable=not self._live, redirect_stdout=False
        )
        self._task = self._bar.add_task("", total=None)
        self._logged = time.monotonic()

    def __enter__(self) -> Self:
        if self._live:
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._bar.stop()

    def stage(self, text: str) -> None:
        self._bar.update(self._task, description=text)
        if not self._live:
            say(text)

    def warn(self, text: str) -> None:
        self._bar.console.print(Text.assemble(("warning: ", "yellow"), text), soft_wrap=True)

    def progress(self, done: int, total: int) -> None:
        task = self._bar.tasks[0]
        if task.total is None:  # Work that was done before must not count toward the speed.
            self._bar.reset(self._task, total=total, completed=done)
        self._bar.update(self._task, completed=done, total=total)
        if not self._live and (time.monotonic() - self._logged > _LOG_SECONDS or done == total):
            self._logged = time.monotonic()
            left = f", about {task.time_remaining:.0f} s left" if task.time_remaining else ""
            say(f"{done}/{total}{left}")
