"""The report on delay overfulfilment: findings, published claims and a chart."""

from collections.abc import Iterator

import pandas as pd

from hitless.reporting.charts import Axis, Chart, Part, groups, label
from hitless.reporting.verdicts import claims_table, range_of
from hitless.results.campaign_folder import Campaign
from hitless.studies.delay.claims import claims

_CHART = Chart(
    "delay",
    "Delay-aware rerouting against the baseline",
    x=Axis("load", "Offered load (share of all wavelengths)"),
    ys=[
        Axis("slack_reduction", "Slack reduction (%)", percent=True),
        Axis("blocking", "Blocked demands (%)", percent=True),
        Axis("baseline_blocking", "Blocked, baseline (%)", percent=True),
        Axis("extra_cards", "Extra cards (%)", percent=True),
    ],
    series=["delay_factor"],
)


def parts(campaign: Campaign) -> Iterator[Part]:
    """How far the slack falls, and what that costs in blocking and cards."""
    runs = campaign.frame
    yield from _findings(runs)
    yield from claims_table(
        list(claims(runs)), note="On GEANT without New York, unless Abilene is named."
    )
    yield from _CHART.draw(campaign)


def _findings(runs: pd.DataFrame) -> Iterator[str]:
    keys = ["network", "delay_factor"]
    for values, rows in groups(runs.dropna(subset=["slack_reduction", "extra_cards"]), keys):
        yield (
            f"On {label(keys, values)} (synthetic traffic), "
            f"slack falls by {range_of(rows['slack_reduction'])}, "
            f"for {range_of(rows['extra_cards'])} more cards."
        )
