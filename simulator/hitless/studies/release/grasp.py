"""The greedy heuristic and the three GRASP variants, with their local search."""

from collections.abc import Sequence

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.model.network import shortest_distances
from hitless.studies.release.snapshot import Chain, Release, Snapshot

VARIANTS = {"greedy": (0.0, 0.0), "arc": (0.3, 0.0), "path": (0.0, 0.3), "arc-path": (0.3, 0.3)}
"""How far each strays from the best arc, and from the best path."""


def grasp(
    snapshot: Snapshot,
    variant: str,
    rng: np.random.Generator,
    patience: int = 20,
    time_limit: float | None = None,
) -> Release:
    """The first round is greedy. It stops after `patience` rounds without a better result."""
    deadline, alphas = Deadline(time_limit), VARIANTS[variant]
    best, idle, seen = snapshot.unchanged, -1, set()
    while idle < 0 or (any(alphas) and idle < patience and not deadline.passed):
        state = _State(snapshot, rng)
        state.construct(*(alphas if idle >= 0 else (0, 0)))
        start = tuple(state.routes.values())
        # A swap keeps the number of arcs, so it cannot save a construction that released fewer.
        if len(state.released) >= len(best.arcs) and start not in seen:
            seen.add(start)
            while state.swap(deadline):
                pass
        found = state.result()
        best, idle = (
            (found, 0) if snapshot.cost(found) < snapshot.cost(best) else (best, max(idle + 1, 0))
        )
    return best


class _State:
    def __init__(self, snapshot: Snapshot, rng: np.random.Generator) -> None:
        self.snapshot, self.flows, self.rng = snapshot, snapshot.flows, rng
        self.routes: dict[int, Chain] = dict.fromkeys(self.flows, ())
        self.room = dict.fromkeys(snapshot.arcs, snapshot.capacity)
        self.users: dict[int, set[int]] = {arc: set() for arc in snapshot.arcs}
        self.released: set[int] = set()
        self.journal: list[tuple[int, Chain]] = []
        for number, flow in self.flows.items():
            self._book(number, flow.route)

    def result(self) -> Release:
        return Release(
            frozenset(arc for arc, users in self.users.items() if not users), dict(self.routes)
        )

    def _book(self, number: int, route: Chain) -> None:
        bandwidth, before = self.flows[number].bandwidth, self.routes[number]
        self.journal.append((number, before))
        for arc in before:
            self.room[arc] += bandwidth
            self.users[arc].remove(number)
        for arc in route:
            self.room[arc] -= bandwidth
            self.users[arc].add(number)
        self.routes[number] = route

    def _toggle(self, *arcs: int) -> None:
        """Release or restore arcs. A released one has no room."""
        for arc in arcs:
            self.room[arc] += self.snapshot.capacity * (1 if arc in self.released else -1)
            self.released ^= {arc}

    def _undo(self) -> None:
        for number, route in self.journal[::-1]:
            self._book(number, route)

    def _pick(self, scores: Sequence[int], alpha: float) -> int:
        limit = min(scores) + alpha * (max(scores) - min(scores))
        allowed = [k for k, score in enumerate(scores) if score <= limit]
        return allowed[self.rng.integers(len(allowed)) if alpha else 0]

    def _evacuate(self, arc: int, alpha: float) -> bool:
        """Move the flows off an arc that already counts as released, the largest first."""
        for number in sorted(
            self.users[arc], key=lambda number: (-self.flows[number].bandwidth, number)
        ):
            flow = self.flows[number]
            self._book(number, ())
            routes = self.snapshot.shortest(flow, self.room, 10 if alpha else 1)
            if not routes:
                return False
            self._book(number, routes[self._pick(list(map(self.snapshot.length, routes)), alpha)])
        return True

    def construct(self, alpha_arc: float, alpha_path: float) -> None:
        candidates = sorted(self.room)
        while candidates:
            arc = candidates.pop(self._pick([-self.room[arc] for arc in candidates], alpha_arc))
            self.journal = []
            self._toggle(arc)
            if not self._evacuate(arc, alpha_path):
                self._undo()
                self._toggle(arc)
        self._toggle(*(self.result().arcs - self.released))

    def swap(self, deadline: Deadline) -> bool:
        """Adopt the first swap of a kept and a released arc that lowers the cost."""
        snapshot, flows = self.snapshot, self.flows
        lengths = {number: snapshot.length(route) for number, route in self.routes.items()}
        homing: dict[int, list[int]] = {arc: [] for arc in self.released}
        for number, flow in flows.items():
            if len(missing := self.released.intersection(flow.route)) == 1:
                homing[missing.pop()].append(number)
        for kept in sorted(set(self.room) - self.released):
            if deadline.passed:
                break
            apart = self._distances_without(kept)
            for back in sorted(self.released):
                home = [number for number in homing[back] if kept not in flows[number].route]
                # Try only what could be as short as now, even with room everywhere.
                least: float = sum(
                    snapshot.length(flows[number].route) - lengths[number] for number in home
                )
                (u, *_, v), hops = snapshot.arcs[back].nodes, snapshot.hops[back]
                for number in self.users[kept].difference(home):
                    near, far = apart[flows[number].source], apart[flows[number].target]
                    least += (
                        min(
                            near[flows[number].target],
                            hops + min(near[u] + far[v], near[v] + far[u]),
                        )
                        - lengths[number]
                    )
                if least <= 0 and self._try_swap(kept, back, home):
                    return True
        return False

    def _distances_without(self, hidden: int) -> list[list[float]]:
        hops = np.full((self.snapshot.size,) * 2, np.inf)
        for number, (nodes, _) in self.snapshot.arcs.items():
            if number != hidden and number not in self.released:
                hops[nodes[0], nodes[-1]] = hops[nodes[-1], nodes[0]] = min(
                    hops[nodes[0], nodes[-1]], len(nodes) - 1
                )
        distances: list[list[float]] = shortest_distances(hops).tolist()
        return distances

    def _try_swap(self, kept: int, back: int, home: list[int]) -> bool:
        self.journal = []
        self._toggle(kept, back)
        for number in home:
            self._book(number, self.flows[number].route)
        fits = all(self.room[arc] >= 0 for number in home for arc in self.routes[number])
        if fits and self._evacuate(kept, 0):
            moves = [
                (self.flows[n].bandwidth, old, self.routes[n])
                for n, old in dict(self.journal[::-1]).items()
            ]
            longer = sum(
                self.snapshot.length(new) - self.snapshot.length(old) for _, old, new in moves
            )
            if (longer, sum(bandwidth * (len(new) - len(old)) for bandwidth, old, new in moves)) < (
                0,
                0,
            ):
                return True
        self._undo()
        self._toggle(kept, back)
        return False
