"""What a campaign hands out: jobs, and the calls that they ask workers to make.

A job is a generator in the campaign's own process. It yields calls for the workers, and gets their
results back. Only that process reads inputs and writes results, so workers need no file system in
common with it.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from hitless.inputs.validation import Settings


@dataclass(frozen=True, eq=False)
class Call:
    """Asks a worker to run `work(bulk)`."""

    work: Callable[[Any], Any]
    bulk: Any
    """The large argument, such as a trace. It travels to each worker once."""
    bulk_key: str
    """Equal for calls with the same `bulk`."""
    shared_key: str | None = None
    """Calls with the same key are made once, and all get that result."""


Job = Generator[Call, Any, None]
Report = Callable[[int], None]
"""Hears how many of a job's steps are done."""


@dataclass(frozen=True)
class Work:
    """What one point of a grid needs done."""

    key: str
    """Names the result by everything that it follows from. It is the name of its folder."""
    steps: int
    """Its share of the progress bar."""
    warnings: list[str]
    start: Callable[[Path, Report], Job]
    """Makes the job that fills the given result folder."""


class Source(Protocol):
    """Turns the points of one kind of study into work."""

    def prepare(self, settings: Settings) -> Work:
        """Read the point's inputs. Raises `InputError` if it cannot be run."""
