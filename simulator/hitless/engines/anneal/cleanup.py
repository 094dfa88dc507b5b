"""The clean-up by rerouting that follows the annealing.

The annealer gives each demand one path. The clean-up may split them. It visits each active link
once: overloaded ones first, those of fewest fibre hops before the others, and then the rest, those
of most fibre hops first. An overloaded link sends its excess over detours. Any other link sends the
traffic of its last circuit over one detour, if that costs less than the circuit.

Invariant: each demand's paths add up to the same volume, and none of them has a loop.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from hitless.engines.anneal.detours import allow, new_detours, relieve, vacate
from hitless.engines.booking import book_loads, start_from
from hitless.engines.inventory import Plan
from hitless.engines.ledger import Ledger, counts_of
from hitless.model.flows import Flows, Path
from hitless.model.network import Hop
from hitless.model.units import CIRCUIT_CAPACITY, Ints

_DUST = 1e-12
"""A rest of up to this many circuit equivalents comes from rounding, and is not moved."""


def clean_up(ledger: Ledger, active: Ints, flows: Flows) -> Plan:
    """Improve these flows over the `active` links. The ledger must be empty."""
    return _CleanUp(ledger, active, flows).run()


def splice(path: Path, detour: Path) -> Path:
    """Replace the hop between a detour's ends by the detour, without making a loop.

    The result enters the detour at the path's first node that lies on it. It leaves at the path's
    last node, from the detour's end on, that lies later on the detour.
    """
    on_detour = {node: k for k, node in enumerate(detour)}
    enter = next(k for k, node in enumerate(path) if node in on_detour)
    detour_start = on_detour[path[enter]]
    rest = range(path.index(detour[-1]), len(path))
    leave = max(k for k in rest if on_detour.get(path[k], -1) > detour_start)
    detour_end = on_detour[path[leave]]
    return path[:enter] + detour[detour_start:detour_end] + path[leave:]


class _CleanUp:
    """One run of the clean-up. `e` is the number of a virtual link."""

    def __init__(self, ledger: Ledger, active: Ints, flows: Flows) -> None:
        self.ledger = ledger
        self.size = ledger.size
        self.detours = new_detours(ledger.size)
        self.active = np.zeros((self.size, self.size), dtype=bool)
        """Whether the link from i to j is active."""
        self.active.flat[active] = True
        self.volumes: defaultdict[Path, float] = defaultdict(float, flows)
        """The traffic on each path, in circuit equivalents."""
        self.paths_over: defaultdict[Hop, dict[Path, None]] = defaultdict(dict)
        """The paths that cross each link. A dict serves as a set that keeps its order."""
        for path in self.volumes:
            for hop in pairwise(path):
                self.paths_over[hop][path] = None
        start_from(ledger, flows.loads(self.size))

    def run(self) -> Plan:
        """Visit every active link, and return the circuits and flows that result."""
        excess = self.ledger.link["excess"]
        circuits = self.ledger.link["circuits"]
        fibre_hops = self.ledger.link["fibre_hops"].tolist()
        waiting = sorted(np.flatnonzero(self.active).tolist(), key=lambda e: fibre_hops[e])
        while waiting:
            e = waiting.pop(self._next_place(waiting))
            if excess[e] > 0:
                self._refit([e])  # Ports may have come free.
            if excess[e] > 0:
                self._relieve(e)
            elif circuits[e] > 0:
                self._vacate(e)
        self._refit(np.flatnonzero(circuits).tolist())
        return Plan(counts_of(self.ledger), Flows.of(self.volumes.items()))

    def _next_place(self, waiting: list[int]) -> int:
        """Where the first overloaded link is in the list, or else the last link."""
        if self.ledger.totals[0].overloaded:
            overloaded = np.flatnonzero(self.ledger.link["excess"][waiting])
            if len(overloaded):
                return int(overloaded[0])
        return -1

    def _relieve(self, e: int) -> None:
        """Move a link's excess to detours: over active links, then their reverses too, then any."""
        source, target = divmod(e, self.size)
        excess = self.ledger.link["excess"]
        feasible = self.ledger.link["feasible"].reshape(self.active.shape)
        either_way = (self.active | self.active.T) & feasible
        for usable in (self.active, either_way, feasible):
            allow(self.detours, usable)
            while excess[e] > 0:
                hops, volume = relieve(self.detours, self.ledger, source, target, excess[e])
                if hops == 0:
                    break
                self._move(hops, volume)

    def _vacate(self, e: int) -> None:
        """Move the traffic of a link's last circuit to a detour over active links, if that pays."""
        source, target = divmod(e, self.size)
        link = self.ledger.link[e]
        on_last_circuit = link.load - link.circuits * CIRCUIT_CAPACITY + CIRCUIT_CAPACITY
        volume = min(CIRCUIT_CAPACITY, on_last_circuit)
        allow(self.detours, self.active)
        if hops := vacate(self.detours, self.ledger, source, target, volume):
            self._move(hops, volume)

    def _move(self, hops: int, volume: float) -> None:
        """Send `volume` over the detour just found: whole paths, and part of the last one."""
        detour = tuple(self.detours.path[: hops + 1].tolist())
        direct = (detour[0], detour[-1])
        # Links are fitted in this order, so the direct one frees its ports first.
        changes = {self._number(hop): 0.0 for hop in (direct, *pairwise(detour))}
        for hop in pairwise(detour):
            self.active[hop] = True
        for path in list(self.paths_over[direct]):
            share = min(volume, self.volumes[path])
            self._shift(path, -share, changes)
            self._shift(splice(path, detour), share, changes)
            volume -= share
            if volume <= _DUST:
                break
        self._book(changes)

    def _shift(self, path: Path, volume: float, changes: dict[int, float]) -> None:
        """Add to a path's volume, and to the `changes` of its links' loads."""
        self.volumes[path] += volume
        for hop in pairwise(path):
            e = self._number(hop)
            changes[e] = changes.get(e, 0.0) + volume
            self.paths_over[hop][path] = None
        if self.volumes[path] <= 0:
            del self.volumes[path]
            for hop in pairwise(path):
                del self.paths_over[hop][path]

    def _number(self, hop: Hop) -> int:
        source, target = hop
        return source * self.size + target

    def _refit(self, links: list[int]) -> None:
        self._book(dict.fromkeys(links, 0.0))

    def _book(self, changes: dict[int, float]) -> None:
        links = np.array(list(changes), dtype=np.int64)
        book_loads(self.ledger, links, np.array(list(changes.values())))
