"""Delay overfulfilment."""

from collections.abc import Iterator

import pandas as pd

from hitless.reporting.charts import Axis, Chart, Part, groups, label
from hitless.reporting.verdicts import Claim, claims_table, range_of, verdict
from hitless.results.campaign_folder import Campaign


def _claims(frame: pd.DataFrame) -> Iterator[Claim]:
    geant, abilene = (frame[frame["network"] == name] for name in ("geant-europe", "abilene"))
    factor, load = geant["delay_factor"], geant["load"]
    alike = geant.groupby(["delay_factor", "load"])["slack_reduction"]
    shares = (alike.max() - alike.min())[alike.size() > 1]
    for claim, published, values, holds, why in (
        (
            "Slack reduction, factor 2",
            "up to 60 %",
            geant.loc[factor == 2, "slack_reduction"],
            lambda v: abs(v.max() - 0.6) <= 0.1,
            "within 10 points counts",
        ),
        (
            "Slack reduction, factor 0.5",
            "still present",
            geant.loc[factor == 0.5, "slack_reduction"],
            lambda v: v.min() > 0,
            "",
        ),
        (
            "Effect of the sensitive share on it",
            "small",
            shares,
            lambda v: v.max() < 0.1,
            "under 10 points counts",
        ),
        (
            "Blocking above load 0.4",
            "in all settings",
            geant.loc[load > 0.4, ["blocking", "baseline_blocking"]].min(axis=1),
            lambda v: v.min() > 0,
            "the lower of the two objectives'",
        ),
        (
            "Blocking beyond the baseline's, below load 0.4",
            "slightly above",
            (geant["blocking"] - geant["baseline_blocking"])[load < 0.4],
            lambda v: 0 <= v.mean() < 0.02,
            "",
        ),
        (
            "Extra cards, factor 0.5, load below 0.3",
            "none",
            geant.loc[(factor == 0.5) & (load < 0.3), "extra_cards"],
            lambda v: v.max() < 0.01,
            "under 1 % counts",
        ),
        (
            "Extra cards, factor 1, load up to 0.2",
            "none",
            geant.loc[(factor == 1) & (load <= 0.2), "extra_cards"],
            lambda v: v.max() < 0.01,
            "under 1 % counts",
        ),
        (
            "Extra cards, factor 2",
            "positive",
            geant.loc[factor == 2, "extra_cards"],
            lambda v: v.min() > 0,
            "",
        ),
        (
            "Abilene: slack reduction, factor 0.5",
            "not significant",
            abilene.loc[abilene["delay_factor"] == 0.5, "slack_reduction"],
            lambda v: v.abs().max() < 0.03,
            "no eligible pair has a second path",
        ),
        (
            "Abilene: slack reduction, factor 2",
            "close to GEANT's 60 %",
            abilene.loc[abilene["delay_factor"] == 2, "slack_reduction"],
            lambda v: abs(v.max() - 0.6) <= 0.1,
            "within 10 points counts",
        ),
    ):
        if len(known := values.dropna().astype(float)):
            yield Claim(claim, published, range_of(known), verdict(holds(known)), why)  # type: ignore[no-untyped-call]


def parts(campaign: Campaign) -> Iterator[Part]:
    frame, keys = campaign.frame, ["network", "delay_factor"]
    for values, rows in groups(frame.dropna(subset=["slack_reduction", "extra_cards"]), keys):
        yield (
            f"On {label(keys, values)} (synthetic traffic), slack falls by {range_of(rows['slack_reduction'])}, "
            f"for {range_of(rows['extra_cards'])} more cards."
        )
    yield from claims_table(
        list(_claims(frame)), "On GEANT without New York, unless Abilene is named."
    )
    ys = [
        Axis("slack_reduction", "Slack reduction (%)", True),
        Axis("blocking", "Blocked demands (%)", True),
        Axis("baseline_blocking", "Blocked, baseline (%)", True),
        Axis("extra_cards", "Extra cards (%)", True),
    ]
    yield from Chart(
        "delay",
        "Delay-aware rerouting against the baseline",
        Axis("load", "Offered load"),
        ys,
        ["delay_factor"],
    ).draw(campaign)
