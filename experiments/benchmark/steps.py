"""Engines on single steps: cost against time, certified gaps, and the annealers' speed."""

import time
from functools import partial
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

SEEDS = range(3)


def steps_in(folder: Path) -> dict[str, Step]:
    return {
        path.name.removesuffix(".step.json"): read_step(path)
        for path in sorted(folder.glob("*.step.json"))
    }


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
    path = store.folder / "solutions" / f"{name}.{engine}-{seconds:g}-{seed}.json"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json_text(solution_document(step, solution), None), encoding="utf-8")
    facts = {
        "nodes": step.network.size,
        "blocks": solution.evaluation.blocks,
        "status": solution.status,
    }
    return facts | {
        "cost": solution.cost,
        "bound": solution.bound,
        "seconds": solution.solve_seconds,
    }


def scip(store: Store, folder: Path) -> None:
    for name, step in steps_in(folder).items():
        store.measure("scip", {"step": name}, partial(measure_scip, step, 300))


def heuristics(store: Store, folder: Path) -> None:
    """A limit of 0 stands for the default work budget."""
    for name, step in steps_in(folder).items():
        limits = [0, 0.3, 1, *[5] * (step.network.size > 22)]
        for engine, limit in (("anneal", 0.0), *(("groom", limit) for limit in limits)):
            for seed in SEEDS:
                labels = {"step": name, "engine": engine, "limit": limit, "seed": seed}
                store.measure(
                    "heuristics", labels, partial(_solved, store, name, step, engine, limit, seed)
                )


def milp(store: Store, folder: Path) -> None:
    for name, step in steps_in(folder).items():
        store.measure(
            "milp", {"step": name}, partial(_solved, store, name, step, "milp", 30, threads=2)
        )


def _speeds(step: Step) -> Row:
    """Both make the same moves, from the same random numbers."""
    solve(step, "anneal")
    inventory, schedule = Inventory(step), Schedule.for_size(step.network.size)
    draws, times = np.random.default_rng(0).random((2000, 3)), []
    for _ in range(21):
        compiled = Annealing(
            new_ledger(inventory), inventory.demands, inventory.previous > 0, schedule
        )
        began = time.perf_counter()
        compiled.advance(draws)
        times.append(time.perf_counter() - began)
    plain, moves, began = PlainAnnealer(step), int(compiled.state["moves"]), time.perf_counter()
    for row in draws[:moves]:
        plain.move(row)
    seconds = time.perf_counter() - began
    return {
        "plain": moves / seconds,
        "compiled": moves / float(np.median(times)),
        "same_cost": bool(np.isclose(plain.cost, compiled.state["cost"])),
    }


def moves(store: Store, folder: Path) -> None:
    for name, step in steps_in(folder).items():
        if step.network.size == 22:
            store.measure("moves", {"step": name}, partial(_speeds, step))
