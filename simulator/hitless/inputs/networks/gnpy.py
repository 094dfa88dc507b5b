"""GNPy's network JSON, where a link is a chain of fibres and amplifiers between two ROADMs."""

from collections import defaultdict
from typing import Any

from pydantic import BaseModel

from hitless.inputs.markup import number
from hitless.inputs.networks.draft import Draft, DraftLink, DraftNode
from hitless.inputs.validation import validate
from hitless.model.errors import InputError


class _Location(BaseModel):
    city: str | None = None
    latitude: float | None = None
    longitude: float | None = None


class _Metadata(BaseModel):
    location: _Location = _Location()


class _Element(BaseModel):
    uid: str
    type: str
    metadata: _Metadata = _Metadata()
    params: dict[str, Any] = {}


class _Connection(BaseModel):
    from_node: str
    to_node: str


class _File(BaseModel):
    elements: list[_Element]
    connections: list[_Connection]


def read_gnpy(data: dict[str, Any], origin: str) -> Draft:
    file, draft = validate(_File, data, origin), Draft(origin, directed=True)
    elements, onward = {element.uid: element for element in file.elements}, defaultdict(list)
    for k, connection in enumerate(file.connections):
        for uid in (connection.from_node, connection.to_node):
            if uid not in elements:
                raise InputError(f"{origin}, connections[{k}]: unknown element {uid!r}")
        onward[connection.from_node].append(elements[connection.to_node])
    kind = "Roadm" if any(element.type == "Roadm" for element in file.elements) else "Transceiver"
    for node in (element for element in file.elements if element.type == kind):
        where = node.metadata.location
        position = (
            None
            if where.longitude is None or where.latitude is None
            else (where.longitude, where.latitude)
        )
        draft.nodes.append(
            DraftNode(node.uid, where.city or node.uid.removeprefix("roadm "), position)
        )
        for element in onward[node.uid]:
            km, seen = 0.0, set()
            while element.type not in (kind, "Transceiver"):
                if len(onward[element.uid]) != 1 or element.uid in seen:
                    raise InputError(
                        f"{origin}, element {element.uid!r}: must lead on to exactly one {kind}"
                    )
                seen.add(element.uid)
                km, element = km + _km(element, origin), onward[element.uid][0]
            if element.type == kind:
                draft.links.append(
                    DraftLink(node.uid, element.uid, f"{origin}, from {node.uid!r}", km)
                )
    return draft


def _km(element: _Element, origin: str) -> float:
    if not element.type.endswith("Fiber"):
        return 0.0
    place, unit = f"{origin}, element {element.uid!r}", element.params.get("length_units")
    if unit not in ("km", "m"):
        raise InputError(f"{place}: length_units should be 'km' or 'm', not {unit!r}")
    return number(element.params.get("length"), place) / (1000 if unit == "m" else 1)
