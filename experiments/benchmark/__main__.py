"""Run what is missing of the benchmark, then print its tables and draw its figure."""

import argparse
from collections.abc import Callable
from pathlib import Path

from experiments.benchmark import (
    figure,
    fresh,
    others,
    protection,
    releases,
    runs,
    steps,
    summary,
    workers,
)
from experiments.benchmark.store import Store

ON_STEPS: dict[str, Callable[[Store, Path], None]] = {
    "heuristics": steps.heuristics,
    "two-threads": steps.two_threads,
    "moves": steps.moves,
    "milp": steps.milp,
    "scip": steps.scip,
}
"""The parts that need a folder of step files."""
_ON_DRAWN = {
    "heuristics": ["fresh"],
    "two-threads": ["fresh"],
    "scip": ["fresh"],
    "milp": ["fresh", "early"],
}
"""The sets of steps that those parts also draw from the traces."""
ON_TRACES: dict[str, Callable[[Store, Path], None]] = {
    "days": runs.days,
    "fortnights": runs.fortnights,
    "protected-days": protection.days,
}
"""The parts that need a folder of measured traces."""
ALONE: dict[str, Callable[[Store], None]] = {
    "overhead": runs.overhead,
    "scale": runs.scale,
    "lengths": runs.lengths,
    "large-day": releases.large_day,
    "first-run": releases.first_run,
    "workers": workers.workers,
    "archive": others.archive,
    "release": others.release,
    "protection": protection.small_steps,
}
"""The parts that make their own inputs."""


def _options() -> argparse.Namespace:
    names = [*ON_STEPS, *ON_TRACES, *ALONE]
    parser = argparse.ArgumentParser(prog="python -m experiments.benchmark", description=__doc__)
    parser.add_argument("--steps", type=Path, help="a folder of *.step.json files")
    parser.add_argument("--traces", type=Path, help="a folder of NETWORK.csv.gz files")
    parser.add_argument("--out", type=Path, default=Path("results/benchmark"))
    parser.add_argument("--only", nargs="*", choices=names, default=names, help="the parts to run")
    return parser.parse_args()


def _run_on_folder(name: str, store: Store, folder: Path | None, flag: str) -> None:
    if folder is None or not folder.is_dir():
        print(f"{name} is left out: it needs a folder as {flag}")
        return
    (ON_STEPS | ON_TRACES)[name](store, folder)


def main() -> None:
    """Run the parts that the command line names, and report all that the store holds."""
    options = _options()
    store = Store(options.out)
    for name in options.only:
        if name in ON_STEPS:
            _run_on_folder(name, store, options.steps, "--steps")
            for drawn in _ON_DRAWN.get(name, ()) if options.traces else ():
                ON_STEPS[name](store, fresh.judged_set(drawn, options.traces, store.folder))
        elif name in ON_TRACES:
            _run_on_folder(name, store, options.traces, "--traces")
        else:
            ALONE[name](store)
    print(*summary.tables(store), sep="\n")
    summary.write_rows(store)
    figure.draw(store)


if __name__ == "__main__":
    main()
