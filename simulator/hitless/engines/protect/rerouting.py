"""Move a situation's excess to links with room.

To take one source's traffic off a link, look for another way from the link's tail to its head. The
way may follow any link with room, and may go backward along that source's own traffic, which
cancels it. So a detour can begin before the tail and end beyond the head. If there is no way, other
sources that needlessly pass through the reached nodes are moved aside, and the search is repeated.

This is exact for one source and a heuristic for several: it may miss a routing that exists.

Invariant: every source's traffic is conserved at every node, and no move here adds excess.
"""

from hitless.engines.bitsets import lowest
from hitless.engines.compiling import inline, inner
from hitless.engines.protect.state import DUST, State

_TIDY_LINKS = 2
"""A shorter way for traffic is sought over at most this many links with room."""


@inline
def change_room(state: State, k: int, tail: int, head: int, volume: int) -> None:
    """Give a link more room in situation k, or less."""
    routing = state.routing
    old = routing.room[k, tail, head]
    new = old + volume
    routing.room[k, tail, head] = new
    bit = 1 << head
    roomy = routing.roomy[k, tail] & ~bit
    routing.roomy[k, tail] = roomy | bit if new > DUST else roomy
    if old < -DUST:
        state.situations[k].excess += old
        routing.overloaded[k, tail] &= ~bit
    if new < -DUST:
        state.situations[k].excess -= new
        routing.overloaded[k, tail] |= bit


@inner
def add_traffic(state: State, k: int, source: int, tail: int, head: int, volume: int) -> None:
    """Change one source's volume on one link, without an entry in the journal."""
    routing = state.routing
    routing.volumes[k, tail, head, source] += volume
    if routing.volumes[k, tail, head, source] > 0:
        routing.users[k, tail, head] |= 1 << source
        routing.feeders[k, source, head] |= 1 << tail
    else:
        routing.users[k, tail, head] &= ~(1 << source)
        routing.feeders[k, source, head] &= ~(1 << tail)
    change_room(state, k, tail, head, -volume)


@inline
def _shift(state: State, k: int, source: int, tail: int, head: int, volume: int) -> None:
    totals = state.totals[0]
    if totals.shifts < len(state.journal):
        entry = state.journal[totals.shifts]
        entry.situation = k
        entry.source = source
        entry.tail = tail
        entry.head = head
        entry.volume = volume
    totals.shifts += 1
    add_traffic(state, k, source, tail, head, volume)


@inner
def undo_shifts(state: State) -> None:
    """Put the traffic back where it was when the journal was empty."""
    totals = state.totals[0]
    totals.work += 2 * totals.shifts
    while totals.shifts:
        totals.shifts -= 1
        entry = state.journal[totals.shifts]
        add_traffic(state, entry.situation, entry.source, entry.tail, entry.head, -entry.volume)


@inline
def _enqueue(state: State, nodes: int, origin: int, backward: int, queued: int) -> int:
    while nodes:
        node = lowest(nodes, 0)
        nodes &= nodes - 1
        state.before[node] = origin
        state.backward[node] = backward
        state.queue[queued] = node
        queued += 1
    return queued


@inner
def find_way(state: State, k: int, source: int, tail: int, head: int, most_links: int) -> bool:
    """Seek another way for a source's traffic on a link, over the fewest links with room.

    The way is left in `before` and `backward`. If there is none, `reached` says how far it got.
    """
    routing = state.routing
    totals = state.totals[0]
    goal = 1 << head
    reached = 1 << tail
    state.queue[0] = tail
    queued = 1
    first = 0
    for links in range(most_links + 1):
        # Going backward is free, so each layer first takes in all that lies upstream of it.
        end = first
        while end < queued and not reached & goal:
            node = state.queue[end]
            upstream = routing.feeders[k, source, node] & ~reached
            queued = _enqueue(state, upstream, node, 1, queued)
            reached |= upstream
            end += 1
        if reached & goal or links == most_links or first == end:
            break
        # The last in the layer are farthest upstream, so a way through them cancels the most.
        for place in range(end - 1, first - 1, -1):
            node = state.queue[place]
            onward = routing.roomy[k, node] & ~reached
            if node == tail:
                onward &= ~goal
            if onward & goal:
                onward = goal
            queued = _enqueue(state, onward, node, 0, queued)
            reached |= onward
        first = end
    totals.work += 4 + queued
    totals.reached = reached
    return bool(reached & goal)


