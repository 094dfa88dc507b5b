"""The report of each kind of result folder. Each function writes one, and returns its findings."""

from collections.abc import Callable, Iterable
from pathlib import Path

from hitless.model.errors import InputError
from hitless.reporting.day import draw_day
from hitless.reporting.exhibits import Exhibit, Part
from hitless.reporting.files import write_files
from hitless.reporting.ladder import ladder_exhibit
from hitless.reporting.playback import playback
from hitless.results.campaign_folder import CampaignFolder
from hitless.results.ladder import Ladder, comparison_of
from hitless.results.records import Row
from hitless.results.run_folder import RunFolder
from hitless.results.run_wording import summary_lines
from hitless.results.stored_results import Campaign, user_engines
from hitless.results.wording import (
    Line,
    ladder_notes,
    ladder_sentence,
    ladder_table,
    loss_warning,
    run_title,
)

PartsOf = Callable[[Campaign], Iterable[Part]]
"""Yields the findings and exhibits of a campaign of one study."""


def report_run(path: Path) -> list[str]:
    """A single run: its ladder, its figures step by step, and its circuits on a map."""
    folder = RunFolder(path)
    results = folder.results()
    ladder = Ladder([results.summary])
    lines = list(summary_lines(results.summary))
    findings = [f"{name}: {text}" for name, text in lines]
    exhibits = [Exhibit("day", "The run, step by step", results.steps, draw_day(results))]
    if ladder.opponents:
        findings.insert(0, f"In this run, {ladder_sentence(ladder)}")
        exhibits.insert(0, ladder_exhibit(ladder))
    values = _ladder_values(ladder, lines) | {
        "summary": results.summary,
        "data": playback(results, folder.changes(), folder.description()["map"]),
    }
    write_files(path, "run.html", findings, exhibits, values)
    return findings


def report_comparison(folder: CampaignFolder) -> list[str]:
    """A folder of `hitless compare`: its ladder over all designs."""
    ladder = comparison_of(folder)
    findings = [f"In this comparison, {ladder_sentence(ladder)}"]
    values = _ladder_values(ladder, list(ladder_notes(ladder))) | {
        "command": folder.description()["command"],
        "warnings": ladder.first["warnings"],
    }
    write_files(folder.path, "comparison.html", findings, [ladder_exhibit(ladder)], values)
    return findings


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


def _ladder_values(ladder: Ladder, lines: list[Line]) -> Row:
    """What the pages of a run and of a comparison both show."""
    return {
        "title": run_title(ladder.first),
        "loss": loss_warning(ladder),
        "rungs": ladder_table(ladder) if ladder.opponents else [],
        "lines": lines,
        "user_engines": user_engines(ladder.designs),
    }
