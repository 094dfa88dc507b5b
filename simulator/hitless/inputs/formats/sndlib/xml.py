"""SNDlib's XML format."""

from xml.etree.ElementTree import Element

from hitless.inputs.files import Document
from hitless.inputs.formats.sndlib.content import Content
from hitless.inputs.markup import parse_xml
from hitless.inputs.networks.draft import Draft, DraftDemand, DraftLink, DraftNode, read_position
from hitless.inputs.numbers import number

_IN_DEGREES = {"geographical": True, "pixel": False}
"""For each `coordinatesType`."""


def parse_sndlib_xml(document: Document) -> Content:
    """The nodes, links and demands, and the entries of `meta`."""
    root = parse_xml(document)
    draft = Draft(document.name)
    for kind, in_degrees in _IN_DEGREES.items():
        if root.find(f"networkStructure/nodes[@coordinatesType='{kind}']") is not None:
            draft.geographic = in_degrees
    for node in root.iterfind("networkStructure/nodes/node"):
        draft.nodes.append(_node(node, document.name))
    for link in root.iterfind("networkStructure/links/link"):
        place = f"{document.name}, link {link.get('id')}"
        draft.links.append(DraftLink(*_ends(link), place))
    for demand in root.iterfind("demands/demand"):
        place = f"{document.name}, demand {demand.get('id')}"
        routing_unit = number(demand.findtext("routingUnit", "1"), place)
        volume = routing_unit * number(demand.findtext("demandValue"), place)
        draft.demands.append(DraftDemand(*_ends(demand), volume, place))
    meta = {entry.tag: (entry.text or "").strip() for entry in root.iterfind("meta/*")}
    return Content(draft, meta)


def _node(node: Element, origin: str) -> DraftNode:
    name = node.get("id", "").strip()
    if node.find("coordinates") is None:
        return DraftNode(name, name)
    x = node.findtext("coordinates/x")
    y = node.findtext("coordinates/y")
    return DraftNode(name, name, read_position(x, y, f"{origin}, node {name}"))


def _ends(entry: Element) -> tuple[str, str]:
    return entry.findtext("source", "").strip(), entry.findtext("target", "").strip()
