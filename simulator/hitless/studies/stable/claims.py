"""The paper's results on stable routing beside ours. The tolerances are our own."""

from collections.abc import Iterable, Iterator

import pandas as pd

from hitless.reporting.verdicts import Claim, percent_text, range_of, span, verdict
from hitless.studies.published import read_published

_PUBLISHED = read_published("stable-routing")

_SMALL_SAVING_TOLERANCE = 0.01
"""How far FR's saving on a small network may lie outside the published range."""
_LARGEST_SAVING_TOLERANCE = 0.03
"""How far FR's largest saving on a measured trace may be from the published one."""
_GAP_TOLERANCE = 0.02
"""How far DSRA's mean gap may lie outside the published range."""
_CHANGES_FACTOR = 3
"""FR's changes depend on which optimum a solver returns, so they may be off by this factor."""


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    """Those that the rows can test. A row has a run's settings and one length of an epoch."""
    rows = rows[~rows["hitless"]]  # The paper's model is not hitless.
    alike = rows.groupby(["network", "exact", "load", "epoch_hours"])
    figures = ["fr_saving", "dsra_gap", "fr_changes", "open_gap"]
    means = alike[figures].mean().astype(float).reset_index()
    small = means[means["exact"]]
    with_traces = set(rows.loc[~rows["synthetic"], "network"])

    yield from _small_savings(small)
    yield from _largest_savings(means[means["network"].isin(with_traces)])
    yield from _dsra_gaps(small)
    yield from _fr_changes(means)
    if len(rows):
        yield _stable_changes(rows)


def _small_savings(small: pd.DataFrame) -> Iterator[Claim]:
    for published in _PUBLISHED["fr_saving"]["small_networks"]:
        loads = published["loads"]
        ours = small[small["load"].isin(loads)]
        if ours.empty:
            continue
        low = published["low"] - _SMALL_SAVING_TOLERANCE
        high = published["high"] + _SMALL_SAVING_TOLERANCE
        open_gap = ours["open_gap"].max()
        yield Claim(
            f"FR's saving, small networks, loads {loads[0]} and {loads[1]}",
            span(published["low"], published["high"]),
            range_of(ours["fr_saving"]),
            verdict(ours["fr_saving"].between(low, high).all()),
            f"ours are solved to within {percent_text(open_gap)}; the activity curve is our own",
        )


def _largest_savings(measured: pd.DataFrame) -> Iterator[Claim]:
    for network, published in _PUBLISHED["fr_saving"]["largest"].items():
        savings = measured.loc[measured["network"] == network, "fr_saving"]
        if savings.empty:
            continue
        ours = savings.max()
        yield Claim(
            f"FR's largest saving, {network}",
            percent_text(published),
            percent_text(ours),
            verdict(abs(ours - published) <= _LARGEST_SAVING_TOLERANCE),
            "our FR heuristic stands in for GARF, on other weeks",
        )


def _dsra_gaps(small: pd.DataFrame) -> Iterator[Claim]:
    for published in _PUBLISHED["dsra_gap"]["ranges"]:
        gaps = small.loc[small["load"] == published["load"], "dsra_gap"]
        if gaps.empty:
            continue
        low = published["low"] - _GAP_TOLERANCE
        high = published["high"] + _GAP_TOLERANCE
        yield Claim(
            f"DSRA's gap, load {published['load']:g}",
            span(published["low"], published["high"]),
            range_of(gaps),
            verdict(low <= gaps.mean() <= high, better=gaps.mean() < low),
            f"means compared within {100 * _GAP_TOLERANCE:g} points; DSRA's first step is our own",
        )


def _fr_changes(means: pd.DataFrame) -> Iterator[Claim]:
    loads = _PUBLISHED["fr_changes"]["loads"]
    for network, published in _PUBLISHED["fr_changes"]["networks"].items():
        rows = means[means["network"] == network]
        ours = rows.groupby("load")["fr_changes"].mean().reindex(loads)
        if ours.isna().any():
            continue
        ratios = ours / published
        yield Claim(
            f"FR's changes a slot, {network}, loads {_side_by_side(loads)}",
            _side_by_side(published),
            _side_by_side(ours),
            verdict(ratios.between(1 / _CHANGES_FACTOR, _CHANGES_FACTOR).all()),
            f"within a factor of {_CHANGES_FACTOR} counts",
        )


def _stable_changes(rows: pd.DataFrame) -> Claim:
    published = _PUBLISHED["stable_changes"]
    most = rows["stable_changes"].max()
    return Claim(
        "Stable routing's changes an epoch",
        published["text"],
        f"at most {most:.2g}",
        verdict(most <= published["most"]),
        "a bundle in use never empties",
    )


def _side_by_side(values: Iterable[float]) -> str:
    return " / ".join(f"{value:.0f}" for value in values)
