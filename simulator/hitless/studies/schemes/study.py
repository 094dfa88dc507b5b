"""The paper's experiments on one random instance: a surge, uniform growth, or a surge that ebbs."""

import time
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from hitless.inputs.validation import Amount, AtLeastOne, Count, Positive, Settings
from hitless.model.errors import InputError
from hitless.model.network import Network
from hitless.results.records import Row
from hitless.solvers.program import Effort
from hitless.studies.networks import load_network
from hitless.studies.schemes import traffic
from hitless.studies.schemes.checking import check
from hitless.studies.schemes.initial import initial_state
from hitless.studies.schemes.metrics import MBIT_PER_GBIT, metrics
from hitless.studies.schemes.model import solve
from hitless.studies.schemes.problem import SCHEMES, Demands, Problem
from hitless.studies.solving import time_or_work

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
    calm = traffic.calm_demands(options.network, network.size, options.demand_scale, rng)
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


def _first_problem(options: Options, network: Network, calm: Demands, effort: Effort) -> Problem:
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


def _raised_demands(options: Options, calm: Demands, rng: np.random.Generator) -> list[Demands]:
    """The traffic of each step of the experiment."""
    if options.experiment == "growth":
        return [traffic.growth(calm, options.growth)]
    surging = traffic.random_pairs(calm, options.pairs, rng)
    if options.experiment == "surge":
        return [traffic.surge(calm, surging)]
    return traffic.ebbing_surge(calm, surging, options.release_steps, options.reset_pairs)
