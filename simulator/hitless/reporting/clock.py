"""Clock times for an axis that counts a run's steps."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

_HOUR = 60
_DAY = 24 * _HOUR
_PERIODS = (1, 5, 15, 30, *(_HOUR * n for n in (1, 2, 3, 6, 12)), *(_DAY * 2**n for n in range(12)))
"""The minutes that may lie between two ticks."""
_MOST_TICKS = 5


def clock_ticks(times: Sequence[str]) -> dict[int, str]:
    """A label for a few steps that begin at round times: the date at midnight, else the time.

    Intervals that a run skips take no room, so each label is its own step's time.
    """
    moments = np.array(times, dtype="datetime64[s]")
    minutes = moments.astype("datetime64[m]").astype(np.int64)
    for period in _PERIODS:
        begins_a_period = np.diff(minutes // period, prepend=(minutes[0] - 1) // period) > 0
        steps = np.flatnonzero(begins_a_period).tolist()
        if len(steps) <= _MOST_TICKS:
            break
    ticks: dict[int, str] = {}
    least_distance = len(times) / (_MOST_TICKS + 1)
    for step in steps or [0]:
        if not ticks or step - max(ticks) >= least_distance:
            ticks[step] = _label(moments[step].astype(datetime), dated=period >= _DAY)
    return ticks


def _label(moment: datetime, dated: bool) -> str:
    if dated or (moment.hour, moment.minute) == (0, 0):
        return f"{moment.day} {moment:%b}"
    return f"{moment:%H:%M}"


def clock_label(times: Sequence[str]) -> str:
    """What such an axis is called."""
    return f"Time, from {times[0].replace('T', ' ')}"
