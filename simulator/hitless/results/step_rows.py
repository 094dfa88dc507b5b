"""The rows that one step adds to each of a run's tables."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from hitless.inputs.traces.trace import stamp
from hitless.model.configuration import Circuit, count_circuits
from hitless.model.network import Hop
from hitless.results.records import Decision, Outcome, Record, outcome_of
from hitless.results.run_tables import CHANGES, LOADS, SCHEDULE, STEPS

Cells = tuple[Any, ...]
"""One row's values, in the order of its table's columns."""
_ROUTE_JOINT = " > "
_LOAD_DECIMALS = 3


def rows_of(record: Record) -> dict[str, list[Cells]]:
    """By the tables' file names. The first step's row of `steps.csv` comes with the header."""
    outcome = outcome_of(record)
    header = [tuple(record.row)] if outcome.index == 0 else []
    return {
        STEPS: [*header, tuple(record.row.values())],
        CHANGES: _changes(outcome),
        SCHEDULE: list(_schedule(outcome, np.datetime64(record.row["time"]))),
        LOADS: _loads(outcome),
    }


def _changes(outcome: Outcome) -> list[Cells]:
    """Circuits that a cut took count as torn down."""
    set_up: Counter[Hop] = Counter()
    torn_down: Counter[Hop] = Counter()
    for decision in outcome.decisions:
        set_up.update(circuit.link for circuit in decision.set_up)
        torn_down.update(circuit.link for circuit in decision.torn_down | decision.dropped)
    links = sorted(set_up | torn_down)
    return [(outcome.index, *link, set_up[link], torn_down[link]) for link in links]


def _schedule(outcome: Outcome, begin: np.datetime64) -> Iterator[Cells]:
    """Each decision first frees what cuts have taken, then makes, and only then breaks."""
    for number, decision in enumerate(outcome.decisions):
        cause = "reaction" if number else "plan"
        phases = (
            (decision.dropped, decision.set_up_second, "tear_down", "cut"),
            (decision.set_up, decision.set_up_second, "set_up", cause),
            (decision.torn_down, decision.tear_down_second, "tear_down", cause),
        )
        for circuits, second, action, reason in phases:
            time = stamp(begin + np.timedelta64(second, "s"))
            for circuit in sorted(circuits):
                yield outcome.index, time, action, *_named(circuit, decision), reason


def _named(circuit: Circuit, decision: Decision) -> Cells:
    route = [decision.step.network.names[node] for node in circuit.route]
    return route[0], route[-1], _ROUTE_JOINT.join(route), circuit.source_pair, circuit.target_pair


def _loads(outcome: Outcome) -> list[Cells]:
    """The virtual links that are lit when the step ends."""
    last = outcome.decisions[-1]
    size = last.step.network.size
    counts = count_circuits(last.circuits, size)
    loads = outcome.flows.loads(size).round(_LOAD_DECIMALS)
    return [
        (outcome.index, source, target, counts[source, target], loads[source, target])
        for source, target in np.argwhere(counts).tolist()
    ]
