"""Run `hitless` in a process of its own, and take its time and memory."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping

from experiments.benchmark.store import Row

_FIGURES = {
    "nodes",
    "steps",
    "saving",
    "changed_share",
    "blocking_steps",
    "mean_solve_seconds",
    "mean_circuits",
    "mean_power",
}
"""What is kept of a run's summary."""


def timed(*arguments: object, environment: Mapping[str, str] | None = None) -> tuple[str, Row]:
    """The output of a `hitless` command, and its wall-clock time and peak memory."""
    command = [sys.executable, "-m", "hitless", *map(str, arguments)]
    variables = {**os.environ, **(environment or {})}
    began = time.perf_counter()
    with tempfile.TemporaryFile("w+") as errors:
        process = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=errors, text=True, env=variables
        )
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)  # Unlike `wait`, it tells the child's memory.
        if status:
            errors.seek(0)
            raise SystemExit(errors.read())
    seconds = time.perf_counter() - began
    return output, {"wall_seconds": seconds, "megabytes": usage.ru_maxrss / 1024}


def timed_run(environment: Mapping[str, str] | None = None, /, **settings: object) -> Row:
    """The time, memory and main figures of `hitless run` with these settings."""
    flags = [word for key, value in settings.items() for word in (f"--{key}", value)]
    with tempfile.TemporaryDirectory() as folder:
        output, row = timed("run", "--json", "--out", folder, *flags, environment=environment)
    return row | {key: value for key, value in json.loads(output).items() if key in _FIGURES}
