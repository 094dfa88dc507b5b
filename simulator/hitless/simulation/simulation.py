"""A run with its baseline beside it."""

from collections.abc import Iterable, Iterator
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from hitless.engines.registry import check_size
from hitless.inputs.loading import Matrices, load_inputs, load_topology
from hitless.inputs.power_files import read_power
from hitless.inputs.scenario import Scenario
from hitless.model.errors import InputError
from hitless.model.step import Engine
from hitless.results.records import Record, Row
from hitless.results.run_folder import Results
from hitless.simulation.description import describe
from hitless.simulation.forecasting import Forecaster
from hitless.simulation.listing import AsListed
from hitless.simulation.opponents import designs, opponent_rows
from hitless.simulation.replay import Replay
from hitless.simulation.setup import Case


def load_case(
    scenario: Scenario, graph: "nx.Graph[Any] | None" = None, matrices: Matrices | None = None
) -> Case:
    names = {"network": "graph"} if graph is not None else {}
    scenario = scenario.model_copy(
        update=names | ({"trace": "in memory"} if matrices is not None else {})
    )
    power, topology = read_power(scenario.power), load_topology(scenario, graph)
    check_size(scenario.engine, topology.network.size)
    return Case.of(scenario, load_inputs(scenario, topology, matrices), power)


def records(replay: Replay, opponents: Iterable[Row]) -> Iterator[Record]:
    """Join a replay's steps to its opponents' columns for the same steps."""
    case = replay.case
    window = case.inputs.window
    # Every rung runs the run's own hardware, so all have the same static draw and sleeping ports.
    idle = case.power.idle_watts(np.array(replay.design.hardware.port_pairs))
    for outcome, columns in zip(replay, opponents, strict=False):
        index = outcome.index
        labels = {
            "step": index,
            "time": window.time_of(index),
            "warmup": index < case.scenario.warmup,
        }
        row: Row = labels | {"synthetic": window.synthetic} | outcome.figures() | columns
        if idle is not None:
            row |= {
                f"{rung}total_power": row[f"{rung}power"] + idle
                for rung in ("", "baseline_", "always_on_")
            }
        yield Record.of(outcome, row)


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
        listed = AsListed(case.inputs.topology)
        replay = Replay(case, design, listed.engine(engine), None, listed.forecaster(forecaster))
        self._records = map(listed.record, records(replay, opponent_rows(case, design, reference)))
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
