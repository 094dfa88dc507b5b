"""From what a file says about each matrix's time to the times of a whole trace."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from hitless.inputs.names import natural_order
from hitless.inputs.traces.times import NO_DATE, in_utc, parse_times
from hitless.inputs.traces.trace import SECOND, Times
from hitless.model.errors import InputError

_FEWEST_FOR_A_SAMPLE = 4
"""From this many matrices on, their spacing counts for more than the period that they state."""


class Stamp(NamedTuple):
    """When and where a matrix was found."""

    time: str | None
    """As the file spells it."""
    place: str
    """For messages."""
    file: str
    """The name of its file, which orders matrices that have no times."""


def assumed_times(stamps: Sequence[Stamp], seconds: float) -> Times:
    """Evenly spaced times for matrices that have none. The file `tm2` comes before `tm10`."""
    keys = {file: natural_order(file) for file in {stamp.file for stamp in stamps}}
    in_order = sorted(range(len(stamps)), key=lambda index: keys[stamps[index].file])
    offsets = np.round(np.argsort(in_order) * seconds).astype(np.int64)
    times: Times = np.datetime64(NO_DATE, "s") + offsets * SECOND
    return times


def stated_times(
    stamps: Sequence[Stamp], date_order: str | None, tick: float | None, zone: ZoneInfo | None
) -> Times:
    """Each matrix's time in UTC. `date_order` and `tick` are as in `parse_times`."""
    places: dict[str, str] = {}
    for stamp in stamps:
        if stamp.time is None:
            raise InputError(f"{stamp.place}: has no time, but other matrices have")
        places.setdefault(stamp.time, stamp.place)
    parsed = parse_times(places, date_order, tick)
    local = [parsed[str(stamp.time)] for stamp in stamps]

    newest_first = in_utc(local[0], None) > in_utc(local[-1], None)
    times = _series_in_utc(local[::-1], zone)[::-1] if newest_first else _series_in_utc(local, zone)
    return np.array(times, dtype="datetime64[s]")


def stated_period(periods: set[int | None], times: Times) -> int | None:
    """The period that all files agree on, unless they are a sample of a finer series."""
    if len(periods) != 1:
        return None
    (period,) = periods
    if period and len(times) >= _FEWEST_FOR_A_SAMPLE:
        spacing = np.median(np.diff(np.sort(times)))
        if spacing > np.timedelta64(2 * period, "s"):
            return None
    return period


def _series_in_utc(local: list[datetime], zone: ZoneInfo | None) -> list[datetime]:
    """Convert times that run forwards. One that comes again does so after clocks went back."""
    seen: set[datetime] = set()
    times = []
    for time in local:
        times.append(in_utc(time, zone, again=time in seen))
        seen.add(time)
    return times
