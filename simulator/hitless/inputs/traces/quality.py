"""What is wrong with a trace: gaps, empty and absurd matrices, duplicates and silent nodes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from hitless.inputs.networks.topology import listing
from hitless.inputs.traces.trace import Times, Trace, stamp
from hitless.model.errors import InputError
from hitless.model.units import Ints

SECOND = np.timedelta64(1, "s")


class Span(NamedTuple):
    """From `start` up to, but not including, `end`."""

    start: np.datetime64
    end: np.datetime64

    def __str__(self) -> str:
        return f"{stamp(self.start)} to {stamp(self.end)}"

    @property
    def days(self) -> float:
        return float((self.end - self.start) / np.timedelta64(1, "D"))

    def facts(self) -> dict[str, str]:
        return {"start": stamp(self.start), "end": stamp(self.end)}


@dataclass(frozen=True, eq=False)
class Quality:
    usable: Ints
    """The trace's good matrices, in time order."""
    period: int
    gaps: list[Span]
    empty: Times
    absurd: Times
    duplicates: Times
    silent_nodes: list[str]
    longest_clean: Span
    total: float

    def facts(self) -> dict[str, Any]:
        return {
            "matrices": len(self.usable),
            "total_traffic": self.total,
            "period_minutes": self.period / 60,
            "gaps": [gap.facts() for gap in self.gaps],
            "empty": list(map(stamp, self.empty)),
            "absurd": list(map(stamp, self.absurd)),
            "duplicates": list(map(stamp, self.duplicates)),
            "silent_nodes": self.silent_nodes,
            "longest_clean_window": self.longest_clean.facts() | {"days": self.longest_clean.days},
        }

    def warnings(self, origin: str) -> list[str]:
        findings: list[tuple[str, Sequence[str]]] = [
            ("gaps without matrices", list(map(str, self.gaps))),
            ("empty matrices, taken as missing data", list(map(stamp, self.empty))),
            (
                "absurd matrices, taken as missing data (--outlier-factor 0 keeps them)",
                list(map(stamp, self.absurd)),
            ),
            (
                "duplicate times, of which the largest matrix counts (for a clock change, give --time-zone)",
                list(map(stamp, self.duplicates)),
            ),
            ("silent nodes, which have no traffic", self.silent_nodes),
        ]
        found = [f"{origin}: {text}: {listing(items)}" for text, items in findings if items]
        if self.gaps or len(self.empty) or len(self.absurd):
            clean = self.longest_clean
            options = f"--start {stamp(clean.start)} --days {np.floor(clean.days * 1e6) / 1e6:.10g}"
            found.append(
                f"{origin}: the longest clean window is {clean} ({options}, or --gaps longest)"
            )
        return found


def assess(
    trace: Trace,
    names: Sequence[str],
    outlier_factor: float,
    interval: int,
    window: Span | None = None,
) -> Quality:
    """Judge the matrices that overlap `window`. A lone matrix lasts one `interval`."""
    totals = trace.matrices.sum(axis=(1, 2)) - np.trace(trace.matrices, axis1=1, axis2=2)
    if not totals.any():
        raise InputError(f"{trace.origin}: every matrix is empty, so there is no traffic to replay")
    period = trace.period or _usual_spacing(trace.times) or interval
    too_large = totals > (outlier_factor or np.inf) * np.quantile(
        totals[totals > 0], 0.5, method="lower"
    )
    # Of two matrices with one time and one total, the content decides, and not the order of the rows.
    flat = trace.matrices.reshape(len(totals), -1)
    content = np.einsum("ij,j->i", flat, np.sqrt(np.arange(flat.shape[1]) + 2.0))
    order = np.lexsort((content, -np.where(too_large, -1, totals), trace.times))
    if window:
        order = order[
            (trace.times[order] + period * SECOND > window.start)
            & (trace.times[order] < window.end)
        ]
    first = np.diff(trace.times[order], prepend=np.datetime64("0001-01-01", "s")) > 0 * SECOND
    duplicates, order = np.unique(trace.times[order[~first]]), order[first]
    times, empty, absurd = trace.times[order], totals[order] == 0, too_large[order]
    usable = order[~empty & ~absurd]
    if not len(usable):
        whole = Span(trace.times.min(), trace.times.max() + period * SECOND)
        raise InputError(
            f"{trace.origin}: has no usable matrix from {window}; it runs from {whole}"
        )

    peak = np.zeros(trace.matrices.shape[1:])
    for k in usable:
        np.maximum(peak, trace.matrices[k], out=peak)
    np.fill_diagonal(peak, 0.0)
    silent = [
        name for name, busy in zip(names, (peak + peak.T).sum(axis=0), strict=True) if not busy
    ]
    stretches = _stretches(times, period)
    gaps = [Span(before.end, after.start) for before, after in pairwise(stretches)]
    clean = max(_stretches(trace.times[usable], period), key=lambda span: span.days)
    total = float(totals[usable].sum())
    return Quality(
        usable, period, gaps, times[empty], times[absurd], duplicates, silent, clean, total
    )


def _usual_spacing(times: Times) -> int | None:
    spacings, counts = np.unique(np.diff(np.unique(times)) // SECOND, return_counts=True)
    return int(spacings[counts.argmax()]) if len(spacings) else None


def _stretches(times: Times, period: int) -> list[Span]:
    """Runs of matrices without a gap. Times may jitter by up to half a period."""
    breaks = np.flatnonzero(np.diff(times) / SECOND > 1.5 * period) + 1
    return [Span(run[0], run[-1] + period * SECOND) for run in np.split(times, breaks)]
