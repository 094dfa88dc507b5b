"""What a second worker earns in a campaign, beside what a second process earns on this machine."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import pandas as pd

from experiments.benchmark.processes import timed, timed_run
from experiments.benchmark.store import Row, Store

_CAMPAIGN = """\
[scenario]
network = "geant"
[grid]
load = [0.2, 0.5, 1, 2]
change_penalty = [0.5, 1, 2]
"""
"""Twelve synthetic days."""
_DAYS_OF_A_RUN = 2
_REPETITIONS = 3


def _campaign(cores: int) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "grid.toml")
        out = Path(folder, "out")
        file.write_text(_CAMPAIGN, encoding="utf-8")
        _, row = timed("campaign", file, "--out", out, "--workers", cores)
        savings = pd.read_csv(out / "summary.csv")["saving"]
    return {"wall_seconds": row["wall_seconds"], "mean_saving": savings.mean()}


def _two_runs(cores: int) -> Row:
    """One after the other, or side by side."""
    began = time.perf_counter()
    with ThreadPoolExecutor(cores) as pool:
        runs = [pool.submit(timed_run, network="geant", days=_DAYS_OF_A_RUN) for _ in range(2)]
    seconds = time.perf_counter() - began
    return {"wall_seconds": seconds, "mean_saving": sum(run.result()["saving"] for run in runs) / 2}


def workers(store: Store) -> None:
    """Each kind of work on one core and on two. Its saving must be the same."""
    kinds = {"campaign": _campaign, "two runs": _two_runs}
    for repetition, kind, cores in product(range(_REPETITIONS), kinds, (1, 2)):
        labels = {"work": kind, "cores": cores, "repetition": repetition}
        store.measure("workers", labels, partial(kinds[kind], cores))
