"""Demands, and their candidate routes: fibre paths cut into circuits in every way within reach."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice, permutations
from typing import NamedTuple

import networkx as nx

from hitless.model.delay import MS_PER_KM
from hitless.model.network import Hop, Network, Route

_PATHS_PER_PAIR = 10
"""How many of its shortest fibre paths a demand may choose from."""


class Demand(NamedTuple):
    """A connection, which takes one route or is blocked."""

    number: int
    """Tells it from other connections between the same nodes."""
    pair: Hop
    """Its source and its target."""
    limit_ms: float | None = None
    """The longest propagation delay that it accepts; None if it is not sensitive to delay."""
    rate: float = 1.0
    """Its traffic, in circuits."""


Option = tuple[Route, ...]
"""The circuit paths that a demand takes, one after the other."""
Routing = Mapping[Demand, Option]
"""The option of each demand that is not blocked."""


@dataclass(frozen=True)
class Routes:
    """A network's fibre paths and their cuttings, each worked out when it is first asked for."""

    network: Network
    """The fibres."""
    reach_km: float = 2500.0
    """The longest circuit over more than one fibre."""
    ms_per_km: float = MS_PER_KM
    """The propagation delay of a fibre."""
    extra_cuts: int | None = None
    """Leave out cuttings that have more than this many circuits beyond their path's fewest."""
    _paths: dict[Hop, list[Route]] = field(default_factory=dict)
    """The shortest paths of the pairs seen so far."""
    _cuttings: dict[Route, list[Option]] = field(default_factory=dict)
    """The cuttings of the paths seen so far."""

    @property
    def pairs(self) -> list[Hop]:
        """All ordered pairs of different nodes."""
        return list(permutations(range(self.network.size), 2))

    @property
    def mean_delay(self) -> float:
        """Of the shortest paths between all nodes, in ms."""
        return self.ms_per_km * float(self.network.shortest_km.sum()) / len(self.pairs)

    def delay(self, *paths: Route) -> float:
        """The ms that a signal takes over these paths, one after the other."""
        return self.ms_per_km * sum(map(self.network.length, paths))

    def paths(self, pair: Hop, limit_ms: float | None = None) -> list[Route]:
        """The ten shortest, as far as they keep the limit."""
        if pair not in self._paths:
            graph: nx.DiGraph[int] = nx.DiGraph()
            graph.add_weighted_edges_from(self.network.links)
            by_length = nx.shortest_simple_paths(graph, *pair, "weight")
            self._paths[pair] = [tuple(path) for path in islice(by_length, _PATHS_PER_PAIR)]
        if limit_ms is None:
            return list(self._paths[pair])
        return [path for path in self._paths[pair] if self.delay(path) <= limit_ms]

    def cuttings(self, path: Route) -> list[Option]:
        """The ways to cut a path into circuits, those with the fewest first."""
        if path not in self._cuttings:
            options = sorted(self._cut(path), key=len)
            if self.extra_cuts is not None:
                most = len(options[0]) + self.extra_cuts
                options = [option for option in options if len(option) <= most]
            self._cuttings[path] = options
        return self._cuttings[path]

    def _cut(self, path: Route) -> Iterator[Option]:
        """Each first circuit within reach, as one fibre always is, and each cutting of the rest."""
        for end in range(2, len(path) + 1):
            first = path[:end]
            if end > 2 and self.network.length(first) > self.reach_km:
                return
            if end == len(path):
                yield (path,)
            else:
                for rest in self._cut(path[end - 1 :]):
                    yield (first, *rest)
