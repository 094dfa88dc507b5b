"""What a run yields for each step, and what it needs to go on from there."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from hitless.model.configuration import Circuit, Configuration
from hitless.model.evaluation import Solution
from hitless.model.step import Step
from hitless.results.metrics import LEADING_COLUMNS

Row = dict[str, Any]
"""Values by the names of their columns or keys."""
Change = tuple[int, int, int, int, int]
"""A step, a virtual link's source and target, and its circuits set up and torn down."""


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """Where a run stands, which is all that it needs to go on."""

    steps: int
    """How many steps are done."""
    configuration: Configuration
    """The one that they ended in."""
    uncut: Configuration | None = None
    """Where the run would have ended without its cuts, once it has had any."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """One engine's step: the problem, the answer, and what was measured while it was in force."""

    index: int
    """The number of the step, from 0."""
    step: Step
    """The problem, with the traffic as it was forecast."""
    solution: Solution
    """The engine's answer, audited and priced."""
    measured: dict[str, float]
    """What happened to the actual traffic, by column. `metrics.py` gives the units."""
    dropped: frozenset[Circuit]
    """The circuits that fibre cuts took since the step before."""
    uncut: Configuration | None
    """The configuration that the run would have without its cuts, once it has had any."""

    def figures(self) -> Row:
        """This engine's columns of the step's row: the measured ones, and the solution's."""
        solution = self.solution
        measured = dict(self.measured)
        if self.step.protect != "none":
            measured["unprotected"] = solution.evaluation.unprotected
        return measured | {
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
    """One simulated interval."""

    row: Row
    """Its row of `steps.csv`."""
    step: Step
    """The problem, with the traffic as it was forecast."""
    solution: Solution
    """The engine's answer, audited and priced."""
    dropped: frozenset[Circuit] = frozenset()
    """The circuits that fibre cuts took since the step before."""
    _uncut: Configuration | None = None
    """The outcome's `uncut`, which only a checkpoint needs."""

    @classmethod
    def of(cls, outcome: Outcome, row: Row) -> "Record":
        """An outcome with its whole row, whose leading columns are put first."""
        ordered = {column: row[column] for column in LEADING_COLUMNS} | row
        return cls(ordered, outcome.step, outcome.solution, outcome.dropped, outcome.uncut)


def changes_of(record: Record) -> list[Change]:
    """A step's rows of `changes.csv`. Circuits that a cut took count as torn down."""
    before = record.step.previous
    after = record.solution.configuration.circuits
    set_up = Counter(circuit.link for circuit in after - before)
    torn_down = Counter(circuit.link for circuit in (*(before - after), *record.dropped))
    step = record.row["step"]
    return [(step, *link, set_up[link], torn_down[link]) for link in sorted(set_up | torn_down)]


def checkpoint_of(record: Record) -> Checkpoint:
    """Where the run stands once this step is done."""
    return Checkpoint(record.row["step"] + 1, record.solution.configuration, record._uncut)
