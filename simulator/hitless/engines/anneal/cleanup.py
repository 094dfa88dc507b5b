"""The clean-up by rerouting that follows the annealing."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from hitless.engines.anneal.detours import allow, new_detours, relieve, vacate
from hitless.engines.inventory import Plan
from hitless.engines.ledger import Ledger, book_loads, counts_of, start_from
from hitless.model.flows import Flows, Path
from hitless.model.network import Hop
from hitless.model.units import Ints


def splice(path: Path, detour: Path) -> Path:
    """Replace the hop between a detour's ends by the detour, without making a loop."""
    place = {node: k for k, node in enumerate(detour)}
    enter = next(k for k, node in enumerate(path) if node in place)
    rest = range(path.index(detour[-1]), len(path))
    leave = max(k for k in rest if place.get(path[k], -1) > place[path[enter]])
    return path[:enter] + detour[place[path[enter]] : place[path[leave]]] + path[leave:]


class _CleanUp:
    def __init__(self, ledger: Ledger, active: Ints, flows: Flows) -> None:
        self.ledger, self.size = ledger, ledger.size
        self.detours = new_detours(ledger.size)
        self.active = np.zeros((self.size, self.size), dtype=bool)
        self.active.flat[active] = True
        self.volumes: defaultdict[Path, float] = defaultdict(float, flows)
        self.users: defaultdict[Hop, dict[Path, None]] = defaultdict(dict)
        for path in self.volumes:
            for hop in pairwise(path):
                self.users[hop][path] = None
        start_from(ledger, flows.loads(self.size))

    def run(self) -> Plan:
        link, book = self.ledger.link, self.ledger.book
        hops, excess = link["fibre_hops"], link["excess"]
        waiting = sorted(np.flatnonzero(self.active).tolist(), key=hops.tolist().__getitem__)
        while waiting:
            overloaded = np.flatnonzero(excess[waiting]).tolist() if book["overloaded"][0] else []
            e = waiting.pop(overloaded[0] if len(overloaded) else -1)
            if excess[e] > 0:
                self._book({e: 0.0})
            if excess[e] > 0:
                self._relieve(e)
            elif link["count"][e] > 0:
                self._vacate(e)
        self._book(dict.fromkeys(np.flatnonzero(link["count"]).tolist(), 0.0))
        return Plan(counts_of(self.ledger), Flows.of(self.volumes.items()))

    def _relieve(self, e: int) -> None:
        excess = self.ledger.link["excess"]
        feasible = self.ledger.link["feasible"].reshape(self.active.shape)
        for usable in (self.active, (self.active | self.active.T) & feasible, feasible):
            allow(self.detours, usable)
            while excess[e] > 0:
                hops, volume = relieve(self.detours, self.ledger, *divmod(e, self.size), excess[e])
                if hops == 0:
                    break
                self._move(hops, volume)

    def _vacate(self, e: int) -> None:
        link = self.ledger.link[e]
        share = min(1.0, float(link["load"] - link["count"] + 1))
        allow(self.detours, self.active)
        if hops := vacate(self.detours, self.ledger, *divmod(e, self.size), share):
            self._move(hops, share)

    def _move(self, hops: int, volume: float) -> None:
        """Send `volume` over the detour just found: whole paths, and part of the last one."""
        detour = tuple(self.detours.path[: hops + 1].tolist())
        changes = dict.fromkeys([detour[0] * self.size + detour[-1]], 0.0)
        for u, v in pairwise(detour):
            self.active[u, v] = True
            changes[u * self.size + v] = 0.0
        for path in list(self.users[detour[0], detour[-1]]):
            share = min(volume, self.volumes[path])
            self._shift(path, -share, changes)
            self._shift(splice(path, detour), share, changes)
            volume -= share
            if volume <= 1e-12:
                break
        self._book(changes)

    def _shift(self, path: Path, volume: float, changes: dict[int, float]) -> None:
        self.volumes[path] += volume
        gone = self.volumes[path] <= 0
        for u, v in pairwise(path):
            changes[u * self.size + v] = changes.get(u * self.size + v, 0.0) + volume
            self.users[u, v][path] = None
            if gone:
                del self.users[u, v][path]
        if gone:
            del self.volumes[path]

    def _book(self, changes: dict[int, float]) -> None:
        book_loads(
            self.ledger, np.array(list(changes), dtype=np.int64), np.array(list(changes.values()))
        )


def clean_up(ledger: Ledger, active: Ints, flows: Flows) -> Plan:
    """Relieve overloaded links and free the last circuits of others, starting from an empty ledger."""
    return _CleanUp(ledger, active, flows).run()
