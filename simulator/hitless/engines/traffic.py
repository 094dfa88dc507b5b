"""Flows in a linear program: one commodity a source, and blocking."""

import networkx as nx
import numpy as np

from hitless.model.flows import Flows, Path
from hitless.model.power import Penalties
from hitless.model.units import Floats, Ints
from hitless.solvers.program import Program

_DUST = 1e-9


class Traffic:
    """Flows of `demands` over `links`. The caller adds the circuits to the `capacity` rows.

    Volumes count in `1 / scale` circuits, and are integers if a scale is given. `slack` is the load that a
    link may carry beyond its circuits.
    """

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
        self.program, self.demands, self.links = program, demands, links
        self.unit, self.integer = scale or 1, scale is not None
        self.blocking = False
        tails, heads = links
        self.senders = np.flatnonzero(demands.sum(axis=1))
        own, sent = self.senders[:, None], demands.sum(axis=1)[self.senders]
        self.flow = program.variables(
            (len(own), len(tails)),
            upper=np.where(heads == own, 0, sent[:, None]),
            cost=np.where(tails == own, 0, transit / self.unit),
            integer=self.integer,
        )
        arriving = demands[self.senders].copy()
        arriving[np.arange(len(own)), self.senders] = -sent
        self.balance = program.rows(arriving.shape, lower=arriving, upper=arriving)
        program.add(self.balance[:, heads], self.flow, 1)
        program.add(self.balance[:, tails], self.flow, -1)
        self.capacity = program.rows(len(tails), upper=slack)
        program.add(self.capacity, self.flow)

    def allow_blocking(self, penalties: Penalties) -> None:
        """Let links overload and, beyond the printed model, demands stay without a path."""
        program, total = self.program, self.demands.sum()
        price, links = penalties.blocked_traffic / self.unit, len(self.capacity)
        self.blocking = True
        self.excess = program.variables(links, upper=total, cost=price, integer=self.integer)
        self.overloaded = program.variables(
            links, upper=1, cost=penalties.blocked_link, integer=True
        )
        program.add(self.capacity, self.excess, -1)
        program.at_most(0, (self.excess, 1), (self.overloaded, -total))

        rows, targets = np.nonzero(self.demands[self.senders])
        self.refusable = self.senders[rows], targets
        volumes = self.demands[self.refusable]
        self.unrouted = program.variables(
            len(rows), upper=volumes, cost=price, integer=self.integer
        )
        self.refused = program.variables(
            len(rows), upper=1, cost=penalties.unroutable_demand, integer=True
        )
        program.add(self.balance[rows, targets], self.unrouted, 1)
        program.add(self.balance[rows, self.senders[rows]], self.unrouted, -1)
        program.at_most(0, (self.unrouted, 1), (self.refused, -volumes))

    def write(self, values: Floats, flows: Flows, counts: Ints) -> None:
        """Set these variables in `values` to describe `flows`, whose volumes are in this model's unit."""
        size = len(self.demands)
        column = np.zeros((size, size), dtype=np.int64)
        column[self.links] = np.arange(len(self.capacity))
        owner, tails, heads = (part[flows.volumes[flows.hops[0]] > 0] for part in flows.hops)
        row = np.searchsorted(self.senders, flows.ends[0][owner])
        np.add.at(values, self.flow[row, column[tails, heads]], flows.volumes[owner])
        if self.blocking:
            values[self.excess] = np.maximum(flows.loads(size) - self.unit * counts, 0)[self.links]
            values[self.unrouted] = np.maximum(self.demands - flows.carried(size), 0)[
                self.refusable
            ]
            values[self.overloaded] = values[self.excess] > _DUST
            values[self.refused] = values[self.unrouted] > _DUST

    def read(self, values: Floats) -> Flows:
        """Split a solution's flows into simple paths. What is left over runs in cycles, and is dropped."""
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
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(range(len(wanted)))
    for k in np.flatnonzero(flow > _DUST):
        graph.add_edge(int(links[0][k]), int(links[1][k]), flow=flow[k])
    targets = np.flatnonzero(wanted > _DUST).tolist()
    return [path for target in targets for path in _peel(graph, source, target, wanted[target])]


def _peel(
    graph: "nx.DiGraph[int]", source: int, target: int, volume: float
) -> list[tuple[Path, float]]:
    """Take `volume` from source to target out of a single-source flow."""
    paths = []
    while volume > _DUST:
        try:
            path = nx.shortest_path(graph, source, target)
        except nx.NetworkXNoPath:
            break
        hops = list(nx.utils.pairwise(path))
        share = min(volume, *(graph.edges[hop]["flow"] for hop in hops))
        for hop in hops:
            graph.edges[hop]["flow"] -= share
        graph.remove_edges_from([hop for hop in hops if graph.edges[hop]["flow"] <= _DUST])
        paths.append((tuple(path), float(share)))
        volume -= share
    return paths
