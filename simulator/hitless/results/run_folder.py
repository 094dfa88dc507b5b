"""A run's result folder.

`run.json` describes the run and comes first. The tables of `run_tables.py` grow step by step, and
`checkpoint.npz` says how much of them is settled. `summary.json` marks the run complete, and says
how many steps the tables must hold.
"""

import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from hitless.inputs.validation import read_json, require_format
from hitless.model.configuration import Configuration
from hitless.model.errors import InputError
from hitless.results.batch import REACTIONS, Batch
from hitless.results.checkpoints import (
    Saved,
    read_checkpoint,
    read_plan,
    write_checkpoint,
    write_plan,
)
from hitless.results.ladder import Ladder
from hitless.results.notebook import ladder_html, ladder_line
from hitless.results.ownership import (
    FIGURES,
    LIMIT,
    holds_limit,
    refuse_foreign,
    remove,
    report_files,
)
from hitless.results.records import Checkpoint
from hitless.results.run_tables import (
    CHANGES,
    HEADERS,
    LOADS,
    SCHEDULE,
    STEPS,
    TABLES,
    line_count,
    missing_bytes,
    missing_lines,
    missing_rows,
    read_table,
)
from hitless.results.run_wording import summary_lines
from hitless.results.storage import csv_text, frame_text, json_text, write_atomically
from hitless.results.summary import summarise
from hitless.results.usage import CHANNELS, PORTS

RUN_FORMAT = "hitless-run/1"
SUMMARY = "summary.json"
_DESCRIPTION = "run.json"
_CHECKPOINT = "checkpoint.npz"
_PLAN = "plan.npz"
_UNTIL_COMPLETE = (_CHECKPOINT, _PLAN)
"""The files that only a run which may have to resume needs."""
_FILES = (SUMMARY, *_UNTIL_COMPLETE, STEPS, CHANGES, "day.png", _DESCRIPTION)
"""In the order of deleting: `run.json` goes last, as it shows that the others are ours."""
_PLANNERS_TABLES = (SCHEDULE, LOADS, PORTS, CHANNELS)
"""Release 0.1.0 wrote none of them. In its folders, files with these names are the user's."""
_STEP_FILE = re.compile(r"steps/(?:(\d{5,})|reactions/(\d{5,})-\d+)\.(?:step|solution)\.json")
"""The path of a saved problem or solution. Its name begins with the number of its step."""
_OUR_JSON = re.compile(rb'\s*\{\s*"format":\s*"hitless-run/')
"""How a run's JSON files begin, even those that are cut off later."""


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """What a run has measured."""

    steps: pd.DataFrame
    """A row for each step, as in `steps.csv`."""
    summary: dict[str, Any]
    """The figures without the warm-up, and the facts of the run, as in `summary.json`."""
    folder: Path | None = field(default=None, compare=False)
    """The result folder that they were read from, if any."""

    @classmethod
    def of(cls, steps: pd.DataFrame, description: dict[str, Any]) -> "Results":
        """These rows, summed up. `description` is the content of `run.json`."""
        heading = {"format": RUN_FORMAT, "complete": len(steps) == description["planned_steps"]}
        figures = summarise(steps, description["scenario"])
        facts = {key: value for key, value in description.items() if key != "map"}
        return cls(steps, heading | figures | facts)

    def __repr__(self) -> str:
        return f"<Results of {self._progress()} steps: {ladder_line(Ladder([self.summary]))}>"

    def _repr_html_(self) -> str:
        notes = list(summary_lines(self.summary))
        if not self.summary["complete"]:
            notes.insert(0, ("Unfinished", f"{self._progress()} steps are done"))
        return ladder_html(Ladder([self.summary]), notes)

    def _progress(self) -> str:
        return f"{self.summary['steps']}/{self.summary['planned_steps']}"


