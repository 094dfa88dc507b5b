"""A run with its baseline beside it."""

from collections.abc import Iterable, Iterator
from typing import Any

import networkx as nx
import pandas as pd

from hitless.engines.registry import check_size
from hitless.inputs.loading import Matrices, load_inputs, load_topology
from hitless.inputs.power_files import read_power
from hitless.inputs.scenario import Scenario
from hitless.model.errors import InputError
from hitless.model.step import Engine
from hitless.results.records import Checkpoint, Record, Row
from hitless.results.run_folder import Results
from hitless.simulation.description import describe
from hitless.simulation.dimensioning import Design
from hitless.simulation.forecasting import Forecaster
from hitless.simulation.replay import Replay
from hitless.simulation.setup import Case


def load_case(scenario: Scenario, graph: "nx.Graph[Any] | None" = None, matrices: Matrices | None = None) -> Case:
    names = {"network": "graph"} if graph is not None else {}
    scenario = scenario.model_copy(update=names | ({"trace": "in memory"} if matrices is not None else {}))
    power, topology = read_power(scenario.power), load_topology(scenario, graph)
    check_size(scenario.engine, topology.network.size)
    return Case.of(scenario, load_inputs(scenario, topology, matrices), power)


def baseline_rows(case: Case, design: Design, first: int = 0) -> Iterator[Row]:
    """The figures of `case.baseline()` from step `first` on, given the design of that baseline."""
    checkpoint = None
    if first > 1:  # Resource scaling has no memory beyond one step, so it can start just before.
        checkpoint = Checkpoint(first - 1, design.configuration)
    return (o.figures() for o in Replay(case.baseline(), design, None, checkpoint) if o.index >= first)


def records(replay: Replay, baseline: Iterable[Row]) -> Iterator[Record]:
    """Join a replay's steps to the baseline's figures for the same steps."""
    scenario, window = replay.case.scenario, replay.case.inputs.window
    for outcome, figures in zip(replay, baseline, strict=False):
        index = outcome.index
        labels = {"step": index, "time": window.time_of(index), "warmup": index < scenario.warmup}
        yield Record.of(outcome, figures, labels | {"synthetic": window.synthetic})


def designs(case: Case) -> tuple[Design, Design]:
    """The run's design and the baseline's, which are often one."""
    design, baseline = case.design(), case.baseline()
    return design, design if baseline.design_key == case.design_key else baseline.design()


class Simulation:
    """Simulates a scenario in memory, to the end or a step at a time.

    `engine` and `forecaster` replace the scenario's named ones; each step is audited, whoever made it.
    A networkx graph as `network`, and a pandas frame or an array as `trace`, replace the scenario's files.
    """

    def __init__(
        self,
        scenario: Scenario | None = None,
        *,
        engine: Engine | None = None,
        forecaster: Forecaster | None = None,
        network: "nx.Graph[Any] | None" = None,
        trace: Matrices | None = None,
    ) -> None:
        case = load_case(scenario or Scenario(), network, trace)
        design, reference = designs(case)
        self._description: dict[str, Any] = describe(case, design)
        for key, own in (("engine", engine), ("forecast", forecaster)):
            if own is not None:
                self._description["scenario"][key] = type(own).__name__
        self._records = records(Replay(case, design, engine, None, forecaster), baseline_rows(case, reference))
        self._rows: list[Row] = []

    def __iter__(self) -> Iterator[Record]:
        return iter(self.step, None)

    def step(self) -> Record | None:
        """Simulate the next interval; None once the run is over."""
        record = next(self._records, None)
        if record:
            self._rows.append(record.row)
        return record

    def run(self) -> Results:
        """Simulate all remaining intervals."""
        for _ in self:
            pass
        return self.results()

    def results(self) -> Results:
        """The results so far."""
        if not self._rows:
            raise InputError("no step has been simulated yet")
        return Results.of(pd.DataFrame(self._rows).astype({"bound": float}), self._description)
