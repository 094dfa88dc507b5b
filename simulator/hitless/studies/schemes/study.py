"""The paper's experiments on one random instance: a surge, uniform growth, or a surge that ebbs."""

import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, permutations
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from hitless.engines.bypass import base_routes
from hitless.inputs.validation import Amount, AtLeastOne, Count, Positive, Settings
from hitless.model.errors import HitlessError, InputError
from hitless.model.network import Hop, Network
from hitless.results.records import Row
from hitless.solvers.program import Effort
from hitless.studies.effort import time_or_work
from hitless.studies.networks import load_network
from hitless.studies.schemes.checking import check
from hitless.studies.schemes.metrics import MBIT_PER_GBIT, metrics
from hitless.studies.schemes.model import solve
from hitless.studies.schemes.problem import RATES, SCHEMES, USABLE_TENTHS, Problem

_DEMAND_RANGE = (400, 1200)
"""Of a demand before any rise, in Mbit/s."""
_REFERENCE_SEED = 0
"""Draws the one matrix that stands in for the paper's reference matrix of the NSFNet."""
_REFERENCE_NOISE = (0.9, 1.1)
"""The range of the factor by which an instance's demand differs from that matrix."""
_SURGE_FACTOR = 2.5
"""On the demands that surge."""
_EBBING_FACTOR = 2.2
"""On the demands that surge in the release experiment, until they are reset."""
_MOST_BYPASS_ROUTERS = 40
"""The largest network for a bypass scheme."""
_MOST_FREE_ROUTERS = 20
"""The largest for the others, whose variables grow with the fourth power of the routers."""


class Options(Settings):
    """A scheme, the instance that it meets, and how hard to try."""

    network: str = "nsfnet"
    """Its links are both the fixed IP links and the fibres."""
    scheme: Literal[
        "er", "er-d", "sp", "spdf", "spf", "by", "by-d", "spf-notm", "by-notm", "by-d-notm"
    ] = "by"
    """How traffic may move: see `SCHEMES`."""
    experiment: Literal["surge", "growth", "release"] = "surge"
    """Some demands surge, all grow, or some surge and then ebb step by step."""
    pairs: AtLeastOne = 18
    """How many demands surge."""
    growth: Amount = 0.3
    """The share by which all demands grow."""
    release_steps: AtLeastOne = 4
    """The steps of a surge that ebbs, the surge itself included."""
    reset_pairs: AtLeastOne = 3
    """How many demands ebb in each further step."""
    demand_scale: Annotated[float, Field(gt=0, le=100)] = 1.0
    """A factor on all traffic."""
    max_circuits: Annotated[int, Field(ge=1, le=100)] = 1
    """The most dynamic circuits from one router to another."""
    initial: Literal["fast", "exact"] = "fast"
    """Whether the fixed links are sized by our rule, or by the SPF model as in the paper."""
    queue_counters: bool = True
    """Whether routers count more than the total load of each link."""
    free_fibre_gbps: Amount | None = None
    """What each fibre has left for new circuits. Without it, any circuit can be built."""
    fewest_changes: bool = False
    """Whether a second solve moves the routes least at the same cost."""
    seed: Count = 0
    """For the instance, and for the solver."""
    work: Positive = 10.0
    """CP-SAT's deterministic seconds for each solve, unless there is a time limit."""
    time_limit: Positive | None = None
    """The seconds of each solve."""


def load(options: Options) -> Network:
    """The network, if it is neither too small for the surge nor too large for the scheme."""
    network = load_network(options.network)
    if options.experiment != "growth" and options.pairs > network.size * (network.size - 1):
        raise InputError(f"pairs: {options.network} has fewer than {options.pairs} pairs of nodes")
    most_routers = _MOST_BYPASS_ROUTERS if SCHEMES[options.scheme].bypass else _MOST_FREE_ROUTERS
    if network.size > most_routers:
        raise InputError(
            f"network: {options.network} is too large for the model of {options.scheme}"
        )
    return network


