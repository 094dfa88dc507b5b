"""Write a result folder's figures, their data, and one page that needs nothing else."""

import base64
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import pandas as pd

from hitless.model.errors import InputError
from hitless.reporting import claims, dimensioning, ladder, operation, thesis
from hitless.reporting.charts import Exhibit, Part, loss_clause, source_of
from hitless.reporting.day import draw_day
from hitless.reporting.playback import playback
from hitless.reporting.style import run_title
from hitless.reporting.wording import (
    Line,
    ladder_notes,
    ladder_sentence,
    ladder_table,
    loss_warning,
    summary_lines,
)
from hitless.results.campaign_folder import MAIN_STUDY, Campaign, CampaignFolder
from hitless.results.ladder import Ladder, comparison_of
from hitless.results.ownership import (
    FIGURES,
    INDEX,
    PAGE,
    files_of,
    refuse_foreign,
    remove,
    report_files,
)
from hitless.results.run_folder import RunFolder
from hitless.results.storage import frame_text, json_text, write_atomically
from hitless.studies.registry import report_parts


def _main_parts(campaign: Campaign) -> Iterator[Part]:
    what_if = list(dimensioning.parts(campaign))
    yield from what_if  # Its findings are about loss already.
    if loss := loss_clause(campaign.frame):
        yield f"Dropped traffic is no saving{source_of(campaign.frame)}: {loss}."
    savings = [*ladder.parts(campaign), *operation.parts(campaign)]
    yield from savings
    special = what_if + savings
    if not any(isinstance(part, str) for part in special):
        yield from thesis.findings(campaign)
    if not special:
        yield from claims.parts(campaign)
    if "load" in campaign.axes or not special:
        yield from thesis.parts(campaign)


_NO_DATE: dict[str, dict[str, Any]] = {
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
    "png": {},
}


def write_report(path: Path, blocking_target: float | None = None) -> list[str]:
    """Returns the findings."""
    folder = CampaignFolder(path)
    if not folder.exists:
        return _run_report(path)
    if folder.compares:
        return _comparison_report(folder)
    campaign = folder.read().checked()
    if campaign.results.summary.empty:
        raise InputError(f"{path}: no scenario has finished yet")
    if blocking_target is not None:
        campaign.description["report"]["blocking_target"] = blocking_target
    study = campaign.description["study"]
    parts_of = _main_parts if study == MAIN_STUDY else report_parts(study)
    parts = list(parts_of(campaign))
    findings, points = (
        [part for part in parts if isinstance(part, str)],
        campaign.description["points"],
    )
    if len(campaign.frame) < len(points):
        findings.insert(0, f"Only {len(campaign.frame)} of {len(points)} scenarios have finished.")
    exhibits = _save(path, [part for part in parts if isinstance(part, Exhibit)], findings)
    failures = [point for point in points if point["error"]]
    _render(
        path,
        "campaign.html",
        findings=findings,
        exhibits=exhibits,
        failures=failures,
        **campaign.description,
    )
    return findings


def _opening(rungs: Ladder, lines: list[Line]) -> dict[str, Any]:
    """What the top of a run's or a comparison's page shows."""
    table = ladder_table(rungs) if rungs.opponents else []
    return {
        "title": run_title(rungs.first),
        "loss": loss_warning(rungs),
        "rungs": table,
        "lines": lines,
    }


def _run_report(path: Path) -> list[str]:
    folder = RunFolder(path)
    results = folder.results()
    rungs = Ladder([results.summary])
    lines = list(summary_lines(results.summary))
    findings = [f"{name}: {text}" for name, text in lines]
    exhibits = [Exhibit("day", "The run, step by step", results.steps, draw_day(results))]
    if rungs.opponents:
        findings.insert(0, f"In this run, {ladder_sentence(rungs)}")
        exhibits.insert(0, ladder.ladder_exhibit(rungs))
    data = playback(results.steps, folder.changes(), folder.description()["map"])
    shown = _save(path, exhibits, findings)
    _render(
        path,
        "run.html",
        exhibits=shown,
        data=data,
        summary=results.summary,
        **_opening(rungs, lines),
    )
    return findings


def _comparison_report(folder: CampaignFolder) -> list[str]:
    rungs = comparison_of(folder)
    findings = [f"In this comparison, {ladder_sentence(rungs)}"]
    shown = _save(folder.path, [ladder.ladder_exhibit(rungs)], findings)
    facts = {"command": folder.description()["command"], "warnings": rungs.first["warnings"]}
    _render(
        folder.path,
        "comparison.html",
        exhibits=shown,
        **facts,
        **_opening(rungs, list(ladder_notes(rungs))),
    )
    return findings


def _save(path: Path, exhibits: list[Exhibit], findings: list[str]) -> list[dict[str, Any]]:
    """Replace an earlier report's files by these exhibits', and return what the page shows of them."""
    index = [
        {"name": e.name, "title": e.title, "note": e.note, "figure": e.figure is not None}
        for e in exhibits
    ]
    wanted = [*files_of(path, index), path / INDEX, path / PAGE]
    earlier = report_files(path)
    refuse_foreign(wanted, earlier, "move it, and make the report again")
    remove(file for file in earlier if file not in wanted)
    (path / FIGURES).mkdir(exist_ok=True)
    write_atomically(path / INDEX, json_text({"findings": findings, "exhibits": index}))
    return [
        entry | _save_exhibit(path / FIGURES, exhibit)
        for entry, exhibit in zip(index, exhibits, strict=True)
    ]


def _save_exhibit(folder: Path, exhibit: Exhibit) -> dict[str, Any]:
    write_atomically(folder / f"{exhibit.name}.csv", frame_text(exhibit.data), durable=False)
    if exhibit.figure is None:
        return {"columns": list(exhibit.data), "rows": exhibit.data.map(_cell).to_numpy().tolist()}
    pictures = {}
    for suffix, metadata in _NO_DATE.items():
        content = io.BytesIO()
        with matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "hitless"}):
            exhibit.figure.savefig(content, format=suffix, dpi=150, metadata=metadata)
        pictures[suffix] = content.getvalue()
        write_atomically(folder / f"{exhibit.name}.{suffix}", pictures[suffix], durable=False)
    return {"image": "data:image/svg+xml;base64," + base64.b64encode(pictures["svg"]).decode()}


def _cell(value: Any) -> str:
    return "" if pd.isna(value) else f"{value:.4g}" if isinstance(value, float) else str(value)


def _render(path: Path, template: str, **values: Any) -> None:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("hitless.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    write_atomically(path / PAGE, pages.get_template(template).render(**values))
