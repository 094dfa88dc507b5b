"""networkx graphs, and the formats made for them: GML, GraphML and node-link JSON."""

import re
from typing import Any

import networkx as nx

from hitless.inputs.files import Document
from hitless.inputs.markup import number, parse_xml
from hitless.inputs.networks.attributes import add_link, add_node
from hitless.inputs.networks.draft import Draft, DraftDemand
from hitless.model.errors import InputError


def from_graph(graph: "nx.Graph[Any]", origin: str) -> Draft:
    draft = Draft(origin, directed=graph.is_directed())
    for key, attributes in graph.nodes(data=True):
        add_node(draft, key, attributes, f"{origin}, node {key}")
    for source, target, attributes in graph.edges(data=True):
        add_link(draft, source, target, attributes, f"{origin}, edge {source}-{target}")
    return draft


def read_gml(document: Document) -> Draft:
    # Topology Zoo has parallel links in files that do not declare them.
    text = re.sub(r"(?m)^\s*multigraph\s+\d", "", document.text)
    text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    try:
        graph = nx.parse_gml(text, label="id")
    except (
        nx.NetworkXError,
        AttributeError,
        TypeError,
        ValueError,
        IndexError,
        RecursionError,
    ) as error:
        raise InputError(f"{document.name}: not valid GML: {error}") from None
    return from_graph(graph, document.name)


def read_graphml(document: Document) -> Draft:
    root = parse_xml(document)  # Refuses entities, which networkx's own parser would expand.
    known = {node.get("id") for node in root.iter("node")}
    for end in (edge.get(side) for edge in root.iter("edge") for side in ("source", "target")):
        if end not in known:
            raise InputError(f"{document.name}: an edge names the unknown node {end!r}")
    try:
        graph = nx.parse_graphml(document.text.lstrip(), force_multigraph=True)
    except (nx.NetworkXError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{document.name}: not valid GraphML: {error}") from None
    return from_graph(graph, document.name)


def read_node_link(data: dict[str, Any], origin: str) -> Draft:
    draft, links = (
        Draft(origin, directed=data.get("directed") is True or "reach_km" in data),
        "links" if "links" in data else "edges",
    )
    for part in ("nodes", links):
        if not isinstance(data.get(part), list) or not all(
            isinstance(entry, dict) for entry in data[part]
        ):
            raise InputError(f"{origin}: {part}: expected a list of objects")
    # Without ids, links name their nodes, or count them from 0.
    by_name = any(isinstance(link.get("source"), str) for link in data[links])
    for k, node in enumerate(data["nodes"]):
        add_node(
            draft,
            node.get("id", node.get("name", k) if by_name else k),
            node,
            f"{origin}, nodes[{k}]",
        )
    for k, link in enumerate(data[links]):
        if "source" not in link or "target" not in link:
            raise InputError(f"{origin}, {links}[{k}]: needs a source and a target")
        add_link(draft, link["source"], link["target"], link, f"{origin}, {links}[{k}]")
    demands = data["graph"].get("demands") if isinstance(data.get("graph"), dict) else None
    for source, row in demands.items() if isinstance(demands, dict) else ():
        place = f"{origin}, graph.demands.{source}"
        for target, volume in row.items() if isinstance(row, dict) else ():
            draft.demands.append(DraftDemand(source, target, number(volume, place), place))
    return draft
