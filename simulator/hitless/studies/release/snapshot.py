"""Arcs and the flows on them at one moment, and searches for routes over those arcs."""

import heapq
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

Chain = tuple[int, ...]
"""A flow's arcs, from its source on."""


_FAR = 10**9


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
        booked = sum(
            self.flows[number].bandwidth * len(route) for number, route in release.routes.items()
        )
        return (
            2 * kept,
            sum(map(self.length, release.routes.values())),
            booked - kept * self.capacity,
        )

    def _distances(
        self, source: int, room: Mapping[int, int], need: int, target: int = -1
    ) -> list[tuple[int, Chain]]:
        """The length and the arcs of the shortest route to each node, or as far as `target`."""
        best: list[tuple[int, Chain]] = [(_FAR, ())] * self.size
        best[source], queue, leaving = (0, ()), [(0, source)], self.leaving
        while queue:
            length, node = heapq.heappop(queue)
            if node == target:
                break
            known, route = best[node]
            for arc, far, hops in leaving[node] if known == length else ():
                if length + hops < best[far][0] and room[arc] >= need:
                    best[far] = length + hops, (*route, arc)
                    heapq.heappush(queue, (length + hops, far))
        return best

    def shortest(self, flow: Flow, room: Mapping[int, int], most: int = 10) -> list[Chain]:
        """Loop-free routes over arcs with room, shortest first, by A*. Parallel arcs make different routes."""
        if most == 1:
            route = self._distances(flow.source, room, flow.bandwidth, flow.target)[flow.target][1]
            return [route] if route else []
        rest, routes = self._distances(flow.target, room, flow.bandwidth), list[Chain]()
        queue: list[tuple[int, int, Chain, int, int]] = [(0, 0, (), flow.source, 1 << flow.source)]
        for _ in range(
            2000 if rest[flow.source][1] else 0
        ):  # Few routes may hide among many dead ends.
            if not queue or len(routes) == most:
                break
            _, length, route, node, seen = heapq.heappop(queue)
            if node == flow.target:
                routes.append(route)
                continue
            for arc, far, hops in self.leaving[node]:
                if not seen >> far & 1 and room[arc] >= flow.bandwidth:
                    heapq.heappush(
                        queue,
                        (
                            length + hops + rest[far][0],
                            length + hops,
                            (*route, arc),
                            far,
                            seen | 1 << far,
                        ),
                    )
        return routes
