"""The paths and volumes of all demands, packed in arrays so that large networks stay quick."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from hitless.model.errors import InputError
from hitless.model.units import Bools, Floats, Ints

if TYPE_CHECKING:
    from scipy import sparse

Path = tuple[int, ...]
"""The routers that a flow visits, from its source to its target."""

_NODE_BITS = 20
"""A node's index fits in this many bits, so a hop fits in one integer."""
_HASH_MULTIPLIERS = (0x2545F4914F6CDD1D, 0x5851F42D4C957F2D, 0x14057B7EF767814F)
"""Large odd numbers. Each carries a hop's low bits upward, and overflows on purpose."""
_HASH_SHIFT = 29
"""After each multiplication, the high bits are folded down by this many places."""


@dataclass(frozen=True, eq=False)
class Flows:
    """Where the traffic goes: a list of flows, each a path of routers with a volume.

    Each hop of a path is a virtual link, so a path names only the routers that handle the traffic,
    not the nodes that its circuits bypass. A flow belongs to the demand between its two ends, and
    a demand may have several. Volumes are in circuit equivalents: 1 fills a circuit.

    Build it with `Flows.of`. Iterating gives the same (path, volume) pairs back, and `len` counts
    them. Where a method takes `size`, that is the number of nodes in the network.
    """

    nodes: Ints
    """The node indices of all paths, one path after another."""
    starts: Ints
    """Flow k's path is `nodes[starts[k]:starts[k + 1]]`."""
    volumes: Floats
    """The traffic of each flow."""

    @classmethod
    def of(cls, flows: Iterable[tuple[Sequence[int], float]] = ()) -> "Flows":
        """Pack (path, volume) pairs. `Flows.of([((0, 2, 1), 0.5)])` sends 0.5 from 0 to 1 via 2."""
        pairs = list(flows)
        try:
            paths = [path for path, _ in pairs]
            return cls(
                whole_numbers(list(chain.from_iterable(paths))),
                np.cumsum([0, *map(len, paths)], dtype=np.int64),
                np.array([volume for _, volume in pairs], dtype=np.float64),
            )
        except (TypeError, ValueError):
            raise InputError(
                "flows: expected pairs of a path of node numbers and a volume"
            ) from None

    def __len__(self) -> int:
        return len(self.volumes)

    def __iter__(self) -> Iterator[tuple[Path, float]]:
        nodes = self.nodes.tolist()
        spans = pairwise(self.starts.tolist())
        for (start, end), volume in zip(spans, self.volumes.tolist(), strict=True):
            yield tuple(nodes[start:end]), volume

    @property
    def lengths(self) -> Ints:
        """The number of routers on each path, both ends included."""
        return np.diff(self.starts)

    @property
    def ends(self) -> tuple[Ints, Ints]:
        """The flows' sources, and their targets. As an index, it picks each flow's demand."""
        return self.nodes[self.starts[:-1]], self.nodes[self.starts[1:] - 1]

    @property
    def transit(self) -> float:
        """The traffic that passes through routers on its way, counted once for each router."""
        return float((self.volumes * (self.lengths - 2)).sum())

    @cached_property
    def hops(self) -> tuple[Ints, Ints, Ints]:
        """Three arrays over all hops: the flow's number, the node left, and the node reached."""
        owners = np.repeat(np.arange(len(self)), self.lengths)
        same_path = owners[:-1] == owners[1:]
        return owners[:-1][same_path], self.nodes[:-1][same_path], self.nodes[1:][same_path]

    def loads(self, size: int) -> Floats:
        """The traffic on each virtual link, as a matrix indexed by the link's two ends."""
        owners, tails, heads = self.hops
        return _sum_by_pair(tails, heads, self.volumes[owners], size)

    def carried(self, size: int) -> Floats:
        """The routed traffic of each demand, as a matrix indexed by source and target."""
        return _sum_by_pair(*self.ends, self.volumes, size)

    def joined(self, other: "Flows") -> "Flows":
        """These flows followed by the other's. Equal paths are not merged."""
        return Flows(
            np.append(self.nodes, other.nodes),
            np.append(self.starts, self.starts[-1] + other.starts[1:]),
            np.append(self.volumes, other.volumes),
        )

    def fingerprints(self) -> Ints:
        """A 64-bit hash of each path, for finding equal ones.

        It is a sum over the hops, since a path without loops is told by its set of hops.
        """
        owners, tails, heads = self.hops
        mixed = (tails << _NODE_BITS | heads) + 1
        for multiplier in _HASH_MULTIPLIERS:
            mixed = mixed * multiplier
            mixed ^= mixed >> _HASH_SHIFT
        sums = np.zeros(len(self), dtype=np.int64)
        np.add.at(sums, owners, mixed)
        return sums

    def share_matrix(self, size: int) -> "sparse.coo_array":
        """The share of each demand (column) that each virtual link (row) carries.

        The pair from i to j has the index `i * size + j`. So this matrix, times a flattened
        demand matrix, gives the flattened loads.
        """
        from scipy import sparse

        owners, tails, heads = self.hops
        sources, targets = self.ends
        links = tails * size + heads
        demands = (sources * size + targets)[owners]
        parts = self.scaled_to(np.ones((size, size))).volumes[owners]
        shares = sparse.coo_array((parts, (links, demands)), (size * size, size * size))
        shares.sum_duplicates()
        return shares

    def only(self, chosen: Bools) -> "Flows":
        """The flows that are marked."""
        lengths = self.lengths
        starts = np.append(0, np.cumsum(lengths[chosen]))
        return Flows(self.nodes[np.repeat(chosen, lengths)], starts, self.volumes[chosen])

    def times(self, factor: float) -> "Flows":
        """The same paths, with every volume multiplied."""
        return replace(self, volumes=self.volumes * factor)

    def scaled_to(self, demands: Floats) -> "Flows":
        """The same paths, carrying this matrix of demands in the same proportions.

        A demand that has no traffic in these flows stays unrouted.
        """
        ends = self.ends
        carried = self.carried(len(demands))[ends]
        shares = np.divide(self.volumes, carried, out=np.zeros(len(self)), where=carried > 0)
        return replace(self, volumes=shares * demands[ends])


def whole_numbers(values: ArrayLike) -> Ints:
    """A new array of them. Raises `ValueError` or `TypeError` for any other value."""
    given = np.asarray(values)
    if given.dtype.kind not in "iuf":
        raise TypeError("not numbers")
    with np.errstate(invalid="ignore"):  # What does not fit comes out as another number.
        whole = given.astype(np.int64)
    if (whole != given).any():
        raise ValueError("not whole numbers")
    return whole


def _sum_by_pair(sources: Ints, targets: Ints, volumes: Floats, size: int) -> Floats:
    sums = np.bincount(sources * size + targets, weights=volumes, minlength=size * size)
    return sums.astype(np.float64).reshape(size, size)
