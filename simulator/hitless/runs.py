"""One run, stored as it goes, and resumed where it stopped."""

import time
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from itertools import count
from pathlib import Path

from hitless.engines.first_start import compiling_ahead
from hitless.inputs.scenario import Scenario
from hitless.model.errors import InputError
from hitless.progress import Interrupted, Watcher, uninterrupted
from hitless.results.batch import Batch
from hitless.results.records import Record
from hitless.results.run_folder import Results, RunFolder
from hitless.results.storage import locked, write_atomically
from hitless.simulation.case import Case, load_case
from hitless.simulation.description import describe_run, key_of
from hitless.simulation.dimensioning import Design
from hitless.simulation.opponents import designs, opponent_rows
from hitless.simulation.replay import Replay
from hitless.simulation.simulation import records
from hitless.simulation.wiring import plan_ahead, plans_ahead

_CHECKPOINT_SECONDS = 2.0
"""The most work that a crash can lose."""


def result_folder(out: str | None, kind: str) -> Path:
    """The folder that was asked for; else a new one, such as results/run-001."""
    if out:
        return Path(out)
    numbers = count(1)
    while True:
        path = Path("results", f"{kind}-{next(numbers):03}")
        try:
            path.mkdir(parents=True)
        except FileExistsError:
            continue
        except OSError as error:
            raise InputError(
                f"{path}: cannot be made ({error.strerror}); choose a folder with --out"
            ) from None
        return path


def _check_folder(folder: RunFolder, case: Case, watcher: Watcher, overwrite: bool) -> None:
    """Go on only if nothing would be lost."""
    folder.check_writable(case.steps if case.scenario.save_steps else 0)
    if overwrite or not folder.used:
        return
    same_run = folder.holds(key_of(case))
    damage = folder.damage() if same_run else None
    if damage:
        watcher.warn(f"{damage}, so the run starts again")
    elif folder.complete or not same_run:
        raise InputError(
            f"{folder.path}: already holds results; use another --out, or add --overwrite"
        )


def _with_plan(design: Design, case: Case, folder: RunFolder, watcher: Watcher) -> Design:
    plan = folder.plan()
    if plan is None:
        watcher.stage(f"Planning engine {case.scenario.engine} for the whole window")
        plan = plan_ahead(case, design)
        folder.save_plan(plan)
    return replace(design, plan=plan)


def _store(
    steps: Iterable[Record], done: int, case: Case, folder: RunFolder, watcher: Watcher
) -> Results:
    """Append the steps after the first `done`. However that ends, the summary is written."""
    watcher.stage(f"Resuming at step {done}" if done else "Simulating")
    watcher.progress(done, case.steps)
    saved_at = time.monotonic()
    try:
        for record in steps:
            with uninterrupted():
                folder.append(Batch().add(record, case.scenario.save_steps))
                done += 1
            if time.monotonic() - saved_at > _CHECKPOINT_SECONDS:
                folder.save_checkpoint()
                saved_at = time.monotonic()
            watcher.progress(done, case.steps)
    except KeyboardInterrupt:
        raise Interrupted(
            f"{done} of {case.steps} steps are kept in {folder.path}. "
            f"To go on, run the same command with --out {folder.path}"
        ) from None
    finally:
        with uninterrupted():
            results = folder.finish()
    assert results is not None
    return results


def _draw(results: Results, path: Path) -> None:
    from hitless.reporting.day import draw_day  # matplotlib loads slowly, and workers never draw.
    from hitless.reporting.pictures import picture

    write_atomically(path / "day.png", picture(draw_day(results), "png"), durable=False)


def run_to_folder(scenario: Scenario, watcher: Watcher, *, overwrite: bool = False) -> Results:
    """Simulate into the scenario's `out`, or go on with the unfinished run there."""
    watcher.stage("Reading the inputs")
    case = load_case(scenario)
    folder = RunFolder(result_folder(scenario.out, "run"))
    with locked(folder.path), ExitStack() as stack:
        _check_folder(folder, case, watcher, overwrite)
        watcher.stage("Dimensioning the network")
        stack.enter_context(compiling_ahead([scenario.engine], watcher.stage))
        design, reference = designs(case)
        for warning in case.warnings:
            watcher.warn(warning)
        if overwrite:
            folder.clear()
        checkpoint = folder.begin(describe_run(case, design))
        if plans_ahead(case):
            design = _with_plan(design, case, folder, watcher)
        done = checkpoint.steps if checkpoint else 0
        replay = Replay(case, design, None, checkpoint)
        steps = records(replay, opponent_rows(case, design, reference, done))
        results = _store(steps, done, case, folder, watcher)
    _draw(results, folder.path)
    return replace(results, folder=folder.path)
