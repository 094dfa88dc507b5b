"""Net2Plan designs (.n2p), from the first format, which counts its nodes, to those with layers.

A traffic matrix of Net2Plan's is such a design without links.
"""

from collections.abc import Iterable, Iterator
from typing import TypeVar
from xml.etree.ElementTree import Element

from hitless.inputs.files import Document
from hitless.inputs.markup import has_tag, parse_xml
from hitless.inputs.networks.draft import Draft, DraftDemand, DraftLink, DraftNode, read_position
from hitless.inputs.numbers import number

_HELPER_TAG = "TAGNODE_INDICATIONVIRTUAL"
"""Marks the two nodes that the library NIW adds as the ends of anycast demands."""
_FIBRE_LAYER = "WDM"
"""What NIW calls its layer of fibres."""
_DEMAND_TAGS = ("demand", "demandEntry")

_Entry = TypeVar("_Entry", DraftLink, DraftDemand)


def recognises(document: Document) -> bool:
    """Whether it is XML with a `network` element, which SNDlib's XML has too."""
    return has_tag(document, r"network\b")


def read(document: Document) -> Draft:
    """The links of the lowest layer that has any, and the demands of the highest."""
    root = parse_xml(document)
    helpers = {node.get("id", "") for node in root.findall("node") if _is_helper(node)}
    layers = _layers_upwards(root)
    links = {layer: _real(_links(layer, document.name), helpers) for layer in layers}
    lowest = next((layer for layer in layers if links[layer]), layers[0])
    highest = next((layer for layer in reversed(layers) if _demand_elements(layer)), layers[-1])
    demands = list(_demands(highest, document.name))

    draft = Draft(document.name, directed=True)
    draft.nodes = [node for node in _nodes(root, document.name) if node.key not in helpers]
    draft.links = links[lowest]
    draft.demands = _real(demands, helpers)
    if len(layers) > 1:
        draft.warnings.append(
            f"of its {len(layers)} layers, {lowest.get('name')!r} gives the fibres "
            f"and {highest.get('name')!r} the demands"
        )
    if anycast := len(demands) - len(draft.demands):
        draft.warnings.append(f"{anycast} anycast demands have no two ends, and are left out")
    return draft


def _is_helper(node: Element) -> bool:
    return any(_HELPER_TAG in tag.get("value", "") for tag in node.findall("tag"))


def _real(entries: Iterable[_Entry], helpers: set[str]) -> list[_Entry]:
    return [entry for entry in entries if not {entry.source, entry.target} & helpers]


def _layers_upwards(root: Element) -> list[Element]:
    """The layers. A design without any is its own one layer.

    A layer is higher if another carries its links as demands; else if it is not NIW's layer of
    fibres; else if it has more links.
    """
    couplings = [element for element in root.iter() if element.tag.startswith("layerCoupling")]
    carried = {coupling.get("upperLayerLinkId") for coupling in couplings} - {None}

    def height(layer: Element) -> tuple[bool, bool, int]:
        is_carried = any(link.get("id") in carried for link in layer.iter("link"))
        return is_carried, layer.get("name") != _FIBRE_LAYER, len(layer.findall("link"))

    return sorted(root.findall("layer"), key=height) or [root]


def _nodes(root: Element, origin: str) -> Iterator[DraftNode]:
    nodes = root.findall("node") or root.findall("physicalTopology/node")
    for index, node in enumerate(nodes):
        place = f"{origin}, node {index}"
        position = read_position(node.get("xCoord", 0), node.get("yCoord", 0), place)
        yield DraftNode(node.get("id", str(index)), node.get("name"), position)


def _links(layer: Element, origin: str) -> Iterator[DraftLink]:
    for index, link in enumerate(layer.iter("link")):
        place = f"{origin}, link {link.get('id', index)}"
        length = link.get("lengthInKm", link.get("linkLengthInKm"))
        km = None if length is None else number(length, place)
        yield DraftLink(link.get("originNodeId", ""), link.get("destinationNodeId", ""), place, km)


def _demand_elements(layer: Element) -> list[Element]:
    return [element for element in layer.iter() if element.tag in _DEMAND_TAGS]


def _demands(layer: Element, origin: str) -> Iterator[DraftDemand]:
    for index, demand in enumerate(_demand_elements(layer)):
        place = f"{origin}, demand {demand.get('id', index)}"
        source = demand.get("ingressNodeId", "")
        target = demand.get("egressNodeId", "")
        offered = demand.get("offeredTraffic", demand.get("offeredTrafficInErlangs"))
        yield DraftDemand(source, target, number(offered, place), place)
