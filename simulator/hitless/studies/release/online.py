"""The live network, which routes each request as it comes and tears down arcs that fall empty."""

import heapq
import math
from itertools import count

from hitless.model.network import Network
from hitless.studies.release.fibres import Fibres
from hitless.studies.release.snapshot import Arc, Chain, Flow, Move, Snapshot

_SET_UP_COST = 0.5
"""What a new lightpath costs beyond its fibre hops. A lit arc costs just its hops."""
_NEW_HOP_COST = 1.0001
"""A little over 1, so that of equally dear routes the one that lights the fewest channels wins."""

_Leg = int | tuple[int, int]
"""An arc, or the ends of a lightpath that is still to be set up."""


class LiveNetwork:
    """Arcs and flows as requests come and go.

    A request takes the cheapest mix of lit and new lightpaths. With `direct_first`, it does so only
    if no one lightpath, lit or new, can take it all the way.
    """

    def __init__(
        self, network: Network, wavelengths: int, capacity: int, direct_first: bool
    ) -> None:
        self.arcs: dict[int, Arc] = {}
        """The lit arcs, by number."""
        self.flows: dict[int, Flow] = {}
        """The flows in service, by number."""
        self._size = network.size
        self._capacity = capacity
        self._direct_first = direct_first
        self._fibres = Fibres(network, wavelengths)
        self._load: dict[int, int] = {}
        """The bandwidth that is booked on each arc."""
        self._far_end: list[dict[int, int]] = [{} for _ in network.names]
        """At each node, where each of its arcs leads."""
        self._arc_numbers = count()

    def snapshot(self) -> Snapshot:
        """The present state, which later requests leave as it is."""
        return Snapshot(self._size, self._capacity, dict(self.arcs), dict(self.flows))

    def connect(self, number: int, source: int, target: int, bandwidth: int) -> bool:
        """Route a request as the flow of this number. False if it is blocked."""
        legs = self._direct(source, target, bandwidth) if self._direct_first else []
        legs = legs or self._cheapest(source, target, bandwidth)
        if not legs:
            return False

        arcs = [leg if isinstance(leg, int) else self._set_up(*leg) for leg in legs]
        route = tuple(arc for arc in arcs if arc is not None)
        if len(route) < len(legs):
            # Two new lightpaths wanted the same last wavelength. This tears down the new ones.
            self._add_load(route, 0)
            return False
        self.flows[number] = Flow(source, target, bandwidth, route)
        self._add_load(route, bandwidth)
        return True

    def disconnect(self, number: int) -> None:
        """End a flow, and tear down the arcs that it had to itself."""
        flow = self.flows.pop(number)
        self._add_load(flow.route, -flow.bandwidth)

    def migrate(self, moves: list[Move]) -> None:
        """Put flows on new routes, and tear down the arcs that they leave empty."""
        # An arc that one move empties may be wanted by a later one, so all are booked first.
        for number, route in moves:
            self._add_load(route, self.flows[number].bandwidth)
        for number, route in moves:
            flow = self.flows[number]
            self._add_load(flow.route, -flow.bandwidth)
            self.flows[number] = flow._replace(route=route)

    def _add_load(self, route: Chain, bandwidth: int) -> None:
        """Book or free bandwidth, and tear down each of these arcs that is empty then."""
        for number in route:
            self._load[number] += bandwidth
            if not self._load[number]:
                self._tear_down(number)

    def _set_up(self, source: int, target: int) -> int | None:
        """The number of a new arc, if a wavelength is free all the way."""
        arc = self._fibres.light(source, target)
        if arc is None:
            return None
        number = next(self._arc_numbers)
        self.arcs[number] = arc
        self._load[number] = 0
        self._far_end[source][number] = target
        self._far_end[target][number] = source
        return number

    def _tear_down(self, number: int) -> None:
        arc = self.arcs.pop(number)
        self._fibres.darken(arc)
        del self._load[number]
        del self._far_end[arc.nodes[0]][number]
        del self._far_end[arc.nodes[-1]][number]

    def _arcs_with_room(self, node: int, bandwidth: int) -> list[tuple[int, int]]:
        """Those at a node, each with its far end."""
        return [
            (arc, far)
            for arc, far in self._far_end[node].items()
            if self._load[arc] + bandwidth <= self._capacity
        ]

    def _direct(self, source: int, target: int, bandwidth: int) -> list[_Leg]:
        """One leg all the way: the shortest arc with room, or else a new one. Empty if neither."""
        arcs = [arc for arc, far in self._arcs_with_room(source, bandwidth) if far == target]
        if arcs:
            return [min(arcs, key=lambda arc: self.arcs[arc].hops)]
        if any(target in layer for layer in self._fibres.reach(source)):
            return [(source, target)]
        return []

    def _cheapest(self, source: int, target: int, bandwidth: int) -> list[_Leg]:
        """Dijkstra's search over lit and possible lightpaths. Empty if there is no route."""
        best = {source: 0.0}
        tie_break = count()
        queue: list[tuple[float, int, int, list[_Leg]]] = [(0.0, 0, source, [])]
        while queue:
            cost, _, node, legs = heapq.heappop(queue)
            if node == target:
                return legs
            if cost > best[node]:
                continue
            for price, far, leg in self._legs_from(node, bandwidth):
                total = cost + price
                if total < best.get(far, math.inf):
                    best[far] = total
                    heapq.heappush(queue, (total, next(tie_break), far, [*legs, leg]))
        return []

    def _legs_from(self, node: int, bandwidth: int) -> list[tuple[float, int, _Leg]]:
        """Each lit or possible lightpath from a node, after its cost and its far end."""
        legs: list[tuple[float, int, _Leg]] = [
            (self.arcs[arc].hops, far, arc) for arc, far in self._arcs_with_room(node, bandwidth)
        ]
        legs += [
            (hops * _NEW_HOP_COST + _SET_UP_COST, far, (node, far))
            for hops, layer in enumerate(self._fibres.reach(node))
            for far in layer
        ]
        return legs
