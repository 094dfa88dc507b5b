"""Match the node names of one file to those of a network, and list names in messages."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

from hitless.inputs.validation import suggestion
from hitless.model.errors import InputError

EXAMPLE_NODES = 4
"""How many of a network's nodes a message shows."""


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

    def __init__(
        self, names: Sequence[str], growing: bool = False, listed: Sequence[str] = ()
    ) -> None:
        """`listed` is the order of the network's file, if it is not that of `names`."""
        self.names = tuple(names)
        """Each node's name, by its number."""
        self.growing = growing
        """Whether `find` takes up each new name. That reads a trace without its network."""
        self._listed = tuple(listed)
        self._as_written = {name: node for node, name in enumerate(names)}
        self._by_folded = _by_spelling(names, folded)
        self._by_bare = _by_spelling(names, bare)

    @property
    def listed(self) -> tuple[str, ...]:
        """The order that data without node names follows."""
        return self._listed or self.names

    def get(self, name: str) -> int | None:
        """The node's number, if it is known. This never adds a node."""
        if name in self._as_written:
            return self._as_written[name]
        node = self._by_folded.get(folded(name))
        if node is None:
            node = self._by_bare.get(bare(name))
        if node is not None:
            self._as_written[name] = node  # A trace repeats each spelling many times.
        return node

    def find(self, name: str, place: str) -> int:
        """The node's number. An unknown name is refused with `place`, unless the index grows."""
        node = self.get(name)
        if node is not None:
            return node
        if self.growing and name.strip():
            return self._add(name)
        raise InputError(f"{place}: unknown node {name!r}{self._advice(name)}")

    def _add(self, name: str) -> int:
        node = len(self.names)
        self.names += (name.strip(),)
        self._as_written[name] = node
        self._by_folded[folded(name)] = node
        return node

    def _advice(self, unknown: str) -> str:
        examples = ", ".join(self.names[:EXAMPLE_NODES])
        if len(self.names) > EXAMPLE_NODES:
            examples += ", ..."
        advice = suggestion(unknown, self.names) or f"; the network has {examples}"
        if not unknown.isascii():
            advice += " (if the name is garbled, give --encoding)"
        return advice
