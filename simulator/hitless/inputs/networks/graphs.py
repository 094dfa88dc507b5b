"""A networkx graph as a network, whether it comes from Python or from one of networkx's parsers."""

from typing import Any

import networkx as nx

from hitless.inputs.networks.attributes import add_link, add_node
from hitless.inputs.networks.draft import Draft


def from_graph(graph: "nx.Graph[Any]", origin: str) -> Draft:
    """The graph's nodes and edges, with their attributes. `origin` is what messages call it."""
    draft = Draft(origin, directed=graph.is_directed())
    for key, attributes in graph.nodes(data=True):
        add_node(draft, key, attributes, f"{origin}, node {key}")
    for source, target, attributes in graph.edges(data=True):
        add_link(draft, source, target, attributes, f"{origin}, edge {source}-{target}")
    return draft
