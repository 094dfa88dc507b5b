"""From measured matrices to one matrix an interval: the window, the maxima, and missing data."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from hitless.inputs.scenario import Scenario
from hitless.inputs.traces.quality import SECOND, Quality, Span, assess
from hitless.inputs.traces.trace import Times, Trace, stamp
from hitless.model.errors import InputError
from hitless.model.units import Floats, Ints

_MAX_INTERVALS = 2_000_000
_MAX_ENTRIES = 5 * 10**8


@dataclass(frozen=True, eq=False)
class Window:
    """Each demand's maximum over each interval, in the trace's own unit."""

    times: Times
    matrices: Floats
    interval: int
    synthetic: bool
    unit_known: bool
    treatment: dict[str, Any]
    """What was found and done about missing data."""
    warnings: list[str]

    @cached_property
    def peak(self) -> Floats:
        peak: Floats = self.matrices.max(axis=0)
        return peak

    @property
    def days(self) -> float:
        """The length of the intervals that it holds."""
        return len(self.times) * self.interval / 86400

    @property
    def _lap(self) -> np.timedelta64:
        return np.timedelta64(self.times[-1] - self.times[0] + self.interval * SECOND)

    def time_of(self, step: int) -> str:
        """The clock runs on when the window repeats."""
        laps, index = divmod(step, len(self.times))
        return stamp(self.times[index] + laps * self._lap)

    def minute_of(self, time: datetime) -> float:
        """When a run reaches this time, in minutes from its start. Skipped intervals take no time."""
        laps, into_lap = divmod(np.datetime64(time, "s") - self.times[0], self._lap)
        moment = self.times[0] + into_lap
        index = int(np.searchsorted(self.times, moment, side="right")) - 1
        seconds = min(float((moment - self.times[index]) / SECOND), self.interval)
        return ((int(laps) * len(self.times) + index) * self.interval + seconds) / 60


def requested_span(trace: Trace, scenario: Scenario) -> Span | None:
    if scenario.start is None and scenario.days is None:
        return None
    start = np.datetime64(scenario.start, "s") if scenario.start else trace.times.min()
    return Span(start, start + round(min(scenario.days or 1e6, 1e6) * 86400) * SECOND)


def cut_window(trace: Trace, names: tuple[str, ...], scenario: Scenario) -> Window:
    interval, span = scenario.interval_seconds, requested_span(trace, scenario)
    quality = found = assess(trace, names, scenario.outlier_factor, interval, span)
    warnings = trace.warnings + found.warnings(trace.origin)
    faulty = bool(found.gaps or len(found.empty) or len(found.absurd))
    if faulty and scenario.gaps == "error":
        raise InputError(
            f"{found.warnings(trace.origin)[0]}; choose another --gaps policy or window"
        )
    if faulty and scenario.gaps == "longest":
        clean = found.longest_clean
        span = Span(max(clean.start, span.start), min(clean.end, span.end)) if span else clean
        quality = assess(trace, names, scenario.outlier_factor, interval, span)
        warnings.append(f"{trace.origin}: the run takes only {span} (--gaps longest)")

    times, matrices = _maxima(trace, quality, interval, span)
    if (
        scenario.days
        and scenario.gaps != "longest"
        and (len(times) + 1) * interval <= scenario.days * 86400
    ):
        warnings.append(
            f"{trace.origin}: covers only {len(times) * interval / 86400:.3g} of the {scenario.days:g} days"
        )
    if quality.period > interval and not trace.synthetic:
        warnings.append(
            f"{trace.origin}: each matrix lasts {quality.period / 60:g} minutes, so it fills several steps"
        )
    missing = np.flatnonzero(~matrices.any(axis=(1, 2)))
    treatment = found.facts() | {"policy": scenario.gaps, "missing_intervals": len(missing)}
    if len(missing):
        times, matrices, done = _mend(times, matrices, missing, scenario.gaps)
        warnings.append(
            f"{trace.origin}: {len(missing)} intervals have no data and {done} (--gaps {scenario.gaps})"
        )
    return Window(times, matrices, interval, trace.synthetic, trace.unit_known, treatment, warnings)


def _maxima(
    trace: Trace, quality: Quality, interval: int, span: Span | None
) -> tuple[Times, Floats]:
    """A matrix counts for each interval that it overlaps, and lasts until the next unless a gap follows."""
    begins = trace.times[quality.usable]
    lasts = np.append(np.diff(begins) // SECOND, quality.period)
    lasts = np.where(lasts > 1.5 * quality.period, quality.period, lasts)
    origin = max(begins[0], span.start) if span else begins[0]
    offsets = (begins - origin) // SECOND
    length = min(offsets[-1] + lasts[-1], (span.end - origin) // SECOND if span else np.inf)
    jitter = min(quality.period, interval) // 10
    count = max(1, int(-(-(length - jitter) // interval)))
    if count > _MAX_INTERVALS or count * trace.matrices[0].size > _MAX_ENTRIES:
        raise InputError(
            f"{trace.origin}: {Span(begins[0], begins[-1])} is {count:,} intervals, too many for one run; "
            "check the times, or choose a window with --start and --days"
        )
    matrices = np.zeros((count, *trace.matrices.shape[1:]))
    firsts = np.clip((offsets + jitter) // interval, 0, count - 1)
    stops = np.maximum(firsts + 1, -(-(offsets + lasts - jitter) // interval))
    for k, first, stop in zip(quality.usable, firsts, stops, strict=True):
        np.maximum(matrices[first:stop], trace.matrices[k], out=matrices[first:stop])
    nodes = np.arange(matrices.shape[1])
    matrices[:, nodes, nodes] = 0.0
    return origin + np.arange(count) * interval * SECOND, matrices


def _mend(times: Times, matrices: Floats, missing: Ints, policy: str) -> tuple[Times, Floats, str]:
    if policy == "skip":
        return np.delete(times, missing), np.delete(matrices, missing, axis=0), "are left out"
    for k in missing:
        matrices[k] = matrices[k - 1]
    return times, matrices, "repeat the last good one"
