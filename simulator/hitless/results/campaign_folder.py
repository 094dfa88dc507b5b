"""A campaign's result folder: `campaign.json` lists its points, and `runs/KEY/` holds each one's result."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hitless.inputs.scenario import SEEDS, Scenario
from hitless.inputs.validation import read_json, require_format
from hitless.model.errors import InputError
from hitless.results.ownership import refuse_foreign, remove, report_files
from hitless.results.records import Row
from hitless.results.run_folder import RUN_FORMAT, RunFolder
from hitless.results.storage import csv_text, frame_text, json_text, write_atomically
from hitless.results.summary import upgraded

CAMPAIGN_FORMAT = "hitless-campaign-results/1"
STUDY_FORMAT = "hitless-study-run/1"
MAIN_STUDY = "reconfiguration"
_SUMMARIES = ("summary.csv", "intervals.csv")
_NOT_FIGURES = ("format", "complete", "planned_steps", "rows")


def with_intervals(frame: pd.DataFrame, by: list[str], figures: list[str]) -> pd.DataFrame:
    """Each figure's mean within each group, and beside it half its 95 % confidence interval (Student's t)."""
    from scipy.special import stdtrit

    values = frame[figures].astype(float)
    groups = values.groupby(
        [frame[key] for key in by] or np.zeros(len(frame)), dropna=False, sort=False
    )
    halves = (groups.sem() * stdtrit(groups.count() - 1, 0.975)).add_suffix("_ci95")
    table = pd.concat([groups.size().rename("repetitions"), groups.mean(), halves], axis=1)
    columns = ["repetitions", *(name for figure in figures for name in (figure, f"{figure}_ci95"))]
    return pd.DataFrame(table[columns].reset_index(drop=not by))


@dataclass(frozen=True, eq=False)
class _Finished:
    labels: Row
    path: Path
    summary: Row


class StoredResults:
    """The finished scenarios of a result folder, as tidy frames."""

    def __init__(self, description: Row, finished: list[_Finished]) -> None:
        self._description, self._finished = description, finished
        self._keys = list(
            dict.fromkeys(key for point in description["points"] for key in point["labels"])
        )

    def _labels(self, run: _Finished) -> Row:
        return {key: run.labels.get(key, run.summary["scenario"].get(key)) for key in self._keys}

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row a scenario: its grid keys and its summary figures."""
        rows = []
        for run in self._finished:
            scalars = {
                k: v
                for k, v in run.summary.items()
                if k not in _NOT_FIGURES and not isinstance(v, dict | list)
            }
            rows.append(self._labels(run) | scalars | self._labels(run))
        return pd.DataFrame(rows) if rows else pd.DataFrame(columns=self._keys or ["key"])

    @cached_property
    def steps(self) -> pd.DataFrame:
        """One row a step of each scenario, with its grid keys. One named like a column gets `_setting` added."""
        frames = []
        for run in self._finished:
            if (run.path / "steps.csv").exists():
                frame = RunFolder(run.path).table("steps.csv")
                labels = pd.DataFrame(
                    self._labels(run) | {"key": run.summary["key"]}, index=frame.index
                )
                frames.append(
                    labels.rename(columns={name: f"{name}_setting" for name in frame.columns}).join(
                        frame
                    )
                )
        return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()

    @cached_property
    def intervals(self) -> pd.DataFrame:
        """One row a grid point: means over the seeds, and their 95 % confidence intervals."""
        frame = self.summary
        figures = [
            str(name) for name in frame.select_dtypes(["number", "bool"]) if name not in self._keys
        ]
        return (
            with_intervals(frame, [key for key in self._keys if key not in SEEDS], figures)
            if len(frame)
            else frame
        )


