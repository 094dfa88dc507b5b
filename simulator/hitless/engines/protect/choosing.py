"""Choose the circuit to add, and the circuits to take away.

A circuit's *merit* is what it does for the borders that lack circuits, less what it adds to the
cost and the guidance, plus some noise. A virtual link's routes are looked at only if the link could
beat the best merit so far.

Invariant: a chosen circuit finds its ports and channels, and survives the situation it is for.
"""

import math

from hitless.engines.bitsets import lowest
from hitless.engines.compiling import inline, inner
from hitless.engines.protect.lighting import (
    crosses,
    direct_reward,
    has_channels,
    has_ports,
    survives,
)
from hitless.engines.protect.state import NONE, State
from hitless.engines.randomness import draw

_MOST_BORDERS_WEIGHED = 24
"""Where more borders lack circuits, as when a search begins, a merit counts only this many."""
_DRAWS = 40
"""How many lit circuits are drawn at most, to find one of the wanted kind."""


@inline
def draw_below(state: State, count: int) -> int:
    """A whole number from 0 up to `count`."""
    return int(draw(state.totals) * count)


@inline
def _next_pair_price(state: State, node: int) -> float:
    active = state.nodes[node].active
    power = state.node_power[active + 1] - state.node_power[active]
    guidance = state.node_guidance[node, active + 1] - state.node_guidance[node, active]
    return float(power + state.totals[0].guidance_weight * guidance)


@inline
def _link_merit(state: State, source: int, target: int) -> float:
    """The part of the merit that all routes share, if they survive every cut that matters."""
    totals = state.totals[0]
    tuning = state.tuning[0]
    link = state.links[source * state.size + target]
    served = 0
    for place in range(min(totals.short, _MOST_BORDERS_WEIGHED)):
        served += crosses(state.borders[state.short[place]].members, source, target)
    merit = totals.scale * (tuning.cover_reward * served + tuning.link_noise * draw(state.totals))
    merit += direct_reward(state, link.demand, link.count + 1)
    merit -= direct_reward(state, link.demand, link.count)
    if link.count >= state.links[target * state.size + source].count:
        merit -= _next_pair_price(state, source) + _next_pair_price(state, target)
    return merit


@inline
def _route_demerit(state: State, c: int) -> float:
    """A candidate's own price, and the part of its link's merit that its route's cuts undo."""
    totals = state.totals[0]
    tuning = state.tuning[0]
    candidate = state.candidates[c]
    unserved = 0.0
    for place in range(min(totals.short, _MOST_BORDERS_WEIGHED)):
        b = state.short[place]
        border = state.borders[b]
        if not crosses(border.members, candidate.source, candidate.target):
            continue
        for hop in range(candidate.hops):
            k = state.fibres[state.routes[c, hop]].cut
            if border.circuits + state.margins[b, k] < 0:
                unserved += 0.5 + 0.5 / border.short  # Any miss means one more circuit is needed.
                break
    demerit = tuning.cover_reward * unserved + tuning.hop_price * candidate.hops
    demerit += tuning.route_noise * draw(state.totals)
    return candidate.price + totals.scale * demerit


@inner
def best_addition(state: State, sources: int, targets: int, k: int) -> int:
    """The best circuit from one set of nodes to another that survives situation k, or `NONE`."""
    totals = state.totals[0]
    best = NONE
    best_merit = -math.inf
    while sources:
        source = lowest(sources, 0)
        sources &= sources - 1
        remaining = targets
        while remaining:
            target = lowest(remaining, 0)
            remaining &= remaining - 1
            link = state.links[source * state.size + target]
            if link.first == link.end:
                continue
            totals.work += 3
            link_merit = _link_merit(state, source, target)
            may_be_new = has_ports(state, source, target)
            for c in range(link.first, link.end):
                candidate = state.candidates[c]
                # A link's candidates are in the order of their prices, the claimed ones first.
                if link_merit - candidate.price <= best_merit:
                    break
                if not (candidate.claimed or may_be_new):
                    break
                if c == totals.barred or (candidate.claimed and candidate.count):
                    continue
                totals.work += 3
                if not survives(state, c, k):
                    continue
                merit = link_merit - _route_demerit(state, c)
                if merit > best_merit and (candidate.claimed or has_channels(state, c)):
                    best = c
                    best_merit = merit
    return best


@inner
def first_victim(state: State) -> int:
    """A lit circuit at random. New ones are preferred, as replacing them costs no more changes."""
    wants_new = draw(state.totals) < state.tuning[0].new_victim_chance
    c = NONE
    for _ in range(_DRAWS):
        c = state.lit[draw_below(state, state.totals[0].lit)]
        if not (wants_new and state.candidates[c].previous):
            break
    return c


@inner
def next_victim(state: State, last: int) -> int:
    """A lit circuit that shares a node with the last victim, or `NONE`."""
    ends = 1 << state.candidates[last].source | 1 << state.candidates[last].target
    for _ in range(_DRAWS):
        c = state.lit[draw_below(state, state.totals[0].lit)]
        candidate = state.candidates[c]
        if ends & (1 << candidate.source | 1 << candidate.target):
            return int(c)
    return NONE
