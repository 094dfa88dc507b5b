"""The rules for a draft's nodes: each gets a name of its own, and a number by that name."""

from collections import Counter
from collections.abc import Iterable

from hitless.inputs.limits import check_nodes
from hitless.inputs.names import NodeIndex, bare, findings
from hitless.inputs.networks.draft import Draft, DraftDemand, DraftLink, DraftNode
from hitless.model.errors import InputError
from hitless.model.network import Hop
from hitless.model.numbering import name_order


class Nodes:
    """A draft's nodes, numbered so that the order of their file does not matter."""

    def __init__(self, draft: Draft) -> None:
        check_nodes(len(draft.nodes), draft.origin)
        if repeated := _repeated(node.key for node in draft.nodes):
            raise InputError(f"{draft.origin}: node {repeated[0]!r} is listed twice")
        if shared := _repeated(address for node in draft.nodes for address in set(node.addresses)):
            raise InputError(f"{draft.origin}: several nodes have the address {shared[0]}")
        self.listed = _unique_names(draft.nodes)
        """The names in the file's order."""
        order = sorted(range(len(self.listed)), key=lambda row: name_order(self.listed[row]))
        self.names = tuple(self.listed[row] for row in order)
        """Each node's name, by its number."""
        self.drafts = [draft.nodes[row] for row in order]
        """What the file says of each node, by its number."""
        self.addresses = {
            address: name
            for name, node in zip(self.names, self.drafts, strict=True)
            for address in node.addresses
        }
        """The name of the node that has each address."""
        self.warnings = _about_labels(draft.nodes)
        """Where a name is not the one that the user may expect."""
        self._by_key = NodeIndex([node.key for node in self.drafts])

    def ends(self, entry: DraftLink | DraftDemand) -> Hop:
        """The numbers of a link's or a demand's two nodes."""
        source = self._by_key.find(entry.source, entry.place)
        target = self._by_key.find(entry.target, entry.place)
        return source, target

    def label(self, hop: Hop) -> str:
        """A link as messages name it: `Bonn-Köln`."""
        return "-".join(self.names[node] for node in hop)


def _repeated(words: Iterable[str]) -> list[str]:
    return [word for word, count in Counter(words).items() if count > 1]


def _label_or_key(node: DraftNode) -> str:
    return (node.label or "").strip() or node.key


def _unique_names(nodes: list[DraftNode]) -> tuple[str, ...]:
    """Each node's label, with its key added where others have that label too."""
    repeated = set(_repeated(map(_label_or_key, nodes)))
    names = []
    for node in nodes:
        name = _label_or_key(node)
        if name in repeated:
            name += f"#{node.key}"
        names.append(name)
    return tuple(names)


def _about_labels(nodes: list[DraftNode]) -> list[str]:
    labels = list(map(_label_or_key, nodes))
    distinct = dict.fromkeys(labels)
    shared_spellings = set(_repeated(map(bare, distinct)))
    alike = [repr(label) for label in distinct if bare(label) in shared_spellings]
    blank = [node.key for node in nodes if node.label is not None and not node.label.strip()]
    return findings(
        {
            "repeated labels get their node's id added": _repeated(labels),
            "names that differ only in case or punctuation stay separate nodes": alike,
            "nodes without a label are named by their id": blank,
        }
    )
