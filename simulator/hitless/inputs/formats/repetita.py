"""REPETITA's .graph and .demands files, which refer to nodes by their number.

Each section is a line with its name and a count, a line of column titles, and that many rows:

    NODES 2
    label x y
    0_Bonn 7.1 50.7
    1_Mainz 8.3 50.0
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from hitless.inputs.files import Document
from hitless.inputs.networks.draft import Draft, DraftDemand, DraftLink, DraftNode, read_position
from hitless.inputs.numbers import number
from hitless.inputs.traces.collector import Collector, Matrix
from hitless.inputs.traces.nodes import TraceNodes
from hitless.model.errors import InputError

_COLUMNS = {
    "NODES": ("label", "x", "y"),
    "EDGES": ("label", "src", "dest", "weight", "bw", "delay"),
    "DEMANDS": ("label", "src", "dest", "bw"),
}
"""The fields in a row of each section."""
_OPENING_WORDS = 2
"""The first line of a section has its name and its count. A row has more words."""
_UNIT = "kbps"


class _Line(NamedTuple):
    """A line that is not empty."""

    place: str
    """For messages."""
    words: list[str]
    """Its fields."""


def recognises_network(document: Document) -> bool:
    """Whether it begins with a count of nodes."""
    return bool(re.match(r"NODES\s+\d+\s", document.head))


def read_network(document: Document) -> Draft:
    """The nodes and links of a .graph file. Their lengths follow from the coordinates."""
    draft = Draft(document.name, directed=True)
    for index, (place, words) in enumerate(_rows(document, "NODES")):
        label, x, y = words
        draft.nodes.append(DraftNode(str(index), label, read_position(x, y, place)))
    for place, (_, source, target, *_) in _rows(document, "EDGES"):
        draft.links.append(DraftLink(source, target, place))
    return draft


def recognises_matrix(document: Document) -> bool:
    """Whether it begins with a count of demands."""
    return bool(re.match(r"DEMANDS\s+\d", document.head))


def read_matrix(document: Document, collector: Collector) -> None:
    """Collect the matrix of a .demands file. REPETITA generates all of its matrices."""
    rows = list(_rows(document, "DEMANDS"))
    used = {node for _, (_, source, target, _) in rows for node in (source, target)}
    names = _names_by_number(used, collector.nodes, document.name)
    demands = [
        DraftDemand(names[source], names[target], number(volume, place), place)
        for place, (_, source, target, volume) in rows
    ]
    collector.add_matrix(Matrix(demands, unit=_UNIT, synthetic=True), document.name)


def _names_by_number(used: set[str], nodes: TraceNodes, origin: str) -> dict[str, str]:
    """Numbers count the network's nodes. Only with its own .graph may a file leave some out."""
    if nodes.growing:
        return {key: key for key in used}
    names = {str(index): name for index, name in enumerate(nodes.listed)}
    is_own_graph = all(name.startswith(f"{key}_") for key, name in names.items())
    fits = used == set(names) or (is_own_graph and used <= set(names))
    if not fits:
        raise InputError(
            f"{origin}: numbers {len(used)} nodes, and the network has {len(names)}; "
            "give its .graph file as --network"
        )
    return names


def _rows(document: Document, section: str) -> Iterator[_Line]:
    """The rows of a section, which have to be as many and as wide as it promises."""
    opening, *below = _lines_from(document, section)
    count = int(number(opening.words[1], opening.place))
    body = below[1:]  # Without the column titles.
    goes_on = len(body) > count and len(body[count].words) > _OPENING_WORDS
    if len(body) < count or goes_on:
        raise InputError(f"{opening.place}: {section} does not have the {count} rows it promises")
    width = len(_COLUMNS[section])
    for row in body[:count]:
        if len(row.words) != width:
            raise InputError(
                f"{row.place}: expected {width} fields in {section}, not {len(row.words)}"
            )
        yield row


def _lines_from(document: Document, section: str) -> list[_Line]:
    """From the first line of a section to the end of the file."""
    lines = [
        _Line(f"{document.name}, line {line}", words)
        for line, words in enumerate(map(str.split, document.text.split("\n")), 1)
        if words
    ]
    for start, (_, words) in enumerate(lines):
        if words[0] == section and len(words) == _OPENING_WORDS:
            return lines[start:]
    raise InputError(f"{document.name}: has no {section} section")
