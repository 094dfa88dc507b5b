"""A run's result folder.

`run.json` describes the run and comes first. `steps.csv` and `changes.csv` grow step by step, and
`checkpoint.npz` says how much of them is settled. `summary.json` marks the run complete, and says
how many steps the tables must hold.
"""

import io
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from hitless.inputs.step_files import solution_document, step_document
from hitless.inputs.validation import read_json, require_format
from hitless.model.configuration import Configuration
from hitless.model.errors import InputError
from hitless.results.checkpoints import read_checkpoint, read_plan, write_checkpoint, write_plan
from hitless.results.ownership import FIGURES, refuse_foreign, remove, report_files
from hitless.results.records import Change, Checkpoint, Record, Row, changes_of, checkpoint_of
from hitless.results.storage import csv_text, json_text, write_atomically
from hitless.results.summary import summarise

RUN_FORMAT = "hitless-run/1"
_TABLES = ("steps.csv", "changes.csv")
_CHANGE_COLUMNS = ("step", "source", "target", "set_up", "torn_down")
_UNTIL_COMPLETE = ("checkpoint.npz", "plan.npz")
_FILES = ("summary.json", *_UNTIL_COMPLETE, *_TABLES, "day.png", "run.json")
"""In the order of deleting: `run.json` goes last, as it shows that the others are ours."""
_STEP_FILE = re.compile(r"(\d{5,})\.(step|solution)\.json")
_OUR_JSON = re.compile(rb'\s*\{\s*"format":\s*"hitless-run/')


@dataclass(frozen=True, eq=False)
class Results:
    """A run's rows, as in steps.csv, and its summary, as in summary.json."""

    steps: pd.DataFrame
    summary: dict[str, Any]
    folder: Path | None = None

    @classmethod
    def of(cls, steps: pd.DataFrame, description: dict[str, Any]) -> "Results":
        facts = {key: value for key, value in description.items() if key != "map"}
        complete = len(steps) == description["planned_steps"]
        return cls(
            steps,
            {"format": RUN_FORMAT, "complete": complete}
            | summarise(steps, description["scenario"])
            | facts,
        )


@dataclass
class Batch:
    """Consecutive steps, ready to be stored. It is small enough to send between machines."""

    rows: list[Row] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)
    checkpoint: Checkpoint | None = None

    def add(self, record: Record, save_step: bool) -> "Batch":
        self.rows.append(record.row)
        self.changes += changes_of(record)
        self.checkpoint = checkpoint_of(record)
        if save_step:
            label = {"synthetic": True} if record.row["synthetic"] else {}
            name = f"steps/{record.row['step']:05}"
            self.files[f"{name}.solution.json"] = json_text(
                solution_document(record.step, record.solution), None
            )
            self.files[f"{name}.step.json"] = json_text(step_document(record.step) | label, None)
        return self


