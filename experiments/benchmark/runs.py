"""Whole runs, each in a process of its own: measured days, larger networks, and campaigns."""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any
from unittest import mock

import pandas as pd

from experiments.benchmark.store import Row, Store

NETWORKS = ("abilene", "nobel-germany", "geant", "germany50")
"""Those with a measured trace."""
_FIGURES = {
    "nodes",
    "steps",
    "saving",
    "changed_share",
    "blocking_steps",
    "mean_solve_seconds",
    "mean_circuits",
}
"""What is kept of a run's summary."""
_DAY_STEPS = 96
"""At the default interval."""
_SCALE_STEPS = 8
"""The five of the warm-up, and three that count."""
_CAMPAIGN = """\
[scenario]
network = "geant"
[grid]
load = [0.2, 0.5, 1, 2]
change_penalty = [0.5, 1, 2]
"""
"""Twelve synthetic days."""


def timed(*arguments: object) -> tuple[str, Row]:
    """The output of a `hitless` command, and its wall-clock time and peak memory."""
    command = [sys.executable, "-m", "hitless", *map(str, arguments)]
    began = time.perf_counter()
    with tempfile.TemporaryFile("w+") as errors:
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True)
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)  # Unlike `wait`, it tells the child's memory.
        if status:
            errors.seek(0)
            raise SystemExit(errors.read())
    seconds = time.perf_counter() - began
    return output, {"wall_seconds": seconds, "megabytes": usage.ru_maxrss / 1024}


def _run(**settings: object) -> Row:
    flags = [word for key, value in settings.items() for word in (f"--{key}", value)]
    with tempfile.TemporaryDirectory() as folder:
        output, row = timed("run", "--json", "--out", folder, *flags)
    return row | {key: value for key, value in json.loads(output).items() if key in _FIGURES}


def days(store: Store, traces: Path) -> None:
    """The first day of each measured trace, with both heuristics at three loads."""
    for network, load, engine in product(NETWORKS, (2, 1, 0.2), ("anneal", "groom")):
        labels = {"network": network, "load": load, "engine": engine}
        trace = traces / f"{network}.csv.gz"
        store.measure("days", labels, partial(_run, trace=trace, steps=_DAY_STEPS, **labels))


def fortnights(store: Store, traces: Path) -> None:
    """The two long traces in full, for the time and memory of a long run."""
    for network in ("abilene", "geant"):
        labels = {"network": network, "engine": "anneal"}
        trace = traces / f"{network}.csv.gz"
        store.measure("fortnights", labels, partial(_run, trace=trace, **labels))


def scale(store: Store) -> None:
    """Synthetic traffic at two loads. On 100 nodes, lower ones still give thousands of circuits."""
    measured = product(("abilene", "geant", "germany50"), (1, 10))
    generated = product(["gabriel/100/0"], (0.2, 2))
    for network, load in (*measured, *generated):
        labels = {"network": network.replace("/", "-"), "load": load}
        work = partial(_run, network=network, load=load, steps=_SCALE_STEPS)
        store.measure("scale", labels, work)


def large_day(store: Store) -> None:
    """A whole synthetic day on 200 nodes."""
    work = partial(_run, network="gabriel/200/0", load=0.2)
    store.measure("large-day", {"network": "gabriel-200-0"}, work)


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


def _campaign(worker_count: int) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "grid.toml")
        out = Path(folder, "out")
        file.write_text(_CAMPAIGN, encoding="utf-8")
        _, row = timed("campaign", file, "--out", out, "--workers", worker_count)
        savings = pd.read_csv(out / "summary.csv")["saving"]
    return {"wall_seconds": row["wall_seconds"], "mean_saving": savings.mean()}


def workers(store: Store) -> None:
    """One campaign on one worker and on two. Its saving must be the same."""
    for count in (1, 2):
        store.measure("workers", {"workers": count}, partial(_campaign, count))
