"""The same step with its nodes numbered in another order.

Searches break ties by node number, so the order of an input would act as a seed. Every run and
every named engine therefore works with the nodes in the order of their names.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from hitless.model.configuration import Circuit, Configuration
from hitless.model.flows import Flows
from hitless.model.network import Hardware, Link, Network
from hitless.model.protection import fibre_of
from hitless.model.step import Step
from hitless.model.units import Floats


def name_order(name: str) -> tuple[bool, int, str, str]:
    """The key that sorts nodes: numbers by their value, then other names whatever their case."""
    if name.isascii() and name.isdigit():
        digits = name.lstrip("0")
        return False, len(digits), digits, name
    return True, 0, name.casefold(), name


class Renumbering:
    """Takes things whose nodes are numbered as in `old`, and numbers them as in `new`."""

    def __init__(self, old: Sequence[str], new: Sequence[str]) -> None:
        self._old = tuple(old)
        self._new = tuple(new)
        places = {name: number for number, name in enumerate(new)}
        self._new_numbers = [places[name] for name in old]
        self._old_numbers = np.argsort(self._new_numbers)

    def back(self) -> "Renumbering":
        """The opposite renumbering."""
        return Renumbering(self._new, self._old)

    def matrices(self, matrices: Floats) -> Floats:
        """A matrix over node pairs, or a series of them."""
        return np.ascontiguousarray(matrices[..., self._old_numbers[:, None], self._old_numbers])

    def circuits(self, circuits: Iterable[Circuit]) -> frozenset[Circuit]:
        """The same circuits on the same ports."""
        return frozenset(
            circuit._replace(route=tuple(self._new_numbers[node] for node in circuit.route))
            for circuit in circuits
        )

    def flows(self, flows: Flows) -> Flows:
        """The same paths and volumes."""
        return replace(flows, nodes=np.array(self._new_numbers, dtype=np.int64)[flows.nodes])

    def configuration(self, configuration: Configuration) -> Configuration:
        """Its circuits, its flows and its backups."""
        numbers = self._new_numbers
        backups = configuration.backups and {
            fibre_of((numbers[one], numbers[other])): self.flows(flows)
            for (one, other), flows in configuration.backups.items()
        }
        circuits = self.circuits(configuration.circuits)
        return Configuration(circuits, self.flows(configuration.flows), backups)

    def network(self, network: Network) -> Network:
        """The same nodes and fibres, with the links sorted by their new numbers."""
        positions = network.positions
        if positions:
            positions = tuple(positions[node] for node in self._old_numbers)
        links = tuple(sorted(self._links(network)))
        return replace(network, names=self._new, links=links, positions=positions)

    def _links(self, network: Network) -> list[Link]:
        numbers = self._new_numbers
        return [Link(numbers[source], numbers[target], km) for source, target, km in network.links]

    def step(self, step: Step, network: Network | None = None) -> Step:
        """The whole problem. Passing its renumbered `network` spares finding the routes again."""
        ports = tuple(step.hardware.port_pairs[node] for node in self._old_numbers)
        by_link = sorted(zip(self._links(step.network), step.hardware.channels, strict=True))
        channels = tuple(count for _, count in by_link)
        return replace(
            step,
            network=network or self.network(step.network),
            hardware=Hardware(ports, channels),
            demands=self.matrices(step.demands),
            previous=self.circuits(step.previous),
            previous_flows=step.previous_flows and self.flows(step.previous_flows),
            reserve=step.reserve and self.configuration(step.reserve),
            km_limits=None if step.km_limits is None else self.matrices(step.km_limits),
        )
