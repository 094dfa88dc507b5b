"""One run, stored as it goes, and resumed where it stopped."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Protocol

from hitless.inputs.scenario import Scenario
from hitless.model.errors import InputError
from hitless.results.run_folder import Batch, Results, RunFolder
from hitless.results.storage import locked
from hitless.simulation.description import describe, key_of
from hitless.simulation.dimensioning import Design
from hitless.simulation.opponents import designs, opponent_rows
from hitless.simulation.replay import Replay
from hitless.simulation.setup import Case
from hitless.simulation.simulation import load_case, records

_CHECKPOINT_SECONDS = 2.0


class Watcher(Protocol):
    def stage(self, text: str) -> None: ...
    def warn(self, text: str) -> None: ...
    def progress(self, done: int, total: int) -> None: ...


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with word of what was kept."""


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C until a few writes that belong together are done."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed: list[int] = []
    before = signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
    if pressed:
        raise KeyboardInterrupt


def new_folder(kind: str) -> Path:
    """Make the next free folder such as results/run-001."""
    for number in count(1):
        path = Path("results", f"{kind}-{number:03}")
        try:
            path.mkdir(parents=True)
        except FileExistsError:
            continue
        except OSError as error:
            raise InputError(
                f"{path}: cannot be made ({error.strerror}); choose a folder with --out"
            ) from None
        return path
    raise AssertionError


def _check_folder(folder: RunFolder, case: Case, watcher: Watcher, overwrite: bool) -> None:
    """Go on only if nothing would be lost."""
    folder.check_writable(case.steps if case.scenario.save_steps else 0)
    if overwrite or not folder.used:
        return
    same_run = folder.holds(key_of(case))
    if same_run and (damage := folder.damage()):
        watcher.warn(f"{damage}, so the run starts again")
    elif folder.complete or not same_run:
        raise InputError(
            f"{folder.path}: already holds results; use another --out, or add --overwrite"
        )


def _with_plan(design: Design, case: Case, folder: RunFolder, watcher: Watcher) -> Design:
    plan = folder.plan()
    if plan is None:
        watcher.stage("Searching for the best fixed routing")
        plan = case.fixed_plan(design)
        folder.save_plan(plan)
    return replace(design, fixed_plan=plan)


def run_to_folder(
    scenario: Scenario, watcher: Watcher, *, overwrite: bool = False
) -> tuple[Path, Results]:
    """Simulate into the scenario's `out`, or go on with the unfinished run there."""
    watcher.stage("Reading the inputs")
    case = load_case(scenario)
    folder = RunFolder(Path(scenario.out) if scenario.out else new_folder("run"))
    with locked(folder.path):
        _check_folder(folder, case, watcher, overwrite)
        watcher.stage("Dimensioning the network (a first start also compiles the engines)")
        design, reference = designs(case)
        description = describe(case, design)
        for warning in description["warnings"]:
            watcher.warn(warning)
        if overwrite:
            folder.clear()
        checkpoint = folder.begin(description)
        if case.plans_ahead:
            design = _with_plan(design, case, folder, watcher)
        replay = Replay(case, design, None, checkpoint)
        done, saved = checkpoint.steps if checkpoint else 0, time.monotonic()
        watcher.stage(f"Resuming at step {done}" if done else "Simulating")
        watcher.progress(done, case.steps)
        try:
            for record in records(replay, opponent_rows(case, design, reference, done)):
                with uninterrupted():
                    folder.append(Batch().add(record, scenario.save_steps))
                    done += 1
                if time.monotonic() - saved > _CHECKPOINT_SECONDS:
                    folder.save_checkpoint()
                    saved = time.monotonic()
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
    return folder.path, results
