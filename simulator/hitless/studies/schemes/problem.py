"""An overloaded IP network, the schemes that may relieve it, and their answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import networkx as nx

from hitless.model.flows import Path
from hitless.model.network import Hop

Routes = Mapping[Hop, Path]
Circuits = Mapping[tuple[int, int, int], int]
"""How many there are from x to y of each type."""

RATES, INTERFACE_COSTS, HOP_COSTS = (2500, 10_000, 40_000), (10, 30, 90), (1, 3, 9)
USABLE_TENTHS, REFUND = 7, 0.7


class Scheme(NamedTuple):
    """The parts that a scheme is built from."""

    bypass: bool = False
    by_destination: bool = False
    shortest: bool = False
    sticky: bool = False
    """Routes are symmetric, and move only when their cost changes."""
    blind: bool = False
    """There is no traffic matrix, only counters."""
    frozen: bool = False
    """No route changes, so only boosts help. This is no scheme of the paper's, but a start for SPF."""


_KNOWING = {
    "er": Scheme(),
    "er-d": Scheme(by_destination=True),
    "sp": Scheme(shortest=True),
    "spdf": Scheme(by_destination=True, shortest=True),
    "spf": Scheme(by_destination=True, shortest=True, sticky=True),
    "by": Scheme(bypass=True),
    "by-d": Scheme(bypass=True, by_destination=True),
}
SCHEMES = _KNOWING | {
    f"{name}-notm": _KNOWING[name]._replace(blind=True) for name in ("spf", "by", "by-d")
}


@dataclass(frozen=True, eq=False)
class Problem:
    size: int
    capacity: Mapping[Hop, int]
    """Of the fixed links, which are also the fibres."""
    demand: Mapping[Hop, int]
    base: Routes
    current: Routes
    """Where traffic goes now; empty only when a network is first designed."""
    had: Circuits = field(default_factory=dict)
    max_circuits: int = 1
    queue_counters: bool = True
    free_fibre: int | None = None
    """What each fibre has left for new circuits, if they need an optical route."""

    @cached_property
    def pairs(self) -> list[Hop]:
        return [(i, j) for i, j in permutations(range(self.size), 2)]

    @cached_property
    def hops(self) -> dict[int, dict[int, int]]:
        return dict(nx.all_pairs_shortest_path_length(nx.Graph(list(self.capacity))))

    def price(self, x: int, y: int, kind: int) -> int:
        return INTERFACE_COSTS[kind] + HOP_COSTS[kind] * self.hops[x][y]


@dataclass(frozen=True, eq=False)
class Answer:
    circuits: Circuits
    routes: Routes
    cost: float
    bound: float
    fibre_use: Mapping[tuple[int, int, int], Mapping[Hop, int]] = field(default_factory=dict)
    """With optical routing, how many of these circuits cross each fibre."""
