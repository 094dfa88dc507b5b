"""The paper's results on routing schemes beside ours. The tolerances are our own."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import pandas as pd

from hitless.reporting.charts import groups
from hitless.reporting.verdicts import Claim, percent_text, verdict
from hitless.studies.published import read_published

_PUBLISHED = read_published("routing-schemes")

OPTIMAL_GAP = 1e-4
"""A solve whose gap is no larger counts as a proven optimum."""
_ORDER_TOLERANCE = 1.02
"""In an order, a scheme's mean may be this many times the next one's."""
_FACTOR_TOLERANCE = 0.25
"""The share by which SPF's capacity over SPDF's may differ from the published factor."""
_LONG_SHARE_TOLERANCE = 0.1
"""How far the share of long circuits may be from the published one."""
_SAVING_TOLERANCE_GBPS = 2.5
"""How far the largest saving by four circuits a link may be from the published one."""
_NOISE_GBPS = 1e-9
"""A mean capacity that grows by no more has not risen."""


def claims(runs: pd.DataFrame, steps: pd.DataFrame) -> Iterator[Claim]:
    """Those that the solved runs and their steps can test."""
    one_circuit = runs[runs["max_circuits"] == 1]
    for (network, experiment), rows in groups(one_circuit, ["network", "experiment"]):
        for order in _PUBLISHED["orders"][experiment]:
            yield from _order(rows, order, f"{experiment} on {network}")
        if experiment == "surge":
            yield from _surge_claims(rows, network)

    surges = runs[runs["experiment"] == "surge"]
    for (network, scheme), rows in groups(surges, ["network", "scheme"]):
        yield from _four_circuits(rows, network, scheme)

    ebbing = steps[steps["experiment"] == "release"]
    if len(ebbing):
        by_step = ebbing.groupby(["network", "scheme", "step"])
        yield _capacity_rises(by_step["capacity_gbps"].mean())
        yield from _bypass_configurations(by_step["configurations"].mean())


def shared_means(
    rows: pd.DataFrame, figure: str, schemes: Sequence[str]
) -> "pd.Series[float] | None":
    """Each scheme's mean over the instances that all of them have solved, if there are any."""
    by_instance = rows.pivot_table(figure, ["seed", "pairs", "growth"], "scheme")
    shared = by_instance.reindex(columns=list(schemes)).dropna()
    return shared.mean() if len(shared) else None


def _order(rows: pd.DataFrame, published: dict[str, Any], where: str) -> Iterator[Claim]:
    schemes = published["schemes"]
    means = shared_means(rows, published["figure"], schemes)
    if means is None:
        return
    gaps = rows.loc[rows["scheme"].isin(schemes), "gap"]
    unproved = (gaps > OPTIMAL_GAP).mean()
    why = "all solves are optimal"
    if unproved:
        why = f"{percent_text(unproved)} of the solves stopped at the work limit"
    name = published["figure"].removesuffix("_gbps").replace("_", " ")
    yield Claim(
        f"Order of {name}, {where}",
        " ≤ ".join(schemes),
        ", ".join(f"{mean:.1f}" for mean in means),
        verdict(all(less <= more * _ORDER_TOLERANCE for less, more in pairwise(means))),
        why,
    )


def _surge_claims(rows: pd.DataFrame, network: str) -> Iterator[Claim]:
    yield from _spf_over_spdf(rows, network)
    if network.startswith(("ring", "grid")):
        yield from _order(rows, _PUBLISHED["ring_and_grid_order"], f"surge on {network}")
    if network == _PUBLISHED["long_circuits"]["network"]:
        yield from _long_circuits(rows)


def _spf_over_spdf(rows: pd.DataFrame, network: str) -> Iterator[Claim]:
    published = _PUBLISHED["spf_over_spdf"]
    means = shared_means(rows, "capacity_gbps", ["spdf", "spf"])
    if means is None or not means["spdf"]:
        return
    factor = means["spf"] / means["spdf"]
    yield Claim(
        f"Capacity of SPF over SPDF, {network}",
        published["text"],
        f"{factor:.1f}",
        verdict(abs(factor - published["factor"]) < _FACTOR_TOLERANCE * published["factor"]),
        "within a quarter counts",
    )


def _long_circuits(rows: pd.DataFrame) -> Iterator[Claim]:
    for scheme, published in _PUBLISHED["long_circuits"]["shares"].items():
        own = rows[rows["scheme"] == scheme]
        circuits = own["boosts"].sum() + own["new_links"].sum()
        if not circuits:
            continue
        share = own["long_circuits"].sum() / circuits
        yield Claim(
            f"Circuits of 3 or more hops, {scheme} on the grid",
            percent_text(published),
            percent_text(share),
            verdict(abs(share - published) <= _LONG_SHARE_TOLERANCE),
            f"within {100 * _LONG_SHARE_TOLERANCE:g} points counts",
        )


def _four_circuits(rows: pd.DataFrame, network: str, scheme: str) -> Iterator[Claim]:
    published = _PUBLISHED["four_circuits"]
    by_limit = rows.pivot_table("capacity_gbps", ["seed", "pairs"], "max_circuits")
    both = by_limit.reindex(columns=[1, 4]).dropna()
    if both.empty:
        return
    saved = (both[1] - both[4]).mean()
    most = published["gbps"]
    if scheme == published["scheme"]:
        text = published["text"]
        holds = most - _SAVING_TOLERANCE_GBPS < saved < most + _SAVING_TOLERANCE_GBPS
    else:
        text = published["text_for_others"]
        holds = saved < most
    yield Claim(
        f"Saved by four circuits a link, {scheme} on {network}",
        text,
        f"{saved:.1f} Gbit/s",
        verdict(holds),
    )


def _capacity_rises(capacity: "pd.Series[float]") -> Claim:
    growth = capacity.groupby(level=["network", "scheme"]).diff()
    rises = int((growth > _NOISE_GBPS).sum())
    return Claim(
        "Capacity never rises as the surge ebbs",
        _PUBLISHED["capacity_rises"]["text"],
        f"{rises} rises",
        verdict(not rises),
    )


def _bypass_configurations(configurations: "pd.Series[float]") -> Iterator[Claim]:
    published = _PUBLISHED["bypass_configurations"]
    bypassing = configurations.index.get_level_values("scheme").str.startswith("by")
    if not bypassing.any():
        return
    most = configurations[bypassing].max()
    yield Claim(
        "Configurations a step, bypass schemes",
        published["text"],
        f"at most {most:.1f}",
        verdict(most < published["below"]),
    )
