"""SNDlib's native and XML formats, which hold both networks and demand matrices."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from hitless.inputs.files import Document
from hitless.inputs.markup import looks_like_xml, number, parse_xml
from hitless.inputs.networks.draft import Draft, DraftDemand, DraftLink, DraftNode
from hitless.model.errors import InputError

DRAWN = {
    "atlanta", "di-yuan", "france", "giul39", "india35", "newyork", "norway", "pioro40", "sun", "ta1", "ta2", "zib54",
}  # fmt: skip
"""SNDlib networks placed by pixels, which its native files do not say."""
_OPENING = re.compile(r"([A-Z_]+)\s*\(\s*(\)?)")
_ENTRY = re.compile(r"[^\s()]+")


@dataclass
class SndlibFile:
    draft: Draft
    meta: dict[str, str] = field(default_factory=dict)


def is_sndlib(document: Document) -> bool:
    head = document.head
    if looks_like_xml(document):
        return "sndlib" in head or "<networkStructure" in head
    return (
        "?SNDlib" in head or re.search(r"^\s*(NODES|DEMANDS)\s*\(", head, re.MULTILINE) is not None
    )


def parse_sndlib(document: Document) -> SndlibFile:
    return _xml(document) if looks_like_xml(document) else _native(document)


def _entries(document: Document) -> Iterator[tuple[str, str, str]]:
    """Each line inside a section: the section, the line's place, and its text."""
    section, depth = "", 0
    for count, raw in enumerate(document.text.split("\n"), 1):
        line = raw.partition("#")[0].strip()
        if not line or line.startswith("?"):
            continue
        if not section:
            opening = _OPENING.fullmatch(line)
            if opening is None:
                raise InputError(
                    f"{document.name}, line {count}: expected a section such as 'NODES ('"
                )
            section = "" if opening[2] else opening[1]
        elif line == ")" and depth == 0:
            section = ""
        else:
            depth += line.count("(") - line.count(")") if section == "ADMISSIBLE_PATHS" else 0
            yield section, f"{document.name}, line {count}", line
    if section:
        raise InputError(f"{document.name}: the file is cut off inside its {section} section")


def _native(document: Document) -> SndlibFile:
    file = SndlibFile(draft := Draft(document.name))
    named = re.search(r"^# network (\S+)", document.head, re.MULTILINE)
    draft.geographic = False if named and named[1] in DRAWN else None
    for section, place, line in _entries(document):
        words = _ENTRY.findall(line)
        if section == "META":
            key, _, value = line.partition("=")
            file.meta[key.strip()] = value.strip()
        elif section == "NODES":
            if len(words) not in (1, 3):
                raise InputError(f"{place}: expected 'name ( longitude latitude )'")
            position = [number(word, place, signed=True) for word in words[1:]]
            draft.nodes.append(
                DraftNode(words[0], words[0], (position[0], position[1]) if position else None)
            )
        elif section == "LINKS":
            if len(words) < 3:
                raise InputError(f"{place}: expected 'name ( source target ) ...'")
            draft.links.append(DraftLink(words[1], words[2], place))
        elif section == "DEMANDS":
            if len(words) not in (5, 6):
                raise InputError(f"{place}: expected 'name ( source target ) unit value limit'")
            draft.demands.append(DraftDemand(words[1], words[2], number(words[4], place), place))
    return file


def _xml(document: Document) -> SndlibFile:
    root, draft = parse_xml(document), Draft(document.name)
    for node in root.iterfind("networkStructure/nodes/node"):
        name, position = node.get("id", "").strip(), None
        if node.find("coordinates") is not None:
            place = f"{document.name}, node {name}"
            x, y = (
                number(node.findtext(f"coordinates/{axis}"), place, signed=True) for axis in "xy"
            )
            position = x, y
        draft.nodes.append(DraftNode(name, name, position))
    for kind in ("geographical", "pixel"):
        if root.find(f"networkStructure/nodes[@coordinatesType='{kind}']") is not None:
            draft.geographic = kind != "pixel"
    for link in root.iterfind("networkStructure/links/link"):
        source, target = (link.findtext(end, "").strip() for end in ("source", "target"))
        draft.links.append(DraftLink(source, target, f"{document.name}, link {link.get('id')}"))
    for demand in root.iterfind("demands/demand"):
        place = f"{document.name}, demand {demand.get('id')}"
        source, target = (demand.findtext(end, "").strip() for end in ("source", "target"))
        draft.demands.append(
            DraftDemand(source, target, number(demand.findtext("demandValue"), place), place)
        )
    return SndlibFile(
        draft, {entry.tag: (entry.text or "").strip() for entry in root.iterfind("meta/*")}
    )
