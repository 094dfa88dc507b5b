"""Stable routing."""

from collections.abc import Iterator

import pandas as pd

from hitless.reporting.charts import Axis, Chart, Part, groups, source_of
from hitless.reporting.style import short_name
from hitless.reporting.verdicts import Claim, claims_table, range_of, span, verdict
from hitless.results.campaign_folder import Campaign

_LOAD = Axis("load", "Load (mean demand, lightpaths)", log=True)
_CHANGES = {
    "4 nodes": (24.62, 85.18, 171.03),
    "5 nodes": (44.92, 209.18, 375.73),
    "6 nodes": (98.00, 434.45, 776.72),
    "abilene": (291.01, 662.06, 1030.15),
    "geant": (1836.08, 3098.38, 4185.71),
}
"""Table 1, at loads 1, 5 and 10."""
_GAPS = {
    0.1: (0.1714, 0.2308),
    0.5: (0.1714, 0.2308),
    1: (0.0464, 0.0538),
    5: (0.0069, 0.0283),
    10: (0.005, 0.0138),
}
"""Table 2. The paper calls its lowest load both 0.1 and 0.5."""


def _claims(rows: pd.DataFrame) -> Iterator[Claim]:
    rows = rows[~rows["hitless"]]
    means = (
        rows.groupby(["network", "exact", "load", "epoch_hours"])[
            ["fr_saving", "dsra_gap", "fr_changes", "open_gap"]
        ]
        .mean()
        .astype(float)
        .reset_index()
    )
    small = means[means["exact"]]
    for loads, low, high in (((0.1, 1), 0, 0.03), ((5, 10), 0.06, 0.08)):
        part = small[small["load"].isin(loads)]
        if len(part):
            holds = part["fr_saving"].between(low - 0.01, high + 0.01).all()
            why = (
                f"ours are solved to within {span(part['open_gap'].max(), part['open_gap'].max())}; the activity "
                "curve is our own"
            )
            yield Claim(
                f"FR's saving, small networks, loads {loads[0]} and {loads[1]}",
                span(low, high),
                range_of(part["fr_saving"]),
                verdict(holds),
                why,
            )
    for network, most in (("abilene", 0.13), ("geant", 0.14)):
        part = means[
            (means["network"] == network)
            & (network in set(rows.loc[~rows["synthetic"], "network"]))
        ]
        if len(part):
            top = part["fr_saving"].max()
            why = "our FR heuristic stands in for GARF, on other weeks"
            yield Claim(
                f"FR's largest saving, {network}",
                span(most, most),
                span(top, top),
                verdict(abs(top - most) <= 0.03),
                why,
            )
    for load, (low, high) in _GAPS.items():
        gaps = small.loc[small["load"] == load, "dsra_gap"]
        if len(gaps):
            holds = low - 0.02 <= gaps.mean() <= high + 0.02
            why = "means compared within 2 points; DSRA's first step is our own"
            yield Claim(
                f"DSRA's gap, load {load:g}",
                span(low, high),
                range_of(gaps),
                verdict(holds, gaps.mean() < low - 0.02),
                why,
            )
    for network, published in _CHANGES.items():
        ours = (
            means[means["network"] == network]
            .groupby("load")["fr_changes"]
            .mean()
            .reindex([1, 5, 10])
        )
        if ours.notna().all():
            texts = (" / ".join(f"{value:.0f}" for value in values) for values in (published, ours))
            holds = (ours / published).between(1 / 3, 3).all()
            yield Claim(
                f"FR's changes a slot, {network}, loads 1 / 5 / 10",
                *texts,
                verdict(holds),
                "within a factor of 3 counts",
            )  # type: ignore[call-arg]
    if len(rows):
        most = rows["stable_changes"].max()
        yield Claim(
            "Stable routing's changes an epoch",
            "0, once 0.13",
            f"at most {most:.2g}",
            verdict(most <= 0.13),
            "a bundle in use never empties",
        )


def parts(campaign: Campaign) -> Iterator[Part]:
    rows = campaign.steps
    exact = rows["network"].isna()
    rows = rows.assign(
        exact=exact, network=rows["network"].where(~exact, rows["size"].map("{:.0f} nodes".format))
    )
    for (network, hitless), part in groups(rows, ["network", "hitless"]):
        yield (
            f"On {short_name(network)}{', hitless' * hitless}{source_of(part)}, full reconfiguration spares "
            f"{range_of(part['fr_saving'])} of stable routing's transceivers."
        )
    yield from claims_table(list(_claims(rows)))
    ys = [
        Axis("stable_transceivers", "Transceivers, stable routing", log=True),
        Axis("fr_saving", "Spared by FR (%)", True),
        Axis("dsra_gap", "DSRA's gap (%)", True),
    ]
    for chosen, name, title in (
        (exact, "exact", "Stable routing, exact models"),
        (~exact, "heuristic", "Stable routing, heuristics"),
    ):
        if chosen.any():
            note = (
                "FR is full reconfiguration, which may change routes and lightpaths in every slot."
            )
            yield from Chart(name, title, _LOAD, ys, ["epoch_hours"], note=note).draw(
                campaign, rows[chosen]
            )
