"""The papers' networks, by name, beside all those that a run can take."""

import re
from typing import Any

import networkx as nx

from hitless.inputs.loading import load_topology
from hitless.inputs.scenario import Scenario
from hitless.model.errors import InputError
from hitless.model.network import Link, Network

_SIXTEEN = (
    "Amsterdam", "Berlin", "Brussels", "Frankfurt", "Hamburg", "London", "Lyon", "Milan", "Munich", "Paris",
    "Prague", "Rome", "Strasbourg", "Vienna", "Zagreb", "Zurich",
)  # fmt: skip


def _part(name: str, wanted: tuple[str, ...]) -> Network:
    whole = load_network(name)
    index = {whole.names.index(node): k for k, node in enumerate(wanted)}
    links = sorted(
        Link(index[a], index[b], km) for a, b, km in whole.links if a in index and b in index
    )
    return Network(wanted, tuple(links))


def _drawn(graph: "nx.Graph[Any]") -> Network:
    graph = nx.convert_node_labels_to_integers(graph)
    links = sorted(Link(a, b, 100.0) for a, b in graph.to_directed().edges)
    return Network(tuple(map(str, graph)), tuple(links))


def load_network(name: str) -> Network:
    if name == "geant-europe":
        return _part(
            "geant", tuple(node for node in load_network("geant").names if node != "ny1.ny")
        )
    if name == "nobel-eu-16":
        return _part("nobel-eu", _SIXTEEN)
    if shape := re.fullmatch(r"(ring|mesh)-([3-9]|[1-9]\d)", name):
        size = int(shape[2])
        graph = nx.cycle_graph(size)
        graph.add_edges_from(
            (k, k + size // 2) for k in range(0, size // 2, 2) if shape[1] == "mesh"
        )
        return _drawn(graph)
    if shape := re.fullmatch(r"grid-([2-9])x([2-9])", name):
        return _drawn(nx.grid_2d_graph(int(shape[1]), int(shape[2])))
    if name == "nsfnet":  # Numbered as SNDlib lists it.
        return _part("nobel-us", load_topology(Scenario(network="nobel-us")).listed)
    network = load_topology(Scenario(network=name)).network
    if not nx.is_connected(nx.Graph([*network.km, *((v, v) for v in range(network.size))])):
        raise InputError(f"network: {name} is not connected, which the studies need")
    return Network(network.names, network.links)
