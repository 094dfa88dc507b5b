"""Demands, and their candidate routes: fibre paths cut into circuits in every way within reach."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, permutations
from typing import NamedTuple

import networkx as nx

from hitless.model.delay import MS_PER_KM
from hitless.model.network import Hop, Network, Route

Option = tuple[Route, ...]
"""The circuit paths that a demand takes, one after the other."""


class Demand(NamedTuple):
    number: int
    pair: Hop
    limit_ms: float | None = None
    rate: float = 1.0


@dataclass(frozen=True)
class Routes:
    network: Network
    reach_km: float = 2500.0
    ms_per_km: float = MS_PER_KM
    extra_cuts: int | None = None
    """Leave out cuttings that have more than this many circuits beyond the fewest for their path."""
    _paths: dict[Hop, list[Route]] = field(default_factory=dict)
    _cuttings: dict[Route, list[Option]] = field(default_factory=dict)

    def paths(self, pair: Hop, limit_ms: float | None = None) -> list[Route]:
        """The ten shortest, as far as they keep the limit."""
        if pair not in self._paths:
            graph: nx.DiGraph[int] = nx.DiGraph()
            graph.add_weighted_edges_from(self.network.links)
            self._paths[pair] = list(
                map(tuple, islice(nx.shortest_simple_paths(graph, *pair, "weight"), 10))
            )
        return [
            path for path in self._paths[pair] if limit_ms is None or self.delay(path) <= limit_ms
        ]

    def delay(self, *paths: Route) -> float:
        return self.ms_per_km * sum(map(self.network.length, paths))

    def cuttings(self, path: Route) -> list[Option]:
        """Fewest circuits first. A single fibre is always within reach."""
        if path not in self._cuttings:
            found = sorted(self._cut(path), key=len)
            most = len(path) if self.extra_cuts is None else len(found[0]) + self.extra_cuts
            self._cuttings[path] = [option for option in found if len(option) <= most]
        return self._cuttings[path]

    def _cut(self, path: Route) -> Iterator[Option]:
        for end in range(2, len(path) + 1):
            if end > 2 and self.network.length(path[:end]) > self.reach_km:
                return
            yield from (
                ((path[:end], *rest) for rest in self._cut(path[end - 1 :]))
                if end < len(path)
                else [(path,)]
            )

    @property
    def pairs(self) -> list[Hop]:
        return [(a, b) for a, b in permutations(range(self.network.size), 2)]

    @property
    def mean_delay(self) -> float:
        """Of the shortest paths between all nodes."""
        return self.ms_per_km * float(self.network.shortest_km.sum()) / len(self.pairs)
