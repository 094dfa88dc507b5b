"""A run in memory, with its opponents beside it."""

from collections.abc import Iterable, Iterator
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from hitless.inputs.loading import Matrices
from hitless.inputs.scenario import Scenario, changed
from hitless.model.errors import InputError
from hitless.model.step import Engine
from hitless.results.records import Record, Row
from hitless.results.run_folder import Results
from hitless.simulation.case import load_case
from hitless.simulation.description import describe_run
from hitless.simulation.forecasting import AskedOnce, Forecaster
from hitless.simulation.listing import AsListed
from hitless.simulation.opponents import designs, opponent_rows
from hitless.simulation.replay import Replay

_RUNG_PREFIXES = ("", "baseline_", "always_on_")


def records(replay: Replay, opponents: Iterable[Row]) -> Iterator[Record]:
    """Join a replay's steps to its opponents' columns for the same steps."""
    case = replay.case
    window = case.inputs.window
    # Every rung runs the run's own hardware, so all have the same static draw and sleeping ports.
    idle = case.power.idle_watts(np.array(replay.design.hardware.port_pairs))
    for outcome, columns in zip(replay, opponents, strict=False):
        labels: Row = {
            "step": outcome.index,
            "time": window.time_of(outcome.index),
            "warmup": outcome.index < case.scenario.warmup,
            "synthetic": window.synthetic,
        }
        row = labels | outcome.figures() | columns
        if idle is not None:
            row |= {f"{rung}total_power": row[f"{rung}power"] + idle for rung in _RUNG_PREFIXES}
        yield Record.of(outcome, row)


class Simulation:
    """Simulates a scenario in memory, to the end or a step at a time.

    `engine` is a name or an object of your own, and `forecaster` replaces the scenario's forecast.
    Each step is audited, whoever made it. A networkx graph as `network`, and a pandas frame or an
    array as `trace`, replace the scenario's files. Iterating gives each step's record.
    """

    def __init__(
        self,
        scenario: Scenario | None = None,
        *,
        engine: Engine | str | None = None,
        forecaster: Forecaster | None = None,
        network: "nx.Graph[Any] | None" = None,
        trace: Matrices | None = None,
    ) -> None:
        scenario = scenario or Scenario()
        if isinstance(engine, str):
            scenario = changed(scenario, engine=engine)
            engine = None
        elif isinstance(engine, type) or not (engine is None or hasattr(engine, "solve")):
            raise InputError("engine: expected a name, or an object with solve(step, budget)")
        case = load_case(scenario, network, trace)
        design, reference = designs(case)
        self._description: dict[str, Any] = describe_run(case, design)
        for key, own in (("engine", engine), ("forecast", forecaster)):
            if own is not None:
                self._description["scenario"][key] = type(own).__name__
        listed = AsListed(case.inputs.topology)
        forecaster = listed.forecaster(None if forecaster is None else AskedOnce(forecaster))
        replay = Replay(case, design, listed.engine(engine), None, forecaster)
        opponents = opponent_rows(case, design, reference, forecaster=forecaster)
        self._records = map(listed.record, records(replay, opponents))
        self._rows: list[Row] = []

    def __iter__(self) -> Iterator[Record]:
        return iter(self.step, None)

    def step(self) -> Record | None:
        """Simulate the next interval. Returns its `row`, `step` and `solution`; None at the end."""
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
        """The results so far: a frame of `steps`, and the `summary`."""
        if not self._rows:
            raise InputError("no step has been simulated yet")
        steps = pd.DataFrame(self._rows).astype({"bound": float})
        return Results.of(steps, self._description)
