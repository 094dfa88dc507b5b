"""A step seen as counts: what the previous circuits hold, and what is left for new ones.

A virtual link is an ordered pair of nodes, with any number of circuits from the first to the
second. A port pair is one output and one input of a node, which face the same other node.
"""

from dataclasses import dataclass

import numpy as np

from hitless.model.configuration import Circuit, count_circuits
from hitless.model.flows import Flows
from hitless.model.network import Hop, Route
from hitless.model.step import Step
from hitless.model.units import CIRCUIT_CAPACITY, TOLERANCE, Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Plan:
    """A configuration before it has ports and fibres: circuits per virtual link, and flows."""

    counts: Ints
    """The circuits from node i to node j."""
    flows: Flows
    """The demands' paths over those circuits."""
    kept: Ints | None = None
    """How many previous circuits stay. By default as many as `counts` allows."""


def _duplex_pairs(circuits: frozenset[Circuit], size: int) -> Ints:
    """For each node pair, the port pairs that carry a circuit in both directions."""
    outputs = {(circuit.route[0], circuit.source_pair) for circuit in circuits}
    answered = (
        circuit for circuit in circuits if (circuit.route[-1], circuit.target_pair) in outputs
    )
    return count_circuits(answered, size)


class Inventory:
    """What engines search on. Matrices are indexed by the two ends of a virtual link.

    Channels are left out, apart from links that are full already, unless `pin_routes` is set. Then
    the new circuits of a virtual link all take one route, so any counts within `free_channels` can
    be built. A delay limit pins them too, so that the search knows their length.
    """

    def __init__(self, step: Step, *, pin_routes: bool = False) -> None:
        network = step.network
        size = network.size
        self.step = step
        """The step that is counted."""
        self.size = size
        """The number of nodes."""
        self.demands: Floats = np.where(step.demands > TOLERANCE, step.demands, 0.0)
        """The demands that have to be carried, in circuit equivalents."""
        self.previous: Ints = count_circuits(step.previous, size)
        """The circuits that are lit now."""
        self.duplex_pairs: Ints = _duplex_pairs(step.previous, size)
        """The port pairs that those circuits use in both directions."""

        self.claimed: Ints = self.previous
        """The circuits that have their ports and channels: previous ones, and the guard's."""
        claimed_duplex = self.duplex_pairs
        if step.reserve:
            self.claimed = count_circuits(step.claimed, size)
            claimed_duplex = _duplex_pairs(step.claimed, size)
        self.claimed_pairs: Ints = self.claimed + self.claimed.T - claimed_duplex
        """Their port pairs. That is the larger of the two directions' counts, or more where
        opposite circuits sit on different pairs."""

        # No useful configuration needs more pairs than this, which keeps tables over pairs small.
        filled_circuits = int(self.demands.sum() / CIRCUIT_CAPACITY)
        enough = 2 * (filled_circuits + size) + self.claimed_pairs.sum(axis=1)
        installed = zip(step.hardware.port_pairs, enough.tolist(), strict=True)
        self.ports: Ints = np.array([min(both) for both in installed], dtype=np.int64)
        """The port pairs that each node can use."""

        self.free_channels: dict[Hop, int] = _free_channels(step)
        """For each fibre link, the channels that no claimed circuit has."""
        self.full = {hop for hop, free in self.free_channels.items() if free <= 0}
        """The fibre links without any."""
        self.openable: Bools = network.reachable(self.full) if self.full else network.feasible
        """Whether a new circuit would find a route."""

        self.pinned: dict[Hop, Route] = {}
        """The route of each virtual link's new circuits; empty unless routes are pinned."""
        if pin_routes or step.km_limits is not None:
            for source in range(size):
                for target, route in network.routes_from(source, self.full).items():
                    self.pinned[source, target] = route

    def channels_may_bind(self) -> bool:
        """Whether some fibre link could not take all the circuits that the ports allow."""
        new_circuits = int(self.ports.sum() - self.previous.sum())
        return min(self.free_channels.values(), default=0) < new_circuits


def _free_channels(step: Step) -> dict[Hop, int]:
    """For each fibre link, its channels less those of the claimed circuits."""
    network = step.network
    taken = network.channels_taken(circuit.route for circuit in step.claimed).tolist()
    links = zip(network.km, step.hardware.channels, taken, strict=True)
    return {hop: channels - count for hop, channels, count in links}
