"""Switch one circuit on or off, and keep the books of ports, channels, cost and capacity.

A new circuit first shares the port pairs of a lone opposite circuit, as `realisation` builds it.
Otherwise it takes a *fresh* pair at each end, which a new opposite circuit can share in turn.

Invariant: the totals, links, nodes, fibres, borders and rooms agree with the candidates' counts.
"""

from hitless.engines.compiling import inline, inner
from hitless.engines.protect.rerouting import change_room
from hitless.engines.protect.state import NONE, Link, State


@inline
def _fresh_pairs(there: Link, back: Link) -> int:
    return max(0, there.new - back.lone, back.new - there.lone)


@inline
def _woken_pairs(there: Link, back: Link) -> int:
    """The pairs of lone circuits that are off, but that new circuits on `there` keep active."""
    return max(0, min(there.new, back.lone) - back.lone_lit)


@inline
def _active_pairs(there: Link, back: Link) -> int:
    claimed = there.count - there.new + back.count - back.new - there.partnered
    woken = _woken_pairs(there, back) + _woken_pairs(back, there)
    return claimed + woken + _fresh_pairs(there, back)


@inline
def has_ports(state: State, source: int, target: int) -> bool:
    """Whether one more new circuit between these nodes finds its ports."""
    there = state.links[source * state.size + target]
    back = state.links[target * state.size + source]
    if there.new - back.lone < _fresh_pairs(there, back):
        return True
    return state.nodes[source].free > 0 and state.nodes[target].free > 0


@inline
def has_channels(state: State, c: int) -> bool:
    """Whether one more new circuit finds a channel on each fibre link of a candidate's route."""
    fewest = 1
    for hop in range(state.candidates[c].hops):
        fewest = min(fewest, state.fibres[state.routes[c, hop]].free)
    return fewest > 0


@inline
def direct_reward(state: State, demand: float, count: int) -> float:
    """What the guidance grants a virtual link of this many circuits, for its own demand."""
    tuning = state.tuning[0]
    standby = min(demand, max(0.0, count - max(demand, 1.0)))
    reward = tuning.direct_reward * min(demand, count) + tuning.standby_reward * standby
    return state.totals[0].scale * reward


@inline
def crosses(members: int, source: int, target: int) -> int:
    """1 if the link from source to target leaves this set of nodes, and else 0."""
    return (members >> source) & ~(members >> target) & 1


@inline
def energy(state: State) -> float:
    """What the search lowers, apart from the price of excess."""
    totals = state.totals[0]
    return totals.cost + totals.guidance_weight * totals.guidance


@inline
def _count_candidate(state: State, c: int, change: int) -> None:
    totals = state.totals[0]
    candidate = state.candidates[c]
    if candidate.count == 0:
        candidate.place = totals.lit
        state.lit[totals.lit] = c
        totals.lit += 1
    candidate.count += change
    if candidate.count == 0:
        totals.lit -= 1
        last = state.lit[totals.lit]
        state.lit[candidate.place] = last
        state.candidates[last].place = candidate.place
    totals.cost += change * candidate.price
    totals.guidance += change * candidate.hops * state.tuning[0].hop_price * totals.scale


@inline
def _count_on_link(state: State, c: int, there: Link, back: Link, change: int) -> None:
    totals = state.totals[0]
    candidate = state.candidates[c]
    totals.guidance += direct_reward(state, there.demand, there.count)
    there.count += change
    totals.guidance -= direct_reward(state, there.demand, there.count)
    if not candidate.claimed:
        there.new += change
        for hop in range(candidate.hops):
            state.fibres[state.routes[c, hop]].free -= change
    elif candidate.partner == NONE:
        there.lone_lit += change
    elif state.candidates[candidate.partner].count:
        there.partnered += change
        back.partnered += change


@inline
def _count_at_node(state: State, number: int, more_active: int, more_fresh: int) -> None:
    totals = state.totals[0]
    node = state.nodes[number]
    old = node.active
    node.active += more_active
    node.free -= more_fresh
    totals.cost += state.node_power[node.active] - state.node_power[old]
    totals.guidance += state.node_guidance[number, node.active] - state.node_guidance[number, old]


@inline
def _count_at_borders(state: State, c: int, change: int) -> None:
    candidate = state.candidates[c]
    for b in range(state.totals[0].borders):
        border = state.borders[b]
        if crosses(border.members, candidate.source, candidate.target):
            border.circuits += change
            border.least += min(change, 0)
            for hop in range(candidate.hops):
                state.margins[b, state.fibres[state.routes[c, hop]].cut] -= change


@inner
def switch(state: State, c: int, change: int) -> None:
    """Light one more circuit of a candidate if `change` is 1, or one fewer if it is -1.

    The situations' rooms are left to `give_room`, since most moves end before they need them.
    """
    candidate = state.candidates[c]
    there = state.links[candidate.source * state.size + candidate.target]
    back = state.links[candidate.target * state.size + candidate.source]
    old_active = _active_pairs(there, back)
    old_fresh = _fresh_pairs(there, back)
    _count_candidate(state, c, change)
    _count_on_link(state, c, there, back, change)
    more_active = _active_pairs(there, back) - old_active
    more_fresh = _fresh_pairs(there, back) - old_fresh
    _count_at_node(state, candidate.source, more_active, more_fresh)
    _count_at_node(state, candidate.target, more_active, more_fresh)
    _count_at_borders(state, c, change)
    state.totals[0].work += 10 + state.totals[0].borders // 2


@inner
def give_room(state: State, c: int, change: int) -> None:
    """Add or remove a circuit's capacity, in each situation that it survives."""
    candidate = state.candidates[c]
    for k in range(len(state.situations)):
        volume = change * state.situations[k].capacity
        change_room(state, k, candidate.source, candidate.target, volume)
    for hop in range(candidate.hops):
        k = state.fibres[state.routes[c, hop]].cut
        volume = change * state.situations[k].capacity
        change_room(state, k, candidate.source, candidate.target, -volume)
    state.totals[0].work += len(state.situations)


@inline
def survives(state: State, c: int, k: int) -> bool:
    """Whether a candidate's route avoids the cut of situation k."""
    hit = False
    for hop in range(state.candidates[c].hops):
        hit |= state.fibres[state.routes[c, hop]].cut == k
    return not hit
