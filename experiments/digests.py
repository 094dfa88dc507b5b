"""The manual's short table of each campaign."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from hitless.registry import BASELINE, DEFAULT
from hitless.reporting.conditions import savings_table
from hitless.results.stored_results import Campaign

_HARDWARE = {
    "installed_port_pairs": "port pairs",
    "installed_cards": "cards",
    "installed_chassis": "chassis",
}


class Column(NamedTuple):
    """A figure of the summary, as a table shows it."""

    heading: str
    key: str
    """Its name in the campaign's frame."""
    pattern: str
    """How it is formatted."""


def _means(frame: pd.DataFrame, by: list[str], columns: list[Column]) -> pd.DataFrame:
    """A row for each combination of settings, with the means over its repetitions."""
    keys = [column.key for column in columns]
    means = frame.astype(dict.fromkeys(keys, float)).groupby(by, sort=False)[keys].mean()
    cells = {
        column.heading: [
            "" if pd.isna(value) else format(value, column.pattern).replace("%", " %")
            for value in means[column.key]
        ]
        for column in columns
    }
    return pd.DataFrame(cells, index=means.index).reset_index()


_SAVING = Column("saving", "saving", ".1%")


def _guard(campaign: Campaign) -> pd.DataFrame:
    frame = campaign.frame.sort_values(["network", "load"], kind="stable")
    frame["guard"] = frame["guard"].map({True: "on", False: "off"})
    blocking = Column("steps that block", "blocking_steps", ".0f")
    return _means(frame, ["network", "load", "guard"], [_SAVING, blocking])


def _forecast(campaign: Campaign) -> pd.DataFrame:
    frame = campaign.frame.astype({"risk": str})
    frame.loc[frame["forecast"] == "perfect", ["headroom", "risk"]] = ""
    loss = Column("loss", "blocked_share", ".2%")
    return _means(frame, ["forecast", "headroom", "risk"], [_SAVING, loss])


def _cards(campaign: Campaign) -> pd.DataFrame:
    runs = campaign.frame.set_index(["network", "load", "cards"])
    savings = runs["saving"].unstack()
    power = runs["mean_power"].unstack()
    ideal_baseline = runs["baseline_mean_power"].unstack()["fewest"]
    ideal_saved = ideal_baseline - power["fewest"]
    columns = [Column(f"saving, `{cards}`", cards, ".1%") for cards in savings.columns]
    for cards in ("lowest", "packed"):
        savings[f"lost_{cards}"] = (power[cards] - power["fewest"]) / ideal_saved
        columns.append(Column(f"fragmentation, `{cards}`", f"lost_{cards}", ".1%"))
    return _means(pd.DataFrame(savings).reset_index(), ["network", "load"], columns)


def _failures(campaign: Campaign) -> pd.DataFrame:
    columns = [Column("cuts a run", "cut_count", "g")]
    for own in (
        Column("loss", "cut_loss_share", ".1%"),
        Column("recovery, minutes", "recovery_minutes", ".0f"),
        Column("worst cut", "worst_cut_share", ".1%"),
    ):
        columns += [own, Column(BASELINE, f"baseline_{own.key}", own.pattern)]
    cells = [_means(campaign.frame, ["network", "load"], [column]) for column in columns]
    return pd.concat([cells[0], *(table.iloc[:, -1] for table in cells[1:])], axis=1)


def _watts(campaign: Campaign) -> pd.DataFrame:
    columns = [
        Column("kWh saved a day", "saved_kwh", ".1f"),
        Column("of the load-dependent power", "saving", ".1%"),
        Column("of the total", "saving_of_total", ".1%"),
    ]
    return _means(campaign.frame, ["network", "load"], columns)


def _last_to_pass(runs: pd.DataFrame, target: float) -> "pd.Series[Any]":
    """Of runs from the easiest to the hardest, the last before the first that blocks too much."""
    passing = (runs["blocked_share"] <= target).cummin()
    return runs[passing].iloc[-1]


def _dimensioning(campaign: Campaign) -> pd.DataFrame:
    target = campaign.description["report"]["blocking_target"]
    rows = []
    for network, of_network in campaign.frame.groupby("network"):
        for engine in (BASELINE, DEFAULT):
            runs = of_network[of_network["engine"] == engine]
            by_hardware = runs.query("growth == 1").sort_values("dimensioning", ascending=False)
            by_growth = runs.query("dimensioning == 1").sort_values("growth")
            least = _last_to_pass(by_hardware, target)
            row = {"network": network, "engine": engine, "least factor": least["dimensioning"]}
            row |= {heading: least[key] for key, heading in _HARDWARE.items()}
            row["most growth at factor 1"] = _last_to_pass(by_growth, target)["growth"]
            rows.append(row)
    return pd.DataFrame(rows)


def _operator(campaign: Campaign) -> pd.DataFrame:
    """Only the rows with all conditions at once."""
    table = savings_table(campaign)
    has_all = table["conditions"].str.contains("reaction.*utilisation.*protection")
    return table[has_all].drop(columns=["conditions", "power"])


DIGESTS: dict[str, Callable[[Campaign], pd.DataFrame]] = {
    "operator": _operator,
    "guard": _guard,
    "forecast": _forecast,
    "cards": _cards,
    "failures": _failures,
    "watts": _watts,
    "dimensioning": _dimensioning,
}
"""By the campaign's name."""
