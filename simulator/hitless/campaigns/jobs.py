"""What one point of a grid needs done: a simulation in resumable stretches, or one run of a study."""

import hashlib
import pickle
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from hitless.campaigns.cluster import Call, Job
from hitless.engines.registry import check_size
from hitless.inputs.loading import INPUT_KEYS, Inputs, load_inputs, load_topology, synthetic_days
from hitless.inputs.power_files import read_power
from hitless.inputs.scenario import Scenario
from hitless.inputs.validation import Settings
from hitless.model.errors import InputError
from hitless.model.power import PowerModel
from hitless.results.campaign_folder import write_study_result
from hitless.results.records import Checkpoint, Row
from hitless.results.run_folder import Batch, RunFolder
from hitless.runs import uninterrupted
from hitless.simulation.description import describe, digest, key_of
from hitless.simulation.dimensioning import Design
from hitless.simulation.opponents import (
    always_on_rows,
    baseline_rows,
    reference_design,
    reference_key,
)
from hitless.simulation.replay import Replay
from hitless.simulation.setup import Case
from hitless.simulation.simulation import records
from hitless.studies.registry import study

STRETCH_SECONDS = 5.0
"""How long a worker simulates before it hands back its steps, which is what a crash can lose."""
_MOST_STEPS = 2000
"""In one stretch."""


@dataclass(frozen=True)
class Work:
    key: str
    steps: int
    warnings: list[str]
    start: Callable[[Path, Callable[[int], None]], Job]
    """Takes the result folder, and a function that hears how many steps are done."""


class Simulations:
    """Reads each network and trace once, however many scenarios use it."""

    def __init__(self) -> None:
        self._inputs: dict[str, Inputs | InputError] = {}

    def case(self, scenario: Scenario) -> tuple[Case, str]:
        """A scenario with its inputs, and the key under which they travel to the workers."""
        synthetic = (
            (scenario.seed_of_traffic, synthetic_days(scenario))
            if scenario.trace == "synthetic"
            else ()
        )
        name = digest(scenario.model_dump(mode="json", include=set(INPUT_KEYS)), synthetic)
        if name not in self._inputs:
            try:
                topology = load_topology(scenario)
                check_size("groom", topology.network.size)
                self._inputs[name] = load_inputs(scenario, topology)
            except InputError as error:
                self._inputs[name] = error
        inputs = self._inputs[name]
        if isinstance(inputs, InputError):
            raise inputs
        return Case.of(scenario, inputs, read_power(scenario.power)), name

    def prepare(self, scenario: Settings) -> Work:
        assert isinstance(scenario, Scenario)
        case, name = self.case(scenario)
        return Work(key_of(case), case.steps, case.warnings, partial(_simulate, case, name))


def case_call(
    case: Case, inputs_key: str, work: Callable[..., Any], *arguments: Any, key: str | None = None
) -> Call:
    """A worker's call of `work(case, *arguments)`. Calls with one key are made once."""
    return Call(
        partial(_on_case, case.scenario, case.power, work, arguments), case.inputs, inputs_key, key
    )


def _simulate(case: Case, inputs_key: str, path: Path, report: Callable[[int], None]) -> Job:
    call = partial(case_call, case, inputs_key)
    design = yield call(Case.design, key=f"design-{case.design_key}")
    description = describe(case, design)
    folder = RunFolder(path)
    checkpoint = folder.begin(description)
    if case.plans_ahead:
        if (plan := folder.plan()) is None:
            plan = yield call(Case.fixed_plan, design)
            folder.save_plan(plan)
        design = replace(design, fixed_plan=plan)
    reference = yield call(reference_design, key=f"design-{reference_key(case)}")
    baseline = yield call(_baseline, reference, key=f"baseline-{key_of(case.baseline())}")
    always_on = yield call(_always_on, design, key=f"always-on-{description['ladder_key']}")
    while (done := checkpoint.steps if checkpoint else 0) < case.steps:
        report(done)
        opponents = [
            baseline[step] | always_on[step]
            for step in range(done, min(done + _MOST_STEPS, case.steps))
        ]
        batch = yield call(_stretch, design, checkpoint, opponents)
        with uninterrupted():
            folder.append(batch)
            folder.save_checkpoint()
        checkpoint = batch.checkpoint
    folder.finish()


def _on_case(
    scenario: Scenario,
    power: PowerModel,
    work: Callable[..., Any],
    arguments: tuple[Any, ...],
    inputs: Inputs,
) -> Any:
    return work(Case(scenario, inputs, power), *arguments)


def _baseline(case: Case, reference: Design) -> list[Row]:
    return list(baseline_rows(case, reference))


def _always_on(case: Case, design: Design) -> list[Row]:
    return list(always_on_rows(case, design))


def _stretch(
    case: Case, design: Design, checkpoint: Checkpoint | None, opponents: list[Row]
) -> Batch:
    replay, batch = Replay(case, design, None, checkpoint), Batch()
    began, limit = time.monotonic(), None
    for record in records(replay, opponents):
        batch.add(record, case.scenario.save_steps)
        # Where resuming is slow, as with forecasts, a longer stretch keeps that from taking most of the time.
        limit = limit or STRETCH_SECONDS * max(1.0, min(2 * (time.monotonic() - began), 12.0))
        if time.monotonic() - began > limit:
            replay.stop()
    return batch


class StudyRuns:
    def __init__(self, name: str) -> None:
        self.name = name
        self._loaded: dict[str, Any] = {}

    def prepare(self, options: Settings) -> Work:
        source = digest(
            options.model_dump(mode="json", include=getattr(study(self.name), "INPUT_KEYS", None))
        )
        if source not in self._loaded:
            self._loaded[source] = study(self.name).load(options)
        data = self._loaded[source]
        content = hashlib.sha256(pickle.dumps(data, protocol=4)).hexdigest()
        settings = options.model_dump(
            mode="json", exclude={"network", "trace"}, exclude_defaults=True
        )
        key = digest(self.name, settings, content, version("hitless"))

        def start(path: Path, report: Callable[[int], None]) -> Job:
            summary, rows = yield Call(partial(study(self.name).run, options), data, content)
            write_study_result(
                path, summary, rows, {"scenario": options.model_dump(mode="json"), "key": key}
            )

        return Work(key, 1, getattr(data, "warnings", []), start)
