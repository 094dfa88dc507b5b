"""Match the node names of one file to those of a network."""

import unicodedata
from collections import Counter
from collections.abc import Sequence

from hitless.inputs.validation import suggestion
from hitless.model.errors import InputError


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def bare(name: str) -> str:
    """Only the letters and digits, in lower case."""
    return "".join(filter(str.isalnum, folded(name)))


class NodeIndex:
    """Finds a name as written; else ignoring case and spaces; else also punctuation, if only one fits."""

    def __init__(
        self, names: Sequence[str], growing: bool = False, listed: Sequence[str] = ()
    ) -> None:
        """A `growing` index takes up each new name: that reads a trace without its network.

        `listed` is the order of the network's file, if it is not that of `names`.
        """
        self.names, self.growing = tuple(names), growing
        self._listed = tuple(listed)
        self._found = {name: k for k, name in enumerate(names)}
        self._loose = []
        for key in (folded, bare):
            counts = Counter(map(key, names))
            self._loose.append(
                (key, {key(n): k for k, n in enumerate(names) if counts[key(n)] == 1 and key(n)})
            )

    @property
    def listed(self) -> tuple[str, ...]:
        """The order that data without node names follows."""
        return self._listed or self.names

    def get(self, name: str) -> int | None:
        if name not in self._found:
            matches = [known[key(name)] for key, known in self._loose if key(name) in known]
            if not matches:
                return None
            self._found[name] = matches[0]
        return self._found[name]

    def find(self, name: str, place: str) -> int:
        node = self.get(name)
        if node is None and self.growing and name.strip():
            node = self._found[name] = self._loose[0][1][folded(name)] = len(self.names)
            self.names += (name.strip(),)
        if node is None:
            examples = ", ".join(self.names[:4]) + (", ..." if len(self.names) > 4 else "")
            advice = suggestion(name, self.names) or f"; the network has {examples}"
            advice += "" if name.isascii() else " (if the name is garbled, give --encoding)"
            raise InputError(f"{place}: unknown node {name!r}{advice}")
        return node
