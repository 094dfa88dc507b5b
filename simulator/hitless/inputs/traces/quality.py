"""What is wrong with a trace: missing data, bursts, duplicates and silent nodes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from hitless.inputs.names import findings, listing
from hitless.inputs.traces.bursts import find_bursts, peak_of
from hitless.inputs.traces.trace import SECOND, Span, Times, Trace, stamp, usual_spacing
from hitless.model.errors import InputError
from hitless.model.units import Bools, Floats, Ints

GAP_PERIODS = 1.5
"""Matrices further apart than this many periods have a gap between them. Less is only jitter."""
_EARLIEST_TIME = np.datetime64("0001-01-01", "s")
"""What the first matrix is compared with, to see whether its time is new."""
_DAY_PARTS = 1e6
"""A suggested `--days` is rounded down to so many parts of a day, so that it stays clean."""


class BurstFinding(NamedTuple):
    """A few matrices that set most of the peak matrix."""

    times: Times
    """When they are, the largest first."""
    rise: float
    """The peak matrix's total with them, over that without them."""
    factor: float | None
    """An outlier factor that takes out these matrices and no others, if there is one."""

    def __str__(self) -> str:
        remedy = "choose a window without them (--start, --days), or empty them in the file"
        if self.factor:
            remedy = f"--outlier-factor {self.factor:g} takes them as missing data"
        return (
            f"bursts set most of the peak matrix, and make it {self.rise:.1f} times as large: "
            f"{listing(_stamps(self.times))}. The load and the hardware follow from that peak, "
            f"which inflates the saving. If they are faults, {remedy}"
        )


@dataclass(frozen=True, eq=False)
class Quality:
    """The findings about a trace, or a window of it. A total leaves out a node's own traffic."""

    usable: Ints
    """The numbers of the trace's good matrices, in time order."""
    period: int
    """The seconds that one matrix lasts."""
    gaps: list[Span]
    """The stretches without any matrix."""
    empty: Times
    """When a matrix has a total of zero."""
    absurd: Times
    """When a matrix has a total far above the median."""
    incomplete: Times
    """When a matrix has volumes that are marked as missing."""
    bursts: BurstFinding | None
    """The usable matrices that set most of the peak matrix, if a few do."""
    duplicates: Times
    """When there are several matrices."""
    silent_nodes: list[str]
    """The nodes that neither send nor receive in any usable matrix."""
    longest_clean: Span
    """The longest stretch without missing data."""
    total: float
    """The sum of the usable matrices, in the trace's unit."""

    @property
    def has_missing_data(self) -> bool:
        """Whether there are gaps, or matrices that count as gaps."""
        return bool(self.gaps or len(self.empty) or len(self.absurd) or len(self.incomplete))

    def facts(self) -> dict[str, Any]:
        """The findings as plain values, for JSON."""
        return {
            "matrices": len(self.usable),
            "total_traffic": self.total,
            "period_minutes": self.period / 60,
            "gaps": [gap.facts() for gap in self.gaps],
            "empty": _stamps(self.empty),
            "absurd": _stamps(self.absurd),
            "incomplete": _stamps(self.incomplete),
            "bursts": _stamps(self.bursts.times) if self.bursts else [],
            "duplicates": _stamps(self.duplicates),
            "silent_nodes": self.silent_nodes,
            "longest_clean_window": self.longest_clean.facts() | {"days": self.longest_clean.days},
        }

    def warnings(self, origin: str) -> list[str]:
        """A message for each kind of fault, missing data first. `origin` names the trace."""
        absurd = "absurd matrices, taken as missing data (--outlier-factor 0 keeps them)"
        duplicates = (
            "duplicate times, of which the largest matrix counts "
            "(for a clock change, give --time-zone)"
        )
        texts = findings(
            {
                "gaps without matrices": list(map(str, self.gaps)),
                "empty matrices, taken as missing data": _stamps(self.empty),
                absurd: _stamps(self.absurd),
                "matrices with missing volumes, such as #N/A": _stamps(self.incomplete),
                duplicates: _stamps(self.duplicates),
                "silent nodes, which have no traffic": self.silent_nodes,
            }
        )
        if self.has_missing_data:
            clean = self.longest_clean
            days = np.floor(clean.days * _DAY_PARTS) / _DAY_PARTS
            options = f"--start {stamp(clean.start)} --days {days:.10g}"
            texts.append(f"the longest clean window is {clean} ({options}, or --gaps longest)")
        if self.bursts:
            texts.append(str(self.bursts))
        return [f"{origin}: {text}" for text in texts]


