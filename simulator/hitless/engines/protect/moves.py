"""Anneal the circuits and their routes, with a routing kept for every situation.

One move:

1. Take away a few circuits that share nodes, or add one at random.
2. While a border lacks circuits, add the circuit of most merit across it.
3. Perhaps take away circuits that the new ones have made needless for all borders.
4. In each situation, move the excess to links with room. Where that fails, learn the border that
   is in the way, and add a circuit across it.
5. Undo all this as soon as the cost passes a threshold, which is drawn beforehand.

Invariant: once no situation has any excess, none has any after a move that the journal can hold.
"""

import math

from hitless.engines.bitsets import lowest
from hitless.engines.compiling import inline, inner, kernel
from hitless.engines.protect.borders import (
    is_needless,
    learn_border,
    list_short_borders,
    set_border,
    worst_situation,
)
from hitless.engines.protect.choosing import best_addition, draw_below, first_victim, next_victim
from hitless.engines.protect.lighting import energy, give_room, switch
from hitless.engines.protect.rerouting import relieve, tidy, undo_shifts
from hitless.engines.protect.state import INTACT, NONE, UNIT, State
from hitless.engines.randomness import draw
from hitless.engines.references import by_reference
from hitless.model.units import Ints

_MOST_MISSES = 3
"""Step 2 gives up after this many borders across which no circuit could be added."""
_UNTIDY_PER_NODE = 3
"""A situation is tidied once its traffic has been moved along this many paths for each node."""
_EQUAL = 1e-9
"""Two costs that differ by less than this are equal."""


@inline
def _price_of_excess(state: State, k: int) -> float:
    situation = state.situations[k]
    if not situation.excess:
        return 0.0
    tuning = state.tuning[0]
    price = tuning.failure_price + tuning.shortfall_price * situation.excess / UNIT
    return state.totals[0].scale * situation.weight * price


@inner
def _penalty(state: State) -> float:
    """The price of the excess in all situations."""
    penalty = 0.0
    for k in range(len(state.situations)):
        penalty += _price_of_excess(state, k)
    return penalty


@inner
def _switch_noted(state: State, c: int, change: int) -> None:
    """Switch a circuit, and note that in the move's list if it has space."""
    totals = state.totals[0]
    if totals.switches < len(state.switched):
        state.switched[totals.switches, 0] = c
        state.switched[totals.switches, 1] = change
    totals.switches += 1
    switch(state, c, change)


@inline
def _is_too_long(state: State) -> bool:
    """Whether a move should add no more circuits, so that it can still be undone."""
    return state.totals[0].switches >= len(state.switched) // 4


@inline
def _all_nodes(state: State) -> int:
    return (1 << state.size) - 1


@inner
def _addition_for_a_border(state: State) -> int:
    """The best circuit across one of the listed short borders, or `NONE`."""
    b = state.short[draw_below(state, state.totals[0].short)]
    members = state.borders[b].members
    return best_addition(state, members, _all_nodes(state) & ~members, worst_situation(state, b))


@inner
def _ruin(state: State) -> None:
    totals = state.totals[0]
    tuning = state.tuning[0]
    if not totals.lit or draw(state.totals) < tuning.opening_chance:
        totals.short = 0
        source = 1 << draw_below(state, state.size)
        c = best_addition(state, source, _all_nodes(state) & ~source, INTACT)
        if c != NONE:
            _switch_noted(state, c, 1)
        return
    c = first_victim(state)
    totals.barred = c
    while c != NONE:
        _switch_noted(state, c, -1)
        if not totals.lit or _is_too_long(state) or draw(state.totals) >= tuning.spread_chance:
            return
        c = next_victim(state, c)


@inner
def _cover(state: State, limit: float, may_fail: bool) -> bool:
    """Step 2. False if the energy passes the limit, or if a border stays short and must not."""
    misses = 0
    while list_short_borders(state):
        c = NONE if _is_too_long(state) else _addition_for_a_border(state)
        if c == NONE:
            misses += 1
            if not may_fail or misses >= _MOST_MISSES:
                return may_fail
            continue
        _switch_noted(state, c, 1)
        if energy(state) > limit:
            return False
    return True


@inner
def _trim(state: State) -> None:
    """Step 3. For each added circuit, one may go that has its source or its target."""
    totals = state.totals[0]
    for entry in range(totals.switches):
        if state.switched[entry, 1] < 0:
            continue
        added = state.switched[entry, 0]
        source = state.candidates[added].source
        target = state.candidates[added].target
        first = draw_below(state, totals.lit)
        totals.work += totals.lit // 4
        for place in range(first, first + totals.lit):
            c = state.lit[place - totals.lit if place >= totals.lit else place]
            candidate = state.candidates[c]
            is_near = candidate.source == source or candidate.target == target
            if is_near and c != added and is_needless(state, c):
                _switch_noted(state, c, -1)
                break


@inner
def _joined_by_room(state: State, k: int, node: int, forward: bool) -> int:
    """The nodes that a node reaches over links with room, or else those that reach it."""
    found = 1 << node
    before = 0
    while found != before:
        before = found
        for other in range(state.size):
            if forward and found >> other & 1:
                found |= state.routing.roomy[k, other]
            if not forward and state.routing.roomy[k, other] & found:
                found |= 1 << other
    state.totals[0].work += state.size
    return found


