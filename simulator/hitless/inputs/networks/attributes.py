"""The usual names of a node's and a link's attributes, in graphs and in tables.

The names are compared without case and punctuation. Of several that are given, the first counts.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from hitless.inputs.names import bare, is_address
from hitless.inputs.networks.draft import Draft, DraftLink, DraftNode, Position, read_position
from hitless.inputs.networks.geography import is_on_earth
from hitless.inputs.numbers import number
from hitless.model.errors import InputError

SOURCE = (
    "source", "src", "from", "origin", "ingress", "a", "nodea", "node1", "aend", "sitea", "u",
    "sourcenode", "srcnode", "fromnode", "sourceid",
)  # fmt: skip
TARGET = (
    "target", "dst", "dest", "to", "destination", "egress", "b", "z", "nodeb", "nodez", "node2",
    "bend", "zend", "siteb", "v", "targetnode", "dstnode", "destinationnode", "tonode", "targetid",
)  # fmt: skip
LABEL = ("name", "label", "node", "nodename", "site", "city", "router", "pop")
ADDRESSES = ("address", "addresses", "ip", "ipaddress", "loopback")
KEY = ("id", "nodeid")
LONGITUDE = ("longitude", "lon", "long", "lng")
LATITUDE = ("latitude", "lat")
PORTS = ("portpairs", "ports", "installedports", "installedportpairs")
FIBRES = (
    "fibres", "fibers", "fibre", "fiber", "fibrepairs", "fiberpairs", "fibrecount", "fibercount",
)  # fmt: skip

_KM_A_MILE = 1.609344
_KM_BY_SUFFIX = {"km": 1, "inkm": 1, "mi": _KM_A_MILE, "miles": _KM_A_MILE, "m": 1e-3, "": 1}
LENGTHS = {
    word + suffix: km
    for suffix, km in _KM_BY_SUFFIX.items()
    for word in ("length", "distance", "dist", "len")
} | {"km": 1, "miles": _KM_A_MILE}
"""The names of a length, such as `distancemiles`, with the km in one of its unit."""

_ABSENT = (None, "", "None")
"""What files have for an attribute without a value."""
_LARGEST_COUNT = 10**7
"""More ports or fibres than this are a mistake."""
_LAYOUT_EXTENT = 1
"""networkx's layout functions, which also fill `pos`, stay within this of the origin."""


def add_node(draft: Draft, key: object, attributes: Mapping[Any, Any], place: str) -> None:
    """Add a node with whatever its attributes say of its label, position and ports."""
    values = _by_bare_name(attributes)
    position = _position(draft, values, place)
    port_pairs = _count(values, PORTS, place)
    draft.nodes.append(
        DraftNode(str(key), _label(values), position, port_pairs, _addresses(values))
    )


def add_link(
    draft: Draft, source: object, target: object, attributes: Mapping[Any, Any], place: str
) -> None:
    """Add a link with whatever its attributes say of its length and fibres."""
    values = _by_bare_name(attributes)
    km = None
    if length := _first_given(values, LENGTHS):
        km = number(values[length], f"{place}, {length}") * LENGTHS[length]
    fibres = _count(values, FIBRES, place)
    draft.links.append(DraftLink(str(source), str(target), place, km, fibres))


def _by_bare_name(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    return {bare(str(name)): value for name, value in attributes.items()}


def _first_given(values: Mapping[str, Any], names: Iterable[str]) -> str | None:
    """The first of these names that has a value."""
    return next((name for name in names if values.get(name) not in _ABSENT), None)


def _label(values: Mapping[str, Any]) -> str | None:
    if name := _first_given(values, LABEL):
        return str(values[name])
    return "" if "label" in values else None


def _addresses(values: Mapping[str, Any]) -> tuple[str, ...]:
    """The IP addresses among the words of such a column, which may also hold a street."""
    name = _first_given(values, ADDRESSES)
    words = re.split(r"[\s,;]+", str(values[name])) if name else []
    return tuple(filter(is_address, words))


def _position(draft: Draft, values: Mapping[str, Any], place: str) -> Position | None:
    """From longitude and latitude, `pos`, or x and y. Tells the draft whether they are degrees."""
    coordinates = f"{place}, coordinates"
    longitude = _first_given(values, LONGITUDE)
    latitude = _first_given(values, LATITUDE)
    if longitude and latitude:
        draft.geographic = True
        x, y = read_position(values[longitude], values[latitude], coordinates)
        if not is_on_earth((x, y)):
            raise InputError(
                f"{place}: longitude {x:g} and latitude {y:g} are not a place; are they swapped?"
            )
        return x, y

    pos = values.get("pos")
    if isinstance(pos, list | tuple) and len(pos) == 2:
        if draft.geographic is None and _is_laid_out(read_position(pos[0], pos[1], place)):
            draft.geographic = False
        return read_position(pos[0], pos[1], coordinates)

    if values.get("x") not in _ABSENT and values.get("y") not in _ABSENT:
        draft.geographic = False
        return read_position(values["x"], values["y"], coordinates)
    return None


def _is_laid_out(position: Position) -> bool:
    return max(map(abs, position)) <= _LAYOUT_EXTENT


def _count(values: Mapping[str, Any], names: Iterable[str], place: str) -> int | None:
    name = _first_given(values, names)
    if name is None:
        return None
    count = number(values[name], f"{place}, {name}")
    if not count.is_integer() or count > _LARGEST_COUNT:
        raise InputError(
            f"{place}, {name}: expected a whole number up to ten million, not {count:g}"
        )
    return int(count)
