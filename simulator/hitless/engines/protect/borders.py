"""Borders: the quick test that steers the search, and rejects most moves before any rerouting.

The search starts with two borders for each node: around it, and around all the others. Where a
routing fails because too few circuits leave some set of nodes, it learns that set as well. When the
table is full, the learned borders are replaced in turn.

Invariant: a border is short of circuits only if no routing exists in that situation.
"""

from hitless.engines.compiling import inline, inner
from hitless.engines.protect.lighting import crosses, survives
from hitless.engines.protect.state import DUST, State


@inner
def _circuits_needed(state: State, members: int, k: int) -> int:
    """For the demands that leave these nodes in situation k."""
    volume = 0
    for source in range(state.size):
        if members >> source & 1:
            for target in range(state.size):
                volume += state.routing.wanted[k, source, target] * (~members >> target & 1)
    state.totals[0].work += state.size
    capacity = state.situations[k].capacity
    ignored = DUST * state.size * state.size  # Every link may carry some dust.
    return max(0, int((volume - ignored + capacity - 1) // capacity))


@inner
def set_border(state: State, b: int, members: int) -> None:
    """Put the border around these nodes into row b."""
    border = state.borders[b]
    border.members = members
    border.circuits = 0
    border.least = -1
    for k in range(len(state.situations)):
        state.margins[b, k] = -_circuits_needed(state, members, k)
    for place in range(state.totals[0].lit):
        c = state.lit[place]
        candidate = state.candidates[c]
        if crosses(members, candidate.source, candidate.target):
            border.circuits += candidate.count
            for hop in range(candidate.hops):
                state.margins[b, state.fibres[state.routes[c, hop]].cut] -= candidate.count


@inner
def learn_border(state: State, members: int, k: int) -> None:
    """Keep the border around these nodes, if it is new and lacks circuits in situation k."""
    totals = state.totals[0]
    for b in range(totals.borders):
        if state.borders[b].members == members:
            return
    leaving = 0
    for place in range(totals.lit):
        c = state.lit[place]
        candidate = state.candidates[c]
        if crosses(members, candidate.source, candidate.target) and survives(state, c, k):
            leaving += candidate.count
    totals.work += totals.lit // 2
    if leaving >= _circuits_needed(state, members, k):
        return
    permanent = 2 * state.size
    b = permanent + totals.learned % (len(state.borders) - permanent)
    totals.learned += 1
    totals.borders = max(totals.borders, b + 1)
    set_border(state, b, members)


@inline
def _recount(state: State, b: int) -> None:
    """Make a border's `least` and `short` exact."""
    border = state.borders[b]
    circuits = border.circuits
    least = state.margins[b, 0]
    short = 0
    for k in range(len(state.situations)):
        least = min(least, state.margins[b, k])
        short += circuits + state.margins[b, k] < 0
    border.least = circuits + least
    border.short = short
    state.totals[0].work += 1 + len(state.situations) // 8


@inner
def list_short_borders(state: State) -> int:
    """Put the borders that lack circuits into `State.short`, and return their number."""
    totals = state.totals[0]
    totals.short = 0
    for b in range(totals.borders):
        if state.borders[b].least < 0:
            _recount(state, b)
        if state.borders[b].least < 0:
            state.short[totals.short] = b
            totals.short += 1
    return totals.short


@inline
def worst_situation(state: State, b: int) -> int:
    """The one in which a border has the fewest circuits to spare."""
    worst = 0
    for k in range(len(state.situations)):
        if state.margins[b, k] < state.margins[b, worst]:
            worst = k
    return worst


@inner
def _can_spare(state: State, b: int, c: int) -> bool:
    border = state.borders[b]
    if border.least > 0:
        return True
    state.totals[0].work += 1 + len(state.situations) // 8
    for k in range(len(state.situations)):
        if border.circuits + state.margins[b, k] <= 0 and survives(state, c, k):
            return False
    return True


@inner
def is_needless(state: State, c: int) -> bool:
    """Whether every border could do without one of a candidate's circuits."""
    candidate = state.candidates[c]
    # The two borders at its ends refuse most often.
    if not _can_spare(state, candidate.source, c):
        return False
    if not _can_spare(state, state.size + candidate.target, c):
        return False
    for b in range(2 * state.size, state.totals[0].borders):
        leaves = crosses(state.borders[b].members, candidate.source, candidate.target)
        if leaves and not _can_spare(state, b, c):
            return False
    return True
