"""The `bypass` engine, after scheme BY of Chamania and Jukan.

IP links follow the fibres and stay lit, and each demand keeps one base route over them. A bypass lets it
skip routers of that route, and a boost adds circuits to a link. Annealing picks the routers to skip.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import networkx as nx
import numpy as np

from hitless.engines.compiling import Table, inline, kernel, table
from hitless.engines.deadline import Deadline
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.ledger import (
    Ledger,
    add_load,
    commit,
    counts_of,
    fit,
    new_ledger,
    roll_back,
    start_from,
    total_cost,
)
from hitless.engines.realisation import realise_or_replan
from hitless.model.flows import Flows, Path
from hitless.model.network import Hop, Network
from hitless.model.step import Budget, Proposal, Step
from hitless.model.units import Floats, Ints

_STAGES, _MOVES = 20, 6
"""The cooling's stages, and the moves in each for every router that a demand might skip."""


@lru_cache(4)
def base_routes(network: Network) -> dict[Hop, Path]:
    """Fewest hops, with weights that make the routes unique, symmetric and destination-based."""
    graph: nx.Graph[int] = nx.Graph()
    links = [hop for hop in network.km if hop[0] < hop[1] and hop[::-1] in network.km]
    graph.add_weighted_edges_from(
        (*hop, 2 ** (len(links) + 1) + 2**k) for k, hop in enumerate(links)
    )
    paths = nx.all_pairs_dijkstra_path(graph)
    return {
        (source, target): tuple(path)
        for source, found in paths
        for target, path in found.items()
        if target != source
    }


class _Stops(NamedTuple):
    stop: Table
    """Every router of every base route, one route after the other."""
    by_node: Ints
    """The stops that are not a route's ends, sorted by their node; `first` says where each node's begin."""
    first: Ints
    flipped: Ints
    best: Floats
    """Whether the best state blocks, and its cost."""


def _plan(inventory: Inventory, rng: np.random.Generator, deadline: Deadline) -> Plan:
    step, size, routes = inventory.step, inventory.size, base_routes(inventory.step.network)
    pairs = [pair for pair in sorted(routes) if inventory.demands[pair]]
    base = Flows.of((routes[pair], inventory.demands[pair]) for pair in pairs)
    before = {(path[0], path[-1]): path for path, _ in step.previous_flows or ()}
    stop = table(len(base.nodes), node="i8", volume="f8", used="?", best="?")
    stop["node"], stop["volume"] = base.nodes, np.repeat(base.volumes, base.lengths)
    for pair, start in zip(pairs, base.starts.tolist(), strict=False):
        kept = [node for node in routes[pair] if node in before.get(pair, routes[pair])]
        usable = step.network.feasible[kept[:-1], kept[1:]].all()
        stop["best"][start : start + len(routes[pair])] = [
            node in kept or not usable for node in routes[pair]
        ]
    stop["used"] = stop["best"]

    def booked() -> tuple[Ledger, Flows]:
        starts = np.append(0, np.cumsum(stop["best"], dtype=np.int64))[base.starts]
        flows, ledger = Flows(base.nodes[stop["best"]], starts, base.volumes), new_ledger(inventory)
        ledger.link["least"] = (step.network.fibre_hops == 1).ravel()
        start_from(ledger, flows.loads(size), also=ledger.link["least"] > 0)
        return ledger, flows

    inside = np.setdiff1d(np.arange(len(stop)), np.append(base.starts, base.starts - 1))
    by_node = inside[np.argsort(base.nodes[inside], kind="stable")]
    stops = _Stops(
        stop,
        by_node,
        np.searchsorted(base.nodes[by_node], np.arange(size + 1)),
        by_node.copy(),
        np.full(2, np.inf),
    )
    ledger, scale = (
        booked()[0],
        step.power.circuit + step.power.line_card / step.power.pairs_per_card or 1.0,
    )
    for temperature in scale * np.geomspace(0.5, 0.03, _STAGES):
        if not deadline.passed:
            _anneal(
                stops,
                ledger,
                rng.random((_MOVES * min(len(inside), 20_000), 3)),
                temperature,
                0.3 * scale,
            )
    ledger, flows = booked()
    return Plan(counts_of(ledger), flows)


@inline
def _next_used(stop: Table, k: int, way: int) -> int:
    k += way
    while not stop[k].used:
        k += way
    return int(stop[k].node)


@inline
def _energy(ledger: Ledger, load_price: float) -> float:
    return float(
        total_cost(ledger)
        + load_price * ledger.book[0].load
        + 1e6 * load_price * (ledger.book[0].overloaded > 0)
    )


@inline
def _remember_if_best(stops: _Stops, ledger: Ledger) -> None:
    """Transit alone is no reason to move traffic."""
    blocks, cost = ledger.book[0].overloaded > 0, total_cost(ledger)
    if blocks < stops.best[0] or (blocks == stops.best[0] and cost < stops.best[1] - 0.01):
        stops.best[0], stops.best[1] = blocks, cost
        for k in stops.by_node:
            stops.stop[k].best = stops.stop[k].used


@kernel
def _anneal(
    stops: _Stops, ledger: Ledger, draws: Floats, temperature: float, load_price: float
) -> None:
    """A move skips a router, or visits it again: for one demand, or for others between the same neighbours too."""
    stop, size = stops.stop, ledger.size
    _remember_if_best(stops, ledger)
    for row in range(len(draws)):
        k = stops.by_node[int(draws[row, 0] * len(stops.by_node))]
        x, v, y, used = _next_used(stop, k, -1), stop[k].node, _next_used(stop, k, 1), stop[k].used
        feasible = (
            ledger.link[x * size + y].feasible
            if used
            else ledger.link[x * size + v].feasible and ledger.link[v * size + y].feasible
        )
        if not feasible:
            continue
        stops.flipped[0], count, volume, way = k, 1, stop[k].volume, draws[row, 1]
        for place in range(stops.first[v], stops.first[v + 1] if way > 0.4 else 0):
            other = stops.by_node[place]
            alike = (
                other != k
                and stop[other].used == used
                and (way > 0.6 or stop[other].volume < stop[k].volume)
            )
            if alike and _next_used(stop, other, -1) == x and _next_used(stop, other, 1) == y:
                stops.flipped[count], count, volume = other, count + 1, volume + stop[other].volume
        threshold = _energy(ledger, load_price) - temperature * math.log(1 - draws[row, 2])
        links = (x * size + v, v * size + y, x * size + y)
        for turn in range(3):  # The links that lose traffic come first, as they free ports.
            e = links[turn if used else 2 - turn]
            add_load(ledger, e, volume if used == (e == links[2]) else -volume)
            fit(ledger, e)
        if _energy(ledger, load_price) > threshold:
            roll_back(ledger)
            continue
        commit(ledger)
        for other in stops.flipped[:count]:
            stop[other].used = not used
        _remember_if_best(stops, ledger)


class BypassEngine:
    """Runs on one thread. A time limit can cut its cooling short, but never extends it."""

    def solve(self, step: Step, budget: Budget) -> Proposal:
        deadline, rng, inventory = (
            Deadline(budget.time_limit),
            np.random.default_rng(budget.seed),
            Inventory(step),
        )
        plan = _plan(inventory, rng, deadline.share(0.8))
        return Proposal(
            realise_or_replan(
                inventory, plan, lambda pinned: _plan(pinned, rng, deadline.share(0.6))
            )
        )
