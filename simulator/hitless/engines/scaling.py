"""The `scaling` engine: the baseline, which keeps one design's routing and only switches circuits off."""

from collections import defaultdict
from itertools import chain, pairwise

import numpy as np

from hitless.model.configuration import Circuit, Configuration, count_circuits
from hitless.model.network import Hop
from hitless.model.rerouting import refilled
from hitless.model.step import Budget, Proposal, Step
from hitless.model.units import Ints, circuits_for


class ScalingEngine:
    """Powers ceil(load) of each virtual link's designed circuits, in the same pair order both ways."""

    def __init__(self, design: Configuration) -> None:
        self._flows = design.flows
        self._bundles: dict[Hop, list[Circuit]] = defaultdict(list)
        for circuit in sorted(design.circuits, key=_pair_at_lower_node):
            self._bundles[circuit.link].append(circuit)

    def _least(self, step: Step) -> Ints | int:
        """The circuits that stay on, whatever the load."""
        return 0

    def solve(self, step: Step, budget: Budget) -> Proposal:
        """While a fibre is cut, its traffic moves to whatever designed circuits are left."""
        size, bundles = step.network.size, self._bundles
        flows = self._flows.scaled_to(step.demands)
        if down := {
            hop
            for hop, count in zip(step.network.km, step.hardware.channels, strict=True)
            if not count
        }:
            bundles = {
                link: [c for c in found if down.isdisjoint(pairwise(c.route))]
                for link, found in bundles.items()
            }
            if (
                sum(map(len, bundles.values())) < sum(map(len, self._bundles.values()))
                or step.reserve
            ):
                flows = refilled(
                    flows, count_circuits(chain(*bundles.values()), size), step.demands
                )
        counts = np.maximum(circuits_for(flows.loads(size)), self._least(step))
        circuits = frozenset(c for link, bundle in bundles.items() for c in bundle[: counts[link]])
        return Proposal(Configuration(circuits, flows))


class AlwaysOnEngine(ScalingEngine):
    """How networks run today: every circuit of the design is lit, whatever the load."""

    def _least(self, step: Step) -> int:
        return max(map(len, self._bundles.values()), default=0)


def _pair_at_lower_node(circuit: Circuit) -> int:
    return circuit.source_pair if circuit.route[0] < circuit.route[-1] else circuit.target_pair
