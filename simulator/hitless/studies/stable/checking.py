"""Check a design by walking its paths."""

from collections import defaultdict
from itertools import pairwise, product

from hitless.model.flows import Flows
from hitless.model.network import Hop
from hitless.model.units import Floats
from hitless.studies.checking import require
from hitless.studies.stable.designs import Design

_NO_DEMAND = 1e-8
"""A demand below this many lightpaths needs no path."""
_OVERLOAD = 2e-6
"""How far a load may pass its bundle, in lightpaths: what rounding forgives, and solver noise."""


def check(design: Design, matrices: Floats, epoch: int) -> None:
    """Reject a design unless it carries every slot, with the transceivers that it states."""
    sizes = design.sizes.tolist()
    for slot, demands in enumerate(matrices.tolist()):
        routing = design.routings[slot % len(design.routings)]
        for (i, j), load in _loads(routing, demands, slot).items():
            fits = load <= sizes[slot // epoch][i][j] + _OVERLOAD
            require(fits, f"slot {slot}: bundle {i}->{j} is overloaded")

    counted = _transceivers(sizes, design.hitless)
    require(counted == design.transceivers, "the transceivers are miscounted")
    require((design.bound or 0) <= design.transceivers, "the bound is above the design")


def _loads(routing: Flows, demands: list[list[float]], slot: int) -> dict[Hop, float]:
    """The load of each bundle, once it is sure that every demand has sound paths."""
    paths = list(routing)
    total_weight: defaultdict[Hop, float] = defaultdict(float)
    for path, weight in paths:
        simple = len(set(path)) == len(path) > 1
        require(simple and weight > 0, f"path {path} loops or is empty")
        total_weight[path[0], path[-1]] += weight

    all_routed = all(
        demands[source][target] < _NO_DEMAND or (source, target) in total_weight
        for source, target in product(range(len(demands)), repeat=2)
    )
    require(all_routed, f"slot {slot}: a demand has no path")

    loads: defaultdict[Hop, float] = defaultdict(float)
    for path, weight in paths:
        volume = demands[path[0]][path[-1]] * weight / total_weight[path[0], path[-1]]
        for hop in pairwise(path):
            loads[hop] += volume
    return loads


def _transceivers(sizes: list[list[list[int]]], hitless: bool) -> int:
    """Counted with plain loops, so as to share nothing with `Design.transceivers`."""
    nodes = range(len(sizes[0]))
    overlapping = sizes[1:] + sizes[:1] if hitless else sizes
    epochs = [
        [[max(own[i][j], other[i][j]) for j in nodes] for i in nodes]
        for own, other in zip(sizes, overlapping, strict=True)
    ]
    total = 0
    for node in nodes:
        total += max(sum(lit[node][j] for j in nodes) for lit in epochs)
        total += max(sum(lit[i][node] for i in nodes) for lit in epochs)
    return total
