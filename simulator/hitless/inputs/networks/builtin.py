"""The networks that come with topohub."""

import warnings
from functools import cache
from pathlib import Path
from typing import Any

import topohub

from hitless.inputs.formats.sndlib.native import DRAWN
from hitless.inputs.networks.draft import Draft, DraftDemand, DraftLink, DraftNode

_GROUPS = ("sndlib/", "topozoo/", "backbone/")
"""Where a name without its group is looked for, in this order."""
_PLANAR_GROUP = "gabriel/"
"""Generated networks, which lie in a plane."""


@cache
def catalogue() -> dict[str, str]:
    """topohub's key for each name that we accept, in lower case."""
    root = Path(topohub.__file__).parent / "data"
    files = root.rglob("*.json")
    keys = sorted(file.relative_to(root).with_suffix("").as_posix() for file in files)
    names = {key.casefold(): key for key in keys}
    for group in _GROUPS:
        for key in keys:
            if key.startswith(group):
                names.setdefault(key.removeprefix(group).casefold(), key)
    return names


def builtin_key(name: str) -> str | None:
    """topohub's key for a name as the user typed it, if it has such a network."""
    return catalogue().get(name.strip().casefold())


def read_builtin(key: str) -> Draft:
    """The network with this key, and its static demands."""
    with warnings.catch_warnings(action="ignore", category=ResourceWarning):
        data = topohub.get(key)  # It leaves its file open.
    group, _, name = key.partition("/")
    in_pixels = group == "sndlib" and name in DRAWN
    draft = Draft(key, geographic=not in_pixels and not key.startswith(_PLANAR_GROUP))
    if in_pixels:
        draft.warnings.append(
            "its coordinates are pixels, so the real lengths are unknown; one pixel counts as 1 km"
        )

    for node in data["nodes"]:
        x, y = node["pos"]
        draft.nodes.append(DraftNode(str(node["id"]), node.get("name"), (x, y)))
    for edge in data["edges"]:
        km = _pixels_along(edge, data["nodes"]) if in_pixels else edge["dist"]
        draft.links.append(DraftLink(str(edge["source"]), str(edge["target"]), key, km))
    for source, row in data["graph"].get("demands", {}).items():
        for target, volume in row.items():
            draft.demands.append(DraftDemand(str(source), str(target), volume, key))
    return draft


def _pixels_along(edge: dict[str, Any], nodes: list[dict[str, Any]]) -> float:
    """An edge's length in the drawing. topohub's own `dist` takes the pixels for degrees."""
    source = complex(*nodes[edge["source"]]["pos"])
    target = complex(*nodes[edge["target"]]["pos"])
    return abs(source - target)