def run(options: Options, network: Network) -> tuple[Row, list[Row]]:
    """The means over the steps, and a row for each. There are none if a step finds no answer."""
    rng = np.random.default_rng(options.seed)
    scheme = SCHEMES[options.scheme]
    effort = time_or_work(options.time_limit, options.work, options.seed)
    calm = _calm_demand(options, network.size, rng)
    problem = _first_problem(options, network, calm, effort)

    rows: list[Row] = []
    for step, demand in enumerate(_raised_demands(options, calm, rng), start=1):
        problem = replace(problem, demand=demand)
        began = time.perf_counter()
        answer = solve(problem, scheme, effort, options.fewest_changes)
        seconds = time.perf_counter() - began
        if answer is None:
            return {"solved": False, "synthetic": True}, []
        check(problem, scheme, answer)
        rows.append({"step": step, **metrics(problem, scheme, answer), "solve_seconds": seconds})
        problem = replace(problem, had=answer.circuits, current=answer.routes)

    means = {key: float(np.mean([row[key] for row in rows])) for key in rows[0] if key != "step"}
    return means | {"solved": True, "synthetic": True}, rows


def initial_state(
    network: Network, demand: dict[Hop, int], effort: Effort | None = None
) -> Problem:
    """Links of one circuit each way that just hold the traffic.

    With an effort, the SPF model designs them. Without, they are sized for fewest-hop routes.
    """
    empty = Problem(network.size, dict.fromkeys(network.km, 0), demand, base={}, current={})
    if effort:
        answer = solve(empty, SCHEMES["spf"], effort)
        if answer is None:
            raise HitlessError("no initial design was found; allow more work, or less traffic")
        capacity = {(source, target): RATES[kind] for source, target, kind in answer.circuits}
        return replace(empty, capacity=capacity, base=answer.routes, current=answer.routes)

    routes = base_routes(network)
    loads: Counter[Hop] = Counter()
    for pair, path in routes.items():
        for hop in pairwise(path):
            loads[hop] += demand[pair]
    capacity = {hop: _least_rate(loads[hop]) for hop in network.km}
    return replace(empty, capacity=capacity, base=routes, current=routes)


def _least_rate(load: int) -> int:
    """The smallest circuit whose usable part holds the load, or else the largest there is."""
    for rate in RATES:
        if rate * USABLE_TENTHS >= 10 * load:
            return rate
    return RATES[-1]


def _first_problem(
    options: Options, network: Network, calm: dict[Hop, int], effort: Effort
) -> Problem:
    """The network as it was built for the calm traffic, with what the options allow it."""
    built = initial_state(network, calm, effort if options.initial == "exact" else None)
    free_fibre = None
    if options.free_fibre_gbps is not None:
        free_fibre = round(MBIT_PER_GBIT * options.free_fibre_gbps)
    return replace(
        built,
        max_circuits=options.max_circuits,
        queue_counters=options.queue_counters,
        free_fibre=free_fibre,
    )


def _calm_demand(options: Options, size: int, rng: np.random.Generator) -> dict[Hop, int]:
    """The traffic before any rise."""
    shape = (size, size)
    # Drawn on every network: leaving it out would change the instance that a seed gives.
    noise = rng.uniform(*_REFERENCE_NOISE, shape)
    if options.network == "nsfnet":
        matrix = np.random.default_rng(_REFERENCE_SEED).uniform(*_DEMAND_RANGE, shape) * noise
    else:
        matrix = rng.uniform(*_DEMAND_RANGE, shape)
    matrix = options.demand_scale * matrix
    return {(i, j): round(matrix[i, j]) for i, j in permutations(range(size), 2)}


def _raised_demands(
    options: Options, calm: dict[Hop, int], rng: np.random.Generator
) -> Iterator[dict[Hop, int]]:
    """The traffic of each step of the experiment."""

    def raised(chosen: list[Hop], factor: float) -> dict[Hop, int]:
        return calm | {pair: round(factor * calm[pair]) for pair in chosen}

    pairs = list(calm)
    surging = [pairs[k] for k in rng.permutation(len(pairs))[: options.pairs]]
    if options.experiment == "growth":
        yield raised(pairs, 1 + options.growth)
    elif options.experiment == "surge":
        yield raised(surging, _SURGE_FACTOR)
    else:
        for step in range(options.release_steps):
            yield raised(surging[step * options.reset_pairs :], _EBBING_FACTOR)
