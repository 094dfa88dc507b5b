"""The paper's experiments on one random instance: a surge, uniform growth, or a surge that ebbs."""

import time
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from hitless.engines.bypass import base_routes
from hitless.inputs.validation import Amount, AtLeastOne, Count, Positive, Settings
from hitless.model.errors import HitlessError, InputError
from hitless.model.network import Hop, Network
from hitless.results.records import Row
from hitless.solvers.program import Effort
from hitless.studies.networks import load_network
from hitless.studies.schemes.checking import check
from hitless.studies.schemes.model import solve
from hitless.studies.schemes.problem import (
    RATES,
    SCHEMES,
    USABLE_TENTHS,
    Answer,
    Problem,
    Routes,
    Scheme,
)


class Options(Settings):
    network: str = "nsfnet"
    scheme: Literal[
        "er", "er-d", "sp", "spdf", "spf", "by", "by-d", "spf-notm", "by-notm", "by-d-notm"
    ] = "by"
    experiment: Literal["surge", "growth", "release"] = "surge"
    pairs: AtLeastOne = 18
    """How many demands surge."""
    growth: Amount = 0.3
    release_steps: AtLeastOne = 4
    reset_pairs: AtLeastOne = 3
    demand_scale: Annotated[float, Field(gt=0, le=100)] = 1.0
    max_circuits: Annotated[int, Field(ge=1, le=100)] = 1
    initial: Literal["fast", "exact"] = "fast"
    queue_counters: bool = True
    free_fibre_gbps: Amount | None = None
    fewest_changes: bool = False
    seed: Count = 0
    work: Positive = 10.0
    """CP-SAT's deterministic seconds for each solve, unless there is a time limit."""
    time_limit: Positive | None = None


def load(options: Options) -> Network:
    network = load_network(options.network)
    if options.experiment != "growth" and options.pairs > network.size * (network.size - 1):
        raise InputError(f"pairs: {options.network} has fewer than {options.pairs} pairs of nodes")
    if network.size > (40 if SCHEMES[options.scheme].bypass else 20):
        raise InputError(
            f"network: {options.network} is too large for the model of {options.scheme}"
        )
    return network


def initial_state(
    network: Network, demand: dict[Hop, int], effort: Effort | None = None
) -> Problem:
    """Links with one circuit each way that just hold the traffic: by our rule, or with an effort by SPF."""
    empty = Problem(network.size, dict.fromkeys(network.km, 0), demand, {}, {})
    if effort:
        answer = solve(empty, SCHEMES["spf"], effort)
        if answer is None:
            raise HitlessError("no initial design was found; allow more work, or less traffic")
        routes, capacity = answer.routes, {(x, y): RATES[kind] for x, y, kind in answer.circuits}
    else:
        routes, loads = base_routes(network), Counter[Hop]()
        for pair, path in routes.items():
            loads.update(dict.fromkeys(pairwise(path), demand[pair]))
        capacity = {
            hop: next((r for r in RATES if r * USABLE_TENTHS >= 10 * loads[hop]), RATES[-1])
            for hop in network.km
        }
    return replace(empty, capacity=capacity, base=routes, current=routes)


def _entries(problem: Problem, scheme: Scheme, routes: Routes) -> set[tuple[object, ...]]:
    """What routers are configured with: routes, next hops or diversions."""
    return {
        (pair[1] if scheme.by_destination else pair, *hop)
        for pair, path in routes.items()
        for hop in pairwise(path)
        if not (scheme.bypass and hop in problem.capacity)
    }


def _figures(problem: Problem, scheme: Scheme, answer: Answer) -> Row:
    def circuits(least_hops: int) -> int:
        return sum(
            count
            for (x, y, _), count in answer.circuits.items()
            if problem.hops[x][y] >= least_hops
        )

    changed = _entries(problem, scheme, answer.routes) ^ _entries(problem, scheme, problem.current)
    next_hops = scheme.by_destination and not scheme.bypass
    return {
        "cost": answer.cost,
        "bound": answer.bound,
        "gap": (answer.cost - answer.bound) / max(abs(answer.cost), 1),
        "capacity_gbps": sum(count * RATES[kind] for (_, _, kind), count in answer.circuits.items())
        / 1000,
        "affected_routes": sum(
            answer.routes[pair] != problem.current[pair] for pair in problem.pairs
        ),
        "boosts": circuits(1) - circuits(2),
        "new_links": circuits(2),
        "long_circuits": circuits(3),
        "configurations": len({entry[:2] for entry in changed} if next_hops else changed),
    }


def run(options: Options, network: Network) -> tuple[Row, list[Row]]:
    rng, scheme, size = np.random.default_rng(options.seed), SCHEMES[options.scheme], network.size
    effort = Effort(
        options.time_limit, None if options.time_limit else options.work, seed=options.seed
    )
    reference = np.random.default_rng(0).uniform(400, 1200, (size, size)) * rng.uniform(
        0.9, 1.1, (size, size)
    )
    matrix = options.demand_scale * (
        reference if options.network == "nsfnet" else rng.uniform(400, 1200, (size, size))
    )
    calm = {(i, j): round(matrix[i, j]) for i in range(size) for j in range(size) if i != j}
    problem = replace(
        initial_state(network, calm, effort if options.initial == "exact" else None),
        max_circuits=options.max_circuits,
        queue_counters=options.queue_counters,
        free_fibre=None
        if options.free_fibre_gbps is None
        else round(1000 * options.free_fibre_gbps),
    )
    raised = [problem.pairs[k] for k in rng.permutation(len(calm))][
        : None if options.experiment == "growth" else options.pairs
    ]
    factor, rows = (
        {"surge": 2.5, "growth": 1 + options.growth, "release": 2.2}[options.experiment],
        [],
    )
    for step in range(options.release_steps if options.experiment == "release" else 1):
        problem = replace(
            problem,
            demand=calm
            | {pair: round(factor * calm[pair]) for pair in raised[step * options.reset_pairs :]},
        )
        began = time.perf_counter()
        answer = solve(problem, scheme, effort, options.fewest_changes)
        if answer is None:
            return {"solved": False, "synthetic": True}, []
        seconds = time.perf_counter() - began
        check(problem, scheme, answer)
        rows.append(
            {"step": step + 1} | _figures(problem, scheme, answer) | {"solve_seconds": seconds}
        )
        problem = replace(problem, had=answer.circuits, current=answer.routes)
    means = {key: float(np.mean([row[key] for row in rows])) for key in rows[0] if key != "step"}
    return means | {"solved": True, "synthetic": True}, rows