@dataclass(frozen=True, eq=False)
class Campaign:
    """What a report draws on."""

    description: Row
    results: StoredResults
    damage: list[str]
    """What is wrong with each result that was finished and is damaged now. Those are left out."""

    def checked(self) -> "Campaign":
        """Itself, unless a result is damaged."""
        if self.damage:
            raise InputError(
                f"{self.damage[0]}; the command that made it does the damaged runs again"
            )
        return self

    @property
    def runs(self) -> list[tuple[Row, Row]]:
        """The grid labels and the summary of each finished scenario."""
        return [(self.results._labels(run), run.summary) for run in self.results._finished]

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The summary, with every setting beside it."""
        # A result from before a setting existed ran with its default.
        defaults = (
            Scenario().model_dump(mode="json") if self.description["study"] == MAIN_STUDY else {}
        )
        settings = pd.DataFrame(
            [defaults | run.summary["scenario"] for run in self.results._finished]
        )
        summary = self.results.summary
        return settings.drop(columns=list(summary), errors="ignore").join(summary)

    @cached_property
    def steps(self) -> pd.DataFrame:
        """Every step, with the settings of its scenario beside it."""
        steps = self.results.steps
        return steps.merge(
            self.frame[["key", *self.frame.columns.difference(steps.columns)]], on="key"
        )

    @cached_property
    def axes(self) -> list[str]:
        """The settings that vary, seeds aside."""
        return [
            key
            for key in self.results._keys
            if key not in SEEDS and self.frame[key].nunique(dropna=False) > 1
        ]


class CampaignFolder:
    """The caller holds the folder's lock while it writes."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @property
    def exists(self) -> bool:
        return (self.path / "campaign.json").exists()

    def run_path(self, key: str) -> Path:
        return self.path / "runs" / key

    def summary(self, key: str) -> Row | None:
        """That of a result which was finished. `damage` says whether its tables still are."""
        path = self.run_path(key) / "summary.json"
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
        path = self.run_path(key) / "steps.csv"
        table = path.read_bytes() if path.exists() else b""
        # Release 0.1.0 did not record the rows, so there only a broken last line shows.
        if table[-1:] not in (b"", b"\n") or max(table.count(b"\n") - 1, 0) < summary.get(
            "rows", 0
        ):
            return f"{path}: is damaged: it is cut off"
        return None

    def check_free(self, comparison: bool = False) -> None:
        """Refuse a folder that holds another kind of result, or someone else's files under our names."""
        kind = "comparison" if comparison else "campaign"
        if RunFolder(self.path).used or (self.exists and self.compares != comparison):
            raise InputError(
                f"{self.path}: holds results that are not a {kind}'s; use another --out"
            )
        if not self.exists:
            refuse_foreign(
                (self.path / name for name in _SUMMARIES), (), "move it, or use another --out"
            )

    @property
    def compares(self) -> bool:
        """Whether `hitless compare` made it."""
        return "comparison" in self.description()["report"]

    def description(self) -> Row:
        """The content of `campaign.json`."""
        description: Row = read_json(self.path / "campaign.json")
        require_format(description, CAMPAIGN_FORMAT, self.path / "campaign.json")
        return description

    def clear(self, keys: Iterable[str]) -> None:
        """Remove these results and the report, and nothing that Hitless did not write."""
        for path in map(self.run_path, keys):
            summary = self.summary(path.name)
            if summary and summary["format"] == STUDY_FORMAT:
                remove([path / "steps.csv", path / "summary.json"])
            RunFolder(path).clear()
            with contextlib.suppress(OSError):
                path.rmdir()
        remove(report_files(self.path))

    def write(self, description: Row) -> None:
        """Record the plan, and sum up what is finished of it. Results of other plans stay under `runs/`."""
        write_atomically(
            self.path / "campaign.json", json_text({"format": CAMPAIGN_FORMAT} | description)
        )
        results = self.read().results
        write_atomically(self.path / "summary.csv", frame_text(results.summary))
        write_atomically(self.path / "intervals.csv", frame_text(results.intervals))

    def read(self) -> Campaign:
        """The plan, and the results that are finished and whole."""
        description = self.description()
        finished = []
        damage = []
        for point in description["points"]:
            key = point["key"]
            if not key or (summary := self.summary(key)) is None:
                continue
            if fault := self.damage(key):
                damage.append(fault)
            else:
                finished.append(_Finished(point["labels"], self.run_path(key), summary))
        return Campaign(description, StoredResults(description, finished), damage)


def write_study_result(path: Path, summary: Row, rows: list[Row], facts: Row) -> None:
    path.mkdir(parents=True, exist_ok=True)
    if rows:
        write_atomically(
            path / "steps.csv", csv_text([list(rows[0]), *(row.values() for row in rows)])
        )
    versions: dict[str, Any] = {
        "versions": {name: version(name) for name in ("hitless", "numpy", "ortools")}
    }
    document = (
        {"format": STUDY_FORMAT, "complete": True, "rows": len(rows)} | summary | facts | versions
    )
    write_atomically(path / "summary.json", json_text(document))


def load_results(folder: str | Path) -> StoredResults:
    """Load the folder of a campaign or of a single run."""
    path = Path(folder)
    if CampaignFolder(path).exists:
        return CampaignFolder(path).read().checked().results
    return StoredResults({"points": []}, [_Finished({}, path, RunFolder(path).results().summary)])
