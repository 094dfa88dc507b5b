"""Rocketfuel's maps of providers' routers, in both of its forms. Neither has coordinates.

A .cch file has a line for each router, with its neighbours in angle brackets:

    12 @Sydney,+Australia + bb (2) &1 -> <13> <14> {-5} =gw1.example.net r0

`latencies.intra` and `weights.intra` have a line for each direction of a link:

    Sydney,+Australia12 Perth,+Australia13 17
"""

import re
from collections.abc import Iterator

from hitless.inputs.files import Document, base_name
from hitless.inputs.names import natural_order
from hitless.inputs.networks.draft import Draft, DraftLink, DraftNode
from hitless.inputs.numbers import number
from hitless.model.delay import MS_PER_KM
from hitless.model.errors import InputError

_ROUTER = re.compile(r"(?P<key>\d+)\s+@\S*\s[^>]*->")
_ANY_ROUTER = re.compile(rf"^{_ROUTER.pattern}", re.MULTILINE)
_NEIGHBOUR = re.compile(r"<(\d+)>")
_PLACED_ROUTER = re.compile(r"^[A-Za-z+.]+,\+[A-Za-z+]+\d+[ \t]", re.MULTILINE)
"""`Sydney,+Australia12` at the start of a line."""


def recognises_map(document: Document) -> bool:
    """Whether a line is a router with its place and an arrow."""
    return bool(_ANY_ROUTER.search(document.head))


def read_map(document: Document) -> Draft:
    """The provider's own routers, and the links between them, which have no length."""
    draft = Draft(document.name, directed=True)
    links = []
    for place, text in _lines(document):
        if text.startswith("-"):  # Another provider's router.
            continue
        router = _ROUTER.match(text)
        if not router:
            raise InputError(f"{place}: expected 'id @place ... -> <neighbour> ...'")
        draft.nodes.append(DraftNode(router["key"], None))
        links += [DraftLink(router["key"], other, place) for other in _NEIGHBOUR.findall(text)]
    listed = {node.key for node in draft.nodes}
    draft.links = [link for link in links if link.target in listed]
    if dropped := len(links) - len(draft.links):
        draft.warnings.append(f"{dropped} links to routers that it does not list are dropped")
    return draft


def recognises_links(document: Document) -> bool:
    """Whether it has Rocketfuel's file name, or its kind of router names."""
    return ".intra" in base_name(document.name) or bool(_PLACED_ROUTER.search(document.head))


def read_links(document: Document) -> Draft:
    """Only the file's name tells latencies, which give lengths, from routing weights."""
    draft = Draft(document.name, directed=True)
    has_latencies = "latenc" in base_name(document.name).lower()
    if has_latencies:
        draft.warnings.append(f"each millisecond of latency counts as {1 / MS_PER_KM:.0f} km")
    for place, text in _lines(document):
        match text.split():
            case [source, target, value]:
                km = number(value, place) / MS_PER_KM
                draft.links.append(DraftLink(source, target, place, km if has_latencies else None))
            case _:
                raise InputError(f"{place}: expected two routers and a number")
    names = {name for link in draft.links for name in (link.source, link.target)}
    draft.nodes = [DraftNode(name, None) for name in sorted(sorted(names), key=natural_order)]
    return draft


def _lines(document: Document) -> Iterator[tuple[str, str]]:
    """The place and the text of each line that is not empty or a comment."""
    for line, commented in enumerate(document.text.split("\n"), 1):
        if text := commented.partition("#")[0].strip():
            yield f"{document.name}, line {line}", text
