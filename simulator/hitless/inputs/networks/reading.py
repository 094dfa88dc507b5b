"""Find a network by name, or recognise a file's format by its content."""

from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from hitless.inputs.archives import documents
from hitless.inputs.files import Document
from hitless.inputs.formats import gml, graphml, json_networks, net2plan, repetita, sndlib, totem
from hitless.inputs.networks.builtin import builtin_key, catalogue, read_builtin
from hitless.inputs.networks.draft import Draft
from hitless.inputs.networks.lists import read_lists
from hitless.inputs.validation import suggestion
from hitless.model.errors import InputError

_FILES_SEARCHED = 20
"""How many files of a folder or archive are searched for lists of links and nodes."""


class NetworkFormat(NamedTuple):
    """One way to write a network down."""

    name: str
    """What messages call it."""
    recognises: Callable[[Document], bool]
    """Whether a file looks like one of these. It sees files of every kind, and must not raise."""
    read: Callable[[Document], Draft]
    """What the file states."""
    rank: int = 0
    """Of several formats that recognise a file, that of the lowest rank reads it."""


NETWORK_FORMATS = (
    NetworkFormat("SNDlib", sndlib.recognises, sndlib.read_network, rank=1),
    NetworkFormat("GML", gml.recognises, gml.read, rank=6),
    NetworkFormat("GraphML", graphml.recognises, graphml.read, rank=3),
    NetworkFormat("node-link JSON, GNPy", json_networks.recognises, json_networks.read, rank=2),
    NetworkFormat("Net2Plan", net2plan.recognises, net2plan.read, rank=5),
    NetworkFormat("TOTEM", totem.recognises_network, totem.read_network, rank=4),
    NetworkFormat("REPETITA", repetita.recognises_network, repetita.read_network, rank=7),
)
"""In the order that messages list them. A file that none recognises is read as a table."""


def format_of(document: Document) -> NetworkFormat | None:
    """The format that reads this file, if any does."""
    for candidate in sorted(NETWORK_FORMATS, key=lambda known: known.rank):
        if candidate.recognises(document):
            return candidate
    return None


def is_file(name: str) -> bool:
    """Whether a network is read from disk. A folder does not hide a built-in one of its name."""
    path = Path(name)
    return path.is_file() or (path.is_dir() and builtin_key(name) is None)


def read_draft(name: str, encoding: str | None = None, decimal: str | None = None) -> Draft:
    """The network in the file, folder or archive `name`, or the built-in one that is called so."""
    if is_file(name):
        return _read_files(name, encoding, decimal)
    if key := builtin_key(name):
        return read_builtin(key)
    raise InputError(
        f"network: {name!r} is neither a file nor a built-in name{suggestion(name, catalogue())}"
    )


def _read_files(name: str, encoding: str | None, decimal: str | None) -> Draft:
    files = list(islice(documents(Path(name), encoding), _FILES_SEARCHED))
    if len(files) == 1 and (recognised := format_of(files[0])):
        return recognised.read(files[0])
    if draft := read_lists(files, name, decimal):
        return draft
    formats = ", ".join(known.name for known in NETWORK_FORMATS)
    raise InputError(
        f"{name}: not a network that Hitless knows. It reads {formats}, "
        "and tables whose header has the columns source and target"
    )
