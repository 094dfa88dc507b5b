"""The annealing kernel of the `bypass` engine: which routers of its route does a demand skip?

Each router on each demand's route is a stop, which the demand either visits or skips optically. A
move draws one stop and flips it. Often it flips other demands' stops at that router too, if they
come from and go to the same routers, since only together do they fill or empty a circuit. The load
then moves between the two links through the router and the one that bypasses it. The move is
accepted by the Metropolis rule, on the cost plus a price on load.

Invariant: a route's ends are visited, and the ledger's loads are those of the demands on the links
between their visited stops. A state without overload beats any with it; otherwise the cost decides.
"""

import math
from typing import NamedTuple

import numpy as np

from hitless.engines.booking import add_load, commit, fit, roll_back, total_cost
from hitless.engines.compiling import inline, inner, kernel
from hitless.engines.ledger import Ledger
from hitless.engines.records import Record, Rows
from hitless.engines.references import by_reference
from hitless.model.flows import Flows
from hitless.model.units import Bools, Floats, Ints

DRAWS_PER_MOVE = 3
"""A move's random numbers pick its stop, pick its company, and decide whether it is accepted."""
_ALONE_UP_TO = 0.4
"""Up to this draw a stop flips alone."""
_WITH_SMALLER_UP_TO = 0.6
"""Then up to this one it takes the like stops of smaller demands along, and beyond it all."""
_BLOCKING = 1e6
"""The price of overload, as a multiple of the price on load: more than any circuits cost."""
_LEAST_GAIN = 0.01
"""A new best state has to save more than this, so that transit alone moves no traffic."""


class Stop(Record):
    """One router on one demand's route."""

    node: int
    """The router."""
    volume: float
    """The demand's traffic, in circuit equivalents."""
    visited: bool
    """Whether the router handles that traffic. Otherwise it passes by in a circuit."""
    best: bool
    """`visited` in the best state."""


class Best(Record):
    """The rank of the best state."""

    blocks: bool
    """Whether it has an overloaded link."""
    cost: float
    """Its cost, in the power model's unit."""


class Stops(NamedTuple):
    """All stops, and the ways to find them."""

    stop: Rows[Stop]
    """One route after the other."""
    skippable: Ints
    """The stops that are not a route's ends, sorted by their node."""
    node_starts: Ints
    """Those of node v are `skippable[node_starts[v]:node_starts[v + 1]]`."""
    group: Ints
    """Scratch: the stops that this move flips."""
    best: Rows[Best]
    """One row."""


def new_stops(routes: Flows, visited: Bools, size: int) -> Stops:
    """The stops of these routes among `size` nodes. `visited` has an entry for each."""
    stops = Stop.table(len(routes.nodes))
    stops["node"] = routes.nodes
    stops["volume"] = np.repeat(routes.volumes, routes.lengths)
    stops["visited"] = visited
    stops["best"] = visited
    ends = np.append(routes.starts, routes.starts - 1)
    skippable = np.setdiff1d(np.arange(len(stops)), ends)
    skippable = skippable[np.argsort(routes.nodes[skippable], kind="stable")]
    best = Best.table()
    best["blocks"] = True
    best["cost"] = math.inf
    return Stops(
        stop=stops,
        skippable=skippable,
        node_starts=np.searchsorted(routes.nodes[skippable], np.arange(size + 1)),
        group=np.zeros_like(skippable),
        best=best,
    )


@kernel
def anneal_stops(
    stops: Stops, ledger: Ledger, draws: Floats, temperature: float, load_price: float
) -> None:
    """Make one move for each row of three uniform numbers."""
    stops = by_reference(stops)
    ledger = by_reference(ledger)
    _remember_if_best(stops, ledger)
    for row in range(len(draws)):
        k: int = stops.skippable[int(draws[row, 0] * len(stops.skippable))]
        stop = stops.stop[k]
        before = _next_visited(stops.stop, k, -1)
        after = _next_visited(stops.stop, k, 1)
        inward = before * ledger.size + stop.node
        outward = stop.node * ledger.size + after
        bypass = before * ledger.size + after
        if stop.visited:
            feasible = ledger.link[bypass].feasible
        else:
            feasible = ledger.link[inward].feasible and ledger.link[outward].feasible
        if not feasible:
            continue

        count, volume = _gather(stops, k, before, after, draws[row, 1])
        threshold = _energy(ledger, load_price) - temperature * math.log(1 - draws[row, 2])
        # The links that lose traffic come first, as they free ports.
        if stop.visited:
            _shift(ledger, inward, -volume)
            _shift(ledger, outward, -volume)
            _shift(ledger, bypass, volume)
        else:
            _shift(ledger, bypass, -volume)
            _shift(ledger, outward, volume)
            _shift(ledger, inward, volume)
        if _energy(ledger, load_price) > threshold:
            roll_back(ledger)
            continue

        commit(ledger)
        for place in range(count):
            flipped = stops.stop[stops.group[place]]
            flipped.visited = not flipped.visited
        _remember_if_best(stops, ledger)


@inline
def _next_visited(stops: Rows[Stop], k: int, direction: int) -> int:
    """The router that stop k's demand visits next after it (1), or last before it (-1)."""
    k += direction
    while not stops[k].visited:
        k += direction
    return stops[k].node


@inline
def _gather(stops: Stops, k: int, before: int, after: int, company: float) -> tuple[int, float]:
    """Write stop k and those that flip with it to `stops.group`. Returns their number and volume.

    Those lie between the same two routers `before` and `after`. `company` is a uniform number.
    """
    table = stops.stop
    stop = table[k]
    stops.group[0] = k
    count = 1
    volume = stop.volume
    if company <= _ALONE_UP_TO:
        return count, volume
    for place in range(stops.node_starts[stop.node], stops.node_starts[stop.node + 1]):
        other: int = stops.skippable[place]
        if other == k or table[other].visited != stop.visited:
            continue
        if company <= _WITH_SMALLER_UP_TO and table[other].volume >= stop.volume:
            continue
        if _next_visited(table, other, -1) == before and _next_visited(table, other, 1) == after:
            stops.group[count] = other
            count += 1
            volume += table[other].volume
    return count, volume


@inner
def _shift(ledger: Ledger, e: int, volume: float) -> None:
    add_load(ledger, e, volume)
    fit(ledger, e)


@inline
def _energy(ledger: Ledger, load_price: float) -> float:
    """What the search lowers. The price on load rewards a bypass before a whole circuit goes."""
    totals = ledger.totals[0]
    guided = total_cost(ledger) + load_price * totals.load
    if totals.overloaded:
        return guided + _BLOCKING * load_price
    return guided


@inner
def _remember_if_best(stops: Stops, ledger: Ledger) -> None:
    best = stops.best[0]
    blocks = ledger.totals[0].overloaded > 0
    cost = total_cost(ledger)
    if blocks < best.blocks or (blocks == best.blocks and cost < best.cost - _LEAST_GAIN):
        best.blocks = blocks
        best.cost = cost
        for k in stops.skippable:
            stop = stops.stop[k]
            stop.best = stop.visited
