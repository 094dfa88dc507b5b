"""TOTEM's XML: a domain's topology, and its traffic matrices."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from hitless.inputs.files import Document
from hitless.inputs.markup import has_tag, parse_xml
from hitless.inputs.networks.draft import Draft, DraftDemand, DraftLink, DraftNode, read_position
from hitless.inputs.numbers import number
from hitless.inputs.traces.collector import Collector, Matrix

_MATRIX_TAG = re.compile(r"<.*<(\w+:)?(IntraTM|TrafficMatrixFile)", re.DOTALL)
_DEFAULT_UNIT = "kbps"
"""Of a matrix that names none."""


def recognises_network(document: Document) -> bool:
    """Whether it is XML with a `domain` element."""
    return has_tag(document, r"(\w+:)?domain\b")


def read_network(document: Document) -> Draft:
    """The nodes and links. Their lengths follow from the coordinates."""
    root = parse_xml(document)
    draft = Draft(document.name, directed=True, geographic=True)
    for node in root.iterfind("topology/nodes/node"):
        draft.nodes.append(_node(node, document.name))
    for link in root.iterfind("topology/links/link"):
        place = f"{document.name}, link {link.get('id')}"
        draft.links.append(DraftLink(_end(link, "from"), _end(link, "to"), place))

    latitudes = [node.position[1] for node in draft.nodes if node.position]
    if latitudes and max(latitudes) < 0:
        draft.warnings.append(
            "all latitudes are south; if their sign is wrong, only the map is upside down"
        )
    return draft


def recognises_matrix(document: Document) -> bool:
    """Whether it is XML with the tag of a matrix, or of its file, after the first tag."""
    return bool(_MATRIX_TAG.match(document.head))


def read_matrix(document: Document, collector: Collector) -> None:
    """Collect the file's one matrix, with its date, unit and duration."""
    root = parse_xml(document)
    demands = list(_demands(root, document.name))
    stated_unit = root.find("info/units/unit[@type='bandwidth']")
    unit = _DEFAULT_UNIT if stated_unit is None else stated_unit.get("value")
    period = None
    if seconds := root.findtext("info/duration"):
        period = round(number(seconds, f"{document.name}, duration"))
    collector.add_matrix(Matrix(demands, root.findtext("info/date"), unit, period), document.name)


def _node(node: Element, origin: str) -> DraftNode:
    name = node.get("id", "")
    location = node.find("location")
    if location is None:
        return DraftNode(name, name)
    place = f"{origin}, node {name}"
    position = read_position(location.get("longitude"), location.get("latitude"), place)
    return DraftNode(name, name, position)


def _end(link: Element, side: str) -> str:
    """The node on one side of a link, or an empty name."""
    end = link.find(side)
    return "" if end is None else end.get("node", "")


def _demands(root: Element, origin: str) -> Iterator[DraftDemand]:
    for row in root.iterfind("IntraTM/src"):
        source = row.get("id", "")
        for entry in row.iterfind("dst"):
            target = entry.get("id", "")
            place = f"{origin}, {source} to {target}"
            yield DraftDemand(source, target, number(entry.text, place), place)
