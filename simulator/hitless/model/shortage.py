"""The ports and channels that circuits take, and those that a plan lacks to carry its demands."""

from collections import Counter
from collections.abc import Collection
from itertools import pairwise

import networkx as nx
import numpy as np

from hitless.model.configuration import Circuit, Configuration, count_circuits
from hitless.model.network import Hop, Network
from hitless.model.step import Step
from hitless.model.units import TOLERANCE, Floats, Ints, circuits_for


def pairs_in_use(network: Network, circuits: Collection[Circuit]) -> Ints:
    """For each node, the port pairs of which these circuits hold a port."""
    ends = {(circuit.route[0], circuit.source_pair) for circuit in circuits}
    ends.update((circuit.route[-1], circuit.target_pair) for circuit in circuits)
    nodes = np.array([node for node, _ in ends], dtype=np.int64)
    return np.bincount(nodes, minlength=network.size)


def channels_in_use(network: Network, circuits: Collection[Circuit]) -> Ints:
    """For each fibre link, the circuits that pass it."""
    used = Counter(hop for circuit in circuits for hop in pairwise(circuit.route))
    return _by_link(network, used)


def _by_link(network: Network, counts: Counter[Hop]) -> Ints:
    return np.array([counts[hop] for hop in network.km], dtype=np.int64)


def _loads_in_full(step: Step, plan: Configuration, lit: Ints) -> Floats:
    """Each virtual link's load, had the unrouted traffic a path with the fewest dark links."""
    size = step.network.size
    loads = plan.flows.loads(size)
    unrouted = step.demands - plan.flows.carried(size)
    if unrouted.max() <= TOLERANCE:
        return loads
    lengths = np.where(lit > 0, 1, size) * step.network.feasible
    graph = nx.from_numpy_array(lengths, create_using=nx.DiGraph)
    for source, target in np.argwhere(unrouted > TOLERANCE).tolist():
        if nx.has_path(graph, source, target):
            for hop in pairwise(nx.dijkstra_path(graph, source, target)):
                loads[hop] += unrouted[source, target]
                graph.edges[hop]["weight"] = 1
    return loads


def shortage(step: Step, plan: Configuration) -> tuple[Ints, Ints]:
    """The port pairs that each node lacks, and the channels that each fibre link lacks.

    Every virtual link that the plan overloads gets the circuits that it misses, on its best route.
    The shortage is what those take beyond the free hardware. Other paths might need less.
    A link that is cut lacks nothing, as more channels would not mend it.
    """
    network = step.network
    lit = count_circuits(plan.circuits, network.size)
    missing = np.maximum(circuits_for(_loads_in_full(step, plan, lit)) - lit, 0)
    wanted_pairs = np.maximum(missing, missing.T).sum(axis=1)  # A pair serves both directions.
    wanted_channels: Counter[Hop] = Counter()
    for source, target in np.argwhere(missing).tolist():
        for hop in pairwise(network.routes[source][target]):
            wanted_channels[hop] += missing[source, target]

    taken = step.claimed | plan.circuits
    channels = np.array(step.hardware.channels)
    free_pairs = np.array(step.hardware.port_pairs) - pairs_in_use(network, taken)
    free_channels = channels - channels_in_use(network, taken)
    short_pairs = np.maximum(wanted_pairs - free_pairs, 0)
    short_channels = np.maximum(_by_link(network, wanted_channels) - free_channels, 0)
    return short_pairs, np.where(channels > 0, short_channels, 0)
