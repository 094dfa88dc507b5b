"""Consecutive steps of a run, ready to be stored."""

from collections import defaultdict
from dataclasses import dataclass, field

from hitless.inputs.step_files import solution_document, step_document
from hitless.results.records import Checkpoint, Decision, Record, outcome_of
from hitless.results.step_rows import rows_of
from hitless.results.storage import csv_text, json_text
from hitless.results.usage import Usage

REACTIONS = "steps/reactions"
"""The folder of the problems and solutions of reactions."""


@dataclass
class Batch:
    """It is small enough to send between machines."""

    tables: dict[str, str] = field(default_factory=lambda: defaultdict(str))
    """The lines that the steps add to each table, by its file name."""
    files: dict[str, str] = field(default_factory=dict)
    """The text of each saved problem and solution, by its path within the folder."""
    usage: Usage | None = None
    """The hardware that they use; None while there is no step."""
    checkpoint: Checkpoint | None = None
    """Where the run stands after the last of them; None while there is none."""

    def add(self, record: Record, save_step: bool) -> "Batch":
        """Take in the next step, with `save_step` also its problem and solution. Returns itself."""
        outcome = outcome_of(record)
        for name, rows in rows_of(record).items():
            self.tables[name] += csv_text(rows)
        self.usage = Usage.of_step(outcome.decisions, record.row["warmup"]).after(self.usage)
        self.checkpoint = outcome.checkpoint
        if save_step:
            own, *reactions = outcome.decisions
            number = f"{outcome.index:05}"
            synthetic = record.row["synthetic"]
            self._save(f"steps/{number}", own, synthetic)
            for count, reaction in enumerate(reactions, start=1):
                self._save(f"{REACTIONS}/{number}-{count}", reaction, synthetic)
        return self

    def _save(self, name: str, decision: Decision, synthetic: bool) -> None:
        solution = solution_document(decision.step, decision.solution)
        problem = step_document(decision.step)
        if synthetic:
            problem = problem | {"synthetic": True}
        self.files[f"{name}.solution.json"] = json_text(solution, indent=None)
        self.files[f"{name}.step.json"] = json_text(problem, indent=None)
