"""An overloaded IP network, the schemes that may relieve it, and their answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import networkx as nx

from hitless.model.flows import Path
from hitless.model.network import Hop

Demands = Mapping[Hop, int]
"""The Mbit/s from each source to each target. A pair that is left out has none."""
Routes = Mapping[Hop, Path]
"""The path of each demand, by its source and target."""
CircuitKey = tuple[int, int, int]
"""A circuit's source, its target, and its kind, which is an index into `RATES`."""
Circuits = Mapping[CircuitKey, int]
"""How many such circuits there are."""
FibreUse = Mapping[CircuitKey, Mapping[Hop, int]]
"""How many such circuits cross each fibre."""

RATES = (2500, 10_000, 40_000)
"""What each kind of circuit carries, in Mbit/s."""
INTERFACE_COSTS = (10, 30, 90)
"""What each kind costs, whatever its length."""
HOP_COSTS = (1, 3, 9)
"""What each kind costs for each fibre that it crosses."""
_USABLE_TENTHS = 7
"""How much of a link may be filled. Tenths keep the model's coefficients whole."""
REFUND = 0.7
"""The share of its price that releasing a circuit earns."""


def usable(capacity: int) -> int:
    """The Mbit/s that a link or a circuit of this capacity may carry."""
    return capacity * _USABLE_TENTHS // 10


class Scheme(NamedTuple):
    """The parts that a scheme is built from. With none, any demand may take any path."""

    bypass: bool = False
    """Routes stay as they are, but for circuits that skip a part of them."""
    by_destination: bool = False
    """A router treats all traffic to one destination alike."""
    shortest: bool = False
    """Routes have the fewest links."""
    sticky: bool = False
    """Routes are symmetric, and move only when their cost changes."""
    blind: bool = False
    """There is no traffic matrix, only counters."""
    frozen: bool = False
    """No route changes, so only boosts help. This is none of the paper's, but a start for SPF."""


SCHEMES = {
    "er": Scheme(),
    "er-d": Scheme(by_destination=True),
    "sp": Scheme(shortest=True),
    "spdf": Scheme(by_destination=True, shortest=True),
    "spf": Scheme(by_destination=True, shortest=True, sticky=True),
    "by": Scheme(bypass=True),
    "by-d": Scheme(bypass=True, by_destination=True),
    "spf-notm": Scheme(by_destination=True, shortest=True, sticky=True, blind=True),
    "by-notm": Scheme(bypass=True, blind=True),
    "by-d-notm": Scheme(bypass=True, by_destination=True, blind=True),
}
"""By the paper's names: ER is explicit routing, SP shortest paths, SPF shortest path first and BY
bypasses. D and DF mean forwarding by destination, and NoTM that there is no traffic matrix."""


@dataclass(frozen=True, eq=False)
class Problem:
    """An IP network whose traffic has changed, and the circuits that it may have."""

    size: int
    """The number of routers."""
    capacity: Mapping[Hop, int]
    """Of the fixed links, which are also the fibres, in Mbit/s."""
    demand: Demands
    """The traffic that the network must carry now."""
    base: Routes
    """The routes over the fixed links, which bypass schemes keep."""
    current: Routes
    """Where traffic goes now; empty only when a network is first designed."""
    had: Circuits = field(default_factory=dict)
    """The dynamic circuits that are in place. Keeping them is free."""
    max_circuits: int = 1
    """The most dynamic circuits from one router to another."""
    queue_counters: bool = True
    """Whether routers count more than the total load of each link."""
    free_fibre: int | None = None
    """The Mbit/s that each fibre has left for new circuits, if they need an optical route."""

    @cached_property
    def pairs(self) -> list[Hop]:
        """All ordered pairs of routers. Demands and possible links are numbered in this order."""
        return list(permutations(range(self.size), 2))

    @cached_property
    def hops(self) -> dict[int, dict[int, int]]:
        """The fewest fibres from one router to another."""
        return dict(nx.all_pairs_shortest_path_length(nx.Graph(list(self.capacity))))

    def price(self, source: int, target: int, kind: int) -> int:
        """What adding one such circuit costs: (49)."""
        return INTERFACE_COSTS[kind] + HOP_COSTS[kind] * self.hops[source][target]


@dataclass(frozen=True, eq=False)
class Answer:
    """Circuits and routes under which no link is overloaded."""

    circuits: Circuits
    """All dynamic circuits, those that were kept included."""
    routes: Routes
    """Over the fixed links and those circuits."""
    cost: float
    """The price of the added circuits, less the refund for the released ones."""
    bound: float
    """No answer under the same scheme costs less."""
    fibre_use: FibreUse = field(default_factory=dict)
    """The circuits' optical routes; empty unless the problem asks for them."""
