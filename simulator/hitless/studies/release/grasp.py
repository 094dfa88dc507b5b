"""The greedy heuristic, and three variants of GRASP (greedy randomised adaptive search procedure).

A round has two parts. The construction tries each arc once, the lightly loaded ones first, and
releases it if all its flows find other routes. The local search in `swaps` then improves the
choice of those arcs. The best round wins.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.studies.release.draft import Draft
from hitless.studies.release.routing import shortest_route, shortest_routes
from hitless.studies.release.snapshot import Chain, Flow, Release, Snapshot
from hitless.studies.release.swaps import improve


class Alphas(NamedTuple):
    """How far a construction strays from its best choices: from 0, never, to 1, at random."""

    arc: float
    """For the arc to try next."""
    path: float
    """For a flow's new route."""


_GREEDY = Alphas(arc=0.0, path=0.0)
VARIANTS = {
    "greedy": _GREEDY,
    "arc": Alphas(arc=0.3, path=0.0),
    "path": Alphas(arc=0.0, path=0.3),
    "arc-path": Alphas(arc=0.3, path=0.3),
}
"""By name. The source does not give its tuned values, so the 0.3 is ours."""


def grasp(
    snapshot: Snapshot,
    variant: str,
    rng: np.random.Generator,
    patience: int = 20,
    time_limit: float | None = None,
) -> Release:
    """The best release of a greedy round and of the variant's random ones.

    It stops after `patience` random rounds without a better result, or `time_limit` seconds.
    """
    deadline = Deadline(time_limit)
    alphas = VARIANTS[variant]
    searched: set[tuple[Chain, ...]] = set()

    def one_round(alphas: Alphas, best: Release) -> Release:
        draft = _construct(snapshot, alphas, rng)
        start = tuple(draft.routes.values())
        # A swap keeps the number of arcs, so it cannot save a construction that released fewer.
        if len(draft.released) >= len(best.arcs) and start not in searched:
            searched.add(start)
            improve(draft, deadline)
        return draft.result()

    best = snapshot.unchanged
    best = min(best, one_round(_GREEDY, best), key=snapshot.cost)
    idle_rounds = 0
    while alphas != _GREEDY and idle_rounds < patience and not deadline.passed:
        found = one_round(alphas, best)
        if snapshot.cost(found) < snapshot.cost(best):
            best = found
            idle_rounds = 0
        else:
            idle_rounds += 1
    return best


def _construct(snapshot: Snapshot, alphas: Alphas, rng: np.random.Generator) -> Draft:
    """Try to release each arc once, and in the end release any that is left empty."""
    draft = Draft(snapshot)

    def short_route(flow: Flow) -> Chain:
        if not alphas.path:
            return shortest_route(snapshot, flow, draft.room)
        routes = shortest_routes(snapshot, flow, draft.room)
        if not routes:
            return ()
        lengths = [snapshot.length(route) for route in routes]
        return routes[_pick(lengths, alphas.path, rng)]

    candidates = sorted(snapshot.arcs)
    while candidates:
        by_load = [-draft.room[arc] for arc in candidates]
        arc = candidates.pop(_pick(by_load, alphas.arc, rng))
        draft.begin_attempt()
        draft.release(arc)
        if not draft.evacuate(arc, short_route):
            draft.undo_moves()
            draft.restore(arc)
    for arc in draft.result().arcs - draft.released:
        draft.release(arc)
    return draft


def _pick(scores: Sequence[int], alpha: float, rng: np.random.Generator) -> int:
    """The index of a random score within `alpha` of their range from the lowest: (2.8)."""
    lowest = min(scores)
    if not alpha:
        return scores.index(lowest)
    limit = lowest + alpha * (max(scores) - lowest)
    allowed = [k for k, score in enumerate(scores) if score <= limit]
    return allowed[rng.integers(len(allowed))]
