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
from hitless.studies.connections import Process, connections
from hitless.studies.networks import load_network
from hitless.studies.release.checking import check_migration
from hitless.studies.release.exact import exact
from hitless.studies.release.grasp import grasp
from hitless.studies.release.migration import migration
from hitless.studies.release.online import LiveNetwork
from hitless.studies.release.snapshot import Release, Snapshot


class Options(Settings):
    network: str = "nobel-eu-16"
    policy: Literal["metric", "direct-first"] = "metric"
    method: Literal["greedy", "arc", "path", "arc-path", "exact"] = "arc"
    erlang: Annotated[float, Field(gt=0, le=1e5)] = 50.0
    wavelengths: Annotated[int, Field(ge=1, le=1000)] = 8
    capacity: AtLeastOne = 16
    bandwidths: Annotated[tuple[AtLeastOne, ...], Field(min_length=1)] = (1, 2, 4)
    warmup: Count = 4
    periods: AtLeastOne = 10
    """Like the warm-up, in mean holding times. Each begins with a re-optimisation."""
    snapshots: Count = 3
    """How many snapshots of the network that is never re-optimised go to the method and to the exact model."""
    patience: Count = 20
    time_limit: Positive | None = None
    work: Positive = 5.0
    """CP-SAT's deterministic seconds for each goal of the exact model."""
    seed: Count = 0

    @model_validator(mode="after")
    def _flows_fit(self) -> Self:
        if max(self.bandwidths) > self.capacity:
            raise ValueError("a bandwidth is larger than an arc's capacity")
        return self


def load(options: Options) -> Network:
    return load_network(options.network)


def simulate(
    options: Options, network: Network, each_period: Callable[[LiveNetwork], object]
) -> Row:
    """Blocking, port power (one unit a port) and the busy share of the wavelengths, after the warm-up."""
    rng, env, blocked = np.random.default_rng(options.seed), simpy.Environment(), []
    live = LiveNetwork(
        network, options.wavelengths, options.capacity, options.policy == "direct-first"
    )
    ports, channels = Meter(env, options.periods), Meter(env, options.periods)

    def measure() -> None:
        ports.set(2 * len(live.arcs))
        channels.set(
            sum(arc.hops for arc in live.arcs.values())
            / (len(network.links) // 2 * options.wavelengths)
        )

    def leave(number: int) -> None:
        live.disconnect(number)
        measure()

    def arrive(number: int) -> Callable[[], None] | None:
        source, target = rng.choice(network.size, 2, replace=False).tolist()
        blocked.append(
            not live.connect(
                number, source, target, options.bandwidths[rng.integers(len(options.bandwidths))]
            )
        )
        measure()
        return None if blocked[-1] else partial(leave, number)

    def manage() -> Process:
        yield env.timeout(options.warmup)
        for forget in (blocked.clear, ports.read, channels.read):
            forget()
        for _ in range(options.periods):
            each_period(live)
            measure()
            yield env.timeout(1)

    env.process(connections(env, rng, options.erlang, 1.0, arrive))
    env.run(env.process(manage()))
    return {
        "blocking": sum(blocked) / max(len(blocked), 1),
        "port_power": ports.read(),
        "network_load": channels.read(),
    }


def run(options: Options, network: Network) -> tuple[Row, list[Row]]:
    rng, effort, rows = (
        np.random.default_rng([options.seed, 1]),
        Effort(work=options.work),
        list[Row](),
    )

    def optimise(snapshot: Snapshot) -> tuple[Release, Row]:
        began = time.perf_counter()
        if options.method == "exact":
            release = exact(snapshot, effort, grasp(snapshot, "greedy", rng))[0]
        else:
            release = grasp(snapshot, options.method, rng, options.patience, options.time_limit)
        seconds, moves = time.perf_counter() - began, migration(snapshot, release)
        check_migration(snapshot, release, moves)
        routes = dict(snapshot.unchanged.routes) | dict(moves)
        stuck = len(release.arcs.intersection(arc for route in routes.values() for arc in route))
        share = (len(release.arcs) - stuck) / len(snapshot.arcs)
        return release, {
            "arcs": len(snapshot.arcs),
            "released_share": share,
            "stuck_arcs": stuck,
            "run_seconds": seconds,
        }

    def observe(live: LiveNetwork) -> None:
        if live.arcs and len(rows) < options.snapshots:
            release, row = optimise(snapshot := live.snapshot())
            best, most = exact(snapshot, effort, release, goals=1)
            check_migration(snapshot, best, migration(snapshot, best))
            gaps = {
                name: 1 - len(release.arcs) / arcs if arcs else 0.0
                for name, arcs in (("gap_to_exact", len(best.arcs)), ("gap_to_bound", most))
            }
            rows.append(
                {"periodic": False}
                | row
                | gaps
                | {"exact_released_share": len(best.arcs) / len(snapshot.arcs)}
            )

    def reoptimise(live: LiveNetwork) -> None:
        if live.arcs:
            release, row = optimise(snapshot := live.snapshot())
            live.migrate(migration(snapshot, release))
            rows.append(
                {"periodic": True}
                | row
                | dict.fromkeys(("gap_to_exact", "gap_to_bound", "exact_released_share"))
            )

    without, with_it = simulate(options, network, observe), simulate(options, network, reoptimise)
    summary = with_it | {f"{name}_without": value for name, value in without.items()}
    if rows:
        frame = pd.DataFrame(rows)
        periodic = frame.pop("periodic")
        means = frame[~periodic].astype(float).mean()
        means["periodic_released_share"], means["longest_run_seconds"] = (
            frame["released_share"][periodic].mean(),
            frame["run_seconds"].max(),
        )
        summary = {
            str(name): None if np.isnan(value) else value for name, value in means.items()
        } | summary
    return summary | {"synthetic": True}, rows
