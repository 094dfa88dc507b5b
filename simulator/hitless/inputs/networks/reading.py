"""Find a network by name, or recognise a file's format by its content."""

from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from hitless.inputs.archives import documents
from hitless.inputs.files import Document
from hitless.inputs.foreign import refuse_foreign, refuse_without_text
from hitless.inputs.formats import (
    brite,
    gml,
    gnpy_workbook,
    graphml,
    json_networks,
    net2plan,
    repetita,
    rocketfuel,
    sndlib,
    totem,
)
from hitless.inputs.networks import edge_lists
from hitless.inputs.networks.builtin import builtin_key, catalogue, read_builtin
from hitless.inputs.networks.draft import Draft
from hitless.inputs.networks.lists import find_lists, read_lists
from hitless.inputs.validation import suggestion
from hitless.inputs.workbooks import is_workbook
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
    NetworkFormat("networkx's JSON, GNPy", json_networks.recognises, json_networks.read, rank=2),
    NetworkFormat("Net2Plan", net2plan.recognises, net2plan.read, rank=5),
    NetworkFormat("TOTEM", totem.recognises_network, totem.read_network, rank=4),
    NetworkFormat("REPETITA", repetita.recognises_network, repetita.read_network, rank=7),
    NetworkFormat("BRITE", brite.recognises, brite.read),
    NetworkFormat("Rocketfuel", rocketfuel.recognises_map, rocketfuel.read_map, rank=8),
    NetworkFormat("Rocketfuel", rocketfuel.recognises_links, rocketfuel.read_links, rank=9),
    NetworkFormat(
        "edge lists", edge_lists.recognises_attributes, edge_lists.read_with_attributes, rank=10
    ),
)
"""In the order that messages list them. A file that none recognises is read as a table."""


def format_of(document: Document) -> NetworkFormat | None:
    """The format that reads this file, if any does."""
    if is_workbook(document):
        return None
    for candidate in sorted(NETWORK_FORMATS, key=lambda known: known.rank):
        if candidate.recognises(document):
            return candidate
    return None


def is_file(name: str) -> bool:
    """Whether a network is read from disk. A folder does not hide a built-in one of its name."""
    path = Path(name)
    return path.is_file() or (path.is_dir() and builtin_key(name) is None)


def read_draft(
    name: str,
    encoding: str | None = None,
    decimal: str | None = None,
    link_columns: str | None = None,
) -> Draft:
    """The network in the file, folder or archive `name`, or the built-in one that is called so."""
    if is_file(name):
        files = list(islice(documents(Path(name), encoding), _FILES_SEARCHED))
        draft = _read_files(name, files, decimal, link_columns)
        warnings = [text for file in files for text in file.encoding_warnings]
        draft.warnings += warnings[:1]
        return draft
    if key := builtin_key(name):
        return read_builtin(key)
    raise InputError(
        f"network: {name!r} is neither a file nor a built-in name{suggestion(name, catalogue())}"
    )


def _read_files(
    name: str, files: list[Document], decimal: str | None, link_columns: str | None
) -> Draft:
    only = files[0] if len(files) == 1 else None
    if only:
        refuse_foreign(only.name, only.data)
        if recognised := format_of(only):
            return recognised.read(only)
        if not is_workbook(only):
            refuse_without_text(only.name, only.head)
    tables = find_lists(files)
    if gnpy_workbook.recognises(tables):
        return gnpy_workbook.read(tables, name, decimal)
    if draft := read_lists(tables, name, decimal):
        return draft
    if tables:
        raise InputError(f"{name}: has times, so it is a trace; give it as --trace")
    if only and (draft := edge_lists.read_edge_list(only, decimal, link_columns)):
        return draft
    formats = ", ".join(dict.fromkeys(known.name for known in NETWORK_FORMATS))
    raise InputError(
        f"{name}: not a network that Hitless knows. It reads {formats}, and tables whose header "
        "has the columns source and target; --link-columns names those of any other table"
    )
