"""Find a network by name, or recognise a file's format by its content."""

import re
from collections.abc import Callable
from itertools import islice
from pathlib import Path

from hitless.inputs.files import Document, documents
from hitless.inputs.networks.builtin import catalogue, read_builtin
from hitless.inputs.networks.draft import Draft
from hitless.inputs.networks.gnpy import read_gnpy
from hitless.inputs.networks.graphs import read_gml, read_graphml, read_node_link
from hitless.inputs.networks.lists import read_lists
from hitless.inputs.networks.net2plan import read_net2plan
from hitless.inputs.repetita import read_repetita_network
from hitless.inputs.sndlib import is_sndlib, parse_sndlib
from hitless.inputs.totem import read_totem_network
from hitless.inputs.validation import parse_json, suggestion
from hitless.model.errors import InputError


def _read_json(document: Document) -> Draft:
    data = parse_json(document.text, document.name)
    return (read_gnpy if "elements" in data else read_node_link)(data, document.name)


_SIGNS: dict[str, Callable[[Document], Draft]] = {
    r"\A\{": _read_json,
    r"(?s)\A(?=<).*<(\w+:)?graphml\b": read_graphml,
    r"(?s)\A(?=<).*<(\w+:)?domain\b": read_totem_network,
    r"(?s)\A(?=<).*<network\b": read_net2plan,
    r"(?m)^\s*graph\s*\[": read_gml,
    r"\ANODES\s+\d+\s": read_repetita_network,
}


def reader_for(document: Document) -> Callable[[Document], Draft] | None:
    if is_sndlib(document):
        return lambda found: parse_sndlib(found).draft
    return next((reader for sign, reader in _SIGNS.items() if re.search(sign, document.head)), None)


def is_file(name: str) -> bool:
    """A folder that happens to have a built-in network's name does not hide that network."""
    return Path(name).is_file() or (
        Path(name).is_dir() and name.strip().casefold() not in catalogue()
    )


def read_draft(name: str, encoding: str | None = None, decimal: str | None = None) -> Draft:
    if is_file(name):
        found = list(islice(documents(Path(name), encoding), 20))
        if len(found) == 1 and (reader := reader_for(found[0])):
            return reader(found[0])
        return read_lists(found, name, decimal)
    if key := catalogue().get(name.strip().casefold()):
        return read_builtin(key)
    raise InputError(
        f"network: {name!r} is neither a file nor a built-in name{suggestion(name, catalogue())}"
    )
