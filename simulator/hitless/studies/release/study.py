"""A dynamic network with and without periodic re-optimisation, on the same requests."""

import time
from collections.abc import Callable
from functools import partial
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
import simpy
from pydantic import Field, model_validator

from hitless.inputs.validation import AtLeastOne, Count, Positive, Settings
from hitless.model.network import Network
from hitless.results.records import Row
from hitless.simulation.clock import Meter
from hitless.solvers.program import Effort
from hitless.studies.connections import Leave, Process, connections
from hitless.studies.networks import load_network
from hitless.studies.release.checking import check_migration
from hitless.studies.release.exact import exact
from hitless.studies.release.grasp import grasp
from hitless.studies.release.migration import migration
from hitless.studies.release.online import LiveNetwork
from hitless.studies.release.snapshot import PORTS_PER_ARC, Move, Release, Snapshot

_HOLDING_TIME = 1.0
"""The mean holding time is the unit of time, so the arrival rate is the load in erlang."""
_METHOD_STREAM = 1
"""Joins the seed to give the method random numbers apart from those of the requests."""


class Options(Settings):
    """The network, its requests, and the method that re-optimises it."""

    network: str = "nobel-eu-16"
    """The fibres."""
    policy: Literal["metric", "direct-first"] = "metric"
    """How requests are routed: by preferring lit lightpaths, or end-to-end ones."""
    method: Literal["greedy", "arc", "path", "arc-path", "exact"] = "arc"
    """A variant of GRASP, or the exact model."""
    erlang: Annotated[float, Field(gt=0, le=1e5)] = 50.0
    """The offered load: the mean number of flows if none were blocked."""
    wavelengths: Annotated[int, Field(ge=1, le=1000)] = 8
    """The lightpaths that a fibre holds."""
    capacity: AtLeastOne = 16
    """The units of bandwidth that a lightpath holds."""
    bandwidths: Annotated[tuple[AtLeastOne, ...], Field(min_length=1)] = (1, 2, 4)
    """The units that a request may ask for, each as likely as the others."""
    warmup: Count = 4
    """The mean holding times before anything is measured."""
    periods: AtLeastOne = 10
    """The mean holding times after those. Each begins with a re-optimisation."""
    snapshots: Count = 3
    """How many snapshots of the network that is never re-optimised go to the method and to the
    exact model."""
    patience: Count = 20
    """GRASP stops after this many rounds without a better result."""
    time_limit: Positive | None = None
    """GRASP also stops after this many seconds."""
    work: Positive = 5.0
    """CP-SAT's deterministic seconds for each goal of the exact model."""
    seed: Count = 0
    """For the requests, and for GRASP."""

    @model_validator(mode="after")
    def _flows_fit(self) -> Self:
        if max(self.bandwidths) > self.capacity:
            raise ValueError("a bandwidth is larger than an arc's capacity")
        return self


def load(options: Options) -> Network:
    """The fibres, which are all that this study reads."""
    return load_network(options.network)


def run(options: Options, network: Network) -> tuple[Row, list[Row]]:
    """The summary of both simulations, and a row for each snapshot that the method was given."""
    optimiser = _Optimiser(options)
    untouched = simulate(options, network, optimiser.observe)
    reoptimised = simulate(options, network, optimiser.reoptimise)

    summary = _snapshot_summary(optimiser.rows)
    summary |= reoptimised
    summary |= {f"{name}_without": value for name, value in untouched.items()}
    summary["synthetic"] = True
    return summary, optimiser.rows


