"""Arcs and the flows on them at one moment, and searches for routes over those arcs."""

import heapq
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

Chain = tuple[int, ...]
"""A flow's arcs, from its source on."""


class Arc(NamedTuple):
    """A lightpath between two routers."""

    nodes: tuple[int, ...]
    wavelength: int

    @property
    def hops(self) -> int:
        return len(self.nodes) - 1


class Flow(NamedTuple):
    source: int
    target: int
    bandwidth: int
    route: Chain


class Release(NamedTuple):
    """The arcs to release, and every flow's route afterwards."""

    arcs: frozenset[int]
    routes: Mapping[int, Chain]


@dataclass(frozen=True, eq=False)
class Snapshot:
    size: int
    capacity: int
    arcs: Mapping[int, Arc]
    flows: Mapping[int, Flow]

    @cached_property
    def hops(self) -> dict[int, int]:
        return {number: arc.hops for number, arc in self.arcs.items()}

    @cached_property
    def leaving(self) -> list[list[tuple[int, int, int]]]:
        """At each node: an arc, its far end and its fibre hops."""
        leaving: list[list[tuple[int, int, int]]] = [[] for _ in range(self.size)]
        for number, arc in sorted(self.arcs.items()):
            leaving[arc.nodes[0]].append((number, arc.nodes[-1], arc.hops))
            leaving[arc.nodes[-1]].append((number, arc.nodes[0], arc.hops))
        return leaving

    @property
    def unchanged(self) -> Release:
        return Release(frozenset(), {number: flow.route for number, flow in self.flows.items()})

    def length(self, route: Iterable[int]) -> int:
        return sum(map(self.hops.__getitem__, route))

    def cost(self, release: Release) -> tuple[int, int, int]:
        """In strict order: ports, route length, and less spare bandwidth."""
        kept = len(self.arcs) - len(release.arcs)
        booked = sum(self.flows[number].bandwidth * len(route) for number, route in release.routes.items())
        return 2 * kept, sum(map(self.length, release.routes.values())), booked - kept * self.capacity

    def distances(
        self, source: int, usable: Callable[[int], bool], target: int = -1
    ) -> dict[int, tuple[int, Chain]]:
        """The shortest route to each node, or as far as `target`."""
        found: dict[int, tuple[int, Chain]] = {}
        queue: list[tuple[int, int, Chain, int]] = [(0, 0, (), source)]
        while queue and target not in found:
            length, count, route, node = heapq.heappop(queue)
            if node not in found:
                found[node] = length, route
                for arc, far, hops in self.leaving[node]:
                    if far not in found and usable(arc):
                        heapq.heappush(queue, (length + hops, count + 1, (*route, arc), far))
        return found

    def shortest(self, flow: Flow, usable: Callable[[int], bool], most: int = 10) -> list[Chain]:
        """Loop-free routes, shortest first, by an A* search. Parallel arcs make different routes."""
        if most == 1:
            found = self.distances(flow.source, usable, flow.target).get(flow.target)
            return [found[1]] if found else []
        rest, routes = self.distances(flow.target, usable), []
        queue: list[tuple[int, int, Chain, int, int]] = [(0, 0, (), flow.source, 1 << flow.source)]
        for _ in range(2000 if flow.source in rest else 0):  # Few routes may hide among many dead ends.
            if not queue or len(routes) == most:
                break
            _, length, route, node, seen = heapq.heappop(queue)
            if node == flow.target:
                routes.append(route)
                continue
            for arc, far, hops in self.leaving[node]:
                if not seen >> far & 1 and usable(arc):
                    heapq.heappush(
                        queue,
                        (length + hops + rest[far][0], length + hops, (*route, arc), far, seen | 1 << far),
                    )
        return routes
