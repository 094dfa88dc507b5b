"""One run, stored as it goes, and resumed where it stopped."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Protocol

from hitless.inputs.scenario import Scenario
from hitless.model.errors import InputError
from hitless.results.run_folder import Batch, Results, RunFolder
from hitless.results.storage import locked
from hitless.simulation.description import describe, key_of
from hitless.simulation.replay import Replay
from hitless.simulation.simulation import baseline_rows, designs, load_case, records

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


def _new_folder() -> Path:
    for number in count(1):
        path = Path("results", f"run-{number:03}")
        try:
            path.mkdir(parents=True)
        except FileExistsError:
            continue
        except OSError as error:
            raise InputError(f"{path}: cannot be made ({error.strerror}); choose a folder with --out") from None
        return path
    raise AssertionError


def run_to_folder(scenario: Scenario, watcher: Watcher, *, overwrite: bool = False) -> tuple[Path, Results]:
    watcher.stage("Reading the inputs")
    case = load_case(scenario)
    folder = RunFolder(Path(scenario.out) if scenario.out else _new_folder())
    with locked(folder.path):
        resumable = not overwrite and folder.holds(key_of(case)) and not folder.complete
        if folder.used and not (overwrite or resumable):
            raise InputError(f"{folder.path}: already holds results; use another --out, or add --overwrite")
        watcher.stage("Dimensioning the network (a first start also compiles the engines)")
        design, reference = designs(case)
        description = describe(case, design)
        for warning in description["warnings"]:
            watcher.warn(warning)
        if overwrite:
            folder.clear()
        checkpoint = folder.begin(description)
        replay = Replay(case, design, None, checkpoint)
        done, saved = checkpoint.steps if checkpoint else 0, time.monotonic()
        watcher.stage(f"Resuming at step {done}" if done else "Simulating")
        watcher.progress(done, case.steps)
        try:
            for record in records(replay, baseline_rows(case, reference, done)):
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
