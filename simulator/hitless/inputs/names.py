"""Match the node names of one file to those of a network, and list names in messages."""

import ipaddress
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

from hitless.inputs.validation import suggestion
from hitless.model.errors import InputError

LONGEST_NAME = 200
"""In characters. A longer text is not searched for names, nor repeated whole in a message."""

_EXAMPLE_NODES = 4
"""How many of a network's nodes a message shows."""
_DIGITS = re.compile(r"([0-9]+)")
_WHOLE_NUMBER = re.compile(r"[0-9]{1,15}(\.0*)?|[0-9]\.[0-9]+e\+0[0-9]")
"""Digits, perhaps with zeros after a point, or as NumPy's `savetxt` writes them."""
_BETWEEN_DIGITS = re.compile(r"(?<=\d)[\W_]+(?=\d)")


def folded(name: str) -> str:
    """In lower case, with single spaces and one Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def bare(name: str) -> str:
    """Only the letters and digits, in lower case."""
    return "".join(filter(str.isalnum, folded(name)))


def listing(items: Iterable[str], most: int = 5) -> str:
    """The first few items, for a message: `a, b, c, d, e and 3 more`."""
    names = list(items)
    shown = ", ".join(names[:most])
    if len(names) > most:
        return f"{shown} and {len(names) - most} more"
    return shown


def findings(items_by_text: Mapping[str, Sequence[str]]) -> list[str]:
    """A message for each text that applies to any items: `self-loops are dropped: a, b`."""
    return [f"{text}: {listing(items)}" for text, items in items_by_text.items() if items]


def natural_order(name: str) -> list[tuple[int, str]]:
    """The key that sorts `tm2` before `tm10`."""
    parts = _DIGITS.split(folded(name))
    numbers = [digits.lstrip("0") for digits in parts[1::2]]
    key = [(0, text) for text in parts]
    key[1::2] = [(len(digits), digits) for digits in numbers]
    return key


def are_numbered(names: Iterable[str]) -> bool:
    """Whether the names differ only in one number, as `2` and `10` do, or `R2` and `R10`."""
    patterns = {tuple(_DIGITS.split(folded(name))[::2]) for name in names}
    return len(patterns) == 1 and len(patterns.pop()) == 2


def examples(names: Sequence[str]) -> str:
    """The first few of a network's nodes, for a message."""
    shown = ", ".join(names[:_EXAMPLE_NODES])
    return f"{shown}, ..." if len(names) > _EXAMPLE_NODES else shown


def whole_number(name: str) -> str | None:
    """`7` for `7`, `07` and `7.0`, which is what a column of floats makes of it."""
    found = _WHOLE_NUMBER.fullmatch(name.strip())
    if not found:
        return None
    value = float(found[0])
    return str(int(value)) if value.is_integer() else None


def is_address(name: str) -> bool:
    """Whether it is an IP address."""
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def _loose(name: str) -> str:
    """Without punctuation, except between digits: `10.1.11` is not `10.11.1`."""
    return whole_number(name) or ".".join(map(bare, _BETWEEN_DIGITS.split(name)))


def _by_spelling(names: Sequence[str], spell: Callable[[str], str]) -> dict[str, int]:
    """Each node by its simplified name, unless that is empty or another node's too."""
    spellings = list(map(spell, names))
    counts = Counter(spellings)
    return {
        spelling: node
        for node, spelling in enumerate(spellings)
        if spelling and counts[spelling] == 1
    }


class NodeIndex:
    """Finds a node's number by its name.

    The name counts as written; else without regard to case and spaces; else also to punctuation.
    A loose match needs to be the only one.
    """

    def __init__(self, names: Sequence[str]) -> None:
        self.names = tuple(names)
        """Each node's name, by its number."""
        self._as_written = {name: node for node, name in enumerate(names)}
        self._by_folded = _by_spelling(names, folded)
        self._by_loose = _by_spelling(names, _loose)

    def get(self, name: str) -> int | None:
        """The node's number, if it is known. This never adds a node."""
        if name in self._as_written:
            return self._as_written[name]
        node = self._by_folded.get(folded(name))
        if node is None:
            node = self._by_loose.get(_loose(name))
        if node is not None:
            self._as_written[name] = node  # A trace repeats each spelling many times.
        return node

    def find(self, name: str, place: str) -> int:
        """The node's number. An unknown name is refused with `place`."""
        node = self.get(name)
        if node is None:
            name = name[:LONGEST_NAME]
            raise InputError(f"{place}: unknown node {name!r}{self._advice(name)}")
        return node

    def _advice(self, unknown: str) -> str:
        advice = suggestion(unknown, self.names) or f"; the network has {examples(self.names)}"
        if not unknown.isascii():
            advice += " (if the name is garbled, give --encoding)"
        return advice
