"""How a trace refers to the network's nodes: by name, by address, by number, or only by order."""

from collections.abc import Mapping, Sequence

from hitless.inputs.cells import is_whole
from hitless.inputs.limits import check_nodes
from hitless.inputs.names import (
    NodeIndex,
    examples,
    folded,
    is_address,
    natural_order,
    whole_number,
)


def array_order(listed: Sequence[str]) -> tuple[str, ...]:
    """The order that data without node names follows: by number, or else as the file lists them."""
    if all(map(is_whole, listed)):
        return tuple(sorted(listed, key=natural_order))
    return tuple(listed)


class TraceNodes(NodeIndex):
    """The nodes that a trace may name. Without any, it takes up each name that it is asked for."""

    def __init__(
        self,
        names: Sequence[str] = (),
        listed: Sequence[str] = (),
        addresses: Mapping[str, str] | None = None,
        first_node: int | None = None,
    ) -> None:
        """`addresses` gives a node's name for each. `first_node` is as in a scenario."""
        super().__init__(names)
        self.growing = not names
        """Whether the trace is read without a network."""
        self.listed = tuple(listed or names)
        """The names in the order of the network's file."""
        self.order = array_order(self.listed)
        """The names in the order of an array's rows and columns."""
        self.addresses = dict(addresses or {})
        """The name of the node that has each address."""
        self._first_node = first_node
        self._by_position = {}
        if first_node is not None:
            positions = enumerate(self.order, first_node)
            self._by_position = {str(at): self._as_written[name] for at, name in positions}
        for address, name in self.addresses.items():
            self._as_written.setdefault(address, self._as_written[name])

    def get(self, name: str) -> int | None:
        """The node's number, if it is known. With `first_node`, a number is always a position."""
        if self._by_position and (position := whole_number(name)):
            return self._by_position.get(position)
        return super().get(name)

    def find(self, name: str, place: str) -> int:
        """The node's number. With a network, an unknown name is refused with `place`."""
        node = self.get(name)
        if node is not None:
            return node
        if not (self.growing and name.strip()):
            return super().find(name, place)
        node = len(self.names)
        check_nodes(node + 1, place)
        self.names += (name.strip(),)
        self._as_written[name] = node
        self._by_folded[folded(name)] = node
        return node

    def _advice(self, unknown: str) -> str:
        size = len(self.names)
        if is_address(unknown):
            return "; give each node's addresses in a column 'address' of its list (--nodes)"
        if not whole_number(unknown):
            return super()._advice(unknown)
        if self._first_node is not None:
            last = self._first_node + size - 1
            return f"; the network's nodes count from {self._first_node} to {last}"
        cause = f"the trace numbers its nodes, but the network names them ({examples(self.order)})"
        if all(map(is_whole, self.names)):
            cause = f"the network's {size} nodes are numbered {self.order[0]} to {self.order[-1]}"
        return (
            f": {cause}. If the trace counts them in that order, which inspect shows, "
            "give its first number as --first-node 0 or 1"
        )
