"""The live network: it routes each request as it comes, and tears an arc down when its last flow leaves."""

import heapq
from itertools import count, pairwise

from hitless.model.network import Network
from hitless.studies.release.snapshot import Arc, Chain, Flow, Snapshot

_NEW = 0.5
"""What a new lightpath costs beyond its fibre hops."""
_TIE = 1.0001
"""Of equally dear routes, the one that lights the fewest new channels wins."""
_Leg = int | tuple[int, int]
"""An arc, or the ends of a lightpath that is still to be set up."""


class LiveNetwork:
    def __init__(
        self, network: Network, wavelengths: int, capacity: int, direct_first: bool
    ) -> None:
        self.size, self.capacity, self.direct_first = network.size, capacity, direct_first
        self.all_free = (1 << wavelengths) - 1
        self.free: list[dict[int, int]] = [{} for _ in network.names]
        """The free wavelengths of each fibre, as bits."""
        for a, b in network.km:
            self.free[a][b] = self.all_free
        self.arcs: dict[int, Arc] = {}
        self.flows: dict[int, Flow] = {}
        self._load: dict[int, int] = {}
        self._far_end: list[dict[int, int]] = [{} for _ in network.names]
        self._numbers = count()

    def snapshot(self) -> Snapshot:
        return Snapshot(self.size, self.capacity, dict(self.arcs), dict(self.flows))

    def connect(self, number: int, source: int, target: int, bandwidth: int) -> bool:
        legs = (
            self._direct(source, target, bandwidth) if self.direct_first else None
        ) or self._cheapest(source, target, bandwidth)
        route = [leg if isinstance(leg, int) else self._set_up(*leg) for leg in legs]
        if (
            not route or None in route
        ):  # Two new lightpaths may have wanted the same last wavelength.
            self._add_load(tuple(arc for arc in route if arc is not None), 0)
            return False
        self.flows[number] = Flow(
            source, target, bandwidth, tuple(arc for arc in route if arc is not None)
        )
        self._add_load(self.flows[number].route, bandwidth)
        return True

    def disconnect(self, number: int) -> None:
        flow = self.flows.pop(number)
        self._add_load(flow.route, -flow.bandwidth)

    def migrate(self, moves: list[tuple[int, Chain]]) -> None:
        """An arc that is empty for a moment may be wanted by a later move, so all new routes are booked first."""
        for number, route in moves:
            self._add_load(route, self.flows[number].bandwidth)
        for number, route in moves:
            self._add_load(self.flows[number].route, -self.flows[number].bandwidth)
            self.flows[number] = self.flows[number]._replace(route=route)

    def _add_load(self, route: Chain, bandwidth: int) -> None:
        for number in route:
            self._load[number] += bandwidth
            if not self._load[number]:
                arc = self.arcs.pop(number)
                self._flip(arc)
                del (
                    self._load[number],
                    self._far_end[arc.nodes[0]][number],
                    self._far_end[arc.nodes[-1]][number],
                )

    def _flip(self, arc: Arc) -> None:
        for a, b in pairwise(arc.nodes):
            self.free[a][b] = self.free[b][a] = self.free[a][b] ^ 1 << arc.wavelength

    def _reach(self, source: int) -> list[dict[int, int]]:
        """For each number of hops, the wavelengths on which a node is first reached: one search for all."""
        layers, seen = [{source: self.all_free}], [0] * self.size
        seen[source] = self.all_free
        while layers[-1]:
            layers.append({})
            for node, waves in layers[-2].items():
                for other, free in self.free[node].items():
                    if new := waves & free & ~seen[other]:
                        seen[other] |= new
                        layers[-1][other] = layers[-1].get(other, 0) | new
        return layers

    def _set_up(self, source: int, target: int) -> int | None:
        """Fewest fibres, then the lowest wavelength."""
        layers = self._reach(source)
        hops = next((k for k, layer in enumerate(layers) if target in layer), None)
        if hops is None:
            return None
        wave, nodes = layers[hops][target] & -layers[hops][target], [target]
        for layer in layers[hops - 1 :: -1]:
            nodes.append(
                next(v for v, free in self.free[nodes[-1]].items() if free & layer.get(v, 0) & wave)
            )
        number, arc = next(self._numbers), Arc(tuple(nodes[::-1]), wave.bit_length() - 1)
        self._flip(arc)
        self.arcs[number], self._load[number] = arc, 0
        self._far_end[source][number], self._far_end[target][number] = target, source
        return number

    def _roomy(self, node: int, bandwidth: int) -> list[tuple[int, int]]:
        return [
            (arc, far)
            for arc, far in self._far_end[node].items()
            if self._load[arc] + bandwidth <= self.capacity
        ]

    def _direct(self, source: int, target: int, bandwidth: int) -> list[_Leg] | None:
        if arcs := [arc for arc, far in self._roomy(source, bandwidth) if far == target]:
            return [min(arcs, key=lambda arc: self.arcs[arc].hops)]
        return [(source, target)] if any(target in layer for layer in self._reach(source)) else None

    def _cheapest(self, source: int, target: int, bandwidth: int) -> list[_Leg]:
        order, best = count(), {source: 0.0}
        queue: list[tuple[float, int, int, list[_Leg]]] = [(0.0, 0, source, [])]
        while queue:
            cost, _, node, legs = heapq.heappop(queue)
            if node == target:
                return legs
            if cost > best[node]:
                continue
            ways: list[tuple[float, int, _Leg]] = [
                (self.arcs[arc].hops, far, arc) for arc, far in self._roomy(node, bandwidth)
            ]
            ways += [
                (hops * _TIE + _NEW, far, (node, far))
                for hops, layer in enumerate(self._reach(node))
                for far in layer
            ]
            for price, far, leg in ways:
                if cost + price < best.get(far, float("inf")):
                    best[far] = cost + price
                    heapq.heappush(queue, (cost + price, next(order), far, [*legs, leg]))
        return []
