"""What a run yields for each step, and what it needs to go on from there."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from hitless.model.configuration import Circuit, Configuration
from hitless.model.evaluation import Solution
from hitless.model.step import Step

Row = dict[str, Any]
Change = tuple[int, int, int, int, int]
"""A step, a virtual link's source and target, and its circuits set up and torn down."""

_LEADING = (
    "step", "time", "warmup", "offered", "power", "power_transient", "baseline_power",
    "baseline_power_transient", "circuits", "set_up", "torn_down", "blocked", "cost", "bound", "status",
    "solve_seconds",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """The steps done so far, and the configuration that they ended in."""

    steps: int
    configuration: Configuration
    uncut: Configuration | None = None
    """Where the run would have ended without its cuts, once it has had any."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """One engine's step: the problem, the answer, and what was measured while it was in force."""

    index: int
    step: Step
    solution: Solution
    measured: dict[str, float]
    dropped: frozenset[Circuit]
    uncut: Configuration | None

    def figures(self) -> Row:
        solution = self.solution
        return self.measured | {
            "circuits": len(solution.configuration.circuits),
            "set_up": solution.evaluation.set_up,
            "torn_down": solution.evaluation.torn_down,
            "cost": solution.cost,
            "bound": solution.bound,
            "status": solution.status,
            "solve_seconds": solution.solve_seconds,
        }


@dataclass(frozen=True, eq=False)
class Record:
    """One simulated interval: its row of steps.csv, the step problem and the audited solution."""

    row: Row
    step: Step
    solution: Solution
    dropped: frozenset[Circuit] = frozenset()
    """The circuits that fibre cuts took since the step before."""
    _uncut: Configuration | None = None

    @classmethod
    def of(cls, outcome: Outcome, row: Row) -> "Record":
        ordered = {key: row[key] for key in _LEADING} | row
        return cls(ordered, outcome.step, outcome.solution, outcome.dropped, outcome.uncut)


def changes_of(record: Record) -> list[Change]:
    before, after = record.step.previous, record.solution.configuration.circuits
    up, down = (
        Counter(c.link for c in after - before),
        Counter(c.link for c in (*(before - after), *record.dropped)),
    )
    return [(record.row["step"], *link, up[link], down[link]) for link in sorted(up | down)]


def checkpoint_of(record: Record) -> Checkpoint:
    return Checkpoint(record.row["step"] + 1, record.solution.configuration, record._uncut)
