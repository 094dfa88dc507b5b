"""The `bypass` engine, after scheme BY of Chamania and Jukan.

IP links follow the fibres and stay lit, and each demand keeps one base route over them. A bypass
lets it skip routers of that route, and a boost adds circuits to a link. Annealing picks the routers
to skip (see `skipping`), starting from those that the step before skipped.
"""

from functools import lru_cache

import networkx as nx
import numpy as np

from hitless.engines.booking import start_from
from hitless.engines.deadline import Deadline
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.ledger import Ledger, counts_of, new_ledger
from hitless.engines.realisation import realise_or_replan
from hitless.engines.skipping import DRAWS_PER_MOVE, anneal_stops, new_stops
from hitless.model.flows import Flows, Path
from hitless.model.network import Hop, Network
from hitless.model.step import Budget, Proposal, Step
from hitless.model.units import Bools

# Temperatures and prices are in units of one circuit's power, with its share of line cards.
_TEMPERATURES = np.geomspace(0.5, 0.03, 20)
"""One for each stage of the cooling."""
_LOAD_PRICE = 0.3
"""For each circuit equivalent on each link."""

_MOVES_PER_STOP = 6
"""The moves in each stage for every router that a demand might skip."""
_MOST_STOPS = 20_000
"""More such routers than this get no more moves, so that a step stays quick."""
_SEARCH_SHARE = 0.8
"""The share of a time limit for the search. The rest is for building its circuits."""
_REPLAN_SHARE = 0.6
"""The share of the rest for a second search with pinned routes, if channels ran out."""


class BypassEngine:
    """Runs on one thread. A time limit can cut its cooling short, but never extends it."""

    def solve(self, step: Step, budget: Budget) -> Proposal:
        """The best configuration that it finds in which every demand keeps its base route."""
        deadline = Deadline(budget.time_limit)
        rng = np.random.default_rng(budget.seed)
        inventory = Inventory(step)
        plan = _plan(inventory, rng, deadline.share(_SEARCH_SHARE))

        def replan(pinned: Inventory) -> Plan:
            return _plan(pinned, rng, deadline.share(_REPLAN_SHARE))

        return Proposal(realise_or_replan(inventory, plan, replan))


@lru_cache(4)
def base_routes(network: Network) -> dict[Hop, Path]:
    """Each pair's route of fewest hops over the fibre links that run both ways.

    The routes are unique, symmetric and destination-based.
    """
    links = [(i, j) for i, j in network.km if i < j and (j, i) in network.km]
    # Each link adds a bit of its own, so no two routes tie. All those bits weigh less than a hop.
    hop_weight = 2 ** (len(links) + 1)
    graph: nx.Graph[int] = nx.Graph()
    for number, (i, j) in enumerate(links):
        graph.add_edge(i, j, weight=hop_weight + 2**number)
    return {
        (source, target): tuple(path)
        for source, paths in nx.all_pairs_dijkstra_path(graph)
        for target, path in paths.items()
        if target != source
    }


def _plan(inventory: Inventory, rng: np.random.Generator, deadline: Deadline) -> Plan:
    step = inventory.step
    route_of = base_routes(step.network)
    pairs = [pair for pair in sorted(route_of) if inventory.demands[pair]]
    paths = [route_of[pair] for pair in pairs]
    routes = Flows.of((route_of[pair], inventory.demands[pair]) for pair in pairs)
    visited = _visited_before(step, paths)
    stops = new_stops(routes, visited, inventory.size)
    ledger = _booked(inventory, _through(routes, visited))

    unit = step.power.circuit + step.power.line_card / step.power.pairs_per_card or 1.0
    moves = _MOVES_PER_STOP * min(len(stops.skippable), _MOST_STOPS)
    for temperature in unit * _TEMPERATURES:
        if deadline.passed:
            break
        draws = rng.random((moves, DRAWS_PER_MOVE))
        anneal_stops(stops, ledger, draws, temperature, _LOAD_PRICE * unit)
    flows = _through(routes, stops.stop["best"])
    return Plan(counts_of(_booked(inventory, flows)), flows)


def _visited_before(step: Step, routes: list[Path]) -> Bools:
    """For each router of each route, whether its demand visited it in the step before.

    A demand that had no path then, or whose bypasses are now out of reach, visits all.
    """
    paths_before = {(path[0], path[-1]): path for path, _ in step.previous_flows or ()}
    visited: list[bool] = []
    for route in routes:
        before = paths_before.get((route[0], route[-1]), route)
        kept = [node for node in route if node in before]
        usable = step.network.feasible[kept[:-1], kept[1:]].all()
        visited += [node in kept or not usable for node in route]
    return np.array(visited, dtype=bool)


def _through(routes: Flows, visited: Bools) -> Flows:
    """The flows that pass only the visited routers of their routes."""
    visited_so_far = np.append(0, np.cumsum(visited, dtype=np.int64))
    return Flows(routes.nodes[visited], visited_so_far[routes.starts], routes.volumes)


def _booked(inventory: Inventory, flows: Flows) -> Ledger:
    """A ledger of these flows, in which each link along one fibre keeps at least one circuit."""
    along_fibre = (inventory.step.network.fibre_hops == 1).ravel()
    ledger = new_ledger(inventory)
    ledger.link["least_circuits"] = along_fibre
    start_from(ledger, flows.loads(inventory.size), even_if_empty=along_fibre)
    return ledger
