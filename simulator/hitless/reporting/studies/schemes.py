"""Routing schemes."""

from collections.abc import Iterator
from itertools import pairwise

import pandas as pd

from hitless.reporting.charts import Axis, Chart, Exhibit, Part, groups
from hitless.reporting.verdicts import Claim, claims_table, span, verdict
from hitless.results.campaign_folder import Campaign, with_intervals

_CAPACITY, _AFFECTED = (
    Axis("capacity_gbps", "Added capacity (Gbit/s)"),
    Axis("affected_routes", "Affected routes"),
)
_ORDERS = (
    ("surge", "capacity_gbps", ("er", "er-d", "by", "by-d", "spf")),
    ("surge", "capacity_gbps", ("by-notm", "by-d-notm", "spf-notm")),
    ("surge", "capacity_gbps", ("er", "sp", "spdf", "spf")),
    ("surge", "capacity_gbps", ("by", "by-d", "spf")),
    ("growth", "capacity_gbps", ("er", "er-d", "by", "by-d", "spf")),
    ("surge", "affected_routes", ("by", "spf", "er", "er-d")),
    ("surge", "affected_routes", ("spf-notm", "spf")),
    ("release", "configurations", ("by", "er-d", "er")),
)
"""Published orders, from the least to the most."""


def _means(rows: pd.DataFrame, column: str, schemes: tuple[str, ...]) -> "pd.Series[float] | None":
    """Over the instances that all these schemes have solved."""
    table = (
        rows.pivot_table(column, ["seed", "pairs", "growth"], "scheme")
        .reindex(columns=list(schemes))
        .dropna()
    )
    return table.mean() if len(table) else None


def _order(
    rows: pd.DataFrame, column: str, schemes: tuple[str, ...], where: str
) -> Iterator[Claim]:
    if (means := _means(rows, column, schemes)) is not None:
        holds = all(a <= b * 1.02 for a, b in pairwise(means))
        unproved = (rows.loc[rows["scheme"].isin(schemes), "gap"] > 1e-4).mean()
        measured, name = (
            ", ".join(f"{value:.1f}" for value in means),
            column.removesuffix("_gbps").replace("_", " "),
        )
        why = (
            f"{span(unproved, unproved)} of the solves stopped at the work limit"
            if unproved
            else "all solves are optimal"
        )
        yield Claim(f"Order of {name}, {where}", " ≤ ".join(schemes), measured, verdict(holds), why)


