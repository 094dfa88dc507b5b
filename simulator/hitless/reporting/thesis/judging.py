"""How measured metrics are brought into the thesis's form, and the rules that give a verdict.

The thesis states its results for *points*: a network, a power model and a load. So a metric here
is a series with one value for each point, which a rule turns into a claim with its verdict.
"""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import pandas as pd

from hitless.reporting.verdicts import Claim, percent_text, range_of, span, verdict

MARGIN = 0.03
"""The thesis's ranges are approximate, so three percentage points outside still count."""
_POINT = ["network", "power", "load"]
_MOST_NAMED_POINTS = 3

AtPoints: TypeAlias = "pd.Series[Any]"
"""A value for each point, indexed by network, power model and load."""


def at_points(runs: pd.DataFrame, metric: str, **settings: object) -> AtPoints:
    """A metric of the runs with these settings, each of which is a value or a list of values.

    It is the mean over the seeds. Of several change penalties, the largest mean counts. For a
    saving that is the best penalty, as in the thesis. For other metrics it is the worst.
    """
    for key, wanted in settings.items():
        runs = runs[runs[key].isin(wanted if isinstance(wanted, list) else [wanted])]
    means = runs.groupby([*_POINT, "change_penalty"])[metric].mean().dropna().astype(float)
    return means.groupby(level=_POINT).max()


def named_points(values: AtPoints) -> str:
    """The first few points in words, such as "geant flat at load 0.5"."""
    names = [f"{network} {power} at load {load:g}" for network, power, load, *_ in values.index]
    text = ", ".join(names[:_MOST_NAMED_POINTS])
    if len(names) > _MOST_NAMED_POINTS:
        text += f" and {len(names) - _MOST_NAMED_POINTS} more"
    return text


def count_of(holds: AtPoints) -> str:
    """Such as "at 3 of 4 points"."""
    return f"at {holds.sum()} of {len(holds)} points"


def in_range(
    claim: str, values: AtPoints, published: Sequence[float], beaten_by: str | None = None
) -> Iterator[Claim]:
    """Reproduced if every point lies within `MARGIN` of the range. Without points, no claim.

    `beaten_by` is "lower" or "higher": if points leave the range on that side only, it is beaten.
    """
    if values.empty:
        return
    low, high = published
    sides = {"lower": values[values < low - MARGIN], "higher": values[values > high + MARGIN]}
    outside = {side: points for side, points in sides.items() if len(points)}
    why = "; ".join(f"{side}: {named_points(points)}" for side, points in outside.items())
    only_better = outside.keys() == {beaten_by}
    yield Claim(
        claim,
        published=span(low, high) if low else f"up to {percent_text(high)}",
        measured=range_of(values),
        verdict=verdict(holds=not outside, better=only_better),
        why=why or "every point is within the range",
    )


def mostly(claim: str, published: str, holds: AtPoints) -> Iterator[Claim]:
    """Reproduced if it holds at more than half of the points. Without points, no claim."""
    if holds.empty:
        return
    why = "no exception" if holds.all() else f"not at {named_points(holds[~holds])}"
    yield Claim(claim, published, count_of(holds), verdict(holds.mean() > 0.5), why)
