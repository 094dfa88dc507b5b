"""The table that a campaign's page opens with: every point of its grid, and what it saves."""

from typing import Any

import pandas as pd

from hitless.reporting.captions import source_of, value_text
from hitless.reporting.exhibits import Exhibit
from hitless.reporting.frames import groups
from hitless.results.ladder import Ladder, ladders_of
from hitless.results.records import Row
from hitless.results.stored_results import Campaign
from hitless.results.wording import loss_text, power_text, power_unit, saving_text, with_range

_NOTE = (
    "Savings are of load-dependent power. Each is the mean over its runs, with the least and the "
    "most in brackets."
)


def overview(campaign: Campaign) -> Exhibit:
    """A row of texts for each point, over all its seeds."""
    summaries = {summary["key"]: summary for _, summary in campaign.runs}
    beside_fixed = {
        design["key"]: design for _, ladder in ladders_of(campaign) for design in ladder.designs
    }
    summaries |= beside_fixed
    keys = campaign.axes or ["network", "engine"]
    rows = []
    for values, runs in groups(campaign.frame, keys):
        ladder = Ladder([summaries[key] for key in runs["key"]])
        rows.append(_settings(keys, values) | {"runs": len(runs)} | figures_in_words(ladder))
    title = f"Savings{source_of(campaign.frame)}"
    return Exhibit("overview", title, pd.DataFrame(rows).fillna(""), note=_NOTE)


def _settings(keys: list[str], values: tuple[Any, ...]) -> Row:
    return {key: value_text(key, value) for key, value in zip(keys, values, strict=True)}


def figures_in_words(ladder: Ladder) -> Row:
    """A table's cells of each saving, the loss and the power, by their headings."""
    opponents = reversed(ladder.opponents)
    savings = {f"against {rung.name}": saving_text(ladder, rung) for rung in opponents}
    power = with_range(ladder.spread(ladder.own.power), power_text)
    loss = with_range(ladder.spread(ladder.own.loss), loss_text)
    return savings | {"loss": loss, f"power ({power_unit(ladder.first)})": power}
