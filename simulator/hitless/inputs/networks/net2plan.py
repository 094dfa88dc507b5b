"""Net2Plan designs (.n2p), from the first format, which counts its nodes, to those with layers."""

from hitless.inputs.files import Document
from hitless.inputs.markup import number, parse_xml
from hitless.inputs.networks.draft import Draft, DraftDemand, DraftLink, DraftNode


def read_net2plan(document: Document) -> Draft:
    root, draft = parse_xml(document), Draft(document.name, directed=True)
    for k, node in enumerate(root.findall("node") or root.findall("physicalTopology/node")):
        x, y = (
            number(node.get(axis, 0), f"{document.name}, node {k}", signed=True)
            for axis in ("xCoord", "yCoord")
        )
        draft.nodes.append(DraftNode(node.get("id", str(k)), node.get("name"), (x, y)))

    # An upper layer's links are the demands of the layer below.
    layers = [layer for layer in root.findall("layer") if layer.find("link") is not None] or [root]
    carried = {
        c.get("upperLayerLinkId") for c in root.iter() if c.tag.startswith("layerCoupling")
    } - {None}
    layers.sort(
        key=lambda layer: (
            any(e.get("id") in carried for e in layer.iter("link")),
            len(layer.findall("link")),
        )
    )
    if len(layers) > 1:
        draft.warnings.append(
            f"of its {len(layers)} layers, {layers[0].get('name')!r} gives the fibres "
            f"and {layers[-1].get('name')!r} the demands"
        )
    for k, link in enumerate(layers[0].iter("link")):
        place, length = (
            f"{document.name}, link {link.get('id', k)}",
            link.get("lengthInKm", link.get("linkLengthInKm")),
        )
        km = None if length is None else number(length, place)
        draft.links.append(
            DraftLink(link.get("originNodeId", ""), link.get("destinationNodeId", ""), place, km)
        )
    for k, demand in enumerate(e for e in layers[-1].iter() if e.tag in ("demand", "demandEntry")):
        place = f"{document.name}, demand {demand.get('id', k)}"
        volume = number(demand.get("offeredTraffic", demand.get("offeredTrafficInErlangs")), place)
        draft.demands.append(
            DraftDemand(
                demand.get("ingressNodeId", ""), demand.get("egressNodeId", ""), volume, place
            )
        )
    return draft
