"""GraphML, as Topology Zoo and networkx write it."""

import networkx as nx

from hitless.inputs.files import Document
from hitless.inputs.markup import has_tag, parse_xml
from hitless.inputs.networks.draft import Draft
from hitless.inputs.networks.graphs import from_graph
from hitless.model.errors import InputError

_FAULTS = (nx.NetworkXError, AttributeError, LookupError, TypeError, ValueError, RecursionError)
"""What networkx raises for a damaged file."""


def recognises(document: Document) -> bool:
    """Whether it is XML with a `graphml` element."""
    return has_tag(document, r"(\w+:)?graphml\b")


def read(document: Document) -> Draft:
    """Check first what networkx does not: it would expand entities, and invent unknown nodes."""
    root = parse_xml(document)
    known = {node.get("id") for node in root.iter("node")}
    for edge in root.iter("edge"):
        for end in (edge.get("source"), edge.get("target")):
            if end not in known:
                raise InputError(f"{document.name}: an edge names the unknown node {end!r}")
    try:
        graph = nx.parse_graphml(document.text.lstrip(), force_multigraph=True)
    except _FAULTS as error:
        raise InputError(f"{document.name}: not valid GraphML: {error}") from None
    return from_graph(graph, document.name)
