"""Circuits, and a configuration of circuits and flows."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hitless.model.flows import Flows
from hitless.model.network import Hop, Route
from hitless.model.units import Ints


class Circuit(NamedTuple):
    """A one-way circuit: its nodes along the fibres, and the port pair that it uses at each end."""

    route: Route
    source_pair: int
    target_pair: int

    @property
    def link(self) -> Hop:
        """The virtual link that it belongs to."""
        return self.route[0], self.route[-1]


@dataclass(frozen=True, eq=False)
class Configuration:
    """The active circuits, and the paths and volumes of the demands."""

    circuits: frozenset[Circuit]
    flows: Flows


def count_circuits(circuits: Iterable[Circuit], size: int) -> Ints:
    """The number of circuits on each virtual link."""
    links = np.array([route[0] * size + route[-1] for route, _, _ in circuits], dtype=np.int64)
    return np.bincount(links, minlength=size * size).reshape(size, size)
