"""How long work tells of its progress, and how it is interrupted."""

import signal
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Protocol, Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn
from rich.text import Text

_LOG_SECONDS = 10.0
"""Between two lines of progress, where there is no terminal for a bar."""


class Watcher(Protocol):
    """Hears how a run or a campaign is going."""

    def stage(self, text: str) -> None:
        """A new part of the work begins."""

    def warn(self, text: str) -> None:
        """Something that the user should know, and that does not stop the work."""

    def progress(self, done: int, total: int) -> None:
        """This many of all steps are finished."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with word of what was kept."""


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C until a few writes that belong together are done."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed: list[int] = []
    before = signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
    if pressed:
        raise KeyboardInterrupt


def say(text: str, label: str = "", style: str = "") -> None:
    """One line on standard error. Users' text is never read as markup."""
    Console(stderr=True, soft_wrap=True).print(Text.assemble((label, style), text))


def warn(text: str) -> None:
    """A warning on standard error, while no progress bar is shown."""
    say(text, "warning: ", "yellow")


def complain(text: str) -> None:
    """An error on standard error."""
    say(text, "error: ", "red")


class Display:
    """A watcher on standard error: a progress bar on a terminal, and elsewhere a line at times."""

    def __init__(self) -> None:
        console = Console(stderr=True)
        self._live = console.is_terminal
        self._bar = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            MofNCompleteColumn(),
            TimeRemainingColumn(),
            console=console,
            transient=True,
            disable=not self._live,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("", total=None)
        self._logged_at = time.monotonic()

    def __enter__(self) -> Self:
        if self._live:
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._bar.stop()

    def stage(self, text: str) -> None:
        """It becomes the bar's label."""
        self._bar.update(self._task, description=text)
        if not self._live:
            say(text)

    def warn(self, text: str) -> None:
        """It is printed above the bar."""
        self._bar.console.print(Text.assemble(("warning: ", "yellow"), text), soft_wrap=True)

    def progress(self, done: int, total: int) -> None:
        """The first call says what was done before, which must not count toward the speed."""
        task = self._bar.tasks[0]
        if task.total is None:
            self._bar.reset(self._task, total=total, completed=done)
        self._bar.update(self._task, completed=done, total=total)
        due = time.monotonic() - self._logged_at > _LOG_SECONDS or done == total
        if due and not self._live:
            self._logged_at = time.monotonic()
            left = f", about {task.time_remaining:.0f} s left" if task.time_remaining else ""
            say(f"{done}/{total}{left}")


class Quiet:
    """A watcher that shows no progress, and hands warnings to Python's `warnings`."""

    def stage(self, text: str) -> None:
        """Nothing is shown."""

    def warn(self, text: str) -> None:
        """The caller's filters decide whether it is shown."""
        warnings.warn(text, stacklevel=2)

    def progress(self, done: int, total: int) -> None:
        """Nothing is shown."""


def watching(quiet: bool) -> AbstractContextManager[Watcher]:
    """The watcher for a Python caller."""
    return nullcontext(Quiet()) if quiet else Display()