class RunFolder:
    """The caller holds the folder's lock while it writes."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._settled: tuple[Checkpoint, list[int]] | None = None

    @property
    def used(self) -> bool:
        """Whether a run has written here. Files that merely have our names do not count."""
        paths = (self.path / name for name in ("run.json", "summary.json"))
        return any(path.is_file() and _OUR_JSON.match(path.read_bytes()) for path in paths)

    def _stored_summary(self) -> dict[str, Any] | None:
        try:
            summary = read_json(self.path / "summary.json")
        except InputError:
            return None
        return (
            summary if isinstance(summary, dict) and isinstance(summary.get("steps"), int) else None
        )

    @property
    def complete(self) -> bool:
        """Whether the summary says that the run is over. `damage` says if the tables agree."""
        return (self._stored_summary() or {}).get("complete") is True

    def damage(self) -> str | None:
        """What is wrong with the files, if they hold less than was recorded as done."""
        summary = self._stored_summary()
        if summary is None and (self.path / "summary.json").exists():
            return f"{self.path / 'summary.json'}: is damaged"
        if saved := read_checkpoint(self.path / "checkpoint.npz"):
            for name, size in zip(_TABLES, saved[1], strict=True):
                path = self.path / name
                if not path.exists() or path.stat().st_size < size:
                    return f"{path}: is damaged: it is shorter than it was after {saved[0].steps} steps"
        return self._missing_rows(summary["steps"]) if summary else None

    def _missing_rows(self, recorded: int) -> str | None:
        tables = {}
        for name in _TABLES:
            try:
                tables[name] = self.table(name)[["step", "set_up", "torn_down"]].query(
                    f"step < {recorded}"
                )
            except (KeyError, TypeError, ValueError):
                return f"{self.path / name}: is damaged: it is missing, or not as Hitless wrote it"
        steps, changes = tables.values()
        if steps["step"].tolist() != list(range(recorded)):
            return f"{self.path / 'steps.csv'}: is damaged: it has {len(steps)} of the {recorded} finished steps"
        if any(changes[column].sum() < steps[column].sum() for column in ("set_up", "torn_down")):
            return f"{self.path / 'changes.csv'}: is damaged: it lacks some of the circuit changes"
        return None

    def description(self) -> dict[str, Any]:
        path = self.path / "run.json"
        if not path.exists():
            raise InputError(f"{self.path}: holds no Hitless results")
        data: dict[str, Any] = read_json(path)
        require_format(data, RUN_FORMAT, path)
        return data

    def _readable_description(self) -> dict[str, Any]:
        """The summary repeats it, so either will do. Empty if both are damaged."""
        try:
            return self.description()
        except InputError:
            return self._stored_summary() or {}

    def holds(self, key: str) -> bool:
        """Whether this is the folder of the run with that key."""
        return self.used and self._readable_description().get("key") == key

    def _step_files(self, steps: int) -> list[Path]:
        """The files that are named as a run of this many steps names its own."""
        found = (
            (path, _STEP_FILE.fullmatch(path.name))
            for path in sorted(self.path.glob("steps/*.json"))
        )
        return [path for path, name in found if name and int(name[1]) < steps]

    def _own_files(self) -> list[Path]:
        if not self.used:
            return []
        description = self._readable_description()
        saved_steps = (
            description["planned_steps"] if description.get("scenario", {}).get("save_steps") else 0
        )
        files = [
            *report_files(self.path),
            *self._step_files(saved_steps),
            *(self.path / name for name in _FILES),
        ]
        return [path for path in files if not path.is_dir()]

    def check_writable(self, saved_steps: int) -> None:
        """Refuse a folder in which a run that saves this many steps would replace someone else's file."""
        if (self.path / "campaign.json").exists():
            raise InputError(f"{self.path}: holds a campaign or a comparison; use another --out")
        wanted = [*(self.path / name for name in _FILES), *self._step_files(saved_steps)]
        refuse_foreign(wanted, self._own_files(), "move it, or use another --out")

    def clear(self) -> None:
        """Remove what a run and its report wrote, and nothing else."""
        remove(self._own_files(), [self.path / "steps", self.path / FIGURES])

    def begin(self, description: dict[str, Any]) -> Checkpoint | None:
        """Start the run, or cut the tables back to its last checkpoint and return that."""
        self.path.mkdir(parents=True, exist_ok=True)
        write_atomically(self.path / "run.json", json_text({"format": RUN_FORMAT} | description))
        saved = None if self.damage() else read_checkpoint(self.path / "checkpoint.npz")
        if saved:
            for name, size in zip(_TABLES, saved[1], strict=True):
                os.truncate(self.path / name, size)
            return saved[0]
        remove(self.path / name for name in ("summary.json", "checkpoint.npz", "steps.csv"))
        write_atomically(self.path / "changes.csv", csv_text([_CHANGE_COLUMNS]))
        return None

    def plan(self) -> Configuration | None:
        """What the engine worked out before the first step, if that was stored."""
        return read_plan(self.path / "plan.npz")

    def save_plan(self, plan: Configuration) -> None:
        """Keep it until the run is complete."""
        write_plan(self.path / "plan.npz", plan)

    def append(self, batch: Batch) -> None:
        if batch.checkpoint is None:
            return
        for name, text in batch.files.items():
            (self.path / name).parent.mkdir(exist_ok=True)
            write_atomically(self.path / name, text, durable=False)
        header = [list(batch.rows[0])] if batch.rows[0]["step"] == 0 else []
        texts = (
            csv_text(header + [list(row.values()) for row in batch.rows]),
            csv_text(batch.changes),
        )
        sizes = []
        for name, text in zip(_TABLES, texts, strict=True):
            with (self.path / name).open("ab") as file:
                file.write(text.encode())
                sizes.append(file.tell())
        self._settled = batch.checkpoint, sizes

    def save_checkpoint(self) -> None:
        if self._settled:
            for name in _TABLES:  # Or a power cut could leave a checkpoint that is ahead of them.
                with (self.path / name).open("ab") as file:
                    os.fsync(file.fileno())
            write_checkpoint(self.path / "checkpoint.npz", *self._settled)

    def finish(self) -> Results | None:
        """Write the summary of whatever has been done; nothing if that is no step at all."""
        self.save_checkpoint()
        if not (self.path / "steps.csv").exists():
            return None
        results = self._read()
        write_atomically(self.path / "summary.json", json_text(results.summary))
        if results.summary["complete"]:
            remove(self.path / name for name in _UNTIL_COMPLETE)
        return results

    def results(self) -> Results:
        """The stored results. Damaged ones are refused."""
        self.description()
        if damage := self.damage():
            raise InputError(f"{damage}; the command that made it does the run again")
        return self._read()

    def _read(self) -> Results:
        description = self.description()
        try:
            return Results.of(self.table("steps.csv"), description)
        except (KeyError, TypeError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(
                f"{self.path / 'steps.csv'}: is not as Hitless wrote it ({error})"
            ) from None

    def changes(self) -> pd.DataFrame:
        return self.table("changes.csv")

    def table(self, name: str) -> pd.DataFrame:
        path = self.path / name
        data = path.read_bytes() if path.exists() else b""
        whole_lines = data[: data.rfind(b"\n") + 1]  # A crash may have left half of one.
        if not whole_lines:
            raise InputError(f"{path}: holds no finished step")
        return pd.read_csv(io.BytesIO(whole_lines))
