"""The dominant stable routing algorithm (DSRA). A routing is a `Flows` whose volumes give only the shares."""

from itertools import pairwise

import numpy as np

from hitless.engines.horizon import link_sizes
from hitless.engines.traffic import Traffic
from hitless.model.flows import Flows
from hitless.model.rerouting import fewest_hops
from hitless.model.units import Floats, Ints
from hitless.solvers import mathopt
from hitless.solvers.program import Effort, Program


def temporary_topology(peak: Floats) -> Ints:
    """Whole lightpaths go direct. The remainders, largest first, take spare capacity or a new direct one."""
    sizes = np.floor(peak + 1e-9).astype(np.int64)
    rest, spare = peak - sizes, np.zeros_like(peak)
    for pair in np.argsort(-rest, axis=None, kind="stable")[
        : np.count_nonzero(rest > 1e-9)
    ].tolist():
        source, target = divmod(pair, len(peak))
        volume = rest[source, target]
        path = fewest_hops(
            [np.flatnonzero(row).tolist() for row in spare >= volume - 1e-12], source, target
        )
        if path is None:
            path = source, target
            sizes[path] += 1
            spare[path] += 1
        for hop in pairwise(path):
            spare[hop] -= volume
    return sizes


def fewest_hop_routing(peak: Floats, sizes: Ints) -> Flows | None:
    """The routing of least mean hop count that fits these bundles, if any does."""
    program, links = Program(), np.nonzero(sizes)
    traffic = Traffic(program, 1.0, peak, links)
    program.row_upper[traffic.capacity] = sizes[links] + 1e-8
    values = mathopt.solve(program, "glop", Effort()).values
    return None if values is None else traffic.read(values)


def dsra(peak: Floats) -> Flows:
    routing = fewest_hop_routing(peak, temporary_topology(peak))
    assert routing is not None, "the temporary topology was built to carry the peak"
    return routing


def bundle_sizes(routing: Flows, matrices: Floats, epoch: int) -> Ints:
    """The lightpaths of each bundle in each epoch of that many slots."""
    return np.maximum.reduceat(link_sizes(routing, matrices), np.arange(0, len(matrices), epoch))
