"""The networks that come with topohub."""

import warnings
from functools import cache
from pathlib import Path

import topohub

from hitless.inputs.networks.draft import Draft, DraftDemand, DraftLink, DraftNode
from hitless.inputs.sndlib import DRAWN

_GROUPS = ("sndlib", "topozoo", "backbone")
"""Where a bare name is looked for, in this order."""


@cache
def catalogue() -> dict[str, str]:
    """topohub's key for each name that we accept, in lower case."""
    root = Path(topohub.__file__).parent / "data"
    keys = sorted(
        path.relative_to(root).with_suffix("").as_posix() for path in root.rglob("*.json")
    )
    names = {key.casefold(): key for key in keys}
    for group in _GROUPS:
        for key in keys:
            if key.startswith(f"{group}/"):
                names.setdefault(key.removeprefix(f"{group}/").casefold(), key)
    return names


def read_builtin(key: str) -> Draft:
    with warnings.catch_warnings(action="ignore", category=ResourceWarning):
        data = topohub.get(key)
    drawn = (
        key.startswith("sndlib/") and key.removeprefix("sndlib/") in DRAWN
    )  # topohub measures these as degrees
    draft = Draft(key, geographic=not drawn and not key.startswith("gabriel/"))
    for node in data["nodes"]:
        x, y = node["pos"]
        draft.nodes.append(DraftNode(str(node["id"]), node.get("name"), (x, y)))
    for edge in data["edges"]:
        ends = str(edge["source"]), str(edge["target"])
        km = edge["dist"]
        if drawn:
            (xa, ya), (xb, yb) = (data["nodes"][edge[end]]["pos"] for end in ("source", "target"))
            km = abs(complex(xa - xb, ya - yb))
        draft.links.append(DraftLink(*ends, key, km))
    if drawn:
        draft.warnings.append(
            "its coordinates are pixels, so the real lengths are unknown; one pixel counts as 1 km"
        )
    for source, row in data["graph"].get("demands", {}).items():
        draft.demands += [
            DraftDemand(str(source), str(target), volume, key) for target, volume in row.items()
        ]
    return draft
