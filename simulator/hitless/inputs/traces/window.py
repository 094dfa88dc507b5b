"""From measured matrices to one matrix an interval: the window, the maxima, and missing data."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from hitless.inputs.scenario import Scenario
from hitless.inputs.traces.quality import GAP_PERIODS, Quality, assess
from hitless.inputs.traces.trace import MAX_VALUES, SECOND, SECONDS_A_DAY, Span, Times, Trace, stamp
from hitless.model.errors import InputError
from hitless.model.units import Floats, Ints

_MAX_INTERVALS = 2_000_000
"""More than these in one window usually mean a mistyped year."""
_ENDLESS_DAYS = 1e6
"""Longer than any trace, and short enough for NumPy's times."""
_JITTER_PARTS = 10
"""A matrix that reaches into an interval by one part in so many, or less, does not count there."""


@dataclass(frozen=True, eq=False)
class Window:
    """The part of a trace that a run plays, with one matrix for each of the run's intervals."""

    times: Times
    """When each interval begins. Skipped intervals are absent."""
    matrices: Floats
    """Each demand's maximum over each interval, in the trace's own unit."""
    interval: int
    """The seconds that one interval lasts."""
    synthetic: bool
    """Whether the traffic was generated, and not measured."""
    unit_known: bool
    """Whether the values are Mbit/s."""
    treatment: dict[str, Any]
    """What was found and done about missing data."""
    warnings: list[str]
    """The trace's own, and those about missing data."""

    @cached_property
    def peak(self) -> Floats:
        """Each demand's maximum over the whole window."""
        peak: Floats = self.matrices.max(axis=0)
        return peak

    @property
    def days(self) -> float:
        """The length of the intervals that it holds."""
        return len(self.times) * self.interval / SECONDS_A_DAY

    @property
    def _lap(self) -> np.timedelta64:
        """How far the clock moves in one play of the window, with any skipped intervals."""
        return np.timedelta64(self.times[-1] - self.times[0] + self.interval * SECOND)

    def time_of(self, step: int) -> str:
        """When a run's step begins. The clock runs on when the window repeats."""
        laps, index = divmod(step, len(self.times))
        return stamp(self.times[index] + laps * self._lap)

    def minute_of(self, time: datetime) -> float:
        """When a run reaches this time, in minutes from its start. Skipped intervals take none."""
        laps, into_lap = divmod(np.datetime64(time, "s") - self.times[0], self._lap)
        moment = self.times[0] + into_lap
        index = int(np.searchsorted(self.times, moment, side="right")) - 1
        step = int(laps) * len(self.times) + index
        into_step = min(float((moment - self.times[index]) / SECOND), self.interval)
        return (step * self.interval + into_step) / 60


def requested_span(trace: Trace, scenario: Scenario) -> Span | None:
    """What `start` and `days` ask for, or None for the whole trace."""
    if scenario.start is None and scenario.days is None:
        return None
    start = np.datetime64(scenario.start, "s") if scenario.start else trace.times.min()
    days = min(scenario.days or _ENDLESS_DAYS, _ENDLESS_DAYS)
    return Span(start, start + round(days * SECONDS_A_DAY) * SECOND)


def cut_window(trace: Trace, names: tuple[str, ...], scenario: Scenario) -> Window:
    """Take the requested part of a trace, and treat its missing data as `gaps` says."""
    interval = scenario.interval_seconds
    policy = scenario.gaps
    span = requested_span(trace, scenario)
    quality = assess(trace, names, scenario.outlier_factor, interval, span)
    treatment = quality.facts()
    faults = quality.warnings(trace.origin)

    notes = []
    if quality.has_missing_data and policy == "error":
        raise InputError(f"{faults[0]}; choose another --gaps policy or window")
    if quality.has_missing_data and policy == "longest":
        span = quality.longest_clean.within(span)
        quality = assess(trace, names, scenario.outlier_factor, interval, span)
        notes.append(f"the run takes only {span} (--gaps longest)")

    times, matrices = _maxima(trace, quality, interval, span)
    notes += _about_length(len(times), scenario)
    if quality.period > interval and not trace.synthetic:
        notes.append(
            f"each matrix lasts {quality.period / 60:g} minutes, so it fills several steps"
        )

    missing = np.flatnonzero(~matrices.any(axis=(1, 2)))
    if len(missing):
        times, matrices, remedy = _mend(times, matrices, missing, policy)
        notes.append(f"{len(missing)} intervals have no data and {remedy} (--gaps {policy})")
    treatment |= {"policy": policy, "missing_intervals": len(missing)}
    warnings = trace.warnings + faults + [f"{trace.origin}: {note}" for note in notes]
    return Window(times, matrices, interval, trace.synthetic, trace.unit_known, treatment, warnings)


def _about_length(count: int, scenario: Scenario) -> list[str]:
    """A note if `count` intervals fall short of the requested days by a whole interval."""
    if not scenario.days or scenario.gaps == "longest":
        return []
    interval = scenario.interval_seconds
    if (count + 1) * interval > scenario.days * SECONDS_A_DAY:
        return []
    return [f"covers only {count * interval / SECONDS_A_DAY:.3g} of the {scenario.days:g} days"]


def _maxima(
    trace: Trace, quality: Quality, interval: int, span: Span | None
) -> tuple[Times, Floats]:
    """Each interval's start and maxima. A matrix counts for every interval that it overlaps."""
    times = trace.times[quality.usable]
    start = max(times[0], span.start) if span else times[0]
    # In seconds from the start. Jitter is taken off both ends of each matrix.
    jitter = min(quality.period, interval) // _JITTER_PARTS
    begins = (times - start) // SECOND
    ends = begins + _durations(times, quality.period)
    length = ends[-1]
    if span:
        length = min(length, (span.end - start) // SECOND)

    count = max(1, int(_intervals_for(length - jitter, interval)))
    if count > _MAX_INTERVALS or count * trace.matrices[0].size > MAX_VALUES:
        raise InputError(
            f"{trace.origin}: {Span(times[0], times[-1])} is {count:,} intervals, too many for "
            "one run; check the times, or choose a window with --start and --days"
        )
    firsts = np.clip((begins + jitter) // interval, 0, count - 1)
    stops = np.maximum(firsts + 1, _intervals_for(ends - jitter, interval))

    maxima = np.zeros((count, *trace.matrices.shape[1:]))
    for index, first, stop in zip(quality.usable, firsts, stops, strict=True):
        overlapped = maxima[first:stop]
        np.maximum(overlapped, trace.matrices[index], out=overlapped)
    nodes = np.arange(maxima.shape[1])
    maxima[:, nodes, nodes] = 0.0
    return start + np.arange(count) * interval * SECOND, maxima


def _durations(times: Times, period: int) -> Ints:
    """The seconds that each matrix lasts: until the next, or one period if a gap follows."""
    until_next = np.append(np.diff(times) // SECOND, period)
    return np.where(until_next > GAP_PERIODS * period, period, until_next)


def _intervals_for(seconds: Ints, interval: int) -> Ints:
    """How many intervals it takes to cover each duration."""
    return -(-seconds // interval)


def _mend(times: Times, matrices: Floats, missing: Ints, policy: str) -> tuple[Times, Floats, str]:
    """Skip or fill the `missing` intervals, and say which was done."""
    if policy == "skip":
        return np.delete(times, missing), np.delete(matrices, missing, axis=0), "are left out"
    for index in missing:
        matrices[index] = matrices[index - 1]
    return times, matrices, "repeat the last good one"
