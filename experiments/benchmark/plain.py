"""The published annealer in plain Python: the compiled one's yardstick and test oracle.

Given the same random numbers, it makes the same moves. It has no clean-up and ignores fibre
channels. It takes the previous circuits to be well paired, and the penalties for blocking to
outweigh the circuits that avoid them.
"""

import math
from collections import defaultdict
from itertools import pairwise, permutations

import networkx as nx
import numpy as np

from hitless.engines.anneal.search import Schedule
from hitless.model.configuration import count_circuits
from hitless.model.step import Step
from hitless.model.units import CIRCUIT_CAPACITY, TOLERANCE, Floats

Pair = tuple[int, int]
"""The two ends of a demand or a virtual link."""
Paths = dict[Pair, list[int]]
"""The routers between any two nodes that the active links connect."""
Counts = dict[Pair, int]
"""The circuits on each virtual link that has any."""

_REMOVAL_CHANCE = 0.5
"""That a move removes a link, where it could also add one."""
_ROUNDING = 1e-9
"""A cost that is higher by at most this is no worse."""


class PlainAnnealer:
    """Its state is a set of active virtual links. Each demand takes a path of fewest of them."""

    def __init__(self, step: Step) -> None:
        self.step = step
        self.size = step.network.size
        self.schedule = Schedule.for_size(self.size)
        self.temperature = self.schedule.temperature
        self.moves = 0
        self._tried = 0
        self._accepted = 0

        pairs = [(source, target) for source, target in permutations(range(self.size), 2)]
        before = count_circuits(step.previous, self.size)
        self.previous = {pair: int(before[pair]) for pair in pairs if before[pair]}
        self.demands = {
            pair: float(step.demands[pair]) for pair in pairs if step.demands[pair] > TOLERANCE
        }
        inactive = [pair for pair in pairs if step.network.feasible[pair] and not before[pair]]
        self.links = [*self.previous, *inactive]
        """All links that may be active. Those that are come first."""
        self.graph: nx.DiGraph[int] = nx.DiGraph()
        """The active links."""
        self.graph.add_nodes_from(range(self.size))
        self.graph.add_edges_from(self.previous)
        self.paths = self._rerouted({(node, node): [node] for node in range(self.size)}, pairs)
        self.cost, self.counts = self._price(self.paths, {})

    def move(self, draws: Floats) -> None:
        """One move, from three uniform numbers: for its kind, its link, and its acceptance."""
        for_kind, for_link, for_acceptance = draws
        links = self.links
        active = self.graph.number_of_edges()
        removing = active == len(links) or (active > 0 and for_kind < _REMOVAL_CHANCE)
        if removing:
            place = int(for_link * active)
            border = active - 1
            paths = self._remove(links[place])
        else:
            place = active + int(for_link * (len(links) - active))
            border = active
            paths = self._add(links[place])

        cost, counts = self._price(paths, self.counts)
        no_worse = cost <= self.cost + _ROUNDING
        if no_worse or for_acceptance < math.exp((self.cost - cost) / self.temperature):
            links[place], links[border] = links[border], links[place]
            self.paths = paths
            self.cost = cost
            self.counts = counts
            self._accepted += 1
        elif removing:
            self.graph.add_edge(*links[place])
        else:
            self.graph.remove_edge(*links[place])
        self._count_move()

    def _count_move(self) -> None:
        schedule = self.schedule
        self.moves += 1
        self._tried += 1
        if self._tried >= schedule.max_moves or self._accepted >= schedule.max_accepted:
            self.temperature *= schedule.cooling
            self._tried = 0
            self._accepted = 0

    def _remove(self, link: Pair) -> Paths:
        """Only the paths that used the link change."""
        self.graph.remove_edge(*link)
        users = [pair for pair, path in self.paths.items() if link in pairwise(path)]
        return self._rerouted(self.paths, users)

    def _add(self, link: Pair) -> Paths:
        """A path changes only if the link makes it strictly shorter."""
        self.graph.add_edge(*link)
        tail, head = link
        paths = dict(self.paths)
        for source, target in permutations(range(self.size), 2):
            if (source, tail) in self.paths and (head, target) in self.paths:
                path = self.paths[source, tail] + self.paths[head, target]
                if (source, target) not in paths or len(path) < len(paths[source, target]):
                    paths[source, target] = path
        return paths

    def _rerouted(self, paths: Paths, pairs: list[Pair]) -> Paths:
        """A copy of the paths, with those of these pairs found anew, breadth first."""
        paths = dict(paths)
        trees = {}
        for source, target in pairs:
            if source not in trees:
                trees[source] = dict(nx.bfs_predecessors(self.graph, source, sort_neighbors=sorted))
            paths.pop((source, target), None)
            if target in trees[source]:
                path = [target]
                while path[0] != source:
                    path.insert(0, trees[source][path[0]])
                paths[source, target] = path
        return paths

    def _price(self, paths: Paths, standing: Counts) -> tuple[float, Counts]:
        """The cost of these paths, and their circuits. The `standing` ones keep their ports."""
        power = self.step.power
        penalties = self.step.penalties
        cost = 0.0
        loads: defaultdict[Pair, float] = defaultdict(float)
        for pair, volume in self.demands.items():
            if pair not in paths:
                cost += penalties.unroutable_demand + penalties.blocked_traffic * volume
                continue
            cost += power.transit * volume * (len(paths[pair]) - 2)
            for link in pairwise(paths[pair]):
                loads[link] += volume

        counts, overloaded = self._circuits(loads, standing)
        for link in overloaded:
            excess = loads[link] - CIRCUIT_CAPACITY * counts[link]
            cost += penalties.blocked_link + penalties.blocked_traffic * excess
        cost += power.circuit * sum(counts.values())
        cost += penalties.change * self._changes(counts)
        port_pairs = np.array([self._port_pairs(node, counts) for node in range(self.size)])
        return cost + power.node_power(port_pairs).sum(), counts

    def _circuits(self, loads: dict[Pair, float], standing: Counts) -> tuple[Counts, list[Pair]]:
        """The circuits for these loads, and the links that lack ports. Short links choose first."""
        wanted = {
            link: math.ceil((load - TOLERANCE) / CIRCUIT_CAPACITY) for link, load in loads.items()
        }
        counts = {link: min(want, standing.get(link, 0)) for link, want in wanted.items()}
        overloaded = []
        for link in sorted(wanted, key=lambda link: (self.step.network.fibre_hops[link], link)):
            while counts[link] < wanted[link]:
                counts[link] += 1
                if not all(self._has_ports(node, counts) for node in link):
                    counts[link] -= 1
                    overloaded.append(link)
                    break
        return counts, overloaded

    def _changes(self, counts: Counts) -> int:
        links = counts | self.previous
        return sum(abs(counts.get(link, 0) - self.previous.get(link, 0)) for link in links)

    def _has_ports(self, node: int, counts: Counts) -> bool:
        return self._port_pairs(node, counts, self.previous) <= self.step.hardware.port_pairs[node]

    def _port_pairs(self, node: int, *states: Counts) -> int:
        """The pairs that a node needs to hold all these states: toward each node, the most."""
        return sum(
            max(counts.get(link, 0) for counts in states for link in ((node, other), (other, node)))
            for other in range(self.size)
        )
