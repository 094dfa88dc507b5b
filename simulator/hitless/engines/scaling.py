"""The `scaling` engine, which is the baseline: one design's routing, with idle circuits off."""

from collections import defaultdict
from itertools import chain, pairwise

import numpy as np

from hitless.engines.protect.scaling import scaled_with_protection
from hitless.model.configuration import Circuit, Configuration, count_circuits
from hitless.model.network import Hop
from hitless.model.rerouting import refilled
from hitless.model.step import Budget, Proposal, Step
from hitless.model.units import Ints, circuits_for

_Bundles = dict[Hop, list[Circuit]]
"""Each virtual link's designed circuits, in the order in which they are lit."""


class ScalingEngine:
    """Resource scaling: of each virtual link's designed circuits, light what its load needs.

    Both directions are lit in the same order of port pairs, so that they share as many as they can.
    """

    def __init__(self, design: Configuration) -> None:
        self._design = design
        self._flows = design.flows
        self._bundles: _Bundles = defaultdict(list)
        for circuit in sorted(design.circuits, key=_pair_at_lower_node):
            self._bundles[circuit.link].append(circuit)

    def _least(self, step: Step) -> Ints | int:
        """The circuits that stay on in each virtual link, whatever the load."""
        return 0

    def solve(self, step: Step, budget: Budget) -> Proposal:
        """Route in the design's shares. What a cut strands moves to the circuits that are left."""
        size = step.network.size
        bundles = self._bundles
        cut = _cut_links(step)
        if step.protect != "none":
            usable = _surviving(bundles, cut) if cut else bundles
            all_on = bool(np.any(self._least(step)))
            return Proposal(scaled_with_protection(step, self._design, usable, all_on=all_on))
        flows = self._flows.scaled_to(step.demands)
        if cut:
            bundles = _surviving(bundles, cut)
            lost_circuits = _circuit_count(bundles) < _circuit_count(self._bundles)
            # A reserved design comes without its cut circuits, but its flows still use them.
            if lost_circuits or step.reserve:
                available = count_circuits(chain(*bundles.values()), size)
                flows = refilled(flows, available, step.demands)
        counts = np.maximum(circuits_for(flows.loads(size)), self._least(step))
        lit = (bundle[: counts[link]] for link, bundle in bundles.items())
        return Proposal(Configuration(frozenset(chain.from_iterable(lit)), flows))


class AlwaysOnEngine(ScalingEngine):
    """How networks run today: every circuit of the design is lit, whatever the load."""

    def _least(self, step: Step) -> int:
        return max(map(len, self._bundles.values()), default=0)


def _pair_at_lower_node(circuit: Circuit) -> int:
    if circuit.route[0] < circuit.route[-1]:
        return circuit.source_pair
    return circuit.target_pair


def _cut_links(step: Step) -> set[Hop]:
    channels = zip(step.network.km, step.hardware.channels, strict=True)
    return {hop for hop, count in channels if count == 0}


def _surviving(bundles: _Bundles, cut: set[Hop]) -> _Bundles:
    return {
        link: [circuit for circuit in bundle if cut.isdisjoint(pairwise(circuit.route))]
        for link, bundle in bundles.items()
    }


def _circuit_count(bundles: _Bundles) -> int:
    return sum(map(len, bundles.values()))
