"""From measured matrices to one matrix an interval: the window, the maxima, and missing data."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from hitless.inputs.limits import MAX_DAYS, MAX_STEPS, MAX_VALUES
from hitless.inputs.scenario import Scenario
from hitless.inputs.traces.quality import GAP_PERIODS, Quality, assess
from hitless.inputs.traces.trace import SECOND, SECONDS_A_DAY, Span, Times, Trace, stamp
from hitless.inputs.traces.unknown import hold
from hitless.model.errors import InputError
from hitless.model.units import Floats, Ints

_MOST_HELD = ((1000, 10), (20_000, 1))
"""Held intervals are too many if they pass both a number and a multiple of those with data."""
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
    """Take the requested part of a trace, and treat its missing data as `gaps` says.

    Missing volumes are held in the trace itself, which is too large to copy.
    """
    interval = scenario.interval_seconds
    policy = scenario.gaps
    span = requested_span(trace, scenario)
    factor = scenario.outlier_factor
    judge = partial(assess, trace, names, factor, interval, only_complete=policy != "hold")
    quality = judge(span)
    treatment = quality.facts()
    faults = quality.warnings(trace.origin)

    notes = []
    if quality.has_missing_data and policy == "error":
        raise InputError(f"{faults[0]}; choose another --gaps policy or window")
    if quality.has_missing_data and policy == "longest":
        span = quality.longest_clean.within(span)
        quality = judge(span)
        notes.append(f"the run takes only {span} (--gaps longest)")

    placing = _placing(trace, quality, interval, span)
    _check_size(trace, quality, placing, scenario)
    notes += _about_length(placing.intervals, scenario)
    if quality.period > interval and not trace.synthetic:
        notes.append(
            f"each matrix lasts {quality.period / 60:g} minutes, so it fills several steps"
        )
    if len(quality.incomplete) and policy == "hold":
        hold(trace.matrices, trace.unknown, quality.usable)
        notes.append("a missing volume repeats its demand's last known one (--gaps hold)")

    kept = placing.with_data() if policy == "skip" else np.arange(placing.intervals)
    times = placing.start + kept * interval * SECOND
    matrices = _maxima(trace, quality.usable, placing, kept)
    for index in np.flatnonzero(~matrices.any(axis=(1, 2))):
        matrices[index] = matrices[index - 1]
    missing = placing.intervals - placing.covered
    if missing:
        remedy = "are left out" if policy == "skip" else "repeat the last good one"
        notes.append(f"{missing} intervals have no data and {remedy} (--gaps {policy})")
    treatment |= {"policy": policy, "missing_intervals": missing}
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


class _Placing(NamedTuple):
    """Which intervals each usable matrix overlaps."""

    start: np.datetime64
    """When the first interval begins."""
    intervals: int
    """How many there are, with and without data."""
    firsts: Ints
    """Each matrix's first interval."""
    stops: Ints
    """The one after its last."""

    @property
    def covered(self) -> int:
        """The number of intervals with data."""
        overlaps = np.maximum(self.stops[:-1] - self.firsts[1:], 0)
        return int((self.stops - self.firsts).sum() - overlaps.sum())

    def with_data(self) -> Ints:
        """Their numbers."""
        return np.unique(np.concatenate(list(map(np.arange, self.firsts, self.stops))))


def _placing(trace: Trace, quality: Quality, interval: int, span: Span | None) -> _Placing:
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
    firsts = np.clip((begins + jitter) // interval, 0, count - 1)
    stops = np.clip(_intervals_for(ends - jitter, interval), firsts + 1, count)
    return _Placing(start, count, firsts, stops)


def _check_size(trace: Trace, quality: Quality, placing: _Placing, scenario: Scenario) -> None:
    """Refuse a window past the limits, or one that is mostly held, before it is made."""
    times = trace.times[quality.usable]
    count = placing.covered if scenario.gaps == "skip" else placing.intervals
    held = count - placing.covered
    if any(held > max(most, multiple * placing.covered) for most, multiple in _MOST_HELD):
        widest = int(np.diff(times).argmax())
        raise InputError(
            f"{trace.origin}: nothing lies between {stamp(times[widest])} and "
            f"{stamp(times[widest + 1])}, and {held:,} of {count:,} intervals would only repeat "
            "a matrix. Is a date mistyped? If not, give --gaps skip or longest"
        )
    days = count * scenario.interval_seconds / SECONDS_A_DAY
    excesses = {
        f"{MAX_DAYS:,} days": days > MAX_DAYS,
        f"{MAX_STEPS:,} intervals": count > MAX_STEPS,
        f"{MAX_VALUES:,} values": count * trace.matrices[0].size > MAX_VALUES,
    }
    for limit, passed in excesses.items():
        if passed:
            raise InputError(
                f"{trace.origin}: {Span(times[0], times[-1])} is {count:,} intervals, which passes "
                f"the limit of {limit}; check the times, or choose a window with --start and --days"
            )


def _maxima(trace: Trace, usable: Ints, placing: _Placing, kept: Ints) -> Floats:
    """Each demand's maximum in the `kept` intervals, over the matrices that overlap each."""
    maxima = np.zeros((len(kept), *trace.matrices.shape[1:]))
    firsts = np.searchsorted(kept, placing.firsts)
    stops = np.searchsorted(kept, placing.stops)
    for index, first, stop in zip(usable, firsts, stops, strict=True):
        overlapped = maxima[first:stop]
        np.maximum(overlapped, trace.matrices[index], out=overlapped)
    nodes = np.arange(maxima.shape[1])
    maxima[:, nodes, nodes] = 0.0
    return maxima


def _durations(times: Times, period: int) -> Ints:
    """The seconds that each matrix lasts: until the next, or one period if a gap follows."""
    until_next = np.append(np.diff(times) // SECOND, period)
    return np.where(until_next > GAP_PERIODS * period, period, until_next)


def _intervals_for(seconds: Ints, interval: int) -> Ints:
    """How many intervals it takes to cover each duration."""
    return -(-seconds // interval)
