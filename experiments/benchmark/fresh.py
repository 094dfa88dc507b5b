"""Draw steps from the measured traces at random times and loads, to tune on or to judge by.

Each is the seventh step of a run of `anneal`, without the paths of the step before. Tune on a seed
that the benchmark does not judge by:

    python -m experiments.benchmark.fresh TRACES OUT --seed 1
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from hitless.inputs.scenario import Scenario
from hitless.inputs.step_files import step_document
from hitless.model.step import Step
from hitless.results.records import Checkpoint
from hitless.results.storage import json_text
from hitless.simulation.case import load_case
from hitless.simulation.dimensioning import dimension
from hitless.simulation.replay import Replay

_STEPS_OF = {"abilene": 2, "nobel-germany": 2, "geant": 2, "germany50": 1}
"""For each power model, in one round."""
_POWER_MODELS = ("flat", "hierarchical")
_LOADS = (0.15, 2.5)
"""Loads are drawn between these two, evenly on a logarithmic scale."""
_STEPS_BEFORE = 6
JUDGED = {"fresh": (2, _STEPS_BEFORE), "early": (3, 1)}
"""The benchmark's sets, each with its seed and the steps before. Early steps follow the design
closely, and so call for many more changes."""


def draw_steps(
    traces: Path, seed: int, rounds: int, steps_before: int
) -> Iterator[tuple[str, Step]]:
    """Steps with their names. `anneal` carries all the traffic of each."""
    rng = np.random.default_rng(seed)
    for (network, count), power in product(_STEPS_OF.items(), _POWER_MODELS):
        drawn = 0
        while drawn < count * rounds:
            load = round(float(np.exp(rng.uniform(*np.log(_LOADS)))), 2)
            settings = {"network": network, "power": power, "load": load, "engine": "anneal"}
            case = load_case(
                Scenario.model_validate(settings | {"trace": traces / f"{network}.csv.gz"})
            )
            last = int(rng.integers(steps_before + 1, case.window_steps))
            design = dimension(case)
            start = Checkpoint(last - steps_before, design.configuration)
            *_, outcome = Replay(case.with_settings(steps=last + 1), design, checkpoint=start)
            decision = outcome.decisions[0]
            if not decision.solution.evaluation.blocks:
                drawn += 1
                name = f"{network}-{power}-load{load:g}-step{last}"
                yield name, replace(decision.step, previous_flows=None)


def write_steps(
    traces: Path, out: Path, seed: int, rounds: int = 1, steps_before: int = _STEPS_BEFORE
) -> None:
    """Write a file for each step."""
    out.mkdir(parents=True, exist_ok=True)
    for name, step in draw_steps(traces, seed, rounds, steps_before):
        text = json_text(step_document(step), None)
        (out / f"{name}.step.json").write_text(text, encoding="utf-8")


def judged_set(name: str, traces: Path, parent: Path) -> Path:
    """The folder of one of the benchmark's sets, which is drawn if it is missing."""
    folder = parent / name
    if not folder.exists():
        seed, steps_before = JUDGED[name]
        unfinished = folder.with_suffix(".part")
        write_steps(traces, unfinished, seed, steps_before=steps_before)
        unfinished.rename(folder)
    return folder


def main() -> None:
    """Write the steps that the command line asks for."""
    parser = argparse.ArgumentParser(prog="python -m experiments.benchmark.fresh")
    parser.add_argument("traces", type=Path, help="a folder of NETWORK.csv.gz files")
    parser.add_argument("out", type=Path, help="the folder for the step files")
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--rounds", type=int, default=1, help="each round gives 14 steps")
    options = parser.parse_args()
    write_steps(options.traces, options.out, options.seed, options.rounds)


if __name__ == "__main__":
    main()
