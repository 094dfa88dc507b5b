"""Flows in a linear program, and their split into paths.

All demands of one source form one commodity. That takes a variable for each source and link,
where a commodity for each demand would take one for each pair of nodes and link. Nothing is lost:
a flow from one source can always be split into paths to its targets.
"""

from itertools import pairwise

import networkx as nx
import numpy as np

from hitless.model.flows import Flows, Path
from hitless.model.power import Penalties
from hitless.model.units import CIRCUIT_CAPACITY, Floats, Ints
from hitless.solvers.program import Program

_DUST = 1e-9
"""A volume up to this is a solver's rounding error."""


class Traffic:
    """Flows of `demands` over `links`, as variables and rows of a program.

    The caller gives the links their capacity: as variables with `carry_on`, or as numbers in the
    upper limits of the `capacity` rows.

    Volumes count in `1 / scale` circuit equivalents, and are integers if a scale is given.
    `transit` is the price of one circuit equivalent passing a router. `slack` is the load that a
    link may carry beyond its circuits.
    """

    excess: Ints
    """With blocking, a variable for each link: its load beyond its capacity."""
    overloaded: Ints
    """With blocking, a variable for each link: 1 if it has excess."""
    refusable: tuple[Ints, Ints]
    """With blocking, the sources and the targets of the demands that have traffic."""
    unrouted: Ints
    """With blocking, a variable for each of those demands: its volume without a path."""
    refused: Ints
    """With blocking, a variable for each of those demands: 1 if any of it is unrouted."""

    def __init__(
        self,
        program: Program,
        transit: float,
        demands: Floats,
        links: tuple[Ints, ...],
        *,
        scale: int | None = None,
        slack: float = 0.0,
    ) -> None:
        self.program = program
        self.demands = demands
        self.links = links
        """The tails and the heads of the virtual links that traffic may take."""
        self.unit = scale or 1
        """One circuit equivalent, as a volume of this model."""
        self.circuit_capacity = self.unit * CIRCUIT_CAPACITY
        """What one circuit carries, as a volume of this model."""
        self.integer = scale is not None
        """Whether volumes are whole numbers."""
        self.blocking = False
        """Whether `allow_blocking` has added its variables."""
        self.senders = np.flatnonzero(demands.sum(axis=1))
        """The nodes that send anything: one commodity each."""

        tails, heads = links
        senders = self.senders[:, None]
        sent = demands.sum(axis=1)[self.senders]
        self.flow = program.variables(
            (len(senders), len(tails)),
            upper=np.where(heads == senders, 0, sent[:, None]),
            cost=np.where(tails == senders, 0, transit / self.unit),
            integer=self.integer,
        )
        """A variable for each sender and link: the sender's traffic on it."""

        arriving = demands[self.senders].copy()
        arriving[np.arange(len(senders)), self.senders] = -sent
        self.balance = program.rows(arriving.shape, lower=arriving, upper=arriving)
        """A row for each sender and node: what comes in, less what goes out, is the demand."""
        program.add(self.balance[:, heads], self.flow, 1)
        program.add(self.balance[:, tails], self.flow, -1)

        self.capacity = program.rows(len(tails), upper=slack)
        """A row for each link, which sums its load."""
        program.add(self.capacity, self.flow)

    def carry_on(self, circuits: Ints) -> None:
        """Let each link carry what its circuits hold, given a variable for their number."""
        self.program.add(self.capacity, circuits, -self.circuit_capacity)

    def exempt(self, volumes: Ints, sources: Ints, targets: Ints) -> None:
        """Let these variables count toward their demands without flowing over any link."""
        commodities = np.searchsorted(self.senders, sources)
        # In the balance, such traffic jumps from its source to its target.
        self.program.add(self.balance[commodities, targets], volumes, 1)
        self.program.add(self.balance[commodities, sources], volumes, -1)

    def allow_blocking(self, penalties: Penalties) -> None:
        """Let links overload and, beyond the printed model, demands stay without a path."""
        self.blocking = True
        volume_price = penalties.blocked_traffic / self.unit
        self._allow_excess(volume_price, penalties.blocked_link)
        self._allow_unrouted(volume_price, penalties.unroutable_demand)

    def _allow_excess(self, volume_price: float, link_price: float) -> None:
        program = self.program
        count = len(self.capacity)
        total = self.demands.sum()
        self.excess = program.variables(count, upper=total, cost=volume_price, integer=self.integer)
        self.overloaded = program.variables(count, upper=1, cost=link_price, integer=True)
        program.add(self.capacity, self.excess, -1)
        program.at_most(0, (self.excess, 1), (self.overloaded, -total))

    def _allow_unrouted(self, volume_price: float, demand_price: float) -> None:
        program = self.program
        commodities, targets = np.nonzero(self.demands[self.senders])
        sources = self.senders[commodities]
        self.refusable = sources, targets
        volumes = self.demands[self.refusable]
        self.unrouted = program.variables(
            len(volumes), upper=volumes, cost=volume_price, integer=self.integer
        )
        self.refused = program.variables(len(volumes), upper=1, cost=demand_price, integer=True)
        self.exempt(self.unrouted, sources, targets)
        program.at_most(0, (self.unrouted, 1), (self.refused, -volumes))

    def write(self, values: Floats, flows: Flows, counts: Ints) -> None:
        """Set these variables in `values` to describe `flows`, given in this model's volumes."""
        size = len(self.demands)
        link_numbers = np.zeros((size, size), dtype=np.int64)
        link_numbers[self.links] = np.arange(len(self.capacity))
        all_owners, _, _ = flows.hops
        carrying = flows.volumes[all_owners] > 0
        owners, tails, heads = (part[carrying] for part in flows.hops)
        sources, _ = flows.ends
        commodities = np.searchsorted(self.senders, sources[owners])
        variables = self.flow[commodities, link_numbers[tails, heads]]
        np.add.at(values, variables, flows.volumes[owners])
        if self.blocking:
            excess = np.maximum(flows.loads(size) - self.circuit_capacity * counts, 0)
            unrouted = np.maximum(self.demands - flows.carried(size), 0)
            values[self.excess] = excess[self.links]
            values[self.unrouted] = unrouted[self.refusable]
            values[self.overloaded] = values[self.excess] > _DUST
            values[self.refused] = values[self.unrouted] > _DUST

    def read(self, values: Floats) -> Flows:
        """Split a solution's flows into simple paths. The rest runs in cycles, and is dropped."""
        wanted = self.demands.copy()
        if self.blocking:
            wanted[self.refusable] -= values[self.unrouted]
        paths: list[tuple[Path, float]] = []
        for source, flow in zip(self.senders.tolist(), values[self.flow], strict=True):
            paths += paths_of(self.links, flow, source, wanted[source])
        return Flows.of((path, volume / self.unit) for path, volume in paths)