@inner
def _addition_for_a_link(state: State, k: int, tail: int, head: int, may_add: bool) -> int:
    """Learn why a link's excess is stuck. Returns a circuit that would help it, or `NONE`."""
    near_tail = _joined_by_room(state, k, tail, True)
    near_head = _joined_by_room(state, k, head, False)
    if near_tail & near_head:
        near_tail = 1 << tail
        near_head = 1 << head
    beyond_tail = _all_nodes(state) & ~near_tail
    before_head = _all_nodes(state) & ~near_head
    learn_border(state, near_tail, k)
    learn_border(state, before_head, k)
    if not may_add:
        return NONE
    list_short_borders(state)
    c = best_addition(state, near_tail, near_head, k)
    if c != NONE or best_addition(state, before_head, near_head, k) == NONE:
        return c
    # No one circuit spans the gap. Both of its sides can take one, so begin a chain.
    return best_addition(state, near_tail, beyond_tail, k)


@inner
def _carry(state: State, k: int, limit: float, may_fail: bool) -> bool:
    """Step 4 for one situation. False if it passes the limit, or keeps excess and must not.

    With no limit, the move will not be undone, and may add any number of circuits.
    """
    for tail in range(state.size):
        heads = state.routing.overloaded[k, tail]
        while heads:
            head = lowest(heads, 0)
            if relieve(state, k, tail, head):
                heads &= heads - 1
                continue
            may_add = limit == math.inf or (energy(state) < limit and not _is_too_long(state))
            c = _addition_for_a_link(state, k, tail, head, may_add)
            if c == NONE:
                if not may_fail:
                    return False
                heads &= heads - 1
                continue
            _switch_noted(state, c, 1)
            give_room(state, c, 1)
            if energy(state) > limit:
                return False
    return True


@inner
def _carry_all(state: State, threshold: float, may_fail: bool) -> bool:
    """Step 4. The situation that fails is tested first by later moves."""
    first = state.candidates[state.switched[0, 0]]
    link = state.links[first.source * state.size + first.target]
    if not (may_fail or _carry(state, link.hardest, threshold, may_fail)):
        return False
    penalty = 0.0
    for place in range(len(state.order)):
        k = state.order[place]
        if not state.situations[k].excess:
            continue
        carried = _carry(state, k, threshold - penalty, may_fail)
        penalty += _price_of_excess(state, k)
        if not carried or energy(state) + penalty > threshold:
            for earlier in range(place, 0, -1):
                state.order[earlier] = state.order[earlier - 1]
            state.order[0] = k
            link.hardest = k
            return False
    return True


@inner
def _move(state: State, threshold: float, may_fail: bool) -> bool:
    """Make one move. It is undone unless the energy and the penalty stay within the threshold."""
    totals = state.totals[0]
    totals.switches = 0
    totals.shifts = 0
    totals.barred = NONE
    _ruin(state)
    trims = draw(state.totals) < state.tuning[0].trim_chance
    hoped_for = totals.scale if trims else 0.0
    covered = _cover(state, threshold + hoped_for, may_fail)
    if covered and trims:
        _trim(state)

    routes = covered and totals.switches > 0 and energy(state) <= threshold
    if routes:
        for entry in range(totals.switches):
            give_room(state, state.switched[entry, 0], state.switched[entry, 1])
        # What the journal could not hold cannot be undone. It stays, and is priced as it is.
        if _carry_all(state, threshold, may_fail) or totals.shifts > len(state.journal):
            return True
        undo_shifts(state)
    for entry in range(totals.switches - 1, -1, -1):
        switch(state, state.switched[entry, 0], -state.switched[entry, 1])
        if routes:
            give_room(state, state.switched[entry, 0], -state.switched[entry, 1])
    return False


@kernel
def anneal(state: State, temperature: float, work: int, aim: float) -> float:
    """Make moves until the total work reaches `work`, or the cost and the penalty are below `aim`.

    Returns the penalty.
    """
    state = by_reference(state)
    totals = state.totals[0]
    penalty = _penalty(state)
    while totals.work < work and totals.cost + penalty >= aim:
        totals.work += 20
        leeway = _EQUAL - temperature * math.log(1 - draw(state.totals))
        if _move(state, energy(state) + penalty + leeway, penalty > 0):
            for k in range(len(state.situations)):
                if state.situations[k].untidy > _UNTIDY_PER_NODE * state.size:
                    tidy(state, k)
            penalty = _penalty(state)
    return penalty


@kernel
def begin(state: State, start: Ints) -> None:
    """Light these candidates, and then greedily whatever else the situations need."""
    state = by_reference(state)
    totals = state.totals[0]
    totals.barred = NONE
    for node in range(state.size):
        set_border(state, node, 1 << node)
        set_border(state, state.size + node, _all_nodes(state) & ~(1 << node))
    totals.borders = 2 * state.size
    for c in start:
        switch(state, c, 1)
        give_room(state, c, 1)

    # Carrying comes first, so the borders get their circuits only once the intact network has.
    tidy(state, INTACT)
    _carry(state, INTACT, math.inf, True)
    misses = 0
    while misses < state.size and list_short_borders(state):
        c = _addition_for_a_border(state)
        if c == NONE:
            misses += 1
        else:
            switch(state, c, 1)
            give_room(state, c, 1)
    for k in range(1, len(state.situations)):
        tidy(state, k)
        _carry(state, k, math.inf, True)
