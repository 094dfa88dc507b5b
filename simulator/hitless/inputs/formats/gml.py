"""GML, as Topology Zoo and networkx write it."""

import re

import networkx as nx

from hitless.inputs.files import Document
from hitless.inputs.networks.draft import Draft
from hitless.inputs.networks.graphs import from_graph
from hitless.model.errors import InputError

_TEXT = r'"[^"]*"|#[^\n]*'
"""A string or a comment, in which nothing is to be found or changed."""
_GRAPH_OPENING = re.compile(rf"{_TEXT}|(?P<found>(?<![^\s\"])graph\s*\[)")
_MULTIGRAPH_FLAG = re.compile(rf"{_TEXT}|(?P<found>\bmultigraph\s+\d+)")
_BARE_EXPONENT = re.compile(rf"{_TEXT}|(?P<found>(?<![\w.])\d+(?=[eE][-+]?\d))")
"""The 1 of `1e+03`. GML wants a point there, and without one networkx reads a 1 and a key `e`."""
_FAULTS = (nx.NetworkXError, AttributeError, TypeError, ValueError, IndexError, RecursionError)
"""What networkx raises for a damaged file."""


def recognises(document: Document) -> bool:
    """Whether a graph opens near the start."""
    return any(match["found"] for match in _GRAPH_OPENING.finditer(document.head))


def _replaced(pattern: re.Pattern[str], template: str, text: str) -> str:
    """With `template` for what the pattern finds outside strings and comments."""
    return pattern.sub(lambda match: match.expand(template) if match["found"] else match[0], text)


def read(document: Document) -> Draft:
    """Read every graph as a multigraph: Topology Zoo has parallel links and does not say so."""
    text = _replaced(_MULTIGRAPH_FLAG, "", document.text)
    text = _replaced(_GRAPH_OPENING, "graph [ multigraph 1 ", text)
    text = _replaced(_BARE_EXPONENT, r"\g<found>.0", text)
    try:
        graph = nx.parse_gml(text, label="id")
    except _FAULTS as error:
        raise InputError(f"{document.name}: not valid GML: {error}") from None
    return from_graph(graph, document.name)