class RunFolder:
    """Reads and writes one run's files. The caller holds the folder's lock while it writes."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._appended: Saved | None = None
        """How the run stood after the last batch."""

    # What the folder holds.

    @property
    def used(self) -> bool:
        """Whether a run has written here. Files that merely have our names do not count."""
        paths = (self.path / _DESCRIPTION, self.path / SUMMARY)
        return any(path.is_file() and _OUR_JSON.match(path.read_bytes()) for path in paths)

    @property
    def complete(self) -> bool:
        """Whether the summary says that the run is over. `damage` says if the tables agree."""
        summary = self._stored_summary()
        return summary is not None and summary.get("complete") is True

    def holds(self, key: str) -> bool:
        """Whether this is the folder of the run with that key."""
        return self.used and self._readable_description().get("key") == key

    def damage(self) -> str | None:
        """What is wrong with the files, if they hold less than was recorded as done."""
        summary = self._stored_summary()
        if summary is None and (self.path / SUMMARY).exists():
            return f"{self.path / SUMMARY}: is damaged"
        saved = read_checkpoint(self.path / _CHECKPOINT)
        if saved and (complaint := missing_bytes(self.path, saved.sizes, saved.checkpoint.steps)):
            return complaint
        if summary is None:
            return None
        lines = summary.get("table_lines", {})
        return missing_rows(self.path, summary["steps"]) or missing_lines(self.path, lines)

    @property
    def has_planners_tables(self) -> bool:
        """Whether its run wrote the schedule, the loads, and the use of ports and channels."""
        description = self._readable_description()
        return "planners_tables" in description or "table_lines" in description

    # Reading.

    def description(self) -> dict[str, Any]:
        """The content of `run.json`."""
        path = self.path / _DESCRIPTION
        if holds_limit(self.path):
            raise InputError(f"{self.path}: holds a search for a limit, whose answer is in {LIMIT}")
        if not path.exists():
            raise InputError(f"{self.path}: holds no Hitless results")
        description: dict[str, Any] = read_json(path)
        require_format(description, RUN_FORMAT, path)
        return description

    def results(self) -> Results:
        """The stored results. Damaged ones are refused."""
        self.description()  # A folder without results is to be called that, and not damaged.
        if damage := self.damage():
            raise InputError(f"{damage}; the command that made it does the run again")
        return self._read()

    def changes(self) -> pd.DataFrame:
        """The circuits set up and torn down, by step and virtual link."""
        return self.table(CHANGES)

    def table(self, name: str) -> pd.DataFrame:
        """The finished rows of the table with this file name."""
        return read_table(self.path / name)

    def plan(self) -> Configuration | None:
        """What the engine worked out before the first step, if that was stored."""
        return read_plan(self.path / _PLAN)

    def _read(self) -> Results:
        description = self.description()
        if description.pop("planners_tables", False):
            lines = {name: line_count(self.path / name) for name in _PLANNERS_TABLES}
            description["table_lines"] = lines
        try:
            return replace(Results.of(self.table(STEPS), description), folder=self.path)
        except InputError:
            raise
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"{self.path / STEPS}: is not as Hitless wrote it ({error})") from None

    def _stored_summary(self) -> dict[str, Any] | None:
        """None if it is missing or damaged."""
        try:
            summary = read_json(self.path / SUMMARY)
        except InputError:
            return None
        if isinstance(summary, dict) and isinstance(summary.get("steps"), int):
            return summary
        return None

    def _readable_description(self) -> dict[str, Any]:
        """The summary repeats it, so either will do. Empty if both are damaged."""
        try:
            return self.description()
        except InputError:
            return self._stored_summary() or {}

    # Making room.

    def check_writable(self, saved_steps: int) -> None:
        """Refuse the folder if a run that saves this many steps would replace a user's file."""
        if (self.path / "campaign.json").exists():
            raise InputError(f"{self.path}: holds a campaign or a comparison; use another --out")
        if holds_limit(self.path):
            raise InputError(f"{self.path}: holds a search for a limit; use another --out")
        wanted = [self.path / name for name in (*_FILES, *_PLANNERS_TABLES)]
        wanted += self._step_files(saved_steps)
        refuse_foreign(wanted, self._own_files(), "move it, or use another --out")

    def clear(self) -> None:
        """Remove what a run and its report wrote, and nothing else."""
        folders = [self.path / name for name in (REACTIONS, "steps", FIGURES)]
        remove(self._own_files(), folders)

    def _step_files(self, steps: int) -> list[Path]:
        """The files that are named as a run of this many steps names its own."""
        files = []
        for path in sorted(self.path.glob("steps/**/*.json")):
            name = _STEP_FILE.fullmatch(path.relative_to(self.path).as_posix())
            if name and int(name[1] or name[2]) < steps:
                files.append(path)
        return files

    def _own_files(self) -> list[Path]:
        """The files that the stored run and its report may have written."""
        if not self.used:
            return []
        description = self._readable_description()
        saves_steps = description.get("scenario", {}).get("save_steps")
        files = [
            *report_files(self.path),
            *self._step_files(description["planned_steps"] if saves_steps else 0),
            *(self.path / name for name in _PLANNERS_TABLES if self.has_planners_tables),
            *(self.path / name for name in _FILES),
        ]
        return [path for path in files if not path.is_dir()]

    # Writing.

    def begin(self, description: dict[str, Any]) -> Checkpoint | None:
        """Start the run, or cut the tables back to its last checkpoint and return that."""
        self.path.mkdir(parents=True, exist_ok=True)
        document = {"format": RUN_FORMAT, "planners_tables": True} | description
        write_atomically(self.path / _DESCRIPTION, json_text(document))
        saved = None if self.damage() else read_checkpoint(self.path / _CHECKPOINT)
        if saved:
            for name, size in zip(TABLES, saved.sizes, strict=True):
                os.truncate(self.path / name, size)
            self._appended = saved
            return saved.checkpoint
        remove(self.path / name for name in (SUMMARY, _CHECKPOINT, STEPS, PORTS, CHANNELS))
        for name, header in HEADERS.items():
            write_atomically(self.path / name, csv_text([header]))
        return None

    def save_plan(self, plan: Configuration) -> None:
        """Keep it until the run is complete."""
        write_plan(self.path / _PLAN, plan)

    def append(self, batch: Batch) -> None:
        """Add a batch to the tables. Only `save_checkpoint` makes it survive a crash."""
        if batch.checkpoint is None or batch.usage is None:
            return
        for name, text in batch.files.items():
            (self.path / name).parent.mkdir(exist_ok=True)
            write_atomically(self.path / name, text, durable=False)
        sizes = [self._extend(name, batch.tables[name]) for name in TABLES]
        usage = batch.usage.after(self._appended.usage if self._appended else None)
        self._appended = Saved(batch.checkpoint, sizes, usage)

    def _extend(self, table: str, text: str) -> int:
        """Returns the table's new size in bytes."""
        with (self.path / table).open("ab") as file:
            file.write(text.encode())
            return file.tell()

    def save_checkpoint(self) -> None:
        """Settle all that has been appended, so that the run would resume from there."""
        if self._appended is None:
            return
        for name in TABLES:  # Or a power cut could leave a checkpoint that is ahead of them.
            with (self.path / name).open("ab") as file:
                os.fsync(file.fileno())
        write_checkpoint(self.path / _CHECKPOINT, self._appended)

    def finish(self) -> Results | None:
        """Write the summary of whatever has been done; nothing if that is no step at all."""
        self.save_checkpoint()
        if self._appended is None:
            return None
        for name, table in self._appended.usage.tables(self.description()["map"]).items():
            write_atomically(self.path / name, frame_text(table))
        results = self._read()
        write_atomically(self.path / SUMMARY, json_text(results.summary))
        if results.summary["complete"]:
            remove(self.path / name for name in _UNTIL_COMPLETE)
        return results