def simulate(
    options: Options, network: Network, each_period: Callable[[LiveNetwork], object]
) -> Row:
    """Blocking, port power (one unit a port) and the busy share of the wavelengths.

    They are measured after the warm-up. `each_period` gets the network as each period begins.
    """
    rng = np.random.default_rng(options.seed)
    env = simpy.Environment()
    direct_first = options.policy == "direct-first"
    live = LiveNetwork(network, options.wavelengths, options.capacity, direct_first)
    all_channels = len(network.links) // 2 * options.wavelengths
    ports = Meter(env, options.periods)
    busy_share = Meter(env, options.periods)
    blocked: list[bool] = []

    def measure() -> None:
        ports.set(PORTS_PER_ARC * len(live.arcs))
        busy_share.set(sum(arc.hops for arc in live.arcs.values()) / all_channels)

    def leave(number: int) -> None:
        live.disconnect(number)
        measure()

    def arrive(number: int) -> Leave | None:
        source, target = rng.choice(network.size, 2, replace=False).tolist()
        bandwidth = options.bandwidths[rng.integers(len(options.bandwidths))]
        connected = live.connect(number, source, target, bandwidth)
        blocked.append(not connected)
        measure()
        return partial(leave, number) if connected else None

    def manage() -> Process:
        yield env.timeout(options.warmup)
        # Forget the warm-up. Reading a meter resets it.
        blocked.clear()
        ports.read()
        busy_share.read()
        for _ in range(options.periods):
            each_period(live)
            measure()
            yield env.timeout(1)

    env.process(connections(env, rng, options.erlang, _HOLDING_TIME, arrive))
    env.run(env.process(manage()))
    return {
        "blocking": sum(blocked) / max(len(blocked), 1),
        "port_power": ports.read(),
        "network_load": busy_share.read(),
    }


class _Optimiser:
    """Applies the chosen method to snapshots, checks each result, and keeps a row for it."""

    def __init__(self, options: Options) -> None:
        self.rows: list[Row] = []
        self._options = options
        self._rng = np.random.default_rng([options.seed, _METHOD_STREAM])
        self._effort = Effort(work=options.work)

    def observe(self, live: LiveNetwork) -> None:
        """Set the method against the exact model, and leave the network as it is."""
        if not live.arcs or len(self.rows) >= self._options.snapshots:
            return
        snapshot = live.snapshot()
        release, _, row = self._optimise(snapshot, periodic=False)
        best, most_released = exact(snapshot, self._effort, release, goals=1)
        check_migration(snapshot, best, migration(snapshot, best))
        row["gap_to_exact"] = _shortfall(len(release.arcs), len(best.arcs))
        row["gap_to_bound"] = _shortfall(len(release.arcs), most_released)
        row["exact_released_share"] = len(best.arcs) / len(snapshot.arcs)
        self.rows.append(row)

    def reoptimise(self, live: LiveNetwork) -> None:
        """Move the network's flows as the method says."""
        if not live.arcs:
            return
        _, moves, row = self._optimise(live.snapshot(), periodic=True)
        live.migrate(moves)
        self.rows.append(row)

    def _optimise(self, snapshot: Snapshot, periodic: bool) -> tuple[Release, list[Move], Row]:
        """The method's release, its moves, and a row with the exact model's figures left open."""
        began = time.perf_counter()
        release = self._release(snapshot)
        seconds = time.perf_counter() - began
        moves = migration(snapshot, release)
        check_migration(snapshot, release, moves)

        final_routes = dict(snapshot.unchanged.routes) | dict(moves)
        in_use = {arc for route in final_routes.values() for arc in route}
        stuck = len(release.arcs & in_use)
        row = {
            "periodic": periodic,
            "arcs": len(snapshot.arcs),
            "released_share": (len(release.arcs) - stuck) / len(snapshot.arcs),
            "stuck_arcs": stuck,
            "run_seconds": seconds,
            "gap_to_exact": None,
            "gap_to_bound": None,
            "exact_released_share": None,
        }
        return release, moves, row

    def _release(self, snapshot: Snapshot) -> Release:
        options = self._options
        if options.method == "exact":
            release, _ = exact(snapshot, self._effort, grasp(snapshot, "greedy", self._rng))
            return release
        return grasp(snapshot, options.method, self._rng, options.patience, options.time_limit)


def _shortfall(released: int, possible: int) -> float:
    """The share of the arcs that could be released and were not."""
    return 1 - released / possible if possible else 0.0


def _snapshot_summary(rows: list[Row]) -> Row:
    """The means over the untouched network's snapshots, and two figures on the others too."""
    if not rows:
        return {}
    frame = pd.DataFrame(rows)
    periodic = frame.pop("periodic")
    figures = frame[~periodic].astype(float).mean()
    figures["periodic_released_share"] = frame["released_share"][periodic].mean()
    figures["longest_run_seconds"] = frame["run_seconds"].max()
    return {str(name): None if np.isnan(value) else value for name, value in figures.items()}
