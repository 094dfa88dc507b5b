"""A network as a file states it, before any rule is applied."""

from dataclasses import dataclass, field
from typing import NamedTuple


class DraftNode(NamedTuple):
    key: str
    """What the file's links call it."""
    label: str | None
    position: tuple[float, float] | None = None
    port_pairs: int | None = None


class DraftLink(NamedTuple):
    source: str
    target: str
    place: str
    km: float | None = None
    fibres: int | None = None
    """Given only where the file states what is installed."""


class DraftDemand(NamedTuple):
    source: str
    target: str
    volume: float
    place: str


@dataclass
class Draft:
    origin: str
    nodes: list[DraftNode] = field(default_factory=list)
    links: list[DraftLink] = field(default_factory=list)
    demands: list[DraftDemand] = field(default_factory=list)
    directed: bool = False
    """Whether the file lists each direction of a link separately."""
    geographic: bool | None = None
    """Whether the positions are degrees, if the file says."""
    warnings: list[str] = field(default_factory=list)
