"""From circuit counts to circuits with ports and routes (Feller 2016, algorithms 4.1-4.3).

Only each virtual link's net change is realised, so no circuit is torn down and then reactivated, and
opposite circuits share port pairs wherever they can.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from hitless.engines.inventory import Inventory, Plan
from hitless.model.configuration import Circuit, Configuration, count_circuits
from hitless.model.evaluation import evaluate
from hitless.model.network import Hop, Route
from hitless.model.units import Ints, circuits_for


class Site:
    """The circuits during one step. Ports and channels are only ever taken: the old ones stay lit."""

    def __init__(self, inventory: Inventory) -> None:
        step = inventory.step
        self.network, self.previous, self.before = step.network, step.previous, inventory.previous
        self.reserved = step.reserve.circuits if step.reserve else frozenset()
        self.active = set(step.previous)
        self.free, self.full = dict(inventory.free_channels), set(inventory.full)
        self.claimed: defaultdict[Hop, list[Circuit]] = defaultdict(list)
        for circuit in sorted(step.claimed):
            self.claimed[circuit.link].append(circuit)
        self.taken = {(c.route[0], c.source_pair) for c in step.claimed}
        self.taken.update((c.route[-1], c.target_pair) for c in step.claimed)
        self.installed = step.hardware.port_pairs
        self.lowest = [0] * self.network.size
        self.detours: dict[int, dict[int, Route]] = {}

    def build(self, plan: Plan) -> None:
        kept = np.minimum(plan.counts, self.before) if plan.kept is None else plan.kept
        for source, target in np.argwhere(kept < self.before).tolist():
            order = sorted(
                (c for c in self.claimed[source, target] if c in self.active),
                key=self.teardown_order,
            )
            self.active.difference_update(
                order[: self.before[source, target] - kept[source, target]]
            )
        self.set_up_all(plan.counts - kept)

    def _partnered(self, circuit: Circuit) -> bool:
        opposite = self.claimed[circuit.route[-1], circuit.route[0]]
        return any(c.target_pair == circuit.source_pair and c in self.active for c in opposite)

    def teardown_order(self, circuit: Circuit) -> tuple[float, ...]:
        return self._partnered(circuit), circuit in self.reserved, -len(circuit.route)

    def set_up(self, source: int, target: int, number: int) -> None:
        """Set up as many of `number` circuits as find ports and channels. Reserved ones come first."""
        waiting = [
            c
            for c in self.claimed[source, target]
            if c not in self.previous and c not in self.active
        ]
        self.active.update(sorted(waiting, key=lambda c: not self._partnered(c))[:number])
        ports = self._ports(source, target)
        for _ in range(number - len(waiting)):
            route = self._route(source, target)
            pairs = next(ports, None) if route else None
            if route is None or pairs is None:
                return
            self.claimed[source, target].append(circuit := Circuit(route, *pairs))
            self.light(circuit)

    def light(self, circuit: Circuit) -> None:
        self.active.add(circuit)
        self.taken.update(zip(circuit.link, circuit[1:], strict=True))
        for hop in pairwise(circuit.route):
            self.free[hop] -= 1
            if self.free[hop] == 0:
                self.full.add(hop)

    def _ports(self, source: int, target: int) -> Iterator[tuple[int, int]]:
        """Free halves of opposite circuits (persisting, new, then departing), and then whole pairs."""
        busy = {c.source_pair for c in self.claimed[source, target]}
        halves = [c for c in self.claimed[target, source] if c.target_pair not in busy]
        halves.sort(key=lambda c: (c not in self.active, c not in self.previous, c.target_pair))
        for opposite in halves:
            yield opposite.target_pair, opposite.source_pair
        while (near := self.free_pair(source)) is not None and (
            far := self.free_pair(target)
        ) is not None:
            yield near, far

    def free_pair(self, node: int) -> int | None:
        """The lowest."""
        while (node, self.lowest[node]) in self.taken:
            self.lowest[node] += 1
        return self.lowest[node] if self.lowest[node] < self.installed[node] else None

    def _route(self, source: int, target: int) -> Route | None:
        # Links only fill up, so a best route stays the best for as long as it is free.
        route = self.detours.get(source, self.network.routes[source]).get(target)
        if route and not self.full.isdisjoint(pairwise(route)):
            self.detours[source] = self.network.routes_from(source, self.full)
            route = self.detours[source].get(target)
        return route

    def set_up_all(self, missing: Ints) -> None:
        sources, targets = np.nonzero(missing > 0)
        for k in np.argsort(self.network.fibre_hops[sources, targets], kind="stable"):
            self.set_up(int(sources[k]), int(targets[k]), int(missing[sources[k], targets[k]]))


def realise(inventory: Inventory, plan: Plan) -> Configuration:
    """Build a plan's circuits, fewest fibre hops first. Those that find no ports or channels are left out."""
    site = Site(inventory)
    site.build(plan)
    # A link that its pinned route left overloaded may still find another, unless delay is limited.
    if inventory.pinned and inventory.step.km_limits is None:
        needed = circuits_for(plan.flows.loads(inventory.size))
        site.set_up_all(needed - count_circuits(site.active, inventory.size))
    return Configuration(frozenset(site.active), plan.flows)


def realise_or_replan(
    inventory: Inventory, plan: Plan, replan: Callable[[Inventory], Plan | None]
) -> Configuration:
    """Realise a plan. If fibres run out, plan again with pinned routes and keep the better result."""
    step = inventory.step
    first = realise(inventory, plan)
    if len(first.circuits) == plan.counts.sum():
        return first
    pinned = Inventory(step, pin_routes=True)
    second = replan(pinned)
    if second is None:
        return first
    return min(first, realise(pinned, second), key=lambda found: evaluate(step, found).rank)
