"""The `scaling` engine: the baseline, which keeps one design's routing and only switches circuits off."""

from collections import defaultdict

import numpy as np

from hitless.model.configuration import Circuit, Configuration
from hitless.model.network import Hop
from hitless.model.step import Budget, Proposal, Step
from hitless.model.units import circuits_for


class ScalingEngine:
    """Powers ceil(load) of each virtual link's designed circuits, in the same pair order both ways."""

    def __init__(self, design: Configuration) -> None:
        self._flows = design.flows
        self._bundles: defaultdict[Hop, list[Circuit]] = defaultdict(list)
        for circuit in sorted(design.circuits, key=_pair_at_lower_node):
            self._bundles[circuit.link].append(circuit)

    def solve(self, step: Step, budget: Budget) -> Proposal:
        flows = self._flows.scaled_to(step.demands)
        counts = circuits_for(flows.loads(step.network.size))
        links = np.argwhere(counts).tolist()
        circuits = frozenset(c for i, j in links for c in self._bundles[i, j][: counts[i, j]])
        return Proposal(Configuration(circuits, flows))


def _pair_at_lower_node(circuit: Circuit) -> int:
    return circuit.source_pair if circuit.route[0] < circuit.route[-1] else circuit.target_pair
