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

import pandas as pd

from experiments.benchmark.store import Row, Store

NETWORKS = ("abilene", "nobel-germany", "geant", "germany50")


def timed(*arguments: object) -> tuple[str, Row]:
    """A command's output, its wall-clock time and its peak memory."""
    began = time.perf_counter()
    with tempfile.TemporaryFile("w+") as errors:
        process = subprocess.Popen(
            [sys.executable, "-m", "hitless", *map(str, arguments)],
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
        )
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            errors.seek(0)
            raise SystemExit(errors.read())
    return output, {
        "wall_seconds": time.perf_counter() - began,
        "megabytes": usage.ru_maxrss / 1024,
    }


def _run(**settings: object) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        flags = [word for key, value in settings.items() for word in (f"--{key}", value)]
        output, row = timed("run", "--json", "--out", folder, *flags)
    figures = (
        "nodes",
        "steps",
        "saving",
        "changed_share",
        "blocking_steps",
        "mean_solve_seconds",
        "mean_circuits",
    )
    return row | {key: value for key, value in json.loads(output).items() if key in figures}


def days(store: Store, traces: Path) -> None:
    for network, load, engine in product(NETWORKS, (2, 1, 0.2), ("anneal", "groom")):
        labels = {"network": network, "load": load, "engine": engine}
        store.measure(
            "days", labels, partial(_run, trace=traces / f"{network}.csv.gz", steps=96, **labels)
        )


def fortnights(store: Store, traces: Path) -> None:
    for network in ("abilene", "geant"):
        labels = {"network": network, "engine": "anneal"}
        store.measure(
            "fortnights", labels, partial(_run, trace=traces / f"{network}.csv.gz", **labels)
        )


def scale(store: Store) -> None:
    """Synthetic traffic. Beyond 50 nodes the load is 0.2, which still gives thousands of circuits."""
    for network, load in (
        *product(("abilene", "geant", "germany50"), (1, 10)),
        *product(["gabriel/100/0"], (0.2, 2)),
    ):
        store.measure(
            "scale",
            {"network": network.replace("/", "-"), "load": load},
            partial(_run, network=network, load=load, steps=8),
        )


def large_day(store: Store) -> None:
    store.measure(
        "large-day", {"network": "gabriel-200-0"}, partial(_run, network="gabriel/200/0", load=0.2)
    )


def _overhead() -> Row:
    """The shares of a default run's loop, by timing the functions as they are called."""
    from hitless import runs
    from hitless.engines.groom.engine import GroomEngine
    from hitless.inputs.scenario import Scenario

    spent = {"search": 0.0}
    plan = GroomEngine.plan

    def timed_plan(*arguments: object) -> object:
        began = time.perf_counter()
        found = plan(*arguments)  # type: ignore[arg-type]
        spent["search"] += time.perf_counter() - began
        return found

    class Clock:
        def stage(self, text: str) -> None:
            spent["search"], spent["began"] = 0.0, time.perf_counter()

        def warn(self, text: str) -> None:
            pass

        def progress(self, done: int, total: int) -> None:
            spent["loop"] = time.perf_counter() - spent["began"]

    GroomEngine.plan = timed_plan  # type: ignore[assignment, method-assign]
    try:
        with tempfile.TemporaryDirectory() as folder:
            runs.run_to_folder(Scenario(out=folder), Clock())
    finally:
        GroomEngine.plan = plan  # type: ignore[method-assign]
    return {"loop_seconds": spent["loop"], "outside_search": 1 - spent["search"] / spent["loop"]}


def overhead(store: Store) -> None:
    store.measure("overhead", {"run": "default"}, _overhead)


def _campaign(count: int) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "grid.toml")
        file.write_text(
            '[scenario]\nnetwork = "geant"\n[grid]\nload = [0.2, 0.5, 1, 2]\nchange_penalty = [0.5, 1, 2]\n'
        )
        row = timed("campaign", file, "--out", Path(folder, "out"), "--workers", count)[1]
        return {
            "wall_seconds": row["wall_seconds"],
            "mean_saving": pd.read_csv(Path(folder, "out/summary.csv"))["saving"].mean(),
        }


def workers(store: Store) -> None:
    for count in (1, 2):
        store.measure("workers", {"workers": count}, partial(_campaign, count))
