"""GNPy's network JSON, where a link is a chain of fibres and amplifiers between two ROADMs.

A ROADM is an optical switch. In a file without any, the transceivers are the nodes.
"""

import math
from typing import Any

from pydantic import BaseModel

from hitless.inputs.networks.draft import Draft, DraftLink, DraftNode
from hitless.inputs.numbers import number
from hitless.inputs.validation import validate
from hitless.model.errors import InputError

_ROADM = "Roadm"
_TRANSCEIVER = "Transceiver"
_UNITS_A_KM = {"km": 1, "m": 1000}


class _Location(BaseModel):
    city: str | None = None
    """Becomes the node's label."""
    latitude: float | None = None
    """In degrees."""
    longitude: float | None = None
    """In degrees."""


class _Metadata(BaseModel):
    location: _Location = _Location()
    """Where the element stands."""


class _Element(BaseModel):
    uid: str
    """What connections call it."""
    type: str
    """Such as `Roadm`, `Transceiver`, `Edfa`, `Fiber` or `RamanFiber`."""
    metadata: _Metadata = _Metadata()
    """Read only for nodes."""
    params: dict[str, Any] = {}
    """For a fibre, its `length` and `length_units` are among these."""


class _Connection(BaseModel):
    from_node: str
    """The uid of the element that the light leaves."""
    to_node: str
    """The uid of the one that it enters."""


class _File(BaseModel):
    elements: list[_Element]
    """Every piece of equipment and fibre."""
    connections: list[_Connection]
    """Each runs one way."""


_Successors = dict[str, list[_Element]]
"""The elements that each one leads on to, by its uid."""


def read_gnpy(data: dict[str, Any], origin: str) -> Draft:
    """The network in a parsed file. `origin` is what messages call it."""
    file = validate(_File, data, origin)
    successors = _successors(file, origin)
    has_roadms = any(element.type == _ROADM for element in file.elements)
    node_type = _ROADM if has_roadms else _TRANSCEIVER

    draft = Draft(origin, directed=True)
    for node in file.elements:
        if node.type != node_type:
            continue
        draft.nodes.append(_draft_node(node))
        for first in successors[node.uid]:
            end, km = _follow_chain(first, successors, node_type, origin)
            if end.type == node_type:
                draft.links.append(DraftLink(node.uid, end.uid, f"{origin}, from {node.uid!r}", km))
    return draft


def _successors(file: _File, origin: str) -> _Successors:
    elements = {element.uid: element for element in file.elements}
    successors: _Successors = {uid: [] for uid in elements}
    for index, connection in enumerate(file.connections):
        for uid in (connection.from_node, connection.to_node):
            if uid not in elements:
                raise InputError(f"{origin}, connections[{index}]: unknown element {uid!r}")
        successors[connection.from_node].append(elements[connection.to_node])
    return successors


def _draft_node(element: _Element) -> DraftNode:
    location = element.metadata.location
    label = location.city or element.uid.removeprefix("roadm ")
    longitude, latitude = location.longitude, location.latitude
    if longitude is None or latitude is None or not math.isfinite(longitude + latitude):
        return DraftNode(element.uid, label)
    return DraftNode(element.uid, label, (longitude, latitude))


def _follow_chain(
    element: _Element, successors: _Successors, node_type: str, origin: str
) -> tuple[_Element, float]:
    """The node or transceiver that a chain from `element` ends at, and the km on the way."""
    km = 0.0
    passed = set()
    while element.type not in (node_type, _TRANSCEIVER):
        place = f"{origin}, element {element.uid!r}"
        if len(successors[element.uid]) != 1 or element.uid in passed:
            raise InputError(f"{place}: must lead on to exactly one {node_type}")
        passed.add(element.uid)
        if element.type.endswith("Fiber"):
            km += _fibre_km(element, place)
        element = successors[element.uid][0]
    return element, km


def _fibre_km(fibre: _Element, place: str) -> float:
    unit = fibre.params.get("length_units")
    if not isinstance(unit, str) or unit not in _UNITS_A_KM:
        raise InputError(f"{place}: length_units should be 'km' or 'm', not {unit!r}")
    return number(fibre.params.get("length"), place) / _UNITS_A_KM[unit]
