"""A design for a periodic sequence of traffic matrices, and the heuristics that find one.

The sequence has one matrix a slot, in lightpaths. A bundle is all lightpaths from one node to
another. Bundles are resized only between epochs, and `epoch` is the number of slots in one.
"""

from dataclasses import dataclass

import numpy as np

from hitless.engines.stable.dsra import bundle_sizes, dsra
from hitless.model.flows import Flows
from hitless.model.units import Floats, Ints


@dataclass(frozen=True, eq=False)
class Design:
    """How the demands are routed, and how large the bundles are in each epoch."""

    routings: list[Flows]
    """One for all slots, or one for each. Their volumes give only the shares of a demand."""
    sizes: Ints
    """The lightpaths of each bundle, by epoch, source and target."""
    hitless: bool = False
    """Whether the lightpaths of neighbouring epochs need their transceivers at once."""
    bound: float | None = None
    """No design of this kind has fewer transceivers. Heuristics give no bound."""

    @property
    def transceivers(self) -> int:
        """The transmitters and receivers that the nodes need in their busiest epochs: (3)."""
        lit = self.sizes
        if self.hitless:
            lit = np.maximum(lit, np.roll(lit, -1, axis=0))
        transmitters = lit.sum(axis=2).max(axis=0)
        receivers = lit.sum(axis=1).max(axis=0)
        return int(transmitters.sum() + receivers.sum())


def cheapest(*designs: Design) -> Design:
    """The first of those with the fewest transceivers."""
    return min(designs, key=lambda design: design.transceivers)


def stable_design(routing: Flows, matrices: Floats, epoch: int, hitless: bool) -> Design:
    """One routing for all slots, with the smallest bundles that carry it."""
    return Design([routing], bundle_sizes(routing, matrices, epoch), hitless)


def reconfigurable_design(routings: list[Flows], matrices: Floats, hitless: bool) -> Design:
    """A routing for each slot, with the smallest bundles that carry it in that slot."""
    sizes = [
        bundle_sizes(routing, matrix[None], 1)[0]
        for routing, matrix in zip(routings, matrices, strict=True)
    ]
    return Design(routings, np.array(sizes), hitless)


def heuristic_stable(matrices: Floats, epoch: int, hitless: bool = False) -> Design:
    """The paper's DSRA: a routing that suits every demand's peak serves all slots."""
    return stable_design(dsra(matrices.max(axis=0)), matrices, epoch, hitless)


def heuristic_reconfigurable(matrices: Floats, hitless: bool = False) -> Design:
    """DSRA's two steps on each slot, or DSRA itself if that is cheaper.

    This is our own, and not the paper's GARF.
    """
    slot_by_slot = reconfigurable_design([dsra(matrix) for matrix in matrices], matrices, hitless)
    return cheapest(slot_by_slot, heuristic_stable(matrices, 1, hitless))
