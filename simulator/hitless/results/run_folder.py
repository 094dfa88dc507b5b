"""A run's result folder.

`run.json` describes the run and comes first. `steps.csv` and `changes.csv` grow step by step, and
`checkpoint.npz` says how much of them is settled. `summary.json` marks the run complete.
"""

import io
import os
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from hitless.inputs.step_files import solution_document, step_document
from hitless.inputs.validation import read_json, require_format
from hitless.model.errors import InputError
from hitless.results.checkpoints import read_checkpoint, write_checkpoint
from hitless.results.records import Change, Checkpoint, Record, Row, changes_of, checkpoint_of
from hitless.results.storage import csv_text, json_text, write_atomically
from hitless.results.summary import summarise

RUN_FORMAT = "hitless-run/1"
_TABLES = ("steps.csv", "changes.csv")
_CHANGE_COLUMNS = ("step", "source", "target", "set_up", "torn_down")
_OURS = ("summary.json", "checkpoint.npz", *_TABLES, "steps", "day.png", "report.html", "figures", "run.json")


@dataclass(frozen=True, eq=False)
class Results:
    """A run's rows, as in steps.csv, and its summary, as in summary.json."""

    steps: pd.DataFrame
    summary: dict[str, Any]

    @classmethod
    def of(cls, steps: pd.DataFrame, description: dict[str, Any]) -> "Results":
        facts = {key: value for key, value in description.items() if key != "map"}
        complete = len(steps) == description["planned_steps"]
        return cls(
            steps, {"format": RUN_FORMAT, "complete": complete} | summarise(steps, description["scenario"]) | facts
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
            self.files[f"{name}.solution.json"] = json_text(solution_document(record.step, record.solution), None)
            self.files[f"{name}.step.json"] = json_text(step_document(record.step) | label, None)
        return self


class RunFolder:
    """The caller holds the folder's lock while it writes."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._settled: tuple[Checkpoint, list[int]] | None = None

    @property
    def used(self) -> bool:
        return any((self.path / name).exists() for name in _OURS)

    @property
    def complete(self) -> bool:
        path = self.path / "summary.json"
        return path.exists() and read_json(path).get("complete") is True

    def description(self) -> dict[str, Any]:
        path = self.path / "run.json"
        if not path.exists():
            raise InputError(f"{self.path}: holds no Hitless results")
        data: dict[str, Any] = read_json(path)
        require_format(data, RUN_FORMAT, path)
        return data

    def holds(self, key: str) -> bool:
        """Whether this is the folder of the run with that key."""
        return (self.path / "run.json").exists() and self.description()["key"] == key

    def clear(self) -> None:
        """Remove what a run writes, and nothing else."""
        for path in (self.path / name for name in _OURS):
            shutil.rmtree(path) if path.is_dir() and not path.is_symlink() else path.unlink(missing_ok=True)

    def begin(self, description: dict[str, Any]) -> Checkpoint | None:
        """Start the run, or cut the tables back to its last checkpoint and return that."""
        self.path.mkdir(parents=True, exist_ok=True)
        saved = read_checkpoint(self.path / "checkpoint.npz")
        tables = [self.path / name for name in _TABLES]
        if saved and all(t.exists() and t.stat().st_size >= size for t, size in zip(tables, saved[1], strict=True)):
            for path, size in zip(tables, saved[1], strict=True):
                os.truncate(path, size)
            return saved[0]
        write_atomically(self.path / "run.json", json_text({"format": RUN_FORMAT} | description))
        tables[0].unlink(missing_ok=True)
        write_atomically(tables[1], csv_text([_CHANGE_COLUMNS]))
        return None

    def append(self, batch: Batch) -> None:
        if batch.checkpoint is None:
            return
        for name, text in batch.files.items():
            (self.path / name).parent.mkdir(exist_ok=True)
            write_atomically(self.path / name, text, durable=False)
        header = [list(batch.rows[0])] if batch.rows[0]["step"] == 0 else []
        texts = csv_text(header + [list(row.values()) for row in batch.rows]), csv_text(batch.changes)
        sizes = []
        for name, text in zip(_TABLES, texts, strict=True):
            with (self.path / name).open("ab") as file:
                file.write(text.encode())
                sizes.append(file.tell())
        self._settled = batch.checkpoint, sizes

    def save_checkpoint(self) -> None:
        if self._settled:
            write_checkpoint(self.path / "checkpoint.npz", *self._settled)

    def finish(self) -> Results | None:
        """Write the summary of whatever has been done; nothing if that is no step at all."""
        self.save_checkpoint()
        if not (self.path / "steps.csv").exists():
            return None
        results = self.results()
        write_atomically(self.path / "summary.json", json_text(results.summary))
        if results.summary["complete"]:
            (self.path / "checkpoint.npz").unlink(missing_ok=True)
        return results

    def results(self) -> Results:
        description = self.description()
        try:
            return Results.of(self.table("steps.csv"), description)
        except (KeyError, TypeError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(f"{self.path / 'steps.csv'}: is not as Hitless wrote it ({error})") from None

    def changes(self) -> pd.DataFrame:
        return self.table("changes.csv")

    def table(self, name: str) -> pd.DataFrame:
        path = self.path / name
        data = path.read_bytes() if path.exists() else b""
        whole_lines = data[: data.rfind(b"\n") + 1]  # A crash may have left half of one.
        if not whole_lines:
            raise InputError(f"{path}: holds no finished step")
        return pd.read_csv(io.BytesIO(whole_lines))
