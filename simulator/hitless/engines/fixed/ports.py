"""The order of a fixed plan's port pairs, which decides how many real cards can sleep."""

from collections import defaultdict

import numpy as np

from hitless.model.configuration import Circuit
from hitless.model.network import Hop
from hitless.model.units import Ints


def busiest_ports_first(
    circuits: frozenset[Circuit], sizes: Ints, weights: Ints
) -> frozenset[Circuit]:
    """Number each node's port pairs by how long they are lit, so that its last cards can sleep.

    `sizes` has the circuits of each link in each step, and `weights` how often each step counts.
    """
    new_numbers = {}
    for node, lit_steps in _lit_steps(circuits, sizes, weights).items():
        busiest_first = sorted((-steps, pair) for pair, steps in lit_steps.items())
        for number, (_, pair) in enumerate(busiest_first):
            new_numbers[node, pair] = number
    return frozenset(
        Circuit(route, new_numbers[route[0], source_pair], new_numbers[route[-1], target_pair])
        for route, source_pair, target_pair in circuits
    )


def _lit_steps(
    circuits: frozenset[Circuit], sizes: Ints, weights: Ints
) -> dict[int, dict[int, int]]:
    """By node and port pair, the steps in which it is lit. Toward one node, low pairs go first."""
    facing: defaultdict[Hop, set[int]] = defaultdict(set)
    for circuit in circuits:
        source, target = circuit.link
        facing[source, target].add(circuit.source_pair)
        facing[target, source].add(circuit.target_pair)

    lit_steps: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for (node, other), pairs in facing.items():
        active_pairs = np.maximum(sizes[:, node, other], sizes[:, other, node])
        for place, pair in enumerate(sorted(pairs)):
            lit_steps[node][pair] = int(weights @ (active_pairs > place))
    return lit_steps
