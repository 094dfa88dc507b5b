"""The clean-up's search for detours. It books circuits; the caller moves the traffic."""

from typing import NamedTuple

import numpy as np

from hitless.engines.bitsets import bitsets, lowest, put
from hitless.engines.compiling import inline, inner, kernel
from hitless.engines.ledger import Ledger, commit, needed, roll_back, room, set_count, touch
from hitless.model.units import Bools, Ints


class Detours(NamedTuple):
    usable: Ints
    """For each node, the set of nodes that a detour may go to next."""
    seen: Ints
    parent: Ints
    queue: Ints
    path: Ints


def new_detours(size: int) -> Detours:
    parent, queue, path = np.zeros((3, size), dtype=np.int64)
    return Detours(bitsets(size, size), bitsets(1, size), parent, queue, path)


def allow(detours: Detours, links: Bools) -> None:
    packed = np.packbits(links, axis=1, bitorder="little")
    detours.usable.view(np.uint8)[:, : packed.shape[1]] = packed


@inner
def _fewest_hops(detours: Detours, source: int, target: int) -> int:
    """Write a fewest-hop path over the usable links to `path`, and return its hops; 0 if there is none."""
    seen, queue = detours.seen, detours.queue
    for word in range(seen.shape[1]):
        seen[0, word] = 0
    put(seen, 0, source, True)
    queue[0], expanded, reached = source, 0, 1
    while not seen[0, target >> 6] >> (target & 63) & 1:
        if expanded == reached:
            return 0
        for word in range(seen.shape[1]):
            bits = detours.usable[queue[expanded], word] & ~seen[0, word]
            seen[0, word] |= bits
            while bits:
                queue[reached] = lowest(bits, word)
                detours.parent[queue[reached]] = queue[expanded]
                reached, bits = reached + 1, bits & (bits - 1)
        expanded += 1
    hops, node = 0, target
    while node != source:
        hops, node = hops + 1, detours.parent[node]
    node = target
    for k in range(hops, -1, -1):
        detours.path[k], node = node, detours.parent[node]
    return hops


@inline
def _provide(ledger: Ledger, e: int, volume: float) -> float:
    """Add a circuit if a link is short of capacity for `volume`, and return what it can take of that."""
    link = ledger.link[e]
    if link.count < min(needed(link.load + volume), room(ledger, e)):
        touch(ledger, e)
        set_count(ledger, e, link.count + 1)
    return volume if needed(link.load + volume) <= link.count else link.count - link.load


@kernel
def relieve(
    detours: Detours, ledger: Ledger, source: int, target: int, excess: float
) -> tuple[int, float]:
    """Find a detour for an overloaded link's excess: its hops (0 if none), and the volume that fits."""
    put(detours.usable, source, target, False)
    while True:
        hops, volume = _fewest_hops(detours, source, target), excess
        for k in range(hops):
            u, v = detours.path[k], detours.path[k + 1]
            volume = min(volume, _provide(ledger, u * ledger.size + v, volume))
            if volume < min(excess, 1e-9):
                put(detours.usable, u, v, False)
                roll_back(ledger)
                break
        else:
            commit(ledger)
            return hops, volume


@kernel
def vacate(detours: Detours, ledger: Ledger, source: int, target: int, share: float) -> int:
    """Find a detour for the share of a link's last circuit that costs less than it: its hops, or 0."""
    book, e = ledger.book[0], source * ledger.size + target
    put(detours.usable, source, target, False)
    while True:
        hops = _fewest_hops(detours, source, target)
        limit = book.cost - book.transit * share * (hops - 1) - 1e-9
        touch(ledger, e)
        set_count(ledger, e, ledger.link[e].count - 1)
        if hops == 0 or book.cost >= limit:
            roll_back(ledger)
            return 0
        for k in range(hops):
            u, v = detours.path[k], detours.path[k + 1]
            if _provide(ledger, u * ledger.size + v, share) < share or book.cost >= limit:
                put(detours.usable, u, v, False)
                roll_back(ledger)
                break
        else:
            commit(ledger)
            return hops
