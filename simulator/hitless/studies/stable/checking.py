"""Check a design by walking its paths."""

from collections import defaultdict
from itertools import pairwise

from hitless.model.units import Floats
from hitless.studies.checking import require
from hitless.studies.stable.designs import Design


def check(design: Design, matrices: Floats, epoch: int) -> None:
    nodes, sizes = range(matrices.shape[1]), design.sizes.tolist()
    for slot, demand in enumerate(matrices.tolist()):
        paths = list(design.routings[slot % len(design.routings)])
        whole: defaultdict[tuple[int, int], float] = defaultdict(float)
        loads: defaultdict[tuple[int, int], float] = defaultdict(float)
        for path, weight in paths:
            require(
                len(set(path)) == len(path) > 1 and weight > 0, f"path {path} loops or is empty"
            )
            whole[path[0], path[-1]] += weight
        for path, weight in paths:
            for hop in pairwise(path):
                loads[hop] += demand[path[0]][path[-1]] * weight / whole[path[0], path[-1]]
        require(
            all(demand[s][d] < 1e-8 or (s, d) in whole for s in nodes for d in nodes),
            f"slot {slot}: a demand has no path",
        )
        for (i, j), load in loads.items():
            require(
                load <= sizes[slot // epoch][i][j] + 2e-6,
                f"slot {slot}: bundle {i}->{j} is overloaded",
            )
    states = list(zip(sizes, sizes[1:] + sizes[:1] if design.hitless else sizes, strict=True))
    senders = sum(max(sum(max(a[n][j], b[n][j]) for j in nodes) for a, b in states) for n in nodes)
    receivers = sum(
        max(sum(max(a[i][n], b[i][n]) for i in nodes) for a, b in states) for n in nodes
    )
    require(senders + receivers == design.transceivers, "the transceivers are miscounted")
    require((design.bound or 0) <= design.transceivers, "the bound is above the design")
