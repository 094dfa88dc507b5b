"""The published annealer in plain Python and networkx: the compiled one's yardstick and test oracle.

Given the same random numbers, it makes the same moves. It has no clean-up, ignores fibre channels,
takes the previous circuits to be well paired, and the penalties to outweigh the circuits that avoid them.
"""

import math
from collections import defaultdict
from itertools import pairwise, permutations

import networkx as nx
import numpy as np

from hitless.engines.anneal.search import Schedule
from hitless.model.configuration import count_circuits
from hitless.model.step import Step
from hitless.model.units import TOLERANCE, Floats

Pair = tuple[int, int]
Paths = dict[Pair, list[int]]


class PlainAnnealer:
    def __init__(self, step: Step) -> None:
        self.step, self.size = step, step.network.size
        self.schedule = Schedule.for_size(self.size)
        self.temperature = self.schedule.temperature
        pairs = [(i, j) for i, j in permutations(range(self.size), 2)]
        before = count_circuits(step.previous, self.size)
        self.previous = {pair: int(before[pair]) for pair in pairs if before[pair]}
        self.demands = {
            pair: float(step.demands[pair]) for pair in pairs if step.demands[pair] > TOLERANCE
        }
        self.links = [
            *self.previous,
            *(p for p in pairs if step.network.feasible[p] and not before[p]),
        ]
        self.graph: nx.DiGraph[int] = nx.DiGraph()
        self.graph.add_nodes_from(range(self.size))
        self.graph.add_edges_from(self.previous)
        self.paths = self._rerouted({(v, v): [v] for v in range(self.size)}, pairs)
        self.cost, self.counts = self._price(self.paths, {})
        self.moves = self._tried = self._accepted = 0

    def _rerouted(self, paths: Paths, pairs: list[Pair]) -> Paths:
        paths, trees = dict(paths), {}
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

    def _shortened(self, u: int, v: int) -> Paths:
        paths = dict(self.paths)
        for source, target in permutations(range(self.size), 2):
            if (source, u) in self.paths and (v, target) in self.paths:
                path = self.paths[source, u] + self.paths[v, target]
                if (source, target) not in paths or len(path) < len(paths[source, target]):
                    paths[source, target] = path
        return paths

    def _price(self, paths: Paths, counts: dict[Pair, int]) -> tuple[float, dict[Pair, int]]:
        power, penalties, cost = self.step.power, self.step.penalties, 0.0
        loads: defaultdict[Pair, float] = defaultdict(float)
        for pair, volume in self.demands.items():
            if pair not in paths:
                cost += penalties.unroutable_demand + penalties.blocked_traffic * volume
                continue
            cost += power.transit * volume * (len(paths[pair]) - 2)
            for link in pairwise(paths[pair]):
                loads[link] += volume
        wanted = {link: math.ceil(load - TOLERANCE) for link, load in loads.items()}
        counts = {link: min(want, counts.get(link, 0)) for link, want in wanted.items()}
        for link in sorted(wanted, key=lambda link: (self.step.network.fibre_hops[link], link)):
            while counts[link] < wanted[link]:
                counts[link] += 1
                if any(
                    self._pairs(v, counts, self.previous) > self.step.hardware.port_pairs[v]
                    for v in link
                ):
                    counts[link] -= 1
                    cost += penalties.blocked_link + penalties.blocked_traffic * (
                        loads[link] - counts[link]
                    )
                    break
        changes = sum(
            abs(counts.get(link, 0) - self.previous.get(link, 0)) for link in counts | self.previous
        )
        cards = power.node_power(np.array([self._pairs(v, counts) for v in range(self.size)])).sum()
        return cost + 2 * power.port * sum(
            counts.values()
        ) + penalties.change * changes + cards, counts

    def _pairs(self, node: int, *states: dict[Pair, int]) -> int:
        return sum(
            max(counts.get(link, 0) for counts in states for link in ((node, other), (other, node)))
            for other in range(self.size)
        )

    def move(self, draws: Floats) -> None:
        """One move, from three uniform numbers."""
        active, links = self.graph.number_of_edges(), self.links
        removing = active == len(links) or (active > 0 and draws[0] < 0.5)
        k = int(draws[1] * active) if removing else active + int(draws[1] * (len(links) - active))
        link = links[k]
        if removing:
            self.graph.remove_edge(*link)
            paths = self._rerouted(
                self.paths, [p for p, path in self.paths.items() if link in pairwise(path)]
            )
        else:
            self.graph.add_edge(*link)
            paths = self._shortened(*link)
        cost, counts = self._price(paths, self.counts)
        if cost <= self.cost + 1e-9 or draws[2] < math.exp((self.cost - cost) / self.temperature):
            border = active - 1 if removing else active
            links[k], links[border] = links[border], links[k]
            self.paths, self.cost, self.counts = paths, cost, counts
            self._accepted += 1
        elif removing:
            self.graph.add_edge(*link)
        else:
            self.graph.remove_edge(*link)
        self.moves, self._tried = self.moves + 1, self._tried + 1
        if self._tried >= self.schedule.max_moves or self._accepted >= self.schedule.max_accepted:
            self.temperature *= self.schedule.cooling
            self._tried = self._accepted = 0
