"""The report on stable routing: findings, published claims and charts."""

from collections.abc import Iterator

import pandas as pd

from hitless.reporting.charts import Axis, Chart, Part, groups, source_of
from hitless.reporting.style import short_name
from hitless.reporting.verdicts import claims_table, range_of
from hitless.results.campaign_folder import Campaign
from hitless.studies.stable.claims import claims


def parts(campaign: Campaign) -> Iterator[Part]:
    """What full reconfiguration spares, with the exact models and the heuristics drawn apart."""
    rows = _with_networks_named(campaign.steps)
    yield from _findings(rows)
    yield from claims_table(list(claims(rows)))

    exact = rows["exact"]
    if exact.any():
        yield from _chart("exact", "Stable routing, exact models").draw(campaign, rows[exact])
    if not exact.all():
        yield from _chart("heuristic", "Stable routing, heuristics").draw(campaign, rows[~exact])


def _with_networks_named(rows: pd.DataFrame) -> pd.DataFrame:
    """The exact models have no network. Mark them as `exact`, and name them by their size."""
    exact = rows["network"].isna()
    by_size = rows["size"].map("{:.0f} nodes".format)
    return rows.assign(exact=exact, network=rows["network"].where(~exact, by_size))


def _findings(rows: pd.DataFrame) -> Iterator[str]:
    for (network, hitless), alike in groups(rows, ["network", "hitless"]):
        variant = ", hitless" if hitless else ""
        yield (
            f"On {short_name(network)}{variant}{source_of(alike)}, full reconfiguration spares "
            f"{range_of(alike['fr_saving'])} of stable routing's transceivers."
        )


def _chart(name: str, title: str) -> Chart:
    return Chart(
        name,
        title,
        x=Axis("load", "Load (mean demand, lightpaths)", log=True),
        ys=[
            Axis("stable_transceivers", "Transceivers, stable routing", log=True),
            Axis("fr_saving", "Spared by FR (%)", percent=True),
            Axis("dsra_gap", "DSRA's gap (%)", percent=True),
        ],
        series=["epoch_hours"],
        note="FR is full reconfiguration, which may change routes and lightpaths in every slot.",
    )
