"""Protected resource scaling: one routing for the intact network, and one for each cut.

Each routing needs some circuits on each virtual link, and after a cut only those count that avoid
it. Of the link's designed circuits, the fewest that meet all these needs are sought greedily.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, pairwise

import numpy as np

from hitless.model.configuration import Circuit, Configuration, count_circuits
from hitless.model.flows import Flows
from hitless.model.network import Hop, Route
from hitless.model.protection import (
    IGNORED_LOSS,
    demands_after_cuts,
    fibre_of,
    shortfall,
    surviving_counts,
)
from hitless.model.rerouting import refilled
from hitless.model.step import Step
from hitless.model.units import Floats, Ints, circuits_for

Bundles = Mapping[Hop, Sequence[Circuit]]
"""Each virtual link's circuits that can be lit, in the order in which they are preferred."""


def scaled_with_protection(
    step: Step, design: Configuration, bundles: Bundles, *, all_on: bool
) -> Configuration:
    """Light what the worst of the design's routings needs, or with `all_on` every circuit.

    A routing that does not fit, because a fibre is down or the traffic has outgrown the design, is
    refilled greedily. If that fails for a cut that the design has no backup for, all is lit.
    """
    size = step.network.size
    available = frozenset(chain.from_iterable(bundles.values()))
    demands = demands_after_cuts(step)
    designed = design.backups or {}
    down = [cut for cut in designed if cut not in demands]
    # While a fibre is down, its backup is the routing that was made for just that.
    routing = designed[down[0]] if down else design.flows
    flows = routing.scaled_to(step.demands)
    if down or step.reserve or len(available) < len(design.circuits):
        flows = _fitted(flows, count_circuits(available, size), step.demands)

    surviving = surviving_counts(available, demands, size)
    backups = {cut: designed.get(cut, flows).scaled_to(demands[cut]) for cut in demands}
    loads = {cut: backup.loads(size) for cut, backup in backups.items()}
    for cut in demands:
        if shortfall(backups[cut], surviving[cut], demands[cut]) <= IGNORED_LOSS:
            continue
        starts = backups[cut], flows.scaled_to(demands[cut])
        backups[cut] = _best_refilled(starts, surviving[cut], demands[cut])
        loads[cut] = backups[cut].loads(size)
        if cut not in designed:
            all_on |= shortfall(backups[cut], surviving[cut], demands[cut]) > IGNORED_LOSS
    if all_on:
        return Configuration(available, flows, backups)

    needs = circuits_for(np.stack([flows.loads(size) / step.max_utilisation, *loads.values()]))
    return Configuration(frozenset(_lit(bundles, needs, list(demands))), flows, backups)


def _fitted(flows: Flows, counts: Ints, demands: Floats) -> Flows:
    if shortfall(flows, counts, demands) <= IGNORED_LOSS:
        return flows
    return refilled(flows, counts, demands)


def _best_refilled(starts: Sequence[Flows], counts: Ints, demands: Floats) -> Flows:
    """The one of these routings that carries the most, once its excess is moved."""
    tried = []
    for start in starts:
        tried.append(refilled(start, counts, demands))
        if shortfall(tried[-1], counts, demands) <= IGNORED_LOSS:
            break
    return max(tried, key=lambda flows: flows.volumes.sum())


def _lit(bundles: Bundles, needs: Ints, cuts: Sequence[Hop]) -> Iterator[Circuit]:
    """`needs` has a matrix for the intact network, and then one for each of the cuts."""
    rows = {cut: row for row, cut in enumerate(cuts, start=1)}
    for (source, target), bundle in bundles.items():
        on_link = needs[:, source, target].tolist()
        by_route: dict[Route, list[Circuit]] = defaultdict(list)
        for circuit in bundle:
            by_route[circuit.route].append(circuit)
        if len(by_route) == 1:
            yield from bundle[: max(on_link)]
            continue
        hit_in = [{rows[fibre_of(hop)] for hop in pairwise(route)} for route in by_route]
        counts = fewest_circuits(on_link, hit_in, list(map(len, by_route.values())))
        for circuits, count in zip(by_route.values(), counts, strict=True):
            yield from circuits[:count]


def fewest_circuits(needs: list[int], hit_in: list[set[int]], installed: list[int]) -> list[int]:
    """How many circuits to light on each route, so that enough survive in each situation.

    `hit_in` has the situations that each route does not survive. All circuits are lit at first.
    Then they go one by one, each time from the route whose loss leaves the most to spare.
    """
    counts = list(installed)
    spare = [sum(counts) - need for need in needs]
    for situations, count in zip(hit_in, counts, strict=True):
        for situation in situations:
            spare[situation] -= count
    # Of the situations that hit no route, only the one that needs most can matter.
    hit = set().union(*hit_in)
    hardest = min(set(range(len(needs))) - hit, key=spare.__getitem__)
    relevant = sorted(hit | {hardest})

    def left_without(route: int) -> list[int]:
        return [spare[k] - (k not in hit_in[route]) for k in relevant]

    while True:
        options = [
            (sorted(left_without(route)), route)
            for route, count in enumerate(counts)
            if count and all(spare[k] > 0 or k in hit_in[route] for k in relevant)
        ]
        if not options:
            return counts
        _, route = max(options)
        counts[route] -= 1
        for situation, left in zip(relevant, left_without(route), strict=True):
            spare[situation] = left