def assess(
    trace: Trace,
    names: Sequence[str],
    outlier_factor: float,
    interval: int,
    window: Span | None = None,
    *,
    only_complete: bool = False,
) -> Quality:
    """Judge the matrices that overlap `window`, or all of them.

    A total above `outlier_factor` times the median is absurd, unless that factor is 0. A lone
    matrix lasts `interval` seconds. One with missing volumes is usable unless `only_complete`.
    """
    totals = trace.matrices.sum(axis=(1, 2)) - np.trace(trace.matrices, axis1=1, axis2=2)
    if not totals.any():
        raise InputError(f"{trace.origin}: every matrix is empty, so there is no traffic to replay")
    period = trace.period or usual_spacing(trace.times) or interval
    median = np.quantile(totals[totals > 0], 0.5, method="lower")
    is_absurd = totals > (outlier_factor or np.inf) * median

    order = _by_time_and_merit(trace, totals, is_absurd)
    if window:
        begins = trace.times[order]
        order = order[(begins + period * SECOND > window.start) & (begins < window.end)]
    is_first = np.diff(trace.times[order], prepend=_EARLIEST_TIME) > 0 * SECOND
    duplicates = np.unique(trace.times[order[~is_first]])
    order = order[is_first]
    times = trace.times[order]

    empty = totals[order] == 0
    absurd = is_absurd[order]
    incomplete = np.isin(order, trace.unknown[:, 0]) & ~empty & ~absurd
    complete = order[~empty & ~absurd & ~incomplete]
    usable = complete if only_complete else order[~empty & ~absurd]
    if not len(usable):
        whole = Span(trace.times.min(), trace.times.max() + period * SECOND)
        kind = "complete" if incomplete.any() else "usable"
        raise InputError(
            f"{trace.origin}: has no {kind} matrix from {window or whole}; it runs from {whole}"
        )
    clean = _stretches(trace.times[complete if len(complete) else usable], period)
    return Quality(
        usable,
        period,
        gaps=_gaps(times, period),
        empty=times[empty],
        absurd=times[absurd],
        incomplete=times[incomplete],
        bursts=_bursts(trace, usable, totals / median),
        duplicates=duplicates,
        silent_nodes=_silent_nodes(trace, usable, names),
        longest_clean=max(clean, key=lambda span: span.days),
        total=float(totals[usable].sum()),
    )


def _stamps(times: Times) -> list[str]:
    return list(map(stamp, times))


def _bursts(trace: Trace, usable: Ints, medians: Floats) -> BurstFinding | None:
    """`medians` is each matrix's total over the median total."""
    found = find_bursts(trace.matrices, usable)
    if not found:
        return None
    highest_other = medians[np.setdiff1d(usable, found.matrices)].max()
    lowest_burst = medians[found.matrices].min()
    factor = float(f"{np.sqrt(highest_other * lowest_burst):.2g}")
    separates = highest_other <= factor < lowest_burst
    return BurstFinding(trace.times[found.matrices], found.rise, factor if separates else None)


def _by_time_and_merit(trace: Trace, totals: Floats, is_absurd: Bools) -> Ints:
    """The matrices' numbers in time order. Within one time, the largest credible one is first."""
    merit = np.where(is_absurd, -1, totals)
    # Between equal totals the content decides, and not the order of the rows.
    flat = trace.matrices.reshape(len(totals), -1)
    unequal_weights = np.sqrt(np.arange(flat.shape[1]) + 2.0)
    fingerprints = np.einsum("ij,j->i", flat, unequal_weights)
    return np.lexsort((fingerprints, -merit, trace.times))


def _silent_nodes(trace: Trace, usable: Ints, names: Sequence[str]) -> list[str]:
    peak = peak_of(trace.matrices, usable)
    sent_and_received = (peak + peak.T).sum(axis=0)
    return [name for name, volume in zip(names, sent_and_received, strict=True) if not volume]


def _gaps(times: Times, period: int) -> list[Span]:
    return [Span(before.end, after.start) for before, after in pairwise(_stretches(times, period))]


def _stretches(times: Times, period: int) -> list[Span]:
    """The runs of matrices without a gap."""
    breaks = np.flatnonzero(np.diff(times) / SECOND > GAP_PERIODS * period) + 1
    return [Span(run[0], run[-1] + period * SECOND) for run in np.split(times, breaks)]
