"""Today's code beside the first release, which is taken from the checkout's history."""

import io
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import product
from pathlib import Path

from experiments.benchmark.processes import timed_run
from experiments.benchmark.store import Row, Store

FIRST_RELEASE = "0.1.0"
TODAY = "today"
_FIRST_COMMIT = "2671faa"
_CHECKOUT = Path(__file__).parents[2]
_SHORT_RUN_STEPS = 8
_REPETITIONS = 3


@contextmanager
def _environment(release: str) -> Iterator[dict[str, str]]:
    """What makes a process run this release, with an empty cache of its own."""
    with tempfile.TemporaryDirectory() as folder:
        source = _CHECKOUT
        if release == FIRST_RELEASE:
            source = Path(folder)
            command = ["git", "archive", _FIRST_COMMIT, "simulator"]
            archive = subprocess.run(command, cwd=_CHECKOUT, capture_output=True, check=True).stdout
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(source, filter="data")
        yield {"PYTHONPATH": str(source / "simulator"), "HITLESS_CACHE": str(Path(folder, "cache"))}


def _first_runs(release: str) -> Row:
    with _environment(release) as environment:
        first, second = (timed_run(environment, steps=_SHORT_RUN_STEPS) for _ in range(2))
    return {"first_seconds": first["wall_seconds"], "second_seconds": second["wall_seconds"]}


def first_run(store: Store) -> None:
    """A short default run on an empty cache, and then again. The releases take turns."""
    for repetition, release in product(range(_REPETITIONS), (FIRST_RELEASE, TODAY)):
        labels = {"release": release, "repetition": repetition}
        store.measure("first-run", labels, partial(_first_runs, release))


def _large_day(release: str) -> Row:
    with _environment(release) as environment:
        timed_run(environment, steps=_SHORT_RUN_STEPS)  # So that no time includes compiling.
        return timed_run(environment, network="gabriel/200/0", load=0.2)


def large_day(store: Store) -> None:
    """A whole synthetic day on 200 nodes."""
    for release in (FIRST_RELEASE, TODAY):
        store.measure("large-day", {"release": release}, partial(_large_day, release))
