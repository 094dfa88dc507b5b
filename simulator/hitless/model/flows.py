"""The paths and volumes of all demands, packed in arrays so that large networks stay quick."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise
from typing import TYPE_CHECKING

import numpy as np

from hitless.model.units import Floats, Ints

if TYPE_CHECKING:
    from scipy import sparse

Path = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Flows:
    """Flow k carries `volumes[k]` over the routers `nodes[starts[k]:starts[k + 1]]`.

    Build it with `Flows.of`; iterating gives the same (path, volume) pairs back.
    """

    nodes: Ints
    starts: Ints
    volumes: Floats

    @classmethod
    def of(cls, flows: Iterable[tuple[Sequence[int], float]] = ()) -> "Flows":
        pairs = list(flows)
        return cls(
            np.fromiter(chain.from_iterable(path for path, _ in pairs), dtype=np.int64),
            np.cumsum([0, *(len(path) for path, _ in pairs)], dtype=np.int64),
            np.array([volume for _, volume in pairs], dtype=np.float64),
        )

    def __len__(self) -> int:
        return len(self.volumes)

    def __iter__(self) -> Iterator[tuple[Path, float]]:
        nodes = self.nodes.tolist()
        for (start, end), volume in zip(
            pairwise(self.starts.tolist()), self.volumes.tolist(), strict=True
        ):
            yield tuple(nodes[start:end]), volume

    @property
    def lengths(self) -> Ints:
        """The number of routers on each path."""
        return np.diff(self.starts)

    @property
    def ends(self) -> tuple[Ints, Ints]:
        """Each flow's source and target."""
        return self.nodes[self.starts[:-1]], self.nodes[self.starts[1:] - 1]

    @property
    def transit(self) -> float:
        return float((self.volumes * (self.lengths - 2)).sum())

    @cached_property
    def hops(self) -> tuple[Ints, Ints, Ints]:
        """For every hop of every flow: the flow, and the two ends of the virtual link."""
        owner = np.repeat(np.arange(len(self)), self.lengths)
        inside = owner[:-1] == owner[1:]
        return owner[:-1][inside], self.nodes[:-1][inside], self.nodes[1:][inside]

    def loads(self, size: int) -> Floats:
        """The traffic on each virtual link."""
        owner, sources, targets = self.hops
        return _sum_by_pair(sources, targets, self.volumes[owner], size)

    def carried(self, size: int) -> Floats:
        """The routed traffic of each demand."""
        return _sum_by_pair(*self.ends, self.volumes, size)

    def joined(self, other: "Flows") -> "Flows":
        starts = np.append(self.starts, self.starts[-1] + other.starts[1:])
        return Flows(
            np.append(self.nodes, other.nodes), starts, np.append(self.volumes, other.volumes)
        )

    def fingerprints(self) -> Ints:
        """A 64-bit hash of each path. A simple path is told by its set of hops."""
        owner, tails, heads = self.hops
        mixed = (tails << 20 | heads) + 1
        for odd in (0x2545F4914F6CDD1D, 0x5851F42D4C957F2D, 0x14057B7EF767814F):
            mixed = mixed * odd
            mixed ^= mixed >> 29
        sums = np.zeros(len(self), dtype=np.int64)
        np.add.at(sums, owner, mixed)
        return sums

    def share_matrix(self, size: int) -> "sparse.coo_array":
        """The share of each demand (column) that each virtual link (row) carries."""
        from scipy import sparse

        (owner, tails, heads), (sources, targets) = self.hops, self.ends
        parts = self.scaled_to(np.ones((size, size))).volumes[owner]
        shares = sparse.coo_array(
            (parts, (tails * size + heads, (sources * size + targets)[owner])), (size * size,) * 2
        )
        shares.sum_duplicates()
        return shares

    def scaled_to(self, demands: Floats) -> "Flows":
        """The same paths and shares, carrying these demands."""
        ends = self.ends
        carried = self.carried(len(demands))[ends]
        shares = np.divide(self.volumes, carried, out=np.zeros(len(self)), where=carried > 0)
        return replace(self, volumes=shares * demands[ends])


def _sum_by_pair(sources: Ints, targets: Ints, volumes: Floats, size: int) -> Floats:
    sums = np.bincount(sources * size + targets, weights=volumes, minlength=size * size)
    return sums.astype(np.float64).reshape(size, size)
