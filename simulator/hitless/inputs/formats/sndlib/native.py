"""SNDlib's native format: sections in brackets, with one entry a line.

Such as:

    LINKS (
      L1 ( Bonn Mainz ) 0 0 0 0 ( )
    )
"""

import re
from collections.abc import Iterator

from hitless.inputs.files import Document
from hitless.inputs.formats.sndlib.content import Content
from hitless.inputs.networks.draft import Draft, DraftDemand, DraftLink, DraftNode, read_position
from hitless.inputs.numbers import number
from hitless.model.errors import InputError

DRAWN = {
    "atlanta", "di-yuan", "france", "giul39", "india35", "newyork", "norway", "pioro40", "sun",
    "ta1", "ta2", "zib54",
}  # fmt: skip
"""SNDlib networks placed by pixels, which its native files do not say."""

_NETWORK_NAME = re.compile(r"^# network (\S+)", re.MULTILINE)
_OPENING = re.compile(r"(?P<section>[A-Z_]+)\s*\(\s*(?P<closed>\)?)")
"""`NODES (`, or `LINKS ( )` for a section that is empty."""
_NESTED_SECTION = "ADMISSIBLE_PATHS"
"""The one section whose entries have brackets that span lines."""
_WORD = re.compile(r"[^\s()]+")


def parse_native(document: Document) -> Content:
    """The sections META, NODES, LINKS and DEMANDS. Any other is passed over."""
    draft = Draft(document.name)
    meta = {}
    named = _NETWORK_NAME.search(document.head)
    if named and named[1] in DRAWN:
        draft.geographic = False
    for section, place, entry in _entries(document):
        if section == "META":
            key, _, value = entry.partition("=")
            meta[key.strip()] = value.strip()
        elif section == "NODES":
            draft.nodes.append(_node(entry, place))
        elif section == "LINKS":
            draft.links.append(_link(entry, place))
        elif section == "DEMANDS":
            draft.demands.append(_demand(entry, place))
    return Content(draft, meta)


def _entries(document: Document) -> Iterator[tuple[str, str, str]]:
    """Each line inside a section: the section, the line's place, and its text."""
    section = ""
    depth = 0
    for line, commented in enumerate(document.text.split("\n"), 1):
        text = commented.partition("#")[0].strip()
        if not text or text.startswith("?"):
            continue
        place = f"{document.name}, line {line}"
        if not section:
            opening = _OPENING.fullmatch(text)
            if opening is None:
                raise InputError(f"{place}: expected a section such as 'NODES ('")
            if not opening["closed"]:
                section = opening["section"]
        elif text == ")" and depth == 0:
            section = ""
        else:
            if section == _NESTED_SECTION:
                depth += text.count("(") - text.count(")")
            yield section, place, text
    if section:
        raise InputError(f"{document.name}: the file is cut off inside its {section} section")


def _node(entry: str, place: str) -> DraftNode:
    match _WORD.findall(entry):
        case [name]:
            return DraftNode(name, name)
        case [name, longitude, latitude]:
            return DraftNode(name, name, read_position(longitude, latitude, place))
    raise InputError(f"{place}: expected 'name ( longitude latitude )'")


def _link(entry: str, place: str) -> DraftLink:
    match _WORD.findall(entry):
        case [_name, source, target, *_costs]:
            return DraftLink(source, target, place)
    raise InputError(f"{place}: expected 'name ( source target ) ...'")


def _demand(entry: str, place: str) -> DraftDemand:
    match _WORD.findall(entry):
        case [_name, source, target, routing_unit, value, *limit] if len(limit) <= 1:
            volume = number(routing_unit, place) * number(value, place)
            return DraftDemand(source, target, volume, place)
    raise InputError(f"{place}: expected 'name ( source target ) unit value limit'")
