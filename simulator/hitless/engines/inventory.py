"""A step seen as counts: what the previous circuits hold, and what is left for new ones."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hitless.model.configuration import Circuit, count_circuits
from hitless.model.flows import Flows
from hitless.model.network import Hop, Route
from hitless.model.step import Step
from hitless.model.units import TOLERANCE, Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Plan:
    """A configuration before it has ports and fibres: circuits per virtual link, and flows."""

    counts: Ints
    flows: Flows
    kept: Ints | None = None
    """How many previous circuits stay. By default as many as `counts` allows."""


def _duplex(circuits: frozenset[Circuit], size: int) -> Ints:
    outputs = {(route[0], pair) for route, pair, _ in circuits}
    return count_circuits((c for c in circuits if (c.route[-1], c.target_pair) in outputs), size)


class Inventory:
    """What engines search on. Matrices are indexed by the two ends of a virtual link.

    Channels are left out, apart from links that are full already, unless `pin_routes` is set. Then the new
    circuits of a virtual link all take one route, so any counts within `free_channels` can be built. A delay
    limit pins them too, so that the search knows their length.
    """

    def __init__(self, step: Step, *, pin_routes: bool = False) -> None:
        network, size = step.network, step.network.size
        self.step = step
        self.size = size
        self.demands: Floats = np.where(step.demands > TOLERANCE, step.demands, 0.0)
        self.previous: Ints = count_circuits(step.previous, size)

        claimed = step.claimed
        self.ready: Ints = count_circuits(claimed, size) if step.reserve else self.previous
        """The circuits that need no new port or channel: the previous ones, and those that the guard reserves."""

        self.duplex: Ints = _duplex(step.previous, size)
        """The port pairs that the previous circuits use in both directions."""
        self.held: Ints = self.ready + self.ready.T - (_duplex(claimed, size) if step.reserve else self.duplex)
        """The port pairs that the ready circuits hold: more than the larger count, if they are badly paired."""

        # No useful configuration needs more pairs than this, which keeps tables over pairs small.
        enough = 2 * (int(self.demands.sum()) + size) + self.held.sum(axis=1)
        installed = zip(step.hardware.port_pairs, enough.tolist(), strict=True)
        self.ports: Ints = np.array([min(both) for both in installed], dtype=np.int64)

        self.free_channels: dict[Hop, int] = dict(zip(network.km, step.hardware.channels, strict=True))
        for route, count in Counter(circuit.route for circuit in claimed).items():
            for hop in pairwise(route):
                self.free_channels[hop] -= count
        self.full = {hop for hop, free in self.free_channels.items() if free <= 0}
        self.openable: Bools = network.reachable(self.full) if self.full else network.feasible
        """Whether a new circuit would find a route."""

        self.pinned: dict[Hop, Route] = {}
        if pin_routes or step.km_limits is not None:
            for source in range(size):
                for target, route in network.routes_from(source, self.full).items():
                    self.pinned[source, target] = route

    def channels_may_bind(self) -> bool:
        return min(self.free_channels.values(), default=0) < int(self.ports.sum() - self.previous.sum())
