"""The pages of a comparison and of a campaign. Writing one returns its findings."""

from collections.abc import Callable, Iterable

import pandas as pd

from hitless.model.errors import InputError
from hitless.reporting.captions import source_of
from hitless.reporting.exhibits import Exhibit, Part
from hitless.reporting.files import write_files
from hitless.reporting.headline import answer, tiles
from hitless.reporting.ladder import ladder_exhibit
from hitless.reporting.overview import figures_in_words
from hitless.results.campaign_folder import CampaignFolder
from hitless.results.ladder import Ladder, comparison_of
from hitless.results.records import Row
from hitless.results.stored_results import Campaign, user_engines
from hitless.results.wording import (
    ladder_notes,
    ladder_sentence,
    ladder_table,
    loss_warning,
    run_title,
)

PartsOf = Callable[[Campaign], Iterable[Part]]
"""Yields the findings and exhibits of a campaign of one study."""


def report_comparison(folder: CampaignFolder) -> list[str]:
    """A folder of `hitless compare`: its ladder over all designs."""
    ladder = comparison_of(folder)
    findings = [f"In this comparison, {ladder_sentence(ladder)}"]
    values = ladder_values(ladder) | {
        "command": folder.description()["command"],
        "warnings": ladder.first["warnings"],
    }
    exhibits = [ladder_exhibit(ladder), _designs_table(ladder)]
    write_files(folder.path, "comparison.html", findings, exhibits, values)
    return findings


def _designs_table(ladder: Ladder) -> Exhibit:
    rows = []
    for design in ladder.designs:
        row = {
            "design seed": design["scenario"]["design_seed"],
            "port pairs": design["installed_port_pairs"],
        }
        rows.append(row | figures_in_words(Ladder([design])))
    table = pd.DataFrame(rows)
    note = "A design is the hardware and routing that one seed of the dimensioning gives."
    return Exhibit(
        "designs", f"Each design{source_of(pd.DataFrame(ladder.designs))}", table, note=note
    )


def report_campaign(
    folder: CampaignFolder, parts_of: PartsOf, blocking_target: float | None = None
) -> list[str]:
    """A campaign, as far as it has finished. A `blocking_target` replaces that of its file."""
    campaign = folder.read().checked()
    description = campaign.description
    if campaign.results.summary.empty:
        raise InputError(f"{folder.path}: no scenario has finished yet")
    if blocking_target is not None:
        description["report"]["blocking_target"] = blocking_target

    parts = list(parts_of(campaign))
    findings = [part for part in parts if isinstance(part, str)]
    exhibits = [part for part in parts if isinstance(part, Exhibit)]
    finished = len(campaign.frame)
    planned = len(description["points"])
    if finished < planned:
        findings.insert(0, f"Only {finished} of {planned} scenarios have finished.")
    values = description | {
        "failures": [point for point in description["points"] if point["error"]],
        "user_engines": campaign.user_engines,
    }
    write_files(folder.path, "campaign.html", findings, exhibits, values)
    return findings


def ladder_values(ladder: Ladder) -> Row:
    """What the pages of a run and of a comparison both show."""
    return {
        "title": run_title(ladder.first),
        "answer": answer(ladder),
        "tiles": list(tiles(ladder)),
        "loss": bool(loss_warning(ladder)),
        "rungs": ladder_table(ladder) if ladder.opponents else [],
        "ladder_notes": list(ladder_notes(ladder)),
        "user_engines": user_engines(ladder.designs),
    }
