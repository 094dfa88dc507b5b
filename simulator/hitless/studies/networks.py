"""The papers' networks, by name, beside all those that a run can take."""

import re
from typing import Any

import networkx as nx

from hitless.inputs.loading import load_topology
from hitless.inputs.scenario import Scenario
from hitless.model.errors import InputError
from hitless.model.network import Link, Network

_SIXTEEN_CITIES = (
    "Amsterdam",
    "Berlin",
    "Brussels",
    "Frankfurt",
    "Hamburg",
    "London",
    "Lyon",
    "Milan",
    "Munich",
    "Paris",
    "Prague",
    "Rome",
    "Strasbourg",
    "Vienna",
    "Zagreb",
    "Zurich",
)
"""The nodes of `nobel-eu` that stand in for the European network of the release study."""
_NEW_YORK = "ny1.ny"
"""GEANT's one node across the Atlantic, which the delay study leaves out."""
_REGULAR_LINK_KM = 100.0
"""The length of every link of a ring, mesh or grid."""


def load_network(name: str) -> Network:
    """A paper's network, a `ring-N`, `mesh-N` or `grid-RxC`, or any connected one of a run."""
    if name == "geant-europe":
        european = tuple(node for node in load_network("geant").names if node != _NEW_YORK)
        return _part_of("geant", european)
    if name == "nobel-eu-16":
        return _part_of("nobel-eu", _SIXTEEN_CITIES)
    if name == "nsfnet":
        in_sndlib_order = load_topology(Scenario(network="nobel-us")).listed
        return _part_of("nobel-us", in_sndlib_order)
    if shape := re.fullmatch(r"(ring|mesh)-([3-9]|[1-9]\d)", name):
        return _ring(int(shape[2]), chords=shape[1] == "mesh")
    if shape := re.fullmatch(r"grid-([2-9])x([2-9])", name):
        return _regular(nx.grid_2d_graph(int(shape[1]), int(shape[2])))
    return _connected(name)


def _part_of(name: str, nodes: tuple[str, ...]) -> Network:
    """These nodes of a network, numbered in this order, and the links between them."""
    whole = load_network(name)
    renumbered = {whole.names.index(node): k for k, node in enumerate(nodes)}
    links = sorted(
        Link(renumbered[source], renumbered[target], km)
        for source, target, km in whole.links
        if source in renumbered and target in renumbered
    )
    return Network(nodes, tuple(links))


def _ring(size: int, chords: bool) -> Network:
    """With `chords`, every second node of one half is also joined to the node opposite."""
    graph = nx.cycle_graph(size)
    if chords:
        half = size // 2
        graph.add_edges_from((node, node + half) for node in range(0, half, 2))
    return _regular(graph)


def _regular(graph: "nx.Graph[Any]") -> Network:
    """The graph with numbers for names, and links of one length in both directions."""
    graph = nx.convert_node_labels_to_integers(graph)
    hops = graph.to_directed().edges
    links = sorted(Link(source, target, _REGULAR_LINK_KM) for source, target in hops)
    return Network(tuple(map(str, graph)), tuple(links))


def _connected(name: str) -> Network:
    """The nodes and links of a network that a run can take, if it is all of one piece."""
    network = load_topology(Scenario(network=name)).network
    graph = nx.Graph(list(network.km))
    graph.add_nodes_from(range(network.size))
    if not nx.is_connected(graph):
        raise InputError(f"network: {name} is not connected, which the studies need")
    return Network(network.names, network.links)
