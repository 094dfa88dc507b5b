"""The report on lightpath release: findings, published claims and charts."""

from collections.abc import Iterator

import pandas as pd

from hitless.reporting.charts import Axis, Chart, Part, groups
from hitless.reporting.verdicts import claims_table, range_of
from hitless.results.campaign_folder import Campaign
from hitless.studies.release.claims import claims

_ERLANG = Axis("erlang", "Offered load (erlang)")
_RELEASED_CHART = Chart(
    "released",
    "Lightpaths released",
    x=_ERLANG,
    ys=[
        Axis("released_share", "Ports released (%)", percent=True),
        Axis("gap_to_exact", "Gap to the exact model (%)", percent=True),
        Axis("run_seconds", "Run time (s)"),
    ],
    series=["method"],
    columns=["policy"],
    note=(
        "On snapshots of a network that was never re-optimised. "
        "The exact model has a work limit, and starts from the method's result."
    ),
)
_PERIODIC_CHART = Chart(
    "periodic",
    "With and without periodic re-optimisation",
    x=_ERLANG,
    ys=[
        Axis("port_power", "Port power (lit ports)"),
        Axis("blocking", "Blocked requests (%)", percent=True),
    ],
    series=["method"],
    columns=["policy"],
)


def parts(campaign: Campaign) -> Iterator[Part]:
    """What each method releases from a snapshot, and what it saves when it is run periodically."""
    runs = campaign.frame
    if "released_share" not in runs:
        yield "No snapshot had any lightpath."
        return
    yield from _findings(runs)
    yield from claims_table(list(claims(runs)))
    yield from _RELEASED_CHART.draw(campaign)
    with_and_without = pd.concat([runs, _never_reoptimised(campaign)], ignore_index=True)
    yield from _PERIODIC_CHART.draw(campaign, with_and_without)


def _findings(runs: pd.DataFrame) -> Iterator[str]:
    for (policy, method), rows in groups(runs, ["policy", "method"]):
        saving = 1 - rows["port_power"] / rows["port_power_without"]
        released = rows["released_share"].dropna()
        found = f"With policy {policy} (synthetic traffic), {method}"
        if len(released):
            found += f" releases {range_of(released)} of the ports of a snapshot; "
        else:
            found += " had no snapshot with a lightpath; "
        yield f"{found}run periodically, it saves {range_of(saving)} of the port power."


def _never_reoptimised(campaign: Campaign) -> pd.DataFrame:
    """The figures without re-optimisation, as the runs of one more method."""
    runs = campaign.frame
    untouched = runs.assign(
        method="no re-optimisation",
        blocking=runs["blocking_without"],
        port_power=runs["port_power_without"],
    )
    # Runs that differ only in their method share these figures, which must count once.
    other_settings = {*campaign.axes, "seed"} - {"method"}
    return untouched.drop_duplicates(list(other_settings))
