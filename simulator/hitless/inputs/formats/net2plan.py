"""Net2Plan designs (.n2p), from the first format, which counts its nodes, to those with layers."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from hitless.inputs.files import Document
from hitless.inputs.markup import has_tag, parse_xml
from hitless.inputs.networks.draft import Draft, DraftDemand, DraftLink, DraftNode, read_position
from hitless.inputs.numbers import number


def recognises(document: Document) -> bool:
    """Whether it is XML with a `network` element, which SNDlib's XML has too."""
    return has_tag(document, r"network\b")


def read(document: Document) -> Draft:
    """The links of the lowest layer, and the demands of the highest."""
    root = parse_xml(document)
    layers = _layers_upwards(root)
    lowest = layers[0]
    highest = layers[-1]
    draft = Draft(document.name, directed=True)
    draft.nodes.extend(_nodes(root, document.name))
    draft.links.extend(_links(lowest, document.name))
    draft.demands.extend(_demands(highest, document.name))
    if len(layers) > 1:
        draft.warnings.append(
            f"of its {len(layers)} layers, {lowest.get('name')!r} gives the fibres "
            f"and {highest.get('name')!r} the demands"
        )
    return draft


def _layers_upwards(root: Element) -> list[Element]:
    """The layers that have links. A design without any is its own one layer.

    A layer is higher if another carries its links as demands, or else if it has more links.
    """
    couplings = [element for element in root.iter() if element.tag.startswith("layerCoupling")]
    carried = {coupling.get("upperLayerLinkId") for coupling in couplings} - {None}

    def height(layer: Element) -> tuple[bool, int]:
        is_carried = any(link.get("id") in carried for link in layer.iter("link"))
        return is_carried, len(layer.findall("link"))

    layers = [layer for layer in root.findall("layer") if layer.find("link") is not None]
    return sorted(layers, key=height) or [root]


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


def _demands(layer: Element, origin: str) -> Iterator[DraftDemand]:
    demands = [element for element in layer.iter() if element.tag in ("demand", "demandEntry")]
    for index, demand in enumerate(demands):
        place = f"{origin}, demand {demand.get('id', index)}"
        source = demand.get("ingressNodeId", "")
        target = demand.get("egressNodeId", "")
        offered = demand.get("offeredTraffic", demand.get("offeredTrafficInErlangs"))
        yield DraftDemand(source, target, number(offered, place), place)
