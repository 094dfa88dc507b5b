"""The demands' paths, which a search can list by demand and by link, with undo and a best state.

A piece is the part of one demand that takes one path. It has a slot for each hop. Linked lists
join a demand's pieces, a piece's slots, and the slots on a virtual link. So a search finds all
traffic of a demand, or on a link, without looking at any other.

A search gets a piece from `piece_on`, changes it with `set_volume`, and then keeps or undoes its
changes with `settle`. `mark_best` saves the present volumes, and visits only the pieces that have
changed since it last did. Pieces and slots come from pools. When one runs out, `piece_on` fails
and sets `Pool.full`, and the uncompiled caller then calls `enlarged`.

Invariant: after `settle`, a piece is in the lists exactly if it has traffic now, in the best state
or in the step before (`home`). Row 0 of both tables means none: it ends every list, and writing to
it is harmless. `p` is a piece and `s` a slot. Demand i->j has the number `i * size + j`, as the
virtual link i->j has.
"""

from typing import NamedTuple

import numpy as np

from hitless.engines.compiling import inline, inner, kernel
from hitless.engines.records import Int32, Record, Rows, extended
from hitless.model.flows import Flows
from hitless.model.units import Ints

_SLOTS_PER_PIECE = 3
"""The pools grow in this ratio, since few paths have more hops."""


class Piece(Record):
    """The part of one demand that takes one path. The search chooses the unit of its volumes."""

    volume: float
    """The traffic on this path now."""
    old: float
    """The volume at the last `settle`. It holds only while `is_changed` is set."""
    best: float
    """The volume in the best state."""
    home: float
    """The volume that the step before left here, if the search prices rerouting; else 0.
    The search sets it, and `Pool.moved` to match."""
    demand: Int32
    """The number of its demand."""
    first: Int32
    """The slot of its first hop."""
    hops: Int32
    """The number of its slots; 0 while it is in the pool."""
    sibling: Int32
    """The next piece of the same demand, or of the pool."""
    is_changed: bool
    """Whether `Pieces.changed` lists it."""
    is_unsaved: bool
    """Whether `Pieces.unsaved` lists it."""


class Slot(Record):
    """One hop of one piece."""

    link: Int32
    """The number of the virtual link that it crosses."""
    piece: Int32
    """The piece that it belongs to."""
    next_hop: Int32
    """The slot of that piece's next hop, or the next slot of the pool."""
    next_on_link: Int32
    """The next slot on the same link."""
    previous_on_link: Int32
    """The slot before it on the same link."""


class Pool(Record):
    """The unused pieces and slots, and the counts that concern all pieces."""

    free_piece: int
    """The first unused piece; `Piece.sibling` leads to the others."""
    free_slot: int
    """The first unused slot; `Slot.next_hop` leads to the others."""
    slots_left: int
    """The number of unused slots."""
    full: bool
    """Whether a piece was refused for want of room."""
    changed_count: int
    """The number of entries in `Pieces.changed`."""
    unsaved_count: int
    """The number of entries in `Pieces.unsaved`."""
    moved: float
    """The rerouted traffic: what the pieces' volumes lack of their `home` volumes."""


class Pieces(NamedTuple):
    """All pieces, and the heads of their lists."""

    piece: Rows[Piece]
    """By piece."""
    slot: Rows[Slot]
    """By slot."""
    on_link: Ints
    """Each link's first slot; `Slot.next_on_link` leads to the others."""
    of_demand: Ints
    """Each demand's first piece; `Piece.sibling` leads to the others."""
    changed: Ints
    """The pieces that have changed since the last `settle`."""
    unsaved: Ints
    """The pieces with kept changes since the last `mark_best`. Their `best` is outdated."""
    pool: Rows[Pool]
    """One row."""


def new_pieces(size: int, room: int) -> Pieces:
    """No pieces yet for the demands among `size` nodes, and room for `room` (1 or more)."""
    without_room = Pieces(
        piece=Piece.table(1),
        slot=Slot.table(1),
        on_link=np.zeros(size * size, dtype=np.int64),
        of_demand=np.zeros(size * size, dtype=np.int64),
        changed=np.zeros(1, dtype=np.int64),
        unsaved=np.zeros(1, dtype=np.int64),
        pool=Pool.table(),
    )
    return enlarged(without_room, room)


def enlarged(pieces: Pieces, room: int) -> Pieces:
    """The same pieces with `room` (1 or more) added. The tuple passed in is of no further use."""
    pool = pieces.pool[0]
    more_slots = _SLOTS_PER_PIECE * room
    larger = pieces._replace(
        piece=extended(pieces.piece, room),
        slot=extended(pieces.slot, more_slots),
        changed=np.pad(pieces.changed, (0, room)),
        unsaved=np.pad(pieces.unsaved, (0, room)),
    )
    pool.free_piece = _prepend_rows(larger.piece["sibling"], len(pieces.piece), pool.free_piece)
    pool.free_slot = _prepend_rows(larger.slot["next_hop"], len(pieces.slot), pool.free_slot)
    pool.slots_left += more_slots
    pool.full = False
    return larger


def _prepend_rows(successors: Ints, first_new: int, head: int) -> int:
    """Put the rows from `first_new` on before the list at `head`, and return the new head."""
    successors[first_new:-1] = np.arange(first_new + 1, len(successors))
    successors[-1] = head
    return first_new


