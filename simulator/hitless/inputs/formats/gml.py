"""GML, as Topology Zoo and networkx write it."""

import re

import networkx as nx

from hitless.inputs.files import Document
from hitless.inputs.networks.draft import Draft
from hitless.inputs.networks.graphs import from_graph
from hitless.model.errors import InputError

_GRAPH_LINE = re.compile(r"^\s*graph\s*\[", re.MULTILINE)
_GRAPH_OPENING = re.compile(r"\bgraph\s*\[")
_MULTIGRAPH_FLAG = re.compile(r"^\s*multigraph\s+\d", re.MULTILINE)
_FAULTS = (nx.NetworkXError, AttributeError, TypeError, ValueError, IndexError, RecursionError)
"""What networkx raises for a damaged file."""


def recognises(document: Document) -> bool:
    """Whether a line opens a graph."""
    return bool(_GRAPH_LINE.search(document.head))


def read(document: Document) -> Draft:
    """Read every graph as a multigraph: Topology Zoo has parallel links and does not say so."""
    text = _MULTIGRAPH_FLAG.sub("", document.text)
    text = _GRAPH_OPENING.sub("graph [ multigraph 1 ", text, count=1)
    try:
        graph = nx.parse_gml(text, label="id")
    except _FAULTS as error:
        raise InputError(f"{document.name}: not valid GML: {error}") from None
    return from_graph(graph, document.name)
