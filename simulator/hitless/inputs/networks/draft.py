"""A network as a file states it, before any rule is applied."""

from dataclasses import dataclass, field
from typing import NamedTuple

from hitless.inputs.numbers import number

Position = tuple[float, float]
"""Longitude and latitude in degrees, or else any x and y."""


class DraftNode(NamedTuple):
    """A node as its file lists it."""

    key: str
    """What the file's links and demands call it."""
    label: str | None
    """What people call it. Empty if the file leaves it blank, and None if it has no labels."""
    position: Position | None = None
    """Where it is, if the file says."""
    port_pairs: int | None = None
    """Given only where the file states what is installed."""
    addresses: tuple[str, ...] = ()
    """What a collector of flows calls it."""


class DraftLink(NamedTuple):
    """A link as its file lists it, which may be one of several between two nodes."""

    source: str
    """The key of one end."""
    target: str
    """The key of the other."""
    place: str
    """Where the file has it, for messages."""
    km: float | None = None
    """Its length, if the file says."""
    fibres: int | None = None
    """Given only where the file states what is installed."""


class DraftDemand(NamedTuple):
    """The traffic from one node to another, as its file lists it."""

    source: str
    """The key of the node that sends."""
    target: str
    """The key of the node that receives."""
    volume: float
    """In the file's own unit."""
    place: str
    """Where the file has it, for messages."""


@dataclass
class Draft:
    """What a reader fills in."""

    origin: str
    """What messages call the network."""
    nodes: list[DraftNode] = field(default_factory=list)
    """In the file's order, which data without node names follows."""
    links: list[DraftLink] = field(default_factory=list)
    """With any self-loops and parallel links."""
    demands: list[DraftDemand] = field(default_factory=list)
    """The static demands, which shape the synthetic traffic."""
    directed: bool = False
    """Whether the file lists each direction of a link separately."""
    geographic: bool | None = None
    """Whether the positions are degrees, if the file says."""
    warnings: list[str] = field(default_factory=list)
    """What the reader assumed or left out, without the origin."""


def read_position(x: object, y: object, place: str) -> Position:
    """Two coordinates, which have to be finite numbers."""
    return number(x, place, signed=True), number(y, place, signed=True)
