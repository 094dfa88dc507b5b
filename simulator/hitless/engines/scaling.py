"""The `scaling` engine, which is the baseline: one design's routing, with idle circuits off."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import chain, pairwise

import numpy as np

from hitless.engines.protect.scaling import scaled_with_protection
from hitless.model.configuration import Circuit, Configuration, count_circuits
from hitless.model.flows import Flows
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
        self._channels = _channels_taken(design.circuits)

    def _least(self, step: Step) -> Ints | int:
        """The circuits that stay on in each virtual link, whatever the load."""
        return 0

    def solve(self, step: Step, budget: Budget) -> Proposal:
        """Route in the design's shares. What a cut strands moves to the circuits that are left."""
        size = step.network.size
        flows = self._flows.scaled_to(step.demands)
        bundles = self._usable(step, flows)
        if step.protect != "none":
            all_on = bool(np.any(self._least(step)))
            return Proposal(scaled_with_protection(step, self._design, bundles, all_on=all_on))
        lost_circuits = _circuit_count(bundles) < _circuit_count(self._bundles)
        # A reserved design comes without its cut circuits, but its flows still use them.
        if lost_circuits or (step.reserve and 0 in step.hardware.channels):
            available = count_circuits(chain(*bundles.values()), size)
            flows = refilled(flows, available, step.demands)
        counts = np.maximum(circuits_for(flows.loads(size)), self._least(step))
        lit = (bundle[: counts[link]] for link, bundle in bundles.items())
        return Proposal(Configuration(frozenset(chain.from_iterable(lit)), flows))

    def _usable(self, step: Step, flows: Flows) -> _Bundles:
        """The circuits that cuts leave channels for: the lit ones, then the most needed."""
        channels = zip(step.network.km, step.hardware.channels, strict=True)
        free = {hop: count for hop, count in channels if count < self._channels[hop]}
        if not free:
            return self._bundles
        taken = _channels_taken(step.previous)
        free = {hop: count - taken[hop] for hop, count in free.items()}
        loads = flows.loads(step.network.size)
        by_need = sorted(
            (position - loads[link], circuit)
            for link, bundle in self._bundles.items()
            for position, circuit in enumerate(bundle)
        )
        usable = set(step.previous)
        for _, circuit in by_need:
            short = [hop for hop in pairwise(circuit.route) if hop in free]
            if circuit not in usable and all(free[hop] > 0 for hop in short):
                usable.add(circuit)
                free |= {hop: free[hop] - 1 for hop in short}
        return {
            link: [circuit for circuit in bundle if circuit in usable]
            for link, bundle in self._bundles.items()
        }


class AlwaysOnEngine(ScalingEngine):
    """How networks run today: every circuit of the design is lit, whatever the load."""

    def _least(self, step: Step) -> int:
        return max(map(len, self._bundles.values()), default=0)


def _pair_at_lower_node(circuit: Circuit) -> int:
    if circuit.route[0] < circuit.route[-1]:
        return circuit.source_pair
    return circuit.target_pair


def _channels_taken(circuits: Iterable[Circuit]) -> Counter[Hop]:
    return Counter(hop for circuit in circuits for hop in pairwise(circuit.route))


def _circuit_count(bundles: _Bundles) -> int:
    return sum(map(len, bundles.values()))
