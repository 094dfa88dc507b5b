"""The fibre topology, the routes that circuits may take on it, and the installed hardware."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hitless.model.errors import InputError
from hitless.model.units import TOLERANCE, Bools, Floats, Ints

Hop = tuple[int, int]
Route = tuple[int, ...]


class Link(NamedTuple):
    """A directed fibre link between two node indices."""

    source: int
    target: int
    km: float


@dataclass(frozen=True)
class Network:
    """Routers on optical switches, joined by directed fibre links. A node is an index into `names`."""

    names: tuple[str, ...]
    links: tuple[Link, ...]
    reach_km: float = 3000.0
    positions: tuple[tuple[float, float], ...] | None = None
    """Where to draw each node: longitude and latitude if `geographic`, else any x and y."""
    geographic: bool = True

    def __post_init__(self) -> None:
        if len(set(self.names)) != self.size:
            raise InputError("two nodes have the same name")
        if len(self.km) != len(self.links):
            raise InputError("a link is listed twice")
        for source, target, km in self.links:
            if not (0 <= source < self.size and 0 <= target < self.size and source != target):
                raise InputError(f"link {source}->{target} does not join two nodes of the network")
            if not 0 <= km < math.inf:
                raise InputError(f"link {self.label((source, target))} has a length of {km} km")

    @property
    def size(self) -> int:
        return len(self.names)

    @cached_property
    def km(self) -> dict[Hop, float]:
        return {(link.source, link.target): link.km for link in self.links}

    @cached_property
    def feasible(self) -> Bools:
        """Whether a circuit from i to j has a route: one link, or several within reach."""
        return self.reachable(())

    @cached_property
    def routes(self) -> tuple[dict[int, Route], ...]:
        """The best route from i to j while all links have free channels."""
        return tuple(self.routes_from(source, ()) for source in range(self.size))

    @cached_property
    def fibre_hops(self) -> Ints:
        """The links on each best route; 0 where there is none."""
        hops = np.zeros((self.size, self.size), dtype=np.int64)
        for source, routes in enumerate(self.routes):
            hops[source, list(routes)] = [len(route) - 1 for route in routes.values()]
        return hops

    @cached_property
    def route_km(self) -> Floats:
        """The length of each best route; infinite where there is none."""
        km = np.full((self.size, self.size), np.inf)
        for source, routes in enumerate(self.routes):
            km[source, list(routes)] = [self.length(route) for route in routes.values()]
        return km

    @cached_property
    def shortest_km(self) -> Floats:
        """The length of the shortest fibre path, whatever the reach."""
        return shortest_distances(self._lengths(()))

    def length(self, route: Route) -> float:
        return sum(self.km[hop] for hop in pairwise(route))

    def _lengths(self, full: Collection[Hop]) -> Floats:
        direct = np.full((self.size, self.size), np.inf)
        for hop, km in self.km.items():
            if hop not in full:
                direct[hop] = km
        return direct

    def label(self, nodes: Collection[int]) -> str:
        return "->".join(self.names[node] for node in nodes)

    def reachable(self, full: Collection[Hop]) -> Bools:
        """Like `feasible`, without the links in `full`."""
        direct = self._lengths(full)
        result = np.isfinite(direct) | (shortest_distances(direct) <= self.reach_km + TOLERANCE)
        np.fill_diagonal(result, False)
        return result

    def routes_from(self, source: int, full: Collection[Hop]) -> dict[int, Route]:
        """The feasible routes of fewest links, then fewest km, that avoid the links in `full`.

        Each round allows one more link. A node is extended again whenever a shorter way to it appears,
        because a route of more links may be within reach where the one of fewest is not.
        """
        routes: dict[int, Route] = {}
        shortest = {source: 0.0}
        frontier: dict[int, tuple[float, Route]] = {source: (0.0, (source,))}
        while frontier:
            improved: dict[int, tuple[float, Route]] = {}
            for node, (km, route) in frontier.items():
                for _, target, length in self._outgoing[node]:
                    total = km + length
                    within = node == source or total <= self.reach_km + TOLERANCE
                    if (
                        within
                        and total < shortest.get(target, math.inf)
                        and (node, target) not in full
                    ):
                        shortest[target] = total
                        improved[target] = total, (*route, target)
            for target, (_, route) in improved.items():
                routes.setdefault(target, route)
            frontier = improved
        return routes

    @cached_property
    def _outgoing(self) -> list[list[Link]]:
        outgoing: list[list[Link]] = [[] for _ in self.names]
        for link in sorted(self.links):
            outgoing[link.source].append(link)
        return outgoing


@dataclass(frozen=True)
class Hardware:
    """What is installed: port pairs for each node, and channels for each of the network's links."""

    port_pairs: tuple[int, ...]
    channels: tuple[int, ...]


def shortest_distances(lengths: Floats) -> Floats:
    """All shortest distances in a matrix of link lengths, which is infinite where there is no link."""
    distances = lengths.copy()
    np.fill_diagonal(distances, 0.0)
    for via in range(len(distances)):
        np.minimum(distances, distances[:, via, None] + distances[via], out=distances)
    return distances
