"""The report on routing schemes: findings, published claims, charts and a table of circuits."""

from collections.abc import Iterator

import pandas as pd

from hitless.reporting.charts import Axis, Chart, Exhibit, Part, groups
from hitless.reporting.verdicts import claims_table
from hitless.results.campaign_folder import Campaign, with_intervals
from hitless.studies.schemes.claims import OPTIMAL_GAP, claims, shared_means

_PAIRS = Axis("pairs", "Surging pairs")
_GROWTH = Axis("growth", "Growth of all demands (%)", percent=True)
_STEP = Axis("step", "Step")
_SCHEME = Axis("scheme", "Scheme")
_CAPACITY = Axis("capacity_gbps", "Added capacity (Gbit/s)")
_AFFECTED = Axis("affected_routes", "Affected routes")
_CONFIGURATIONS = Axis("configurations", "Configurations")
_GAP = Axis("gap", "Open gap (%)", percent=True)


def parts(campaign: Campaign) -> Iterator[Part]:
    """What each scheme adds and changes, over the instances that have a solution."""
    solved = campaign.frame[campaign.frame["solved"]]
    tally = f"{len(solved)} of {len(campaign.frame)} instances (synthetic traffic) have a solution"
    if solved.empty:
        yield f"{tally}."
        return
    yield f"{tally}, {(solved['gap'] <= OPTIMAL_GAP).sum()} a proven optimum."

    fewest_circuits = solved[solved["max_circuits"] == solved["max_circuits"].min()]
    yield from _findings(fewest_circuits)
    yield from claims_table(list(claims(solved, campaign.steps)))
    yield from _charts(campaign, fewest_circuits, "surge", _PAIRS, _AFFECTED)
    yield from _charts(campaign, fewest_circuits, "growth", _GROWTH, _AFFECTED)
    yield from _charts(campaign, campaign.steps, "release", _STEP, _CONFIGURATIONS)
    yield _placement(solved)


def _findings(runs: pd.DataFrame) -> Iterator[str]:
    for (network, experiment), rows in groups(runs, ["network", "experiment"]):
        means = shared_means(rows, "capacity_gbps", list(rows["scheme"].unique()))
        if means is not None:
            ranked = (f"{scheme} {gbps:.1f}" for scheme, gbps in means.sort_values().items())
            yield f"Added Gbit/s, {experiment} on {network}: {', '.join(ranked)}."


def _charts(
    campaign: Campaign, rows: pd.DataFrame, experiment: str, x: Axis, changes: Axis
) -> Iterator[Part]:
    """Lines over `x` for the networks where it varies; the schemes side by side for the rest."""
    rows = rows[rows["experiment"] == experiment]
    swept = rows.groupby("network")[x.column].transform("nunique") > 1
    if swept.any():
        chart = Chart(
            experiment,
            f"Routing schemes: {experiment}",
            x=x,
            ys=[_CAPACITY, changes],
            series=["scheme"],
        )
        yield from chart.draw(campaign, rows[swept])
    if not swept.all():
        chart = Chart(
            f"{experiment}-topologies",
            f"Routing schemes by topology: {experiment}",
            x=_SCHEME,
            ys=[_CAPACITY, changes, _GAP],
            series=(),
        )
        yield from chart.draw(campaign, rows[~swept])


def _placement(runs: pd.DataFrame) -> Exhibit:
    figures = ["capacity_gbps", "boosts", "new_links", "long_circuits", "gap", "solve_seconds"]
    table = with_intervals(runs, ["experiment", "network", "scheme", "max_circuits"], figures)
    means = table.drop(columns=[f"{figure}_ci95" for figure in figures])
    return Exhibit("placement", "Circuits, gaps and solve times (synthetic traffic)", means)
