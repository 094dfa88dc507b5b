"""What a column's title says. The words here are keys: see `key_of`."""

import re
from collections.abc import Container
from functools import cached_property

from hitless.inputs.names import bare
from hitless.inputs.rates import without_unit

CLOCKS = (
    "time", "timestamp", "datetime", "ts", "t", "start", "starttime", "epoch", "unixtime",
    "timeofday",
)  # fmt: skip
"""Columns of times, with or without their date."""
DATES = ("date", "day")
"""Columns of dates, which may have the time of day in another column."""
ELAPSED = {
    "ms": 0.001, "milliseconds": 0.001,
    "seconds": 1, "sec": 1, "s": 1,
    "minutes": 60, "minute": 60, "min": 60,
    "hours": 3600, "hour": 3600, "h": 3600,
}  # fmt: skip
"""Columns of the time since the start, with the seconds in one of their unit."""
COUNTERS = ("step", "interval", "slot", "period", "index")
"""Columns that number the matrices."""
VOLUMES = (
    "value", "volume", "traffic", "demand", "rate", "bandwidth", "bw", "load", "throughput",
    "bitrate", "",
)  # fmt: skip
"""Columns of traffic. The empty key is that of a title that is only a unit."""
UNITS = ("unit", "units")
"""Columns that give each row's unit of traffic."""
REMARKS = ("comment", "comments", "note", "notes", "remark", "remarks", "id", "unnamed0", "")
"""Columns that say nothing of the traffic. `Unnamed: 0` is what pandas calls a saved index, and
the empty key is that of a column without a title."""

_TIME_QUALIFIER = re.compile(r"(?<=.)(utc|gmt|local|ms)$")
"""A zone or resolution after another word: the `utc` of `timeutc`."""


def key_of(title: str) -> str:
    """A title without case, punctuation, unit and zone: `time` for `Time (UTC)`."""
    key = bare(without_unit(title))
    return key if key in ELAPSED else _TIME_QUALIFIER.sub("", key)


class Header:
    """A row of titles, to look columns up in."""

    def __init__(self, titles: list[str]) -> None:
        self.titles = titles
        """As written."""

    @cached_property
    def keys(self) -> list[str]:
        """As they are compared with the words of this module."""
        return list(map(key_of, self.titles))

    def columns(self, words: Container[str]) -> list[int]:
        """The columns that one of these words heads, from the left."""
        return [column for column, key in enumerate(self.keys) if key in words]

    def has(self, words: Container[str]) -> bool:
        """Whether one of these words heads a column."""
        return any(key in words for key in self.keys)
