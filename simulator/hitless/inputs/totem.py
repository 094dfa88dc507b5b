"""TOTEM's XML: a domain's topology, and its traffic matrices."""

from hitless.inputs.files import Document
from hitless.inputs.markup import number, parse_xml
from hitless.inputs.networks.draft import Draft, DraftDemand, DraftLink, DraftNode
from hitless.inputs.traces.collector import Matrix


def read_totem_network(document: Document) -> Draft:
    root, draft = parse_xml(document), Draft(document.name, directed=True, geographic=True)
    for node in root.iterfind("topology/nodes/node"):
        name, where, position = node.get("id", ""), node.find("location"), None
        if where is not None:
            x, y = (
                number(where.get(a), f"{document.name}, node {name}", signed=True)
                for a in ("longitude", "latitude")
            )
            position = x, y
        draft.nodes.append(DraftNode(name, name, position))
    for link in root.iterfind("topology/links/link"):
        source, target = (
            "" if (end := link.find(tag)) is None else end.get("node", "") for tag in ("from", "to")
        )
        draft.links.append(DraftLink(source, target, f"{document.name}, link {link.get('id')}"))
    latitudes = [node.position[1] for node in draft.nodes if node.position]
    if latitudes and max(latitudes) < 0:
        draft.warnings.append(
            "all latitudes are south; if their sign is wrong, only the map is upside down"
        )
    return draft


def read_totem_matrix(document: Document) -> Matrix:
    """Volumes are kbit/s unless the file says otherwise."""
    root, demands = parse_xml(document), []
    for source in root.iterfind("IntraTM/src"):
        for target in source.iterfind("dst"):
            ends = source.get("id", ""), target.get("id", "")
            place = f"{document.name}, {ends[0]} to {ends[1]}"
            demands.append(DraftDemand(*ends, number(target.text, place), place))
    unit, seconds = root.find("info/units/unit[@type='bandwidth']"), root.findtext("info/duration")
    period = round(number(seconds, f"{document.name}, duration")) if seconds else None
    return Matrix(
        demands, root.findtext("info/date"), "kbps" if unit is None else unit.get("value"), period
    )
