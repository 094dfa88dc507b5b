"""The dominant stable routing algorithm (DSRA), in the paper's words.

A lightpath is a circuit, a bundle is a virtual link, a slot is a step, and an epoch is a run of
slots in which no bundle changes size. A routing is a `Flows` whose volumes give only the shares.

1. Design a temporary topology that carries the peak matrix with few lightpaths.
2. Route the peak matrix on it with the least mean hop count. Keep only that routing.
3. In each epoch, give each bundle the lightpaths that its busiest slot needs.
"""

from itertools import pairwise

import numpy as np

from hitless.engines.horizon import link_sizes
from hitless.engines.traffic import Traffic
from hitless.model.flows import Flows
from hitless.model.rerouting import fewest_hops, neighbours_over
from hitless.model.units import CIRCUIT_CAPACITY, Floats, Ints, capacity_of
from hitless.solvers import mathopt
from hitless.solvers.program import Effort, Program

_DUST = 1e-9
"""A demand this near to a whole number of lightpaths leaves no remainder."""
_FIT_ERROR = 1e-12
"""A remainder still fits spare capacity that rounding has left this much too small."""
_CAPACITY_SLACK = 1e-8
"""What the linear program lets a bundle carry beyond its lightpaths, to cover those two."""


def temporary_topology(peak: Floats) -> Ints:
    """Bundle sizes that carry the peak. What fills whole lightpaths goes direct.

    The remainders, largest first, take a path of spare capacity or else a new direct lightpath.
    """
    sizes = np.floor((peak + _DUST) / CIRCUIT_CAPACITY).astype(np.int64)
    remainders = peak - capacity_of(sizes)
    spare = np.zeros_like(peak)
    largest_first = np.argsort(-remainders, axis=None, kind="stable")
    for pair in largest_first[: np.count_nonzero(remainders > _DUST)].tolist():
        source, target = divmod(pair, len(peak))
        volume = remainders[source, target]
        path = fewest_hops(neighbours_over(spare >= volume - _FIT_ERROR), source, target)
        if path is None:
            path = source, target
            sizes[path] += 1
            spare[path] += CIRCUIT_CAPACITY
        for hop in pairwise(path):
            spare[hop] -= volume
    return sizes


def fewest_hop_routing(peak: Floats, sizes: Ints) -> Flows | None:
    """The routing of least mean hop count that fits these bundles, if any does."""
    program = Program()
    links = np.nonzero(sizes)
    traffic = Traffic(program, 1.0, peak, links)
    program.row_upper[traffic.capacity] = capacity_of(sizes[links]) + _CAPACITY_SLACK
    values = mathopt.solve(program, "glop", Effort()).values
    return None if values is None else traffic.read(values)


def dsra(peak: Floats) -> Flows:
    """The algorithm's routing, given each demand's largest volume in any slot."""
    routing = fewest_hop_routing(peak, temporary_topology(peak))
    assert routing is not None, "the temporary topology was built to carry the peak"
    return routing


def bundle_sizes(routing: Flows, matrices: Floats, epoch: int) -> Ints:
    """The lightpaths of each bundle in each epoch of that many slots."""
    epoch_starts = np.arange(0, len(matrices), epoch)
    return np.maximum.reduceat(link_sizes(routing, matrices), epoch_starts)
