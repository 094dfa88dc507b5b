"""The finished results of a folder as frames: tidy ones for users, and wider ones for reports."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from hitless.inputs.scenario import SEEDS, Scenario
from hitless.model.errors import InputError
from hitless.registry import built_in
from hitless.results.notebook import frame_html
from hitless.results.records import Row
from hitless.results.run_tables import STEPS, read_table
from hitless.results.wording import counted

MAIN_STUDY = "reconfiguration"
"""The study of a campaign that runs the simulator itself, and not a related paper's problem."""
_NOT_FIGURES = ("format", "complete", "planned_steps", "rows")
"""The keys of a summary that are only about its storage."""
_UPPER_QUANTILE = 0.975
"""Where a two-sided 95 % confidence interval ends."""


def with_intervals(frame: pd.DataFrame, by: list[str], figures: list[str]) -> pd.DataFrame:
    """Each figure's mean in each group, and half its 95 % confidence interval (Student's t)."""
    from scipy.special import stdtrit  # It loads slowly, and a single run never needs it.

    one_group = np.zeros(len(frame))
    values = frame[figures].astype(float)
    groups = values.groupby([frame[key] for key in by] or one_group, dropna=False, sort=False)
    half_widths = groups.sem() * stdtrit(groups.count() - 1, _UPPER_QUANTILE)
    table = pd.concat(
        [groups.size().rename("repetitions"), groups.mean(), half_widths.add_suffix("_ci95")],
        axis=1,
    )
    columns = ["repetitions"]
    for figure in figures:
        columns += [figure, f"{figure}_ci95"]
    return pd.DataFrame(table[columns].reset_index(drop=not by))


def user_engines(summaries: Iterable[Row]) -> dict[str, str | None]:
    """The engines of these runs that are not built in, in order of their names.

    Each comes with the checksum of its source, if that was recorded. None has to be installed.
    """
    checksums = {}
    for summary in summaries:
        name = summary["scenario"]["engine"]
        if not built_in(name):
            checksums[name] = summary["checksums"].get("engine")
    return dict(sorted(checksums.items()))


@dataclass(frozen=True, eq=False)
class Finished:
    """One scenario whose result is stored and whole."""

    labels: Row
    """The settings that the campaign's grid gave it."""
    path: Path
    """Its own folder."""
    summary: Row
    """The content of its `summary.json`."""


class StoredResults:
    """The finished scenarios of a result folder, as tidy frames."""

    def __init__(self, description: Row, finished: list[Finished], folder: Path) -> None:
        self.folder = folder
        """The result folder that they were read from."""
        self._finished = finished
        keys = (key for point in description["points"] for key in point["labels"])
        self._grid_keys = list(dict.fromkeys(keys))

    def __repr__(self) -> str:
        return f"<StoredResults: {self._title()}>"

    def _repr_html_(self) -> str:
        return frame_html(self._title(), self.summary)

    def _title(self) -> str:
        title = counted(len(self._finished), "finished scenario")
        return f"{title}, by {', '.join(self._grid_keys)}" if self._grid_keys else title

    def _labels(self, run: Finished) -> Row:
        """Its value of every grid key, also of those that only other scenarios set."""
        scenario = run.summary["scenario"]
        return {key: run.labels.get(key, scenario.get(key)) for key in self._grid_keys}

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row a scenario: its grid keys and its summary figures."""
        if not self._finished:
            return pd.DataFrame(columns=self._grid_keys or ["key"])
        return pd.DataFrame([self._summary_row(run) for run in self._finished])

    def _summary_row(self, run: Finished) -> Row:
        """The grid keys come first, and one that is named like a figure takes its place."""
        row = self._labels(run)
        for key, value in run.summary.items():
            if key not in _NOT_FIGURES and not isinstance(value, dict | list):
                row.setdefault(key, value)
        return row

    @cached_property
    def steps(self) -> pd.DataFrame:
        """One row a step of each scenario, with its grid keys.

        A grid key that is named like a column gets `_setting` added.
        """
        frames = [self._steps_of(run) for run in self._finished if (run.path / STEPS).exists()]
        return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()

    def _steps_of(self, run: Finished) -> pd.DataFrame:
        steps = read_table(run.path / STEPS)
        labels = pd.DataFrame(self._labels(run) | {"key": run.summary["key"]}, index=steps.index)
        renamed = {column: f"{column}_setting" for column in steps.columns}
        return labels.rename(columns=renamed).join(steps)

    @cached_property
    def intervals(self) -> pd.DataFrame:
        """One row a grid point: means over the seeds, and their 95 % confidence intervals."""
        if not self._finished:
            return self.summary
        numeric = self.summary.select_dtypes(["number", "bool"])
        figures = [str(name) for name in numeric if name not in self._grid_keys]
        by = [key for key in self._grid_keys if key not in SEEDS]
        return with_intervals(self.summary, by, figures)


@dataclass(frozen=True, eq=False)
class Campaign:
    """What a report draws on."""

    description: Row
    """The content of `campaign.json`."""
    results: StoredResults
    """The scenarios that are finished and whole."""
    damage: list[str]
    """What is wrong with each result that was finished and is damaged now. Those are left out."""

    def checked(self) -> "Campaign":
        """Itself, unless a result is damaged."""
        if self.damage:
            advice = "the command that made it does the damaged runs again"
            raise InputError(f"{self.damage[0]}; {advice}")
        return self

    @property
    def runs(self) -> list[tuple[Row, Row]]:
        """The grid labels and the summary of each finished scenario."""
        return [(self.results._labels(run), run.summary) for run in self.results._finished]

    @property
    def user_engines(self) -> dict[str, str | None]:
        """The users' own engines that were run, each with the checksum of its source."""
        if self.description["study"] != MAIN_STUDY:
            return {}
        return user_engines(summary for _, summary in self.runs)

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The summary, with every setting beside it."""
        defaults: Row = {}
        if self.description["study"] == MAIN_STUDY:
            # A result from before a setting existed ran with its default.
            defaults = Scenario().model_dump(mode="json")
        settings = pd.DataFrame([defaults | summary["scenario"] for _, summary in self.runs])
        figures = self.results.summary
        return settings.drop(columns=list(figures), errors="ignore").join(figures)

    @cached_property
    def steps(self) -> pd.DataFrame:
        """Every step, with the settings of its scenario beside it."""
        steps = self.results.steps
        further_columns = self.frame.columns.difference(steps.columns)
        return steps.merge(self.frame[["key", *further_columns]], on="key")

    @cached_property
    def axes(self) -> list[str]:
        """The settings that vary, seeds aside."""
        return [
            key
            for key in self.results._grid_keys
            if key not in SEEDS and self.frame[key].nunique(dropna=False) > 1
        ]
