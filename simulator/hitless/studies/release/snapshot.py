"""Arcs and the flows on them at one moment, and what a release of some arcs costs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

Chain = tuple[int, ...]
"""A flow's arcs by number, from its source on."""
Move = tuple[int, Chain]
"""A flow's number and its new route."""

PORTS_PER_ARC = 2
"""A lightpath takes a port at each end."""


class Arc(NamedTuple):
    """A lightpath between two routers."""

    nodes: tuple[int, ...]
    """Its way over the fibres, both ends included."""
    wavelength: int
    """The number of the one that it has on all those fibres."""

    @property
    def hops(self) -> int:
        """The fibres that it crosses."""
        return len(self.nodes) - 1


class Flow(NamedTuple):
    """A client's connection, which is never split."""

    source: int
    """The router at which its route starts."""
    target: int
    """The router at which its route ends."""
    bandwidth: int
    """The units that it takes on each of its arcs."""
    route: Chain
    """The arcs that carry it now."""


class Release(NamedTuple):
    """The result of a re-optimisation."""

    arcs: frozenset[int]
    """The arcs to release, by number."""
    routes: Mapping[int, Chain]
    """Every flow's route afterwards."""


@dataclass(frozen=True, eq=False)
class Snapshot:
    """What a re-optimisation starts from."""

    size: int
    """The number of routers."""
    capacity: int
    """The units of bandwidth that an arc holds."""
    arcs: Mapping[int, Arc]
    """The lit arcs, by number."""
    flows: Mapping[int, Flow]
    """The flows in service, by number."""

    @cached_property
    def hops(self) -> dict[int, int]:
        """The fibres that each arc crosses."""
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
        """The release of nothing, which is always possible."""
        return Release(frozenset(), {number: flow.route for number, flow in self.flows.items()})

    def length(self, route: Iterable[int]) -> int:
        """The fibres that these arcs cross in all."""
        return sum(map(self.hops.__getitem__, route))

    def cost(self, release: Release) -> tuple[int, int, int]:
        """The goals, in strict order: few ports, short routes, and much spare bandwidth."""
        kept = len(self.arcs) - len(release.arcs)
        length = sum(map(self.length, release.routes.values()))
        booked = sum(
            self.flows[number].bandwidth * len(route) for number, route in release.routes.items()
        )
        spare = kept * self.capacity - booked
        return PORTS_PER_ARC * kept, length, -spare
