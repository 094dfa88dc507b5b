"""Where a demand can go: over spare capacity if there is a way, else over the cheapest new circuits."""

import math
from typing import NamedTuple

import numpy as np

from hitless.engines.bitsets import bitsets, has, lowest, put
from hitless.engines.compiling import Table, inline, inner, table
from hitless.engines.ledger import Ledger, room
from hitless.engines.randomness import draw
from hitless.model.units import Floats, Ints

SLIVER = 2e-4
"""Less spare capacity than this is not worth a piece of its own."""
BLOCKING = 1e6
"""In units of the search's scale: more than any chain of circuits costs."""
_AIM, _DONE, _OPEN = 0, 1, 2


class Paths(NamedTuple):
    spare_out: Ints
    spare_in: Ints
    cheap_out: Ints
    """Links whose next circuit is a previous one, or takes the free half of a port pair."""
    levels: Ints
    """Scratch sets. In a breadth-first search, row k holds the nodes k spare hops from the source."""
    label: Table
    path: Ints
    """The links of the path last found."""
    delay: Floats
    """By link: its delay, the least delay of any path between its ends, and that demand's limit."""
    dials: Table
    """One row: the search's settings, its random state, and the work done."""


def new_paths(size: int, delay: Floats, dials: Table) -> Paths:
    label = table(size, cost="f8", delay="f8", link="i4", ports="i4")
    spare_out, spare_in, cheap_out, levels = (
        bitsets(rows, size) for rows in (size, size, size, size + 3)
    )
    return Paths(
        spare_out, spare_in, cheap_out, levels, label, np.zeros(size, dtype=np.int64), delay, dials
    )


@inline
def uniform(paths: Paths) -> float:
    return draw(paths.dials)


@inline
def spare(ledger: Ledger, e: int) -> float:
    return float(ledger.link[e].count - ledger.link[e].load)


@inline
def note_spare(paths: Paths, ledger: Ledger, e: int) -> None:
    link, free = ledger.link[e], spare(ledger, e) > SLIVER
    put(paths.spare_out, link.source, link.target, free)
    put(paths.spare_in, link.target, link.source, free)
    put(paths.cheap_out, link.source, link.target, link.count < max(link.previous, link.pairs))


@inline
def spare_path(paths: Paths, ledger: Ledger, s: int, t: int, volume: float) -> int:
    """The hops of a shortest path with spare capacity, or 0. It prefers links that take the whole volume."""
    size, levels, words = ledger.size, paths.levels, paths.levels.shape[1]
    if has(paths.spare_out, s, t):
        paths.path[0] = s * size + t
        return 1
    seen, depth, met = size + 1, 1, 0
    for w in range(words):
        levels[1, w] = levels[seen, w] = paths.spare_out[s, w]
        met |= levels[1, w] & paths.spare_in[t, w]
    put(levels, seen, s, True)
    while not met:
        grown = 0
        for w in range(words):
            reached = 0
            for word in range(words):
                bits = levels[depth, word]
                while bits:
                    reached |= paths.spare_out[lowest(bits, word), w]
                    bits &= bits - 1
            reached &= ~levels[seen, w]
            levels[depth + 1, w] = reached
            levels[seen, w] |= reached
            met, grown = met | reached & paths.spare_in[t, w], grown | reached
        if not grown:
            return 0
        depth += 1

    head = t
    for level in range(depth, 0, -1):
        choice, widest = 0, -1.0
        for w in range(words):
            bits = levels[level, w] & paths.spare_in[head, w]
            while bits:
                node = lowest(bits, w)
                bits &= bits - 1
                width = spare(ledger, node * size + head)
                if level == 1:
                    width = min(width, spare(ledger, s * size + node))
                if width >= volume:
                    width = volume + uniform(paths)
                if width > widest:
                    choice, widest = node, width
        paths.path[level], head = choice * size + head, choice
    paths.path[0] = s * size + head
    return depth + 1


@inline
def within_limit(paths: Paths, demand: int, hops: int) -> bool:
    if not paths.dials[0].limited:
        return True
    delay = 0.0
    for k in range(hops):
        delay += paths.delay[paths.path[k], 0]
    return bool(delay <= paths.delay[demand, 2])


@inline
def opening_price(paths: Paths, ledger: Ledger, e: int) -> float:
    """What one more circuit costs the search; infinite without room, or where this move bars it."""
    link, book, dials = ledger.link[e], ledger.book[0], paths.dials[0]
    if link.count >= room(ledger, e):
        return math.inf
    if (e == dials.barred or e == dials.barred_too) and link.count + 1 >= link.old_count:
        return math.inf
    price = book.circuit + (book.change if link.count >= link.previous else -book.change)
    if link.count >= link.pairs:
        for end in (link.source, link.target):
            pairs = ledger.node[end].pairs
            for part in range(2):
                price += dials.pair_weight * (
                    ledger.node_price[pairs + 1, part] - ledger.node_price[pairs, part]
                )
    return float(max(price, 0.0))


