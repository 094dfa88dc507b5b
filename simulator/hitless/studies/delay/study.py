"""Delay-aware reconfiguration and its resource-only baseline, on the same connections."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated

import numpy as np
import pandas as pd
import simpy
from pydantic import Field

from hitless.inputs.validation import AtLeastOne, Count, Positive, Settings
from hitless.model.errors import InputError
from hitless.model.network import Network
from hitless.results.records import Row
from hitless.studies.connections import Leave, Process, connections
from hitless.studies.delay.checking import check_migration
from hitless.studies.delay.controller import Controller
from hitless.studies.delay.routes import Demand, Routes, Routing
from hitless.studies.delay.traffic import DemandMix
from hitless.studies.networks import load_network
from hitless.studies.solving import time_or_work

_MOST_NODES = 30
"""Beyond this, paths are too long: each further fibre doubles a path's cuttings."""


class Options(Settings):
    """The network, its traffic, and how hard the controllers try."""

    network: str = "geant-europe"
    """The fibres, whose lengths give the delays."""
    load: Annotated[float, Field(gt=0, le=2)] = 0.3
    """The share of all wavelengths that the demands would take on their shortest paths."""
    delay_factor: Positive = 2.0
    """The delay limit, over the mean delay of the shortest paths."""
    sensitive_share: Annotated[float, Field(gt=0, le=1)] = 0.5
    """The share of the demands that have the limit."""
    holding: Positive = 10.0
    """The mean holding time, in intervals."""
    wavelengths: Annotated[int, Field(ge=1, le=1000)] = 40
    """The circuits that a directed fibre holds."""
    reach_km: Positive = 2500.0
    """The longest circuit over more than one fibre."""
    ports_per_card: AtLeastOne = 1
    """The duplex ports of a line card."""
    strict_ports: bool = False
    """Count the ports that the migration holds, not only those of the new routing."""
    steps: AtLeastOne = 200
    """The intervals that the summary covers."""
    warmup: Count = 50
    """The intervals before those, in which the empty network fills."""
    extra_cuts: Count | None = None
    """Offer only cuttings with at most this many circuits beyond their path's fewest."""
    move_for_cards: bool = True
    """Whether a running demand may be moved just to save cards."""
    search_nodes: AtLeastOne = 1000
    """The branch-and-bound nodes of each stage, unless there is a time limit."""
    time_limit: Positive | None = None
    """The seconds of each stage."""
    seed: Count = 0
    """Draws the connections."""


def load(options: Options) -> Network:
    """The network, if it is small enough to list all candidate routes."""
    network = load_network(options.network)
    if network.size > _MOST_NODES:
        raise InputError(
            f"network: {options.network} has over {_MOST_NODES} nodes, "
            "too many to list all cuttings of its paths"
        )
    return network


def run(options: Options, network: Network) -> tuple[Row, list[Row]]:
    """The means after the warm-up, and a row for every interval."""
    routes = Routes(network, options.reach_km, extra_cuts=options.extra_cuts)
    controller = Controller(
        routes,
        wavelengths=options.wavelengths,
        ports_per_card=options.ports_per_card,
        strict_ports=options.strict_ports,
        move_for_cards=options.move_for_cards,
        effort=time_or_work(options.time_limit, options.search_nodes),
    )
    aware = _Operation(controller)
    baseline = _Operation(replace(controller, use_slack=False))
    mix = DemandMix(routes, options.delay_factor, options.sensitive_share)
    rng = np.random.default_rng(options.seed)
    env = simpy.Environment()
    demands: list[Demand] = []
    ended: set[Demand] = set()
    rows: list[Row] = []

    def arrive(number: int) -> Leave:
        demand = mix.draw(number, rng)
        demands.append(demand)
        return partial(ended.add, demand)

    def control() -> Process:
        # Each interval is planned at its end, for all demands that lived in it. That equals the
        # paper's look ahead by one interval.
        for step in range(options.warmup + options.steps):
            yield env.timeout(1)
            row: Row = {"step": step, "warmup": step < options.warmup, "demands": len(demands)}
            row |= aware.reconfigure(demands)
            for name, value in baseline.reconfigure(demands).items():
                row[f"baseline_{name}"] = value
            rows.append(row)
            demands[:] = [demand for demand in demands if demand not in ended]
            ended.clear()

    rate = mix.arrival_rate(options.load, options.wavelengths, options.holding)
    env.process(connections(env, rng, rate, options.holding, arrive))
    env.run(env.process(control()))
    return _summary(rows[options.warmup :]), rows


class _Operation:
    """A network that one controller runs, from step to step."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._routing: Routing = {}

    def reconfigure(self, demands: Sequence[Demand]) -> Row:
        """Migrate to a checked routing for these demands, and return its figures."""
        controller = self._controller
        old = self._routing
        began = time.perf_counter()
        new, proved = controller.decide(demands, old) if demands else ({}, True)
        seconds = time.perf_counter() - began
        check_migration(
            controller.routes.network,
            demands,
            old,
            new,
            wavelengths=controller.wavelengths,
            reach_km=controller.routes.reach_km,
            ms_per_km=controller.routes.ms_per_km,
        )
        self._routing = new

        slacks = [controller.slack(demand, new[demand]) for demand in new if demand.limit_ms]
        return {
            "slack": float(np.mean(slacks)) if slacks else None,
            "blocking": 1 - len(new) / len(demands) if demands else 0.0,
            "cards": controller.cards(new, old),
            "stages_optimal": proved,
            "solve_seconds": seconds,
        }


def _summary(rows: list[Row]) -> Row:
    """Means and standard deviations over the steps; None where a figure is undefined."""
    steps = pd.DataFrame(rows).drop(columns=["step", "warmup"]).astype(float)
    steps["extra_cards"] = steps["cards"] / steps["baseline_cards"] - 1
    means = steps.mean()
    means["slack_reduction"] = 1 - means["slack"] / means["baseline_slack"]
    deviations = steps[["slack", "blocking", "extra_cards"]].std().add_suffix("_std")
    figures = pd.concat([means, deviations])
    summary = {str(name): value if np.isfinite(value) else None for name, value in figures.items()}
    return summary | {"synthetic": True}
