"""The source's results on lightpath release beside ours. The tolerances are our own."""

from collections.abc import Iterator

import pandas as pd

from hitless.reporting.charts import groups
from hitless.reporting.verdicts import Claim, percent_text, range_of, verdict
from hitless.studies.published import read_published

_PUBLISHED = read_published("lightpath-release")

_RELEASED_TOLERANCE = 0.08
"""How far the exact model's share of released ports may be from the published one."""


def claims(runs: pd.DataFrame) -> Iterator[Claim]:
    """Those that the runs can test. Methods are compared on the same snapshots."""
    by_method = runs.pivot_table("released_share", ["policy", "erlang", "seed"], "method")
    yield from _exact_released(runs)
    yield from _grasp_beats_greedy(by_method)
    yield from _best_variant(by_method)
    yield from _arc_time(runs)


def _exact_released(runs: pd.DataFrame) -> Iterator[Claim]:
    published = _PUBLISHED["exact_released"]
    points = 100 * _RELEASED_TOLERANCE
    for (policy,), rows in groups(runs.dropna(subset="exact_released_share"), ["policy"]):
        by_load = rows.groupby("erlang")["exact_released_share"].mean()
        yield Claim(
            f"Ports released by the exact model, policy {policy}",
            published["text"],
            range_of(by_load),
            verdict(abs(by_load.max() - published["share"]) <= _RELEASED_TOLERANCE),
            f"the source names no policy; the best load counts, within {points:g} points",
        )


def _grasp_beats_greedy(by_method: pd.DataFrame) -> Iterator[Claim]:
    if "greedy" not in by_method:
        return
    for method in by_method.columns.difference(["greedy", "exact"]):
        gain = (by_method[method] - by_method["greedy"]).mean()
        yield Claim(
            f"{method} GRASP releases more than the greedy",
            _PUBLISHED["grasp_beats_greedy"]["text"],
            f"{100 * gain:+.1f} points",
            verdict(gain > 0),
            "its first round is the greedy",
        )


def _best_variant(by_method: pd.DataFrame) -> Iterator[Claim]:
    published = _PUBLISHED["best_variant"]
    variants: list[str] = published["among"]
    if not all(variant in by_method for variant in variants):
        return
    means = by_method[variants].dropna().mean()
    yield Claim(
        "Arc GRASP is best at medium load",
        published["text"],
        ", ".join(f"{variant} {percent_text(share)}" for variant, share in means.items()),
        verdict(means[published["best"]] >= means.max()),
    )


def _arc_time(runs: pd.DataFrame) -> Iterator[Claim]:
    published = _PUBLISHED["arc_time"]
    seconds = runs.loc[runs["method"] == "arc", "run_seconds"].dropna()
    if seconds.empty:
        return
    yield Claim(
        "Arc GRASP's time",
        published["text"],
        f"{seconds.min():.2f} to {seconds.max():.2f} s",
        verdict(seconds.max() < published["limit_seconds"]),
        "means, without a time limit, beside other work",
    )
