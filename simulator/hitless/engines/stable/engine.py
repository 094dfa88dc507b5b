"""The `stable` engine."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hitless.engines.inventory import Inventory, Plan
from hitless.engines.realisation import realise
from hitless.engines.scaling import ScalingEngine
from hitless.engines.stable.dsra import bundle_sizes, dsra, fewest_hop_routing
from hitless.model.configuration import Configuration, count_circuits
from hitless.model.flows import Flows
from hitless.model.step import Budget, Engine, Step
from hitless.model.units import TOLERANCE, Floats, Ints

_LEVELS, _ATTEMPTS = (0.1, 0.3, 0.6), 14
"""Planning matrices lie this far from the mean toward the peak."""


class StableEngine(ScalingEngine):
    """Each bundle has ports of its own for its largest size, so every resizing is hitless."""

    def __init__(self, bundles: Configuration, sizes: Ints, epoch: int, window: int) -> None:
        super().__init__(bundles)
        self._sizes, self._epoch, self._window = sizes, epoch, window

    def _least(self, step: Step) -> Ints:
        return np.asarray(self._sizes[step.number % self._window // self._epoch])

    @classmethod
    def planned(
        cls, step: Step, matrices: Floats, design: Configuration, groom: Engine, epoch: int
    ) -> "StableEngine":
        """Of a few routings, take the one of least mean power among those that fit the hardware best."""
        peak, power, size = matrices.max(axis=0), step.power, step.network.size
        inventory, plans = Inventory(replace(step, demands=peak)), []
        for routing in _routings(step, matrices, design, groom):
            sizes = bundle_sizes(routing, matrices, epoch)
            bundles = (
                design
                if routing is design.flows
                else realise(inventory, Plan(sizes.max(axis=0), routing))
            )
            built = count_circuits(bundles.circuits, size)
            unrouted = np.count_nonzero((peak > TOLERANCE) & (routing.carried(size) == 0))
            pairs = np.maximum(sizes, sizes.transpose(0, 2, 1)).sum(axis=2)
            rank = (
                unrouted,
                np.maximum(sizes - built, 0).sum(),
                power.circuit * sizes.sum() + power.node_power(pairs).sum(),
            )
            plans.append((rank, bundles, sizes))
        _, bundles, sizes = min(plans, key=lambda plan: plan[0])
        return cls(bundles, sizes, epoch, len(matrices))


def _routings(
    step: Step, matrices: Floats, design: Configuration, groom: Engine
) -> Iterator[Flows]:
    """DSRA's; DSRA's second half on the design's circuits; the design's own; and the first of groom's that fits."""
    peak = matrices.max(axis=0)
    for routing in (
        dsra(peak),
        fewest_hop_routing(peak, count_circuits(design.circuits, step.network.size)),
    ):
        if routing is not None and step.network.feasible[routing.hops[1:]].all():
            yield routing
    yield design.flows
    for level in _LEVELS:
        typical = np.maximum(
            matrices.mean(axis=0) * (1 - level) + peak * level, 2 * TOLERANCE * (peak > 0)
        )
        ports, routing = np.array(step.hardware.port_pairs), None
        for attempt in range(_ATTEMPTS):
            hardware = replace(step.hardware, port_pairs=tuple(ports.tolist()))
            found = groom.solve(
                replace(step, demands=typical, hardware=hardware, previous_flows=routing),
                Budget(attempt),
            ).configuration
            routing = found.flows
            most = bundle_sizes(routing, matrices, len(matrices))[0]
            short = np.maximum(most, most.T).sum(axis=1) - step.hardware.port_pairs
            if (short <= 0).all():
                yield routing
                return
            # Where the peaks need more ports than there are, plan again with fewer.
            counts = count_circuits(found.circuits, step.network.size)
            ports = np.where(
                short > 0, np.maximum(np.maximum(counts, counts.T).sum(axis=1) - 1, 1), ports
            )
