"""The greedy heuristic and the three GRASP variants, with their local search.

A round has two parts. The construction tries each arc once, the lightly loaded ones first, and
releases it if all its flows find other routes. The local search then swaps a released arc for a
kept one, as long as that shortens the routes or frees bandwidth. The best round wins.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.model.network import shortest_distances
from hitless.studies.release.routing import shortest_route, shortest_routes
from hitless.studies.release.snapshot import Chain, Release, Snapshot


class Alphas(NamedTuple):
    """How far a construction strays from its best choices: from 0, never, to 1, at random."""

    arc: float
    """For the arc to try next."""
    path: float
    """For a flow's new route."""


_GREEDY = Alphas(arc=0.0, path=0.0)
VARIANTS = {
    "greedy": _GREEDY,
    "arc": Alphas(arc=0.3, path=0.0),
    "path": Alphas(arc=0.0, path=0.3),
    "arc-path": Alphas(arc=0.3, path=0.3),
}
"""By name. The source does not give its tuned values, so the 0.3 is ours."""


def grasp(
    snapshot: Snapshot,
    variant: str,
    rng: np.random.Generator,
    patience: int = 20,
    time_limit: float | None = None,
) -> Release:
    """The best release of a greedy round and of the variant's random ones.

    It stops after `patience` random rounds without a better result, or `time_limit` seconds.
    """
    deadline = Deadline(time_limit)
    alphas = VARIANTS[variant]
    searched: set[tuple[Chain, ...]] = set()

    def one_round(alphas: Alphas, best: Release) -> Release:
        state = _State(snapshot, rng)
        state.construct(alphas)
        start = tuple(state.routes.values())
        # A swap keeps the number of arcs, so it cannot save a construction that released fewer.
        if len(state.released) >= len(best.arcs) and start not in searched:
            searched.add(start)
            while state.swap(deadline):
                pass
        return state.result()

    best = snapshot.unchanged
    best = min(best, one_round(_GREEDY, best), key=snapshot.cost)
    idle_rounds = 0
    while alphas != _GREEDY and idle_rounds < patience and not deadline.passed:
        found = one_round(alphas, best)
        if snapshot.cost(found) < snapshot.cost(best):
            best = found
            idle_rounds = 0
        else:
            idle_rounds += 1
    return best