@inline
def piece_on(pieces: Pieces, demand: int, path: Ints, hops: int) -> int:
    """The demand's piece on the links `path[:hops]`, new if need be; 0 if the pool is full.

    `set_volume` must follow, or a new piece would never return to the pool.
    """
    p: int = pieces.of_demand[demand]
    while p:
        if _follows(pieces, p, path, hops):
            return p
        p = pieces.piece[p].sibling
    return _new_piece(pieces, demand, path, hops)


@inline
def _follows(pieces: Pieces, p: int, path: Ints, hops: int) -> bool:
    """Whether a piece takes the links `path[:hops]`."""
    if pieces.piece[p].hops != hops:
        return False
    s = pieces.piece[p].first
    for k in range(hops):
        if pieces.slot[s].link != path[k]:
            return False
        s = pieces.slot[s].next_hop
    return True


@inline
def _new_piece(pieces: Pieces, demand: int, path: Ints, hops: int) -> int:
    """Take a piece and its slots from the pool, and put them at the head of their lists."""
    pool = pieces.pool[0]
    p = pool.free_piece
    if not p or pool.slots_left < hops:
        pool.full = True
        return 0
    piece = pieces.piece[p]
    pool.free_piece = piece.sibling
    pool.slots_left -= hops

    piece.demand = demand
    piece.hops = hops
    piece.sibling = pieces.of_demand[demand]
    pieces.of_demand[demand] = p

    piece.first = 0
    for k in range(hops - 1, -1, -1):
        s = pool.free_slot
        slot = pieces.slot[s]
        pool.free_slot = slot.next_hop

        slot.piece = p
        slot.next_hop = piece.first
        piece.first = s

        slot.link = path[k]
        slot.previous_on_link = 0
        slot.next_on_link = pieces.on_link[slot.link]
        pieces.slot[slot.next_on_link].previous_on_link = s
        pieces.on_link[slot.link] = s
    return p


@inline
def _release_if_unused(pieces: Pieces, p: int) -> None:
    """Return a piece and its slots to the pool, unless some state has traffic on it."""
    piece = pieces.piece[p]
    already_released = not piece.hops
    if already_released or piece.volume or piece.best or piece.home:
        return
    pool = pieces.pool[0]
    s = piece.first
    while s:
        slot = pieces.slot[s]
        pieces.slot[slot.next_on_link].previous_on_link = slot.previous_on_link
        if slot.previous_on_link:
            pieces.slot[slot.previous_on_link].next_on_link = slot.next_on_link
        else:
            pieces.on_link[slot.link] = slot.next_on_link
        following = slot.next_hop
        slot.next_hop = pool.free_slot
        pool.free_slot = s
        s = following
    pool.slots_left += piece.hops

    earlier = pieces.of_demand[piece.demand]
    if earlier == p:
        pieces.of_demand[piece.demand] = piece.sibling
    else:
        while pieces.piece[earlier].sibling != p:
            earlier = pieces.piece[earlier].sibling
        pieces.piece[earlier].sibling = piece.sibling
    piece.hops = 0
    piece.sibling = pool.free_piece
    pool.free_piece = p


@inline
def set_volume(pieces: Pieces, p: int, volume: float) -> None:
    """Change a piece's volume in a way that `settle` can undo. `Pool.moved` follows."""
    piece = pieces.piece[p]
    pool = pieces.pool[0]
    if not piece.is_changed:
        piece.is_changed = True
        piece.old = piece.volume
        pieces.changed[pool.changed_count] = p
        pool.changed_count += 1
    if piece.home:
        pool.moved += min(piece.volume, piece.home) - min(volume, piece.home)
    piece.volume = volume


@inner
def settle(pieces: Pieces, keep: bool) -> None:
    """Keep or undo the changes since the last call."""
    pool = pieces.pool[0]
    for k in range(pool.changed_count):
        p = pieces.changed[k]
        piece = pieces.piece[p]
        if not keep:
            set_volume(pieces, p, piece.old)
        elif not piece.is_unsaved:
            piece.is_unsaved = True
            pieces.unsaved[pool.unsaved_count] = p
            pool.unsaved_count += 1
        piece.is_changed = False
        _release_if_unused(pieces, p)
    pool.changed_count = 0


@inner
def mark_best(pieces: Pieces) -> None:
    """Save the present state, which must be settled, as the best one."""
    pool = pieces.pool[0]
    for k in range(pool.unsaved_count):
        p = pieces.unsaved[k]
        piece = pieces.piece[p]
        piece.best = piece.volume
        piece.is_unsaved = False
        _release_if_unused(pieces, p)
    pool.unsaved_count = 0


def best_flows(pieces: Pieces, size: int) -> Flows:
    """The best state's paths and volumes, in the order of their demands."""
    chosen = np.flatnonzero(pieces.piece["best"])
    chosen = chosen[np.argsort(pieces.piece["demand"][chosen], kind="stable")]
    lengths = pieces.piece["hops"][chosen] + 1
    starts = np.append(0, np.cumsum(lengths, dtype=np.int64))
    nodes = np.zeros(starts[-1], dtype=np.int64)
    _write_nodes(pieces, chosen, size, nodes)
    return Flows(nodes, starts, pieces.piece["best"][chosen])


@kernel
def _write_nodes(pieces: Pieces, chosen: Ints, size: int, nodes: Ints) -> None:
    """Write the routers of the chosen pieces to `nodes`, one path after the other."""
    written = 0
    for p in chosen:
        piece = pieces.piece[p]
        nodes[written] = piece.demand // size
        written += 1
        s = piece.first
        while s:
            nodes[written] = pieces.slot[s].link % size
            written += 1
            s = pieces.slot[s].next_hop
