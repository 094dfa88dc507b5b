"""Networks in JSON, whose kind shows only once the whole file is parsed."""

from hitless.inputs.files import Document
from hitless.inputs.formats.gnpy import read_gnpy
from hitless.inputs.formats.node_link import read_adjacency, read_node_link
from hitless.inputs.networks.draft import Draft
from hitless.inputs.validation import parse_json


def recognises(document: Document) -> bool:
    """Whether it begins as a JSON object does."""
    return document.head.startswith("{")


def read(document: Document) -> Draft:
    """A file with `elements` is GNPy's. Any other lists nodes, and links or neighbours."""
    data = parse_json(document.text, document.name)
    if "elements" in data:
        return read_gnpy(data, document.name)
    if "adjacency" in data:
        return read_adjacency(data, document.name)
    return read_node_link(data, document.name)
