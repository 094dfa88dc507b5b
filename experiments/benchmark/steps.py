"""Engines on single steps: cost against time, certified gaps, and the annealers' speed."""

import time
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from experiments.benchmark.plain import PlainAnnealer
from experiments.benchmark.scip import measure_scip
from experiments.benchmark.store import Row, Store
from hitless.engines.anneal.search import Annealing, Schedule
from hitless.engines.inventory import Inventory
from hitless.engines.ledger import new_ledger
from hitless.engines.solving import solve
from hitless.inputs.step_files import read_step, solution_document
from hitless.model.step import Step
from hitless.results.storage import json_text

SCIP_SECONDS = 300
"""What the thesis gave it for a step."""
MILP_SECONDS = 30
"""On two threads: one for the search, and one for the proof."""
_SEEDS = range(5)
"""Each heuristic runs with each of these."""
JUDGED_SECONDS = 0.25
"""The time limit at which `groom` is set against SCIP."""
_GROOM_SECONDS = (0, 0.1, JUDGED_SECONDS, 1)
"""Its time limits. 0 stands for none, and so for the default work."""
_LARGE_GROOM_SECONDS = 5
"""One more limit, for networks larger than GEANT."""
_GEANT_NODES = 22
"""The annealers' speed is measured on the steps of this size, and SCIP gets no larger ones. On
Germany50 it finds no solution in its time."""
_TIMED_MOVES = 2000
"""The moves that each annealer makes, unless its schedule ends first."""
_REPETITIONS = 21
"""The compiled annealer takes only milliseconds, so its time is the median of this many."""


def steps_in(folder: Path) -> dict[str, Step]:
    """The folder's step files, by their names."""
    paths = sorted(folder.glob("*.step.json"))
    return {path.name.removesuffix(".step.json"): read_step(path) for path in paths}


def _solved(
    store: Store,
    name: str,
    step: Step,
    engine: str,
    seconds: float,
    seed: int = 0,
    threads: int = 1,
) -> Row:
    """The solution is kept, so that any checker can read it."""
    solution = solve(step, engine, seed=seed, threads=threads, time_limit=seconds or None)
    path = store.folder / "solutions" / f"{name}.{engine}-{seconds:g}-{threads}-{seed}.json"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json_text(solution_document(step, solution), None), encoding="utf-8")
    return {
        "nodes": step.network.size,
        "blocks": solution.evaluation.blocks,
        "status": solution.status,
        "cost": solution.cost,
        "bound": solution.bound,
        "seconds": solution.solve_seconds,
    }


def scip(store: Store, folder: Path) -> None:
    """The reference's cost on each step."""
    for name, step in steps_in(folder).items():
        if step.network.size <= _GEANT_NODES:
            store.measure("scip", {"step": name}, partial(measure_scip, step, SCIP_SECONDS))


def heuristics(store: Store, folder: Path) -> None:
    """`anneal` on its own schedule, and `groom` with each time limit."""
    for name, step in steps_in(folder).items():
        contenders = [("anneal", 0.0), *(("groom", limit) for limit in _GROOM_SECONDS)]
        if step.network.size > _GEANT_NODES:
            contenders.append(("groom", _LARGE_GROOM_SECONDS))
        for (engine, limit), seed in product(contenders, _SEEDS):
            labels = {
                "set": folder.name,
                "step": name,
                "engine": engine,
                "limit": limit,
                "seed": seed,
            }
            work = partial(_solved, store, name, step, engine, limit, seed)
            store.measure("heuristics", labels, work)


def two_threads(store: Store, folder: Path) -> None:
    """`groom` on two threads, at the time limit by which it is judged."""
    for (name, step), seed in product(steps_in(folder).items(), _SEEDS):
        work = partial(_solved, store, name, step, "groom", JUDGED_SECONDS, seed, threads=2)
        store.measure("two-threads", {"set": folder.name, "step": name, "seed": seed}, work)


def milp(store: Store, folder: Path) -> None:
    """`milp`'s cost and bound on each step."""
    for name, step in steps_in(folder).items():
        work = partial(_solved, store, name, step, "milp", MILP_SECONDS, threads=2)
        store.measure("milp", {"set": folder.name, "step": name}, work)


def _speeds(step: Step) -> Row:
    """Moves a second. Both annealers make the same moves, from the same random numbers."""
    solve(step, "anneal")  # So that no time includes compiling.
    inventory = Inventory(step)
    schedule = Schedule.for_size(step.network.size)
    draws = np.random.default_rng(0).random((_TIMED_MOVES, 3))

    compiled_seconds = []
    for _ in range(_REPETITIONS):
        ledger = new_ledger(inventory)
        compiled = Annealing(ledger, inventory.demands, inventory.previous > 0, schedule)
        began = time.perf_counter()
        compiled.advance(draws)
        compiled_seconds.append(time.perf_counter() - began)
    made = int(compiled.state["moves"])

    plain = PlainAnnealer(step)
    began = time.perf_counter()
    for row in draws[:made]:
        plain.move(row)
    plain_seconds = time.perf_counter() - began
    return {
        "plain": made / plain_seconds,
        "compiled": made / float(np.median(compiled_seconds)),
        "same_cost": bool(np.isclose(plain.cost, compiled.state["cost"])),
    }


def moves(store: Store, folder: Path) -> None:
    """The compiled annealer's speed against the plain one's."""
    for name, step in steps_in(folder).items():
        if step.network.size == _GEANT_NODES:
            store.measure("moves", {"step": name}, partial(_speeds, step))