def _claims(frame: pd.DataFrame, steps: pd.DataFrame) -> Iterator[Claim]:
    single = frame[frame["max_circuits"] == 1]
    for (network, experiment), rows in groups(single, ["network", "experiment"]):
        for _, column, schemes in (order for order in _ORDERS if order[0] == experiment):
            yield from _order(rows, column, schemes, f"{experiment} on {network}")
        if experiment != "surge":
            continue
        if (means := _means(rows, "capacity_gbps", ("spdf", "spf"))) is not None and means["spdf"]:
            factor = means["spf"] / means["spdf"]
            yield Claim(
                f"Capacity of SPF over SPDF, {network}",
                "2.6 (NSFNet)",
                f"{factor:.1f}",
                verdict(abs(factor - 2.6) < 0.65),
                "within a quarter counts",
            )
        if network.startswith(("ring", "grid")):
            yield from _order(rows, "capacity_gbps", ("by-d-notm", "spf"), f"surge on {network}")
        for scheme, share in (
            (("spf", 0.25), ("by", 0.30), ("by-d", 0.29), ("by-notm", 0.10))
            if network == "grid-4x4"
            else ()
        ):
            totals = rows.loc[
                rows["scheme"] == scheme, ["boosts", "new_links", "long_circuits"]
            ].sum()
            if totals["boosts"] + totals["new_links"]:
                ours = totals["long_circuits"] / (totals["boosts"] + totals["new_links"])
                yield Claim(
                    f"Circuits of 3 or more hops, {scheme} on the grid",
                    span(share, share),
                    span(ours, ours),
                    verdict(abs(ours - share) <= 0.1),
                    "within 10 points counts",
                )
    for (network, scheme), rows in groups(
        frame[frame["experiment"] == "surge"], ["network", "scheme"]
    ):
        both = (
            rows.pivot_table("capacity_gbps", ["seed", "pairs"], "max_circuits")
            .reindex(columns=[1, 4])
            .dropna()
        )
        if len(both):
            saved, published = (
                (both[1] - both[4]).mean(),
                "almost 5 Gbit/s" if scheme == "spf-notm" else "less than 5 Gbit/s",
            )
            holds = 2.5 < saved < 7.5 if scheme == "spf-notm" else saved < 5
            yield Claim(
                f"Saved by four circuits a link, {scheme} on {network}",
                published,
                f"{saved:.1f} Gbit/s",
                verdict(holds),
                "",
            )
    ebbing = steps[steps["experiment"] == "release"]
    if len(ebbing):
        by_step = ebbing.groupby(["network", "scheme", "step"])[
            ["capacity_gbps", "configurations"]
        ].mean()
        rises = int((by_step["capacity_gbps"].groupby(level=[0, 1]).diff() > 1e-9).sum())
        yield Claim(
            "Capacity never rises as the surge ebbs",
            "never",
            f"{rises} rises",
            verdict(not rises),
            "",
        )
        most = by_step.loc[
            by_step.index.get_level_values("scheme").str.startswith("by"), "configurations"
        ].max()
        yield Claim(
            "Configurations a step, bypass schemes",
            "below 10",
            f"at most {most:.1f}",
            verdict(most < 10),
            "",
        )


def parts(campaign: Campaign) -> Iterator[Part]:
    frame = campaign.frame[campaign.frame["solved"]]
    yield f"{len(frame)} of {len(campaign.frame)} instances (synthetic traffic) have a solution" + (
        f", {(frame['gap'] <= 1e-4).sum()} a proven optimum." if len(frame) else "."
    )
    if frame.empty:
        return
    single, steps = frame[frame["max_circuits"] == frame["max_circuits"].min()], campaign.steps
    for (network, experiment), rows in groups(single, ["network", "experiment"]):
        if (means := _means(rows, "capacity_gbps", tuple(rows["scheme"].unique()))) is not None:
            yield (
                f"Added Gbit/s, {experiment} on {network}: "
                + ", ".join(f"{s} {value:.1f}" for s, value in means.sort_values().items())
                + "."
            )
    yield from claims_table(list(_claims(frame, steps)))
    for experiment, rows, x, second in (
        ("surge", single, Axis("pairs", "Surging pairs"), _AFFECTED),
        ("growth", single, Axis("growth", "Growth of all demands (%)", True), _AFFECTED),
        ("release", steps, Axis("step", "Step"), Axis("configurations", "Configurations")),
    ):
        rows = rows[rows["experiment"] == experiment]
        swept = rows.groupby("network")[x.column].transform("nunique") > 1
        if swept.any():
            yield from Chart(
                experiment, f"Routing schemes: {experiment}", x, [_CAPACITY, second], ["scheme"]
            ).draw(campaign, rows[swept])
        if not swept.all():
            ys = [_CAPACITY, second, Axis("gap", "Open gap (%)", True)]
            yield from Chart(
                f"{experiment}-topologies",
                f"Routing schemes by topology: {experiment}",
                Axis("scheme", "Scheme"),
                ys,
                (),
            ).draw(campaign, rows[~swept])
    figures = ["capacity_gbps", "boosts", "new_links", "long_circuits", "gap", "solve_seconds"]
    table = with_intervals(frame, ["experiment", "network", "scheme", "max_circuits"], figures)
    yield Exhibit(
        "placement",
        "Circuits, gaps and solve times (synthetic traffic)",
        table.drop(columns=[f"{name}_ci95" for name in figures]),
    )
