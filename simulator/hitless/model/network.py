"""The fibre topology, the routes that circuits may take on it, and the installed hardware."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from hitless.model.errors import InputError
from hitless.model.units import TOLERANCE, Bools, Floats, Ints

Hop = tuple[int, int]
"""The two ends of a fibre link or a virtual link, in its direction."""
Route = tuple[int, ...]
"""The nodes that a circuit passes along the fibres, from its source to its target."""

_MOST_COURSES = 100_000
"""A network remembers this many routes, so that a long run takes no more memory than a short."""


class Link(NamedTuple):
    """A directed fibre link. A fibre pair between two nodes is two of these."""

    source: int
    """The index of the node that it leaves."""
    target: int
    """The index of the node that it reaches."""
    km: float
    """Its length."""


class Course(NamedTuple):
    """Where a route runs."""

    links: tuple[int, ...]
    """Its fibre links, by their places in `Network.links`."""
    km: float
    """Its length."""


@dataclass(frozen=True)
class Network:
    """Nodes joined by directed fibre links. Each node is an IP router on an optical switch.

    Everywhere else a node is its index into `names`, and a matrix is indexed by source and target.
    The *best route* between two nodes is the feasible one of fewest links, then of fewest km.

    Raises `InputError` if a name or a link is there twice, if a link does not join two of the
    nodes, or if its length is negative or not finite.
    """

    names: tuple[str, ...]
    """The name of each node."""
    links: tuple[Link, ...]
    """The fibre links, at most one from any node to another."""
    reach_km: float = 3000.0
    """The longest route of two or more links that a circuit may take. One link may be longer."""
    positions: tuple[tuple[float, float], ...] | None = None
    """Where to draw each node: longitude and latitude if `geographic`, else any x and y."""
    geographic: bool = True
    """Whether the positions are places on the globe, in degrees."""

    def __post_init__(self) -> None:
        if len(set(self.names)) != self.size:
            raise InputError("two nodes have the same name")
        if len(self.km) != len(self.links):
            raise InputError("a link is listed twice")
        nodes = range(self.size)
        for source, target, km in self.links:
            if not (source in nodes and target in nodes and source != target):
                raise InputError(f"link {source}->{target} does not join two nodes of the network")
            if not 0 <= km < math.inf:
                raise InputError(f"link {self.label((source, target))} has a length of {km} km")

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.names)

    @cached_property
    def km(self) -> dict[Hop, float]:
        """The length of each fibre link, by its two ends and in the order of `links`."""
        return {(link.source, link.target): link.km for link in self.links}

    @cached_property
    def feasible(self) -> Bools:
        """Whether a circuit from i to j has a route: one link, or several within reach."""
        return self.reachable(())

    @cached_property
    def routes(self) -> tuple[dict[int, Route], ...]:
        """`routes[i][j]` is the best route from i to j, while all links have free channels."""
        return tuple(self.routes_from(source, ()) for source in range(self.size))

    @cached_property
    def fibre_hops(self) -> Ints:
        """The number of links on each best route; 0 where there is none."""
        hops = np.zeros((self.size, self.size), dtype=np.int64)
        for source, routes in enumerate(self.routes):
            hops[source, list(routes)] = [len(route) - 1 for route in routes.values()]
        return hops

    @cached_property
    def route_km(self) -> Floats:
        """The length of each best route; infinite where there is none."""
        km = np.full((self.size, self.size), np.inf)
        for source, routes in enumerate(self.routes):
            km[source, list(routes)] = list(map(self._measured, routes.values()))
        return km

    @cached_property
    def shortest_km(self) -> Floats:
        """The length of the shortest fibre path between any two nodes, whatever the reach."""
        return shortest_distances(self._lengths(()))

    def length(self, route: Route) -> float:
        """The km along a route. Raises `KeyError` if one of its hops is no fibre link."""
        return self.along(route).km

    def along(self, route: Route) -> Course:
        """A route's links and length. Raises `KeyError` if one of its hops is no fibre link."""
        known = self._courses
        course = known.get(route)
        if course is None:
            links = tuple(self._link_numbers[hop] for hop in pairwise(route))
            course = Course(links, self._measured(route))
            if len(known) == _MOST_COURSES:
                known.clear()
            known[route] = course
        return course

    def channels_taken(self, routes: Iterable[Route]) -> Ints:
        """For each of `links`, how many of these routes cross it."""
        crossed = chain.from_iterable(self.along(route).links for route in routes)
        return np.bincount(np.fromiter(crossed, np.int64), minlength=len(self.links))

    def _measured(self, route: Route) -> float:
        return sum(map(self.km.__getitem__, pairwise(route)))

    @cached_property
    def _courses(self) -> dict[Route, Course]:
        """Every step asks for the same routes many times."""
        return {}

    @cached_property
    def _link_numbers(self) -> dict[Hop, int]:
        return {hop: number for number, hop in enumerate(self.km)}

    def _lengths(self, full: Collection[Hop]) -> Floats:
        direct = np.full((self.size, self.size), np.inf)
        for hop, km in self.km.items():
            if hop not in full:
                direct[hop] = km
        return direct

    def label(self, nodes: Collection[int]) -> str:
        """A link, route or path by its nodes' names, such as `A->B->C`."""
        return "->".join(self.names[node] for node in nodes)

    def reachable(self, full: Collection[Hop]) -> Bools:
        """Whether a circuit from i to j has a route that avoids the fibre links in `full`."""
        direct = self._lengths(full)
        within_reach = shortest_distances(direct) <= self.reach_km + TOLERANCE
        has_route = np.isfinite(direct) | within_reach
        np.fill_diagonal(has_route, False)
        return has_route

    def routes_from(self, source: int, full: Collection[Hop]) -> dict[int, Route]:
        """The best routes from a node that avoid the fibre links in `full`, by their targets."""
        # Each round allows one more link. A node is extended again whenever a shorter way to it
        # appears, because a route of more links may be within reach where the one of fewest is not.
        routes: dict[int, Route] = {}
        shortest = {source: 0.0}
        frontier: dict[int, tuple[float, Route]] = {source: (0.0, (source,))}
        while frontier:
            improved: dict[int, tuple[float, Route]] = {}
            for node, (km, route) in frontier.items():
                for _, target, length in self._outgoing[node]:
                    total = km + length
                    if node != source and not total <= self.reach_km + TOLERANCE:
                        continue
                    if total < shortest.get(target, math.inf) and (node, target) not in full:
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
    """What is installed in a network, which limits the circuits that can be lit at once."""

    port_pairs: tuple[int, ...]
    """For each node, its pairs of one input and one output port."""
    channels: tuple[int, ...]
    """For each of `Network.links`, the circuits that its fibres can carry; 0 while it is cut."""


def shortest_distances(lengths: Floats) -> Floats:
    """All shortest distances (Floyd-Warshall), from lengths that are infinite without a link."""
    distances = lengths.copy()
    np.fill_diagonal(distances, 0.0)
    for via in range(len(distances)):
        np.minimum(distances, distances[:, via, None] + distances[via], out=distances)
    return distances
