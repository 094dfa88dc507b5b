"""The clean-up's search for a detour round one virtual link.

It takes the fewest-hop path between the link's ends over the usable links, and goes along it.
Where a link is short of capacity it adds one circuit, if there is room. If a link still cannot take
the traffic, or the detour has become too dear, that link is struck off the usable ones, the
circuits are taken back, and the search starts again. `relieve` does this for a link's excess, and
`vacate` for the traffic on its last circuit.

Invariant: the ledger is committed on return, and has changed only if a detour was found. Then it
has the detour's circuits, but moving the traffic is left to the caller.
"""

from typing import NamedTuple

import numpy as np

from hitless.engines.anneal.breadth_first import Tree, new_tree, reach, start_search, write_path
from hitless.engines.bitsets import assign, put
from hitless.engines.booking import (
    SAME_COST,
    commit,
    needed,
    roll_back,
    room,
    set_circuits,
    spare,
    touch,
)
from hitless.engines.compiling import inner, kernel
from hitless.engines.ledger import Ledger
from hitless.engines.references import by_reference
from hitless.model.units import Bools, Ints

_LEAST_VOLUME = 1e-9
"""A link that takes less than this, in circuit equivalents, is full."""


class Detours(NamedTuple):
    """What the search for a detour works on."""

    tree: Tree
    """Its `neighbours` are the usable links."""
    path: Ints
    """The nodes of the detour last found."""


def new_detours(size: int) -> Detours:
    """For that many nodes, without any usable link."""
    return Detours(new_tree(size), np.zeros(size, dtype=np.int64))


def allow(detours: Detours, usable: Bools) -> None:
    """Let detours take the links from i to j that this matrix marks, and no others."""
    assign(detours.tree.neighbours, usable)


@kernel
def relieve(
    detours: Detours, ledger: Ledger, source: int, target: int, excess: float
) -> tuple[int, float]:
    """Find a detour for a link's excess. Returns its hops, or 0, and the volume that fits."""
    detours = by_reference(detours)
    ledger = by_reference(ledger)
    put(detours.tree.neighbours, source, target, False)
    while True:
        hops = _fewest_hops(detours, source, target)
        volume = excess
        for k in range(hops):
            e = detours.path[k] * ledger.size + detours.path[k + 1]
            volume = min(volume, _provide(ledger, e, volume))
            if volume < min(excess, _LEAST_VOLUME):
                _strike_off(detours, ledger, e)
                break
        else:
            commit(ledger)
            return hops, volume


@kernel
def vacate(detours: Detours, ledger: Ledger, source: int, target: int, volume: float) -> int:
    """Swap a link's last circuit, which carries `volume`, for a cheaper detour: its hops, or 0."""
    detours = by_reference(detours)
    ledger = by_reference(ledger)
    totals = ledger.totals[0]
    direct = source * ledger.size + target
    put(detours.tree.neighbours, source, target, False)
    while True:
        hops = _fewest_hops(detours, source, target)
        transit = ledger.prices[0].transit * volume * (hops - 1)
        too_dear = totals.circuit_cost - transit - SAME_COST
        touch(ledger, direct)
        set_circuits(ledger, direct, ledger.link[direct].circuits - 1)
        if hops == 0 or totals.circuit_cost >= too_dear:
            roll_back(ledger)
            return 0
        for k in range(hops):
            e = detours.path[k] * ledger.size + detours.path[k + 1]
            if _provide(ledger, e, volume) < volume or totals.circuit_cost >= too_dear:
                _strike_off(detours, ledger, e)
                break
        else:
            commit(ledger)
            return hops


@inner
def _fewest_hops(detours: Detours, source: int, target: int) -> int:
    """Write a fewest-hop path over the usable links to `detours.path`. Returns its hops, or 0."""
    start_search(detours.tree, source)
    if not reach(detours.tree, target):
        return 0
    return write_path(detours.tree, target, detours.path)


@inner
def _provide(ledger: Ledger, e: int, volume: float) -> float:
    """Add a circuit if a link is short of capacity for a volume. Returns what it can take of it."""
    link = ledger.link[e]
    wanted = needed(link.load + volume)
    if link.circuits < min(wanted, room(ledger, e)):
        touch(ledger, e)
        set_circuits(ledger, e, link.circuits + 1)
    if wanted <= link.circuits:
        return volume
    return spare(ledger, e)


@inner
def _strike_off(detours: Detours, ledger: Ledger, e: int) -> None:
    """Give up the present detour, and let no later one take this link."""
    link = ledger.link[e]
    put(detours.tree.neighbours, link.source, link.target, False)
    roll_back(ledger)
