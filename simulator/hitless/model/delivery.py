"""How much of the traffic arrives."""

import numpy as np

from hitless.model.flows import Flows
from hitless.model.units import TOLERANCE, Floats, Ints, capacity_of

COMPARABLE_WITHIN = 0.001
"""Two runs can be compared if their lost shares of the traffic differ by at most this."""


def arriving_shares(flows: Flows, counts: Ints, tolerance: float = TOLERANCE) -> Floats:
    """The share of each flow that arrives: the least capacity over load on its path, at most 1."""
    owners, tails, heads = flows.hops
    loads = flows.loads(len(counts))
    capacity = capacity_of(counts)
    overloaded = loads > capacity + tolerance
    fitting = np.divide(capacity, loads, out=np.ones_like(loads), where=overloaded)
    shares = np.ones(len(flows))
    np.minimum.at(shares, owners, fitting[tails, heads])
    return shares


def _lost(flows: Flows, counts: Ints, unrouted: Floats, tolerance: float) -> float:
    on_the_way = flows.volumes @ (1 - arriving_shares(flows, counts, tolerance))
    return float(on_the_way + unrouted[unrouted > tolerance].sum())


def lost_traffic(
    flows: Flows, counts: Ints, demands: Floats, excess: Floats, unrouted: Floats
) -> float:
    """The traffic that does not arrive, given each link's excess and each demand's unrouted rest.

    Volumes within the tolerance are ignored, unless together they are a share that would decide
    a comparison. Otherwise a run on minute volumes could light nothing and seem to lose nothing.
    """
    rests = np.concatenate([excess[excess > 0], unrouted[unrouted > 0]])
    offered = float(demands.sum())
    ignorable = rests <= TOLERANCE
    if rests[ignorable].sum() > COMPARABLE_WITHIN * offered:
        return min(_lost(flows, counts, unrouted, 0.0), offered)
    if ignorable.all():
        return 0.0
    return min(_lost(flows, counts, unrouted, TOLERANCE), offered)
