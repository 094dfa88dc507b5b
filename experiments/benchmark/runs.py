"""Whole runs, each in a process of its own: measured days, and larger networks."""

import tempfile
import time
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any
from unittest import mock

from experiments.benchmark.processes import timed_run
from experiments.benchmark.store import Row, Store

NETWORKS = ("abilene", "nobel-germany", "geant", "germany50")
"""Those with a measured trace."""
_DAY_STEPS = 96
"""At the default interval."""
_SCALE_STEPS = 8
"""The five of the warm-up, and three that count."""
_LENGTHS = (24, 240)
"""The steps of two runs whose memory is compared."""


def days(store: Store, traces: Path) -> None:
    """The first day of each measured trace, with both heuristics at three loads."""
    for network, load, engine in product(NETWORKS, (2, 1, 0.2), ("anneal", "groom")):
        labels = {"network": network, "load": load, "engine": engine}
        trace = traces / f"{network}.csv.gz"
        store.measure("days", labels, partial(timed_run, trace=trace, steps=_DAY_STEPS, **labels))


def fortnights(store: Store, traces: Path) -> None:
    """The two long traces in full, for the time and memory of a long run."""
    for network in ("abilene", "geant"):
        labels = {"network": network, "engine": "anneal"}
        trace = traces / f"{network}.csv.gz"
        store.measure("fortnights", labels, partial(timed_run, trace=trace, **labels))


def scale(store: Store) -> None:
    """Synthetic traffic. On large networks, low loads still give thousands of circuits."""
    measured = product(("abilene", "geant", "germany50"), (1, 10))
    generated = [("gabriel/100/0", 0.2), ("gabriel/100/0", 2), ("gabriel/500/0", 0.05)]
    for network, load in (*measured, *generated):
        labels = {"network": network.replace("/", "-"), "load": load}
        work = partial(timed_run, network=network, load=load, steps=_SCALE_STEPS)
        store.measure("scale", labels, work)


def lengths(store: Store) -> None:
    """The memory of a run on 100 nodes, and of one with ten times the steps."""
    for steps in _LENGTHS:
        work = partial(timed_run, network="gabriel/100/0", load=0.2, days=3, steps=steps)
        store.measure("lengths", {"steps": steps}, work)


class _Stopwatch:
    """A run's watcher, which times its last stage: the loop over the steps."""

    def __init__(self) -> None:
        self.loop_seconds = 0.0
        self.search_seconds = 0.0
        """The part of the loop that was spent searching. The caller adds to it."""
        self._began = time.perf_counter()

    def stage(self, text: str) -> None:
        """Start again."""
        self.search_seconds = 0.0
        self._began = time.perf_counter()

    def warn(self, text: str) -> None:
        """Warnings do not matter here."""

    def progress(self, done: int, total: int) -> None:
        """Note the time so far."""
        self.loop_seconds = time.perf_counter() - self._began


def _overhead() -> Row:
    # A child's peak memory counts its parent's, so the simulation is loaded only when needed.
    from hitless.engines.groom.engine import GroomEngine
    from hitless.inputs.scenario import Scenario
    from hitless.runs import run_to_folder

    stopwatch = _Stopwatch()
    plan = GroomEngine.plan

    def timed_plan(*arguments: Any) -> object:
        began = time.perf_counter()
        found = plan(*arguments)
        stopwatch.search_seconds += time.perf_counter() - began
        return found

    with mock.patch.object(GroomEngine, "plan", timed_plan), tempfile.TemporaryDirectory() as out:
        run_to_folder(Scenario(out=out), stopwatch)
    return {
        "loop_seconds": stopwatch.loop_seconds,
        "outside_search": 1 - stopwatch.search_seconds / stopwatch.loop_seconds,
    }


def overhead(store: Store) -> None:
    """The share of a default run's loop that is not the engine's search."""
    store.measure("overhead", {"run": "default"}, _overhead)
