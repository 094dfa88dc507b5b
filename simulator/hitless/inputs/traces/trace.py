"""A series of demand matrices, as it was read."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitless.model.units import Floats, Ints

Times = NDArray[np.datetime64]
"""Whole seconds, in UTC where the zone is known."""
Pair = tuple[int, int]
"""A demand's source and target, by their numbers."""

SECOND = np.timedelta64(1, "s")
"""Turns numbers of seconds into NumPy's durations, and back."""
MINUTES_A_DAY = 24 * 60
SECONDS_A_DAY = 60 * MINUTES_A_DAY


@dataclass(frozen=True, eq=False)
class Trace:
    """Matrices in the order of their files, with any gaps, duplicates and faults still in them."""

    origin: str
    """What messages call it."""
    times: Times
    """When each matrix begins."""
    matrices: Floats
    """Volumes by time, source and target. Rows and columns follow the network's nodes."""
    unit_known: bool = True
    """Whether the values are Mbit/s."""
    period: int | None = None
    """Seconds between matrices, if the file says."""
    synthetic: bool = False
    """Whether the traffic was generated, and not measured."""
    warnings: list[str] = field(default_factory=list)
    """What its reader assumed or left out."""
    unknown: Ints = field(default_factory=lambda: np.zeros((0, 3), dtype=np.int64))
    """The matrix, source and target of each volume that is marked as missing. Those are 0."""


class Span(NamedTuple):
    """A stretch of time."""

    start: np.datetime64
    """Its first second."""
    end: np.datetime64
    """The first second after it."""

    def __str__(self) -> str:
        return f"{stamp(self.start)} to {stamp(self.end)}"

    @property
    def days(self) -> float:
        """Its length, with the fraction of a day."""
        return float((self.end - self.start) / np.timedelta64(1, "D"))

    def within(self, other: "Span | None") -> "Span":
        """The part that lies in `other`, or all of it if there is no other."""
        if other is None:
            return self
        return Span(max(self.start, other.start), min(self.end, other.end))

    def facts(self) -> dict[str, str]:
        """Both ends as text, for JSON."""
        return {"start": stamp(self.start), "end": stamp(self.end)}


def usual_spacing(times: Times) -> int | None:
    """The most frequent number of seconds from one time to the next, if there are two."""
    spacings = np.diff(np.unique(times)) // SECOND
    if not len(spacings):
        return None
    values, counts = np.unique(spacings, return_counts=True)
    return int(values[counts.argmax()])


def stamp(time: np.datetime64) -> str:
    """ISO 8601, without seconds where they are zero."""
    return str(time.astype("datetime64[s]")).removesuffix(":00")
