"""The usual names of a node's and a link's attributes, in graphs and in tables."""

from collections.abc import Mapping
from typing import Any

from hitless.inputs.markup import number
from hitless.inputs.names import bare
from hitless.inputs.networks.draft import Draft, DraftLink, DraftNode
from hitless.model.errors import InputError

SOURCE = (
    "source", "src", "from", "origin", "ingress", "a", "nodea", "node1", "aend", "sitea", "u",
    "sourcenode", "srcnode", "fromnode", "sourceid",
)  # fmt: skip
TARGET = (
    "target", "dst", "dest", "to", "destination", "egress", "b", "z", "nodeb", "nodez", "node2", "bend", "zend",
    "siteb", "v", "targetnode", "dstnode", "destinationnode", "tonode", "targetid",
)  # fmt: skip
LABEL = ("name", "label", "node", "nodename", "site", "city", "router", "pop")
KEY = ("id", "nodeid")
LONGITUDE, LATITUDE = ("longitude", "lon", "long", "lng"), ("latitude", "lat")
PORTS = ("portpairs", "ports", "installedports", "installedportpairs")
FIBRES = (
    "fibres",
    "fibers",
    "fibre",
    "fiber",
    "fibrepairs",
    "fiberpairs",
    "fibrecount",
    "fibercount",
)
_MILE = 1.609344
LENGTHS = {
    f"{word}{unit}": factor
    for unit, factor in (
        ("km", 1),
        ("inkm", 1),
        ("mi", _MILE),
        ("miles", _MILE),
        ("m", 1e-3),
        ("", 1),
    )
    for word in ("length", "distance", "dist", "len")
} | {"km": 1, "miles": _MILE}
"""The km in one of each."""


def _first(values: Mapping[str, Any], names: tuple[str, ...] | Mapping[str, float]) -> str | None:
    return next((name for name in names if values.get(name) not in (None, "", "None")), None)


def _count(values: Mapping[str, Any], names: tuple[str, ...], place: str) -> int | None:
    name = _first(values, names)
    if name is None:
        return None
    count = number(values[name], f"{place}, {name}")
    if not count.is_integer() or count > 10**7:
        raise InputError(
            f"{place}, {name}: expected a whole number up to ten million, not {count:g}"
        )
    return int(count)


def add_node(draft: Draft, key: object, attributes: Mapping[Any, Any], place: str) -> None:
    values = {bare(str(name)): value for name, value in attributes.items()}
    label, east, north = (_first(values, names) for names in (LABEL, LONGITUDE, LATITUDE))
    position = None
    if east and north:
        position = [values[east], values[north]]
        draft.geographic = True
    elif isinstance(values.get("pos"), list | tuple) and len(values["pos"]) == 2:
        position = values["pos"]
        # Layout functions, which also fill `pos`, stay within -1 and 1.
        if (
            draft.geographic is None
            and max(abs(number(v, place, signed=True)) for v in position) <= 1
        ):
            draft.geographic = False
    elif _first(values, ("x",)) and _first(values, ("y",)):
        position, draft.geographic = [values["x"], values["y"]], False
    x, y = (number(value, f"{place}, coordinates", signed=True) for value in position or (0, 0))
    if east and north and (abs(x) > 180 or abs(y) > 90):
        raise InputError(
            f"{place}: longitude {x:g} and latitude {y:g} are not a place; are they swapped?"
        )
    name = str(values[label]) if label else "" if "label" in values else None
    draft.nodes.append(
        DraftNode(str(key), name, (x, y) if position else None, _count(values, PORTS, place))
    )


def add_link(
    draft: Draft, source: object, target: object, attributes: Mapping[Any, Any], place: str
) -> None:
    values = {bare(str(name)): value for name, value in attributes.items()}
    length = _first(values, LENGTHS)
    km = number(values[length], f"{place}, {length}") * LENGTHS[length] if length else None
    draft.links.append(
        DraftLink(str(source), str(target), place, km, _count(values, FIBRES, place))
    )
