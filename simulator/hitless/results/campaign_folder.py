"""A campaign's result folder: `campaign.json` lists its points, and `runs/KEY/` holds each one."""

import contextlib
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

from hitless.inputs.validation import read_json, require_format
from hitless.model.errors import InputError
from hitless.results.ownership import holds_limit, refuse_foreign, remove, report_files
from hitless.results.records import Row
from hitless.results.run_folder import RUN_FORMAT, SUMMARY, RunFolder
from hitless.results.run_tables import STEPS
from hitless.results.storage import csv_text, frame_text, json_text, write_atomically
from hitless.results.stored_results import (
    MAIN_STUDY,
    Campaign,
    Finished,
    StoredResults,
    with_intervals,
)
from hitless.results.summary import upgraded

__all__ = [
    "CAMPAIGN_FORMAT",
    "MAIN_STUDY",
    "STUDY_FORMAT",
    "Campaign",
    "CampaignFolder",
    "StoredResults",
    "load_results",
    "with_intervals",
    "write_study_result",
]

CAMPAIGN_FORMAT = "hitless-campaign-results/1"
STUDY_FORMAT = "hitless-study-run/1"
_DESCRIPTION = "campaign.json"
_SUMMARY_TABLE = "summary.csv"
_INTERVALS_TABLE = "intervals.csv"
_STUDY_PACKAGES = ("hitless", "numpy", "ortools")
"""Those whose versions a study's result records."""


class CampaignFolder:
    """Reads and writes a campaign's files. The caller holds the folder's lock while it writes."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @property
    def exists(self) -> bool:
        """Whether a campaign or a comparison has recorded its plan here."""
        return (self.path / _DESCRIPTION).exists()

    @property
    def compares(self) -> bool:
        """Whether `hitless compare` made it."""
        return "comparison" in self.description()["report"]

    def run_path(self, key: str) -> Path:
        """The folder of the result with this key, whether it exists or not."""
        return self.path / "runs" / key

    def description(self) -> Row:
        """The content of `campaign.json`."""
        path = self.path / _DESCRIPTION
        description: Row = read_json(path)
        require_format(description, CAMPAIGN_FORMAT, path)
        return description

    def summary(self, key: str) -> Row | None:
        """That of a result which was finished. `damage` says whether its tables still are."""
        path = self.run_path(key) / SUMMARY
        try:
            summary: Row = read_json(path)
        except InputError:  # Missing or damaged: either way it is still to do.
            return None
        of_study = "hitless-study" in str(summary.get("format"))
        require_format(summary, STUDY_FORMAT if of_study else RUN_FORMAT, path)
        if not summary.get("complete"):
            return None
        return summary if of_study else upgraded(summary)

    def damage(self, key: str) -> str | None:
        """What is wrong with a result's files, if they hold less than was recorded as done."""
        summary = self.summary(key)
        if summary is None or summary["format"] == RUN_FORMAT:
            return RunFolder(self.run_path(key)).damage()
        # Release 0.1.0 did not record a study's rows, so there only a broken last line shows.
        return _study_damage(self.run_path(key) / STEPS, summary.get("rows", 0))

    def check_free(self, comparison: bool = False) -> None:
        """Refuse a folder that holds another kind of result, or a user's files under our names."""
        other_kind = RunFolder(self.path).used or holds_limit(self.path)
        if other_kind or (self.exists and self.compares != comparison):
            kind = "comparison" if comparison else "campaign"
            raise InputError(
                f"{self.path}: holds results that are not a {kind}'s; use another --out"
            )
        if not self.exists:
            wanted = [self.path / _SUMMARY_TABLE, self.path / _INTERVALS_TABLE]
            refuse_foreign(wanted, (), "move it, or use another --out")

    def clear(self, keys: Iterable[str]) -> None:
        """Remove these results and the report, and nothing that Hitless did not write."""
        for path in map(self.run_path, keys):
            summary = self.summary(path.name)
            if summary and summary["format"] == STUDY_FORMAT:
                remove([path / STEPS, path / SUMMARY])
            RunFolder(path).clear()
            with contextlib.suppress(OSError):  # It stays if a user's files are in it.
                path.rmdir()
        remove(report_files(self.path))

    def write(self, description: Row) -> None:
        """Record the plan, and sum up what is finished of it. Other plans' results stay."""
        document = {"format": CAMPAIGN_FORMAT} | description
        write_atomically(self.path / _DESCRIPTION, json_text(document))
        results = self.read().results
        write_atomically(self.path / _SUMMARY_TABLE, frame_text(results.summary))
        write_atomically(self.path / _INTERVALS_TABLE, frame_text(results.intervals))

    def read(self) -> Campaign:
        """The plan, and the results that are finished and whole."""
        description = self.description()
        finished = []
        damage = []
        for point in description["points"]:
            key = point["key"]
            summary = self.summary(key) if key else None
            if summary is None:
                continue
            if complaint := self.damage(key):
                damage.append(complaint)
            else:
                finished.append(Finished(point["labels"], self.run_path(key), summary))
        return Campaign(description, StoredResults(description, finished, self.path), damage)


def _study_damage(table: Path, recorded_rows: int) -> str | None:
    """The complaint, if a study's table ends within a line or has too few rows."""
    content = table.read_bytes() if table.exists() else b""
    ends_within_a_line = bool(content) and not content.endswith(b"\n")
    rows = max(content.count(b"\n") - 1, 0)
    if ends_within_a_line or rows < recorded_rows:
        return f"{table}: is damaged: it is cut off"
    return None


def write_study_result(path: Path, summary: Row, rows: list[Row], facts: Row) -> None:
    """Store one point of a study. The summary comes last, as it marks the result finished."""
    path.mkdir(parents=True, exist_ok=True)
    if rows:
        header = list(rows[0])
        write_atomically(path / STEPS, csv_text([header, *(row.values() for row in rows)]))
    document = {
        "format": STUDY_FORMAT,
        "complete": True,
        "rows": len(rows),
        **summary,
        **facts,
        "versions": {name: version(name) for name in _STUDY_PACKAGES},
    }
    write_atomically(path / SUMMARY, json_text(document))


def load_results(folder: str | Path) -> StoredResults:
    """Load the folder of a campaign or of a single run."""
    path = Path(folder)
    campaign_folder = CampaignFolder(path)
    if campaign_folder.exists:
        return campaign_folder.read().checked().results
    run = Finished({}, path, RunFolder(path).results().summary)
    return StoredResults({"points": []}, [run], path)
