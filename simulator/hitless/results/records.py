"""What a run yields for each step, and what it needs to go on from there."""

from dataclasses import dataclass, replace
from typing import Any

from hitless.model.configuration import Circuit, Configuration
from hitless.model.evaluation import Solution
from hitless.model.flows import Flows
from hitless.model.step import Step
from hitless.results.metrics import LEADING_COLUMNS

Row = dict[str, Any]
"""Values by the names of their columns or keys."""


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """Where a run stands, which is all that it needs to go on."""

    steps: int
    """How many steps are done."""
    configuration: Configuration
    """The one that they ended in."""
    uncut: Configuration | None = None
    """Where the run would have ended without its cuts, once it has had any."""
    reacted: int = 0
    """If a reaction chose the configuration: how long after its step's decision, by the clock."""


@dataclass(frozen=True, eq=False)
class Decision:
    """One problem of a run, and its audited answer."""

    step: Step
    """The problem, with the traffic as it was forecast."""
    solution: Solution
    """The engine's answer, audited and priced."""
    dropped: frozenset[Circuit]
    """The circuits that fibre cuts took since the decision before."""
    set_up_second: int
    """When its set-up begins, counted from the start of its step. It may be before that."""
    tear_down_second: int
    """When its tear-down begins, once the traffic has moved."""
    tears_down: bool = True
    """False if a reaction overtook it, and so decided anew which old circuits go."""

    @property
    def circuits(self) -> frozenset[Circuit]:
        """Those that it chose."""
        return self.solution.configuration.circuits

    @property
    def set_up(self) -> frozenset[Circuit]:
        """The circuits that it lit."""
        return self.circuits - self.step.previous

    @property
    def torn_down(self) -> frozenset[Circuit]:
        """The circuits that it put out."""
        return self.step.previous - self.circuits if self.tears_down else frozenset()

    def overtaken(self) -> "Decision":
        """The same decision, whose tear-down never happened."""
        return replace(self, tears_down=False)


@dataclass(frozen=True, eq=False)
class Outcome:
    """One engine's step: what it decided, and what was measured while that was in force."""

    index: int
    """The number of the step, from 0."""
    decisions: tuple[Decision, ...]
    """The step's own, followed by those of any reactions."""
    measured: dict[str, float]
    """What happened to the actual traffic, by column. `metrics.py` gives the units."""
    flows: Flows
    """The actual traffic on its paths, when the step ends."""
    checkpoint: Checkpoint
    """Where the run stands once this step is done."""

    def figures(self) -> Row:
        """This engine's columns of the step's row: the measured ones, and the solution's."""
        solution = self.decisions[0].solution
        return self.measured | {
            "circuits": len(self.decisions[-1].circuits),
            "set_up": sum(len(decision.set_up) for decision in self.decisions),
            "torn_down": sum(len(decision.torn_down) for decision in self.decisions),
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
    _outcome: Outcome | None = None
    """What only storing a run needs."""

    @classmethod
    def of(cls, outcome: Outcome, row: Row) -> "Record":
        """An outcome with its whole row, whose leading columns are put first."""
        ordered = {column: row[column] for column in LEADING_COLUMNS} | row
        own = outcome.decisions[0]
        return cls(ordered, own.step, own.solution, own.dropped, outcome)


def outcome_of(record: Record) -> Outcome:
    """All that the step's engine decided and measured."""
    assert record._outcome
    return record._outcome
