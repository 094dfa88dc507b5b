"""Each demand's (path, volume) pieces, indexed by demand and by link, with undo and a best state.

Pieces and their hops (slots) come from pools that Python enlarges, so neither has a cap. Row 0 means none.
"""

from typing import NamedTuple

import numpy as np

from hitless.engines.compiling import Table, inline, inner, kernel, table
from hitless.model.flows import Flows
from hitless.model.units import Ints


class Pieces(NamedTuple):
    piece: Table
    slot: Table
    on_link: Ints
    """Each link's first slot; `next` leads to the others."""
    of_demand: Ints
    """Each demand's first piece; `sibling` leads to the others."""
    changed: Ints
    """The pieces changed since the last `settle`."""
    stale: Ints
    """The pieces changed since the best state."""
    pool: Table


def new_pieces(size: int, room: int) -> Pieces:
    piece = table(
        1, volume="f8", old="f8", best="f8", home="f8", demand="i4", first="i4", hops="i4", sibling="i4",
        changed="?", stale="?",
    )  # fmt: skip
    slot = table(1, link="i4", piece="i4", onward="i4", next="i4", before="i4")
    pool = table(
        1, piece="i8", slot="i8", slots_left="i8", changed="i8", stale="i8", full="?", moved="f8"
    )
    on_link, of_demand = np.zeros((2, size * size), dtype=np.int64)
    changed, stale = np.zeros((2, 1), dtype=np.int64)
    return enlarged(Pieces(piece, slot, on_link, of_demand, changed, stale, pool), room)


def enlarged(pieces: Pieces, room: int) -> Pieces:
    """The same pieces, with room for that many more."""
    pool = pieces.pool

    def grown(rows: Table, more: int, chain: str, free: str) -> Table:
        result = np.zeros(len(rows) + more, dtype=rows.dtype)
        result[: len(rows)] = rows
        result[chain][len(rows) :] = np.append(np.arange(len(rows) + 1, len(result)), pool[free])
        pool[free] = len(rows)
        return result

    pool["slots_left"] += 3 * room
    pool["full"] = False
    return pieces._replace(
        piece=grown(pieces.piece, room, "sibling", "piece"),
        slot=grown(pieces.slot, 3 * room, "onward", "slot"),
        changed=np.pad(pieces.changed, (0, room)),
        stale=np.pad(pieces.stale, (0, room)),
    )


@inline
def piece_on(pieces: Pieces, demand: int, path: Ints, hops: int) -> int:
    """The demand's piece on these links, new if need be. 0 if the pool is full."""
    p = int(pieces.of_demand[demand])
    while p:
        if pieces.piece[p].hops == hops:
            s, k = pieces.piece[p].first, 0
            while s and pieces.slot[s].link == path[k]:
                s, k = pieces.slot[s].onward, k + 1
            if k == hops:
                return p
        p = pieces.piece[p].sibling

    pool = pieces.pool[0]
    if not pool.piece or pool.slots_left < hops:
        pool.full = True
        return 0
    p, piece = int(pool.piece), pieces.piece[pool.piece]
    pool.piece, pool.slots_left = piece.sibling, pool.slots_left - hops
    piece.demand, piece.hops, piece.first, piece.sibling = demand, hops, 0, pieces.of_demand[demand]
    pieces.of_demand[demand] = p
    for k in range(hops - 1, -1, -1):
        s, slot = pool.slot, pieces.slot[pool.slot]
        pool.slot = slot.onward
        slot.link, slot.piece, slot.onward, piece.first = path[k], p, piece.first, s
        slot.before, slot.next = 0, pieces.on_link[path[k]]
        pieces.slot[slot.next].before = pieces.on_link[path[k]] = s
    return p


@inline
def _release_if_unused(pieces: Pieces, p: int) -> None:
    piece, pool = pieces.piece[p], pieces.pool[0]
    if piece.volume or piece.best or piece.home or not piece.hops:
        return
    s = piece.first
    while s:
        slot = pieces.slot[s]
        pieces.slot[slot.next].before = slot.before
        if slot.before:
            pieces.slot[slot.before].next = slot.next
        else:
            pieces.on_link[slot.link] = slot.next
        pool.slot, slot.onward, s = s, pool.slot, slot.onward
    other = pieces.of_demand[piece.demand]
    if other == p:
        pieces.of_demand[piece.demand] = piece.sibling
    else:
        while pieces.piece[other].sibling != p:
            other = pieces.piece[other].sibling
        pieces.piece[other].sibling = piece.sibling
    pool.slots_left += piece.hops
    piece.hops, piece.sibling, pool.piece = 0, pool.piece, p


@inline
def set_volume(pieces: Pieces, p: int, volume: float) -> None:
    """`pool.moved` follows: it is the traffic that is away from its `home` path."""
    piece, pool = pieces.piece[p], pieces.pool[0]
    if not piece.changed:
        piece.changed, piece.old, pieces.changed[pool.changed] = True, piece.volume, p
        pool.changed += 1
    if piece.home:
        pool.moved += min(piece.volume, piece.home) - min(volume, piece.home)
    piece.volume = volume


@inner
def settle(pieces: Pieces, keep: bool) -> None:
    """Keep or undo the changes since the last call."""
    pool = pieces.pool[0]
    for k in range(pool.changed):
        p = pieces.changed[k]
        piece = pieces.piece[p]
        if not keep:
            set_volume(pieces, p, piece.old)
        elif not piece.stale:
            piece.stale, pieces.stale[pool.stale] = True, p
            pool.stale += 1
        piece.changed = False
        _release_if_unused(pieces, p)
    pool.changed = 0


@inner
def mark_best(pieces: Pieces) -> None:
    pool = pieces.pool[0]
    for k in range(pool.stale):
        piece = pieces.piece[pieces.stale[k]]
        piece.best, piece.stale = piece.volume, False
        _release_if_unused(pieces, pieces.stale[k])
    pool.stale = 0


@kernel
def _write_nodes(pieces: Pieces, chosen: Ints, size: int, nodes: Ints) -> None:
    k = 0
    for p in chosen:
        nodes[k], s = pieces.piece[p].demand // size, pieces.piece[p].first
        k += 1
        while s:
            nodes[k], s = pieces.slot[s].link % size, pieces.slot[s].onward
            k += 1


def best_flows(pieces: Pieces, size: int) -> Flows:
    chosen = np.flatnonzero(pieces.piece["best"])
    chosen = chosen[np.argsort(pieces.piece["demand"][chosen], kind="stable")]
    starts = np.append(0, np.cumsum(pieces.piece["hops"][chosen] + 1, dtype=np.int64))
    nodes = np.zeros(starts[-1], dtype=np.int64)
    _write_nodes(pieces, chosen, size, nodes)
    return Flows(nodes, starts, pieces.piece["best"][chosen])
