"""Delay-aware reconfiguration and its resource-only baseline, on the same connections."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Annotated

import numpy as np
import pandas as pd
import simpy
from pydantic import Field

from hitless.inputs.validation import AtLeastOne, Count, Positive, Settings
from hitless.model.delay import MS_PER_KM
from hitless.model.errors import InputError
from hitless.model.network import Network
from hitless.results.records import Row
from hitless.solvers.program import Effort
from hitless.studies.connections import Process, connections
from hitless.studies.delay.checking import check_migration
from hitless.studies.delay.model import Controller, Routing
from hitless.studies.delay.routes import Demand, Routes
from hitless.studies.networks import load_network


class Options(Settings):
    network: str = "geant-europe"
    load: Annotated[float, Field(gt=0, le=2)] = 0.3
    delay_factor: Positive = 2.0
    sensitive_share: Annotated[float, Field(gt=0, le=1)] = 0.5
    holding: Positive = 10.0
    """The mean holding time, in intervals."""
    wavelengths: Annotated[int, Field(ge=1, le=1000)] = 40
    reach_km: Positive = 2500.0
    ports_per_card: AtLeastOne = 1
    strict_ports: bool = False
    steps: AtLeastOne = 200
    warmup: Count = 50
    extra_cuts: Count | None = None
    move_for_cards: bool = True
    search_nodes: AtLeastOne = 1000
    time_limit: Positive | None = None
    seed: Count = 0


def load(options: Options) -> Network:
    network = load_network(options.network)
    if network.size > 30:
        raise InputError(
            f"network: {options.network} has over 30 nodes, too many to list all cuttings of its paths"
        )
    return network


def _traffic(
    options: Options, routes: Routes, rng: np.random.Generator
) -> tuple[float, Callable[[int], Demand]]:
    """The arrivals an interval that give the load (11), and how to draw a demand."""
    limit, share = options.delay_factor * routes.mean_delay, options.sensitive_share
    pairs = routes.pairs
    eligible = [pair for pair in pairs if routes.paths(pair, limit)]
    if not eligible:
        raise InputError(f"delay_factor: no pair of nodes keeps {limit:.3g} ms")
    hops = [
        np.mean([len(routes.paths(pair)[0]) - 1 for pair in some]) for some in (eligible, pairs)
    ]
    offered = options.load * len(routes.network.links) * options.wavelengths

    def draw(number: int) -> Demand:
        sensitive = rng.random() < share
        some = eligible if sensitive else pairs
        return Demand(number, some[rng.integers(len(some))], limit if sensitive else None)

    return float(offered / (share * hops[0] + (1 - share) * hops[1]) / (options.holding + 1)), draw


def run(options: Options, network: Network) -> tuple[Row, list[Row]]:
    routes, rng, env = (
        Routes(network, options.reach_km, extra_cuts=options.extra_cuts),
        np.random.default_rng(options.seed),
        simpy.Environment(),
    )
    chosen = options.model_dump(
        include={"wavelengths", "ports_per_card", "strict_ports", "move_for_cards"}
    )
    aware = Controller(
        routes,
        effort=Effort(options.time_limit, None if options.time_limit else options.search_nodes),
        **chosen,
    )
    controllers = {"": aware, "baseline_": replace(aware, use_slack=False)}
    check = partial(
        check_migration,
        network,
        wavelengths=options.wavelengths,
        reach_km=options.reach_km,
        ms_per_km=MS_PER_KM,
    )
    rate, draw = _traffic(options, routes, rng)
    demands: list[Demand] = []
    ended: set[Demand] = set()
    rows: list[Row] = []

    def arrive(number: int) -> Callable[[], None]:
        demands.append(draw(number))
        return partial(ended.add, demands[-1])

    def control() -> Process:
        """Plans each interval for all that lived in it, which is the paper's look ahead by one interval."""
        routings: dict[str, Routing] = {prefix: {} for prefix in controllers}
        for step in range(options.warmup + options.steps):
            yield env.timeout(1)
            row: Row = {"step": step, "warmup": step < options.warmup, "demands": len(demands)}
            for prefix, controller in controllers.items():
                old, began = routings[prefix], time.perf_counter()
                routings[prefix], proved = (
                    controller.decide(demands, old) if demands else ({}, True)
                )
                new, seconds = routings[prefix], time.perf_counter() - began
                check(demands, old, new)
                slacks = [controller.slack(*entry) for entry in new.items() if entry[0].limit_ms]
                figures = {
                    "slack": float(np.mean(slacks)) if slacks else None,
                    "blocking": 1 - len(new) / len(demands) if demands else 0.0,
                }
                figures |= {
                    "cards": controller.cards(new, old),
                    "stages_optimal": proved,
                    "solve_seconds": seconds,
                }
                row |= {prefix + name: value for name, value in figures.items()}
            rows.append(row)
            demands[:] = [demand for demand in demands if demand not in ended]
            ended.clear()

    env.process(connections(env, rng, rate, options.holding, arrive))
    env.run(env.process(control()))
    kept = pd.DataFrame(rows[options.warmup :]).drop(columns=["step", "warmup"]).astype(float)
    kept["extra_cards"] = kept["cards"] / kept["baseline_cards"] - 1
    means = kept.mean()
    means["slack_reduction"] = 1 - means["slack"] / means["baseline_slack"]
    figures = pd.concat(
        [means, kept[["slack", "blocking", "extra_cards"]].std().add_suffix("_std")]
    )
    return {str(name): value if np.isfinite(value) else None for name, value in figures.items()} | {
        "synthetic": True
    }, rows
