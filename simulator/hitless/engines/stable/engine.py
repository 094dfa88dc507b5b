"""The `stable` engine: one routing for a whole run, with bundles resized between epochs.

The paper installs whatever its routing needs. Here the hardware is given, and DSRA's routing may
not fit it. So a few routings are tried, and the best is then run by resource scaling, with no
bundle below its size for the epoch.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hitless.engines.inventory import Inventory, Plan
from hitless.engines.realisation import realise
from hitless.engines.scaling import ScalingEngine
from hitless.engines.stable.dsra import bundle_sizes, dsra, fewest_hop_routing
from hitless.model.configuration import Configuration, count_circuits
from hitless.model.flows import Flows
from hitless.model.step import Budget, Engine, Step
from hitless.model.units import TOLERANCE, Floats, Ints

_LEVELS = (0.1, 0.3, 0.6)
"""The matrices that `groom` plans for lie this far from the mean toward the peak."""
_ATTEMPTS = 14
"""How often it plans for each of them, with fewer ports each time."""
_LEAST_VOLUME = 2 * TOLERANCE
"""A demand that ever has traffic is planned with at least this, so that it gets a path."""


class StableEngine(ScalingEngine):
    """Each bundle has ports of its own for its largest size, so every resizing is hitless.

    `sizes` has a matrix of circuits for each epoch of `epoch` steps. They repeat after `window`.
    """

    def __init__(self, bundles: Configuration, sizes: Ints, epoch: int, window: int) -> None:
        super().__init__(bundles)
        self._sizes = sizes
        self._epoch = epoch
        self._window = window

    def _least(self, step: Step) -> Ints:
        place_in_window = step.number % self._window
        return np.asarray(self._sizes[place_in_window // self._epoch])

    @classmethod
    def planned(
        cls, step: Step, matrices: Floats, design: Configuration, groom: Engine, epoch: int
    ) -> "StableEngine":
        """Of a few routings, take the one of least power among those that fit the hardware best."""
        inventory = Inventory(replace(step, demands=matrices.max(axis=0)))
        candidates = []
        for routing in _routings(step, matrices, design, groom):
            sizes = bundle_sizes(routing, matrices, epoch)
            if routing is design.flows:
                bundles = design
            else:
                bundles = realise(inventory, Plan(sizes.max(axis=0), routing))
            candidates.append(_Candidate(bundles, sizes))
        best = min(candidates, key=lambda candidate: candidate.rank(inventory.step))
        return cls(best.bundles, best.sizes, epoch, len(matrices))


class _Candidate(NamedTuple):
    bundles: Configuration
    """A routing, with those of its circuits that found ports and channels."""
    sizes: Ints
    """The circuits that it needs, by epoch and virtual link."""

    def rank(self, peak: Step) -> tuple[int, int, float]:
        """Lower is better: demands without a path, then missing circuits, then power."""
        size = peak.network.size
        pathless = (peak.demands > TOLERANCE) & (self.bundles.flows.carried(size) == 0)
        missing = np.maximum(self.sizes - count_circuits(self.bundles.circuits, size), 0)
        port_power = peak.power.circuit * self.sizes.sum()
        node_power = peak.power.node_power(_port_pairs(self.sizes)).sum()
        return int(pathless.sum()), int(missing.sum()), float(port_power + node_power)


def _port_pairs(counts: Ints) -> Ints:
    """The pairs that each node needs for a matrix of circuits, or for each in a series of them."""
    return np.asarray(np.maximum(counts, counts.swapaxes(-1, -2)).sum(axis=-1))


def _routings(
    step: Step, matrices: Floats, design: Configuration, groom: Engine
) -> Iterator[Flows]:
    """DSRA's; the fewest hops over the design's circuits; the design's own; one of `groom`'s."""
    peak = matrices.max(axis=0)
    designed = count_circuits(design.circuits, step.network.size)
    for routing in (dsra(peak), fewest_hop_routing(peak, designed)):
        if routing is None:
            continue
        _, tails, heads = routing.hops
        if step.network.feasible[tails, heads].all():
            yield routing
    yield design.flows
    for level in _LEVELS:
        blend = matrices.mean(axis=0) * (1 - level) + peak * level
        typical = np.where(peak > 0, np.maximum(blend, _LEAST_VOLUME), blend)
        routing = _groomed_to_fit(replace(step, demands=typical), matrices, groom)
        if routing is not None:
            yield routing
            return


def _groomed_to_fit(step: Step, matrices: Floats, groom: Engine) -> Flows | None:
    """A routing of the step's demands that has enough ports for all the matrices, if one shows."""
    ports = np.array(step.hardware.port_pairs)
    routing = None
    for attempt in range(_ATTEMPTS):
        hardware = replace(step.hardware, port_pairs=tuple(ports.tolist()))
        narrowed = replace(step, hardware=hardware, previous_flows=routing)
        found = groom.solve(narrowed, Budget(seed=attempt)).configuration
        routing = found.flows
        (largest_sizes,) = bundle_sizes(routing, matrices, epoch=len(matrices))
        short = _port_pairs(largest_sizes) > step.hardware.port_pairs
        if not short.any():
            return routing
        # Where the peaks need more ports than there are, plan again with one fewer than was used.
        used = _port_pairs(count_circuits(found.circuits, step.network.size))
        ports = np.where(short, np.maximum(used - 1, 1), ports)
    return None