@inline
def mark_feeders(paths: Paths, t: int) -> None:
    """The nodes from which spare capacity leads to t."""
    sets, words = paths.levels, paths.levels.shape[1]
    for w in range(words):
        sets[_AIM, w] = sets[_DONE, w] = 0
    put(sets, _AIM, t, True)
    grown = True
    while grown:
        grown = False
        for w in range(words):
            bits = sets[_AIM, w] & ~sets[_DONE, w]
            sets[_DONE, w] |= bits
            while bits:
                for word in range(words):
                    sets[_AIM, word] |= paths.spare_in[lowest(bits, w), word]
                bits, grown = bits & bits - 1, True


@inline
def bridges(paths: Paths, ledger: Ledger, e: int) -> bool:
    """After a `spare_path` that failed, and `mark_feeders`: whether room on this link would give a path."""
    return has(paths.levels, _AIM, ledger.link[e].target) and has(
        paths.levels, ledger.size + 1, ledger.link[e].source
    )


@inner
def cheapest_path(paths: Paths, ledger: Ledger, s: int, t: int, volume: float) -> int:
    """The hops of a cheap path over spare capacity, new circuits and, as a last resort, overload; or 0.

    A circuit at the full price is first tried only where it reaches spare capacity that leads to t.
    """
    label, sets = paths.label, paths.levels
    mark_feeders(paths, t)
    for _ in range(2):
        _dijkstra(paths, ledger, s, t, paths.dials[0].load_price * min(volume, 1.0))
        if label[t].cost < paths.dials[0].scale * BLOCKING:
            break
        for node in range(ledger.size):
            put(sets, _AIM, node, True)
    if label[t].cost == math.inf:
        return 0
    hops, u = 0, t
    while u != s:
        u, hops = ledger.link[label[u].link].source, hops + 1
    for k in range(hops - 1, -1, -1):
        paths.path[k] = label[t].link
        t = ledger.link[label[t].link].source
    return hops


@inline
def _dijkstra(paths: Paths, ledger: Ledger, s: int, t: int, hop: float) -> None:
    size, label, sets, words = ledger.size, paths.label, paths.levels, paths.levels.shape[1]
    for v in range(size):
        label[v].cost = math.inf
    for w in range(words):
        sets[_DONE, w] = sets[_OPEN, w] = 0
    label[s].cost, label[s].delay, label[s].ports = 0.0, 0.0, 0
    u = s
    while label[u].cost + hop < label[t].cost:
        put(sets, _DONE, u, True)
        base, nearest = label[u].cost + hop, t
        may_open = base + paths.dials[0].least_price < label[t].cost
        for w in range(words):
            free = paths.spare_out[u, w]
            bits = (free | paths.cheap_out[u, w] | sets[_AIM, w] if may_open else free) & ~sets[
                _DONE, w
            ]
            sets[_OPEN, w] |= bits
            while bits:
                v = lowest(bits, w)
                if base < label[v].cost:
                    _relax(
                        paths, ledger, s * size + t, u * size + v, base, bool(free & bits & -bits)
                    )
                bits &= bits - 1
        for w in range(words):
            bits = sets[_OPEN, w] & ~sets[_DONE, w]
            while bits:
                v = lowest(bits, w)
                nearest = v if label[v].cost < label[nearest].cost else nearest
                bits &= bits - 1
        u = nearest
        paths.dials[0].work += 1 + size // 32


@inline
def _relax(paths: Paths, ledger: Ledger, demand: int, e: int, cost: float, free: bool) -> None:
    link, dials = ledger.link[e], paths.dials[0]
    dials.work += not free
    if not link.feasible:
        return
    tail, head = paths.label[link.source], paths.label[link.target]
    delay, ports = 0.0, 0
    if dials.limited:
        delay = tail.delay + paths.delay[e, 0]
        if (
            delay + paths.delay[link.target * ledger.size + demand % ledger.size, 1]
            > paths.delay[demand, 2]
        ):
            return
    if not free:
        price, ports = (
            opening_price(paths, ledger, e),
            int(link.count >= max(link.pairs, link.held)),
        )
        if price == math.inf or tail.ports + ports > ledger.node[link.source].free:
            price, ports = dials.scale * BLOCKING * (1 if link.excess > 0 else 2), 0
        cost += price + dials.price_noise * uniform(paths)
    if cost < head.cost:
        head.cost, head.delay, head.link, head.ports = cost, delay, e, ports