@inner
def _divert(state: State, k: int, source: int, tail: int, head: int, most: int) -> None:
    """Move as much as fits, up to `most`, from a link to the way that was just found."""
    routing = state.routing
    volume = min(most, routing.volumes[k, tail, head, source])
    node = head
    while node != tail:
        origin = state.before[node]
        if state.backward[node]:
            volume = min(volume, routing.volumes[k, node, origin, source])
        else:
            volume = min(volume, routing.room[k, origin, node])
        node = origin

    _shift(state, k, source, tail, head, -volume)
    node = head
    while node != tail:
        origin = state.before[node]
        if state.backward[node]:
            _shift(state, k, source, node, origin, -volume)
        else:
            _shift(state, k, source, origin, node, volume)
        node = origin
        state.totals[0].work += 4
    state.situations[k].untidy += 1


@inner
def _move_aside(state: State, k: int, inside: int, volume: int) -> bool:
    """Free a full link that leaves these nodes, from a source that need not pass through them."""
    routing = state.routing
    entering = 0
    for tail in range(state.size):
        if not inside >> tail & 1:
            for head in range(state.size):
                if inside >> head & 1:
                    entering |= routing.users[k, tail, head]
    state.totals[0].work += 2 * state.size

    for tail in range(state.size):
        if not inside >> tail & 1:
            continue
        for head in range(state.size):
            sources = routing.users[k, tail, head] & entering
            if inside >> head & 1:
                continue
            while sources:
                source = lowest(sources, 0)
                sources &= sources - 1
                if find_way(state, k, source, tail, head, state.size):
                    _divert(state, k, source, tail, head, volume)
                    return True
    return False


@inner
def relieve(state: State, k: int, tail: int, head: int) -> bool:
    """Move a link's excess elsewhere, and say whether all of it went."""
    routing = state.routing
    for _ in range(state.tuning[0].patience + 1):
        sources = routing.users[k, tail, head]
        reached = 0
        while sources and routing.room[k, tail, head] < -DUST:
            source = lowest(sources, 0)
            if find_way(state, k, source, tail, head, state.size):
                _divert(state, k, source, tail, head, -routing.room[k, tail, head])
                sources &= routing.users[k, tail, head]
            else:
                reached = state.totals[0].reached
                sources &= sources - 1
        excess = -routing.room[k, tail, head]
        if excess <= DUST:
            return True
        if not _move_aside(state, k, reached, excess):
            break
    return bool(routing.room[k, tail, head] >= -DUST)


@inline
def _added_links(state: State, tail: int, head: int) -> int:
    """How many more links the traffic would cross on the way that was just found."""
    added = -1
    node = head
    while node != tail:
        added += 1 - 2 * state.backward[node]
        node = state.before[node]
    return added


@inner
def tidy(state: State, k: int) -> None:
    """Move traffic to shorter ways wherever they have room, which frees capacity."""
    routing = state.routing
    for source in range(state.size):
        for head in range(state.size):
            tails = routing.feeders[k, source, head] & ~(1 << source)
            while tails:
                tail = lowest(tails, 0)
                tails &= tails - 1
                volume = routing.volumes[k, tail, head, source]
                if not volume or not find_way(state, k, source, tail, head, _TIDY_LINKS):
                    continue
                if _added_links(state, tail, head) < 0:
                    _divert(state, k, source, tail, head, volume)
    state.totals[0].work += state.size * state.size // 4
    state.situations[k].untidy = 0