def paths_of(
    links: tuple[Ints, ...], flow: Floats, source: int, wanted: Floats
) -> list[tuple[Path, float]]:
    """Split one source's flow on these links into paths that bring each node what it wants."""
    tails, heads = links
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(range(len(wanted)))
    for k in np.flatnonzero(flow > _DUST):
        graph.add_edge(int(tails[k]), int(heads[k]), flow=flow[k])
    paths = []
    for target in np.flatnonzero(wanted > _DUST).tolist():
        paths += _peel(graph, source, target, wanted[target])
    return paths


def _peel(
    graph: "nx.DiGraph[int]", source: int, target: int, volume: float
) -> list[tuple[Path, float]]:
    """Take `volume` from source to target out of a single-source flow, fewest hops first."""
    paths = []
    while volume > _DUST:
        try:
            path = nx.shortest_path(graph, source, target)
        except nx.NetworkXNoPath:
            break
        hops = list(pairwise(path))
        amount = min(volume, *(graph.edges[hop]["flow"] for hop in hops))
        for hop in hops:
            graph.edges[hop]["flow"] -= amount
        graph.remove_edges_from([hop for hop in hops if graph.edges[hop]["flow"] <= _DUST])
        paths.append((tuple(path), float(amount)))
        volume -= amount
    return paths
