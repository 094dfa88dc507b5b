"""Write a result folder's figures, their data, and one page that needs nothing else."""

import base64
import io
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import pandas as pd

from hitless.model.errors import InputError
from hitless.reporting import claims, dimensioning, operation, thesis
from hitless.reporting.charts import Exhibit, Part
from hitless.reporting.day import draw_day
from hitless.reporting.playback import playback
from hitless.reporting.studies import delay, release, schemes, stable
from hitless.reporting.style import run_title
from hitless.reporting.wording import summary_lines
from hitless.results.campaign_folder import MAIN_STUDY, Campaign, CampaignFolder
from hitless.results.run_folder import RunFolder
from hitless.results.storage import frame_text, json_text, write_atomically


def _main_parts(campaign: Campaign) -> Iterator[Part]:
    special = [*dimensioning.parts(campaign), *operation.parts(campaign)]
    yield from special
    if not any(isinstance(part, str) for part in special):
        yield from thesis.findings(campaign)
    if not special:
        yield from claims.parts(campaign)
    if "load" in campaign.axes or not special:
        yield from thesis.parts(campaign)


_PARTS: dict[str, Callable[[Campaign], Iterable[Part]]] = {
    MAIN_STUDY: _main_parts,
    "stable-routing": stable.parts,
    "routing-schemes": schemes.parts,
    "delay": delay.parts,
    "lightpath-release": release.parts,
}
_NO_DATE: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


def write_report(path: Path, blocking_target: float | None = None) -> list[str]:
    """Returns the findings."""
    folder = CampaignFolder(path)
    if not folder.exists:
        return _run_report(path)
    campaign = folder.read()
    if campaign.results.summary.empty:
        raise InputError(f"{path}: no scenario has finished yet")
    if blocking_target is not None:
        campaign.description["report"]["blocking_target"] = blocking_target
    parts = list(_PARTS[campaign.description["study"]](campaign))
    findings, points = [part for part in parts if isinstance(part, str)], campaign.description["points"]
    if len(campaign.frame) < len(points):
        findings.insert(0, f"Only {len(campaign.frame)} of {len(points)} scenarios have finished.")
    exhibits = _save(path, [part for part in parts if isinstance(part, Exhibit)], findings)
    failures = [point for point in points if point["error"]]
    _render(path, "campaign.html", findings=findings, exhibits=exhibits, failures=failures, **campaign.description)
    return findings


def _run_report(path: Path) -> list[str]:
    folder = RunFolder(path)
    results = folder.results()
    title, lines = run_title(results.summary), list(summary_lines(results.summary))
    findings = [f"{name}: {text}" for name, text in lines]
    exhibits = _save(path, [Exhibit("day", "The run, step by step", results.steps, draw_day(results))], findings)
    data = playback(results.steps, folder.changes(), folder.description()["map"])
    _render(path, "run.html", title=title, lines=lines, exhibits=exhibits, data=data, summary=results.summary)
    return findings


def _save(path: Path, exhibits: list[Exhibit], findings: list[str]) -> list[dict[str, Any]]:
    """Write each exhibit's files, and return what the page shows of it."""
    folder, shown = path / "figures", []
    folder.mkdir(exist_ok=True)
    for exhibit in exhibits:
        entry: dict[str, Any] = {"name": exhibit.name, "title": exhibit.title, "note": exhibit.note}
        write_atomically(folder / f"{exhibit.name}.csv", frame_text(exhibit.data), durable=False)
        if exhibit.figure is None:
            entry |= {"columns": list(exhibit.data), "rows": exhibit.data.map(_cell).to_numpy().tolist()}
        for suffix, metadata in _NO_DATE.items() if exhibit.figure else ():
            content = io.BytesIO()
            with matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "hitless"}):
                exhibit.figure.savefig(content, format=suffix, dpi=150, metadata=metadata)  # type: ignore[union-attr]
            write_atomically(folder / f"{exhibit.name}.{suffix}", content.getvalue(), durable=False)
            if suffix == "svg":
                entry["image"] = "data:image/svg+xml;base64," + base64.b64encode(content.getvalue()).decode()
        shown.append(entry)
    index = [{key: entry[key] for key in ("name", "title", "note")} | {"figure": "image" in entry} for entry in shown]
    write_atomically(folder / "index.json", json_text({"findings": findings, "exhibits": index}))
    return shown


def _cell(value: Any) -> str:
    return "" if pd.isna(value) else f"{value:.4g}" if isinstance(value, float) else str(value)


def _render(path: Path, template: str, **values: Any) -> None:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("hitless.reporting"), autoescape=True, undefined=jinja2.StrictUndefined
    )
    write_atomically(path / "report.html", pages.get_template(template).render(**values))
