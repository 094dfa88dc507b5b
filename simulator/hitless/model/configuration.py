"""Circuits, and a configuration of circuits and flows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hitless.model.flows import Flows
from hitless.model.network import Hop, Route
from hitless.model.units import Ints


class Circuit(NamedTuple):
    """A one-way optical circuit between two routers.

    It takes an output port at its source, an input port at its target, and one channel on each
    fibre link of its route. It lasts from one step to the next only if all three fields are the
    same: on another route or port it is one circuit torn down and one set up.
    """

    route: Route
    """The indices of the nodes along its fibres, from its source to its target."""
    source_pair: int
    """The port pair at the source whose output it takes, counting from 0."""
    target_pair: int
    """The port pair at the target whose input it takes, counting from 0."""

    @property
    def link(self) -> Hop:
        """Its source and target. All circuits with the same ends form one virtual link."""
        return self.route[0], self.route[-1]


@dataclass(frozen=True, eq=False)
class Configuration:
    """The state of the network for one interval: what is lit, and where the traffic goes.

    Making one checks nothing; `evaluate` does.
    """

    circuits: frozenset[Circuit]
    """Every active circuit, whether it is new or kept from the step before."""
    flows: Flows
    """The demands' paths over virtual links. What they leave of a demand counts as blocked."""
    backups: Mapping[Hop, Flows] | None = None
    """For a protected step: where the traffic can go after each cut, by the fibre's two nodes with
    the lower first. They are optional. Each one that fits spares the audit a linear program."""


def count_circuits(circuits: Iterable[Circuit], size: int) -> Ints:
    """The number of circuits on each virtual link, as a matrix over `size` nodes."""
    links = np.array([route[0] * size + route[-1] for route, _, _ in circuits], dtype=np.int64)
    return np.bincount(links, minlength=size * size).reshape(size, size)
