"""From circuit counts to circuits with ports and routes (Feller 2016, algorithms 4.1-4.3).

Only each virtual link's net change is realised, so no circuit is torn down and then reactivated.
Opposite circuits share port pairs wherever they can; two that do are each other's *partner*.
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
    """The circuits while one step is built.

    Ports and channels are only ever taken: a circuit that goes stays lit until the traffic moves.
    """

    def __init__(self, inventory: Inventory) -> None:
        step = inventory.step
        self.network = step.network
        self.installed = step.hardware.port_pairs
        """The port pairs of each node."""
        self.previous = step.previous
        """The circuits that were lit before this step."""
        self.previous_counts = inventory.previous
        """Their number on each virtual link."""
        self.reserved = step.reserve.circuits if step.reserve else frozenset()
        """The guard's circuits, which have their ports and channels even when they are off."""
        self.active = set(step.previous)
        """The circuits of the next configuration, as it stands."""

        self.claimed: defaultdict[Hop, list[Circuit]] = defaultdict(list)
        """For each virtual link, the circuits that have ports: previous, reserved and new ones."""
        for circuit in sorted(step.claimed):
            self.claimed[circuit.link].append(circuit)
        self.taken = {(route[0], pair) for route, pair, _ in step.claimed}
        """As (node, pair), the port pairs of which at least one port is claimed."""
        self.taken.update((route[-1], pair) for route, _, pair in step.claimed)
        self.free_channels = dict(inventory.free_channels)
        """For each fibre link, the channels that are not claimed."""
        self.full = set(inventory.full)
        """The fibre links without any."""

        self._lowest_free = [0] * self.network.size
        self._detours: dict[int, dict[int, Route]] = {}

    def build(self, plan: Plan) -> None:
        """Tear down the previous circuits that the plan does not keep, and set up what it lacks."""
        kept = plan.kept
        if kept is None:
            kept = np.minimum(plan.counts, self.previous_counts)
        surplus = self.previous_counts - kept
        for source, target in np.argwhere(surplus > 0).tolist():
            lit = [circuit for circuit in self.claimed[source, target] if circuit in self.active]
            lit.sort(key=self.teardown_order)
            self.active.difference_update(lit[: surplus[source, target]])
        self.set_up_all(plan.counts - kept)

    def _partnered(self, circuit: Circuit) -> bool:
        opposites = self.claimed[circuit.route[-1], circuit.route[0]]
        return any(
            opposite.target_pair == circuit.source_pair and opposite in self.active
            for opposite in opposites
        )

    def teardown_order(self, circuit: Circuit) -> tuple[float, ...]:
        """The lowest goes first: without an active partner, then not reserved, then the longest."""
        return self._partnered(circuit), circuit in self.reserved, -len(circuit.route)

    def set_up_all(self, missing: Ints) -> None:
        """Set up this many circuits on each virtual link, those of fewest fibre hops first."""
        sources, targets = np.nonzero(missing > 0)
        for k in np.argsort(self.network.fibre_hops[sources, targets], kind="stable"):
            source = int(sources[k])
            target = int(targets[k])
            self.set_up(source, target, int(missing[source, target]))

    def set_up(self, source: int, target: int, number: int) -> None:
        """Set up as many of `number` circuits as find ports and channels, reserved ones first."""
        waiting = [
            circuit
            for circuit in self.claimed[source, target]
            if circuit not in self.previous and circuit not in self.active
        ]
        waiting.sort(key=lambda circuit: not self._partnered(circuit))
        self.active.update(waiting[:number])

        ports = self._ports(source, target)
        for _ in range(number - len(waiting)):
            route = self._route(source, target)
            if route is None:
                return
            pairs = next(ports, None)
            if pairs is None:
                return
            circuit = Circuit(route, *pairs)
            self.claimed[source, target].append(circuit)
            self.light(circuit)

    def set_up_along(self, link: Hop, routes: list[Route]) -> None:
        """Set up a new circuit on each of these routes with free channels, while ports last."""
        for route, pairs in zip(routes, self._ports(*link), strict=False):
            circuit = Circuit(route, *pairs)
            self.claimed[circuit.link].append(circuit)
            self.light(circuit)

    def light(self, circuit: Circuit) -> None:
        """Make a new circuit active, and take its port pairs and channels."""
        route, source_pair, target_pair = circuit
        self.active.add(circuit)
        self.taken.add((route[0], source_pair))
        self.taken.add((route[-1], target_pair))
        for hop in pairwise(route):
            self.free_channels[hop] -= 1
            if self.free_channels[hop] == 0:
                self.full.add(hop)

    def _ports(self, source: int, target: int) -> Iterator[tuple[int, int]]:
        """The pairs for new circuits: first those that opposite circuits leave half free."""
        busy = {circuit.source_pair for circuit in self.claimed[source, target]}
        opposites = self.claimed[target, source]
        unpartnered = [opposite for opposite in opposites if opposite.target_pair not in busy]
        for opposite in sorted(unpartnered, key=self._partner_order):
            yield opposite.target_pair, opposite.source_pair
        while True:
            source_pair = self.free_pair(source)
            if source_pair is None:
                return
            target_pair = self.free_pair(target)
            if target_pair is None:
                return
            yield source_pair, target_pair

    def _partner_order(self, opposite: Circuit) -> tuple[bool, bool, int]:
        """The best partner persists. Next comes a new one, and then one that is going."""
        return opposite not in self.active, opposite not in self.previous, opposite.target_pair

    def free_pair(self, node: int) -> int | None:
        """The node's lowest port pair with both ports free; None if it has none."""
        pair = self._lowest_free[node]
        while (node, pair) in self.taken:
            pair += 1
        self._lowest_free[node] = pair
        return pair if pair < self.installed[node] else None

    def _route(self, source: int, target: int) -> Route | None:
        # Links only fill up, so a best route stays the best for as long as it is free.
        route = self._detours.get(source, self.network.routes[source]).get(target)
        if route and not self.full.isdisjoint(pairwise(route)):
            self._detours[source] = self.network.routes_from(source, self.full)
            route = self._detours[source].get(target)
        return route


def realise(inventory: Inventory, plan: Plan) -> Configuration:
    """Build a plan's circuits. Those that find no ports or channels are left out."""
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
    """Realise a plan. If fibres run out, plan again with pinned routes and keep the better one."""
    step = inventory.step
    first = realise(inventory, plan)
    if len(first.circuits) == plan.counts.sum():
        return first
    pinned = Inventory(step, pin_routes=True)
    second_plan = replan(pinned)
    if second_plan is None:
        return first
    second = realise(pinned, second_plan)
    return min(first, second, key=lambda found: evaluate(step, found).rank)