class _State:
    """A working copy of a snapshot's routes, in which an attempt can be undone."""

    def __init__(self, snapshot: Snapshot, rng: np.random.Generator) -> None:
        self.snapshot = snapshot
        self.flows = snapshot.flows
        self.rng = rng
        self.routes: dict[int, Chain] = dict.fromkeys(self.flows, ())
        """Each flow's route in this copy. `flows` keeps the original."""
        self.room = dict.fromkeys(snapshot.arcs, snapshot.capacity)
        """The bandwidth that each arc has left. A released arc has none."""
        self.users: dict[int, set[int]] = {arc: set() for arc in snapshot.arcs}
        """The flows on each arc."""
        self.released: set[int] = set()
        """The arcs that no flow may take."""
        self.journal: list[tuple[int, Chain]] = []
        """Each flow that the present attempt has moved, with the route that it left."""
        for number, flow in self.flows.items():
            self._book(number, flow.route)

    def result(self) -> Release:
        """The present routes, and the arcs that they leave empty."""
        empty = frozenset(arc for arc, users in self.users.items() if not users)
        return Release(empty, dict(self.routes))

    def construct(self, alphas: Alphas) -> None:
        """Try to release each arc once, and in the end any that is left empty."""
        candidates = sorted(self.room)
        while candidates:
            by_load = [-self.room[arc] for arc in candidates]
            arc = candidates.pop(self._pick(by_load, alphas.arc))
            self.journal = []
            self._release(arc)
            if not self._evacuate(arc, alphas.path):
                self._undo()
                self._restore(arc)
        for arc in self.result().arcs - self.released:
            self._release(arc)

    def swap(self, deadline: Deadline) -> bool:
        """Adopt the first swap of a kept and a released arc that lowers the cost, if any does."""
        flows = self.flows
        lengths = {number: self.snapshot.length(route) for number, route in self.routes.items()}
        waiting = self._waiting_for()
        released = sorted(self.released)
        for kept in sorted(self.room.keys() - self.released):
            if deadline.passed:
                break
            distances = self._distances_without(kept)
            for restored in released:
                homing = [number for number in waiting[restored] if kept not in flows[number].route]
                growth = self._least_growth(kept, restored, homing, lengths, distances)
                if growth <= 0 and self._try_swap(kept, restored, homing):
                    return True
        return False

    def _waiting_for(self) -> dict[int, list[int]]:
        """For each released arc, the flows whose original route lacks that arc alone."""
        waiting: dict[int, list[int]] = {arc: [] for arc in self.released}
        for number, flow in self.flows.items():
            missing = self.released.intersection(flow.route)
            if len(missing) == 1:
                waiting[missing.pop()].append(number)
        return waiting

    def _distances_without(self, hidden: int) -> list[list[float]]:
        """The fibre hops between all nodes over the other kept arcs, however full they are."""
        size = self.snapshot.size
        direct = np.full((size, size), np.inf)
        for number, (nodes, _) in self.snapshot.arcs.items():
            if number != hidden and number not in self.released:
                hops = min(direct[nodes[0], nodes[-1]], len(nodes) - 1)
                direct[nodes[0], nodes[-1]] = hops
                direct[nodes[-1], nodes[0]] = hops
        distances: list[list[float]] = shortest_distances(direct).tolist()
        return distances

    def _least_growth(
        self,
        kept: int,
        restored: int,
        homing: list[int],
        lengths: dict[int, int],
        distances: list[list[float]],
    ) -> float:
        """How much a swap would add to the routes' present `lengths`, with room everywhere."""
        snapshot = self.snapshot
        flows = self.flows
        growth: float = 0
        for number in homing:
            growth += snapshot.length(flows[number].route) - lengths[number]

        nodes = snapshot.arcs[restored].nodes
        first = nodes[0]
        last = nodes[-1]
        hops = snapshot.hops[restored]
        for number in self.users[kept].difference(homing):
            flow = flows[number]
            from_source = distances[flow.source]
            to_target = distances[flow.target]
            forward = from_source[first] + hops + to_target[last]
            backward = from_source[last] + hops + to_target[first]
            growth += min(from_source[flow.target], forward, backward) - lengths[number]
        return growth

    def _try_swap(self, kept: int, restored: int, homing: list[int]) -> bool:
        """The `homing` flows take their original routes: only a released arc may move a flow."""
        self.journal = []
        self._release(kept)
        self._restore(restored)
        for number in homing:
            self._book(number, self.flows[number].route)
        fits = all(self.room[arc] >= 0 for number in homing for arc in self.routes[number])
        if fits and self._evacuate(kept, alpha=0) and self._attempt_pays():
            return True
        self._undo()
        self._restore(kept)
        self._release(restored)
        return False

    def _attempt_pays(self) -> bool:
        """Whether the journal's moves shorten the routes, or else book less bandwidth."""
        length = self.snapshot.length
        routes_before = dict(reversed(self.journal))  # A flow's earliest entry wins.
        added_length = 0
        added_bandwidth = 0
        for number, old in routes_before.items():
            new = self.routes[number]
            added_length += length(new) - length(old)
            added_bandwidth += self.flows[number].bandwidth * (len(new) - len(old))
        return (added_length, added_bandwidth) < (0, 0)

    def _evacuate(self, arc: int, alpha: float) -> bool:
        """Move the flows off an arc that is released already, the largest first, if all fit."""
        flows = self.flows
        largest_first = sorted(self.users[arc], key=lambda k: (-flows[k].bandwidth, k))
        for number in largest_first:
            self._book(number, ())
            route = self._new_route(number, alpha)
            if not route:
                return False
            self._book(number, route)
        return True

    def _new_route(self, number: int, alpha: float) -> Chain:
        """A short route with room for a flow; empty if there is none."""
        if not alpha:
            return shortest_route(self.snapshot, self.flows[number], self.room)
        routes = shortest_routes(self.snapshot, self.flows[number], self.room)
        if not routes:
            return ()
        lengths = [self.snapshot.length(route) for route in routes]
        return routes[self._pick(lengths, alpha)]

    def _pick(self, scores: Sequence[int], alpha: float) -> int:
        """The index of a random score within `alpha` of their range from the lowest: (2.8)."""
        lowest = min(scores)
        if not alpha:
            return scores.index(lowest)
        limit = lowest + alpha * (max(scores) - lowest)
        allowed = [k for k, score in enumerate(scores) if score <= limit]
        return allowed[self.rng.integers(len(allowed))]

    def _book(self, number: int, route: Chain) -> None:
        """Put a flow on a route, whether or not that has room."""
        bandwidth = self.flows[number].bandwidth
        before = self.routes[number]
        self.journal.append((number, before))
        for arc in before:
            self.room[arc] += bandwidth
            self.users[arc].remove(number)
        for arc in route:
            self.room[arc] -= bandwidth
            self.users[arc].add(number)
        self.routes[number] = route

    def _undo(self) -> None:
        for number, route in self.journal[::-1]:  # A copy, since booking adds to the journal.
            self._book(number, route)

    def _release(self, arc: int) -> None:
        self.room[arc] -= self.snapshot.capacity
        self.released.add(arc)

    def _restore(self, arc: int) -> None:
        self.room[arc] += self.snapshot.capacity
        self.released.remove(arc)
