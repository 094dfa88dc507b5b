"""The fibre routes that a protected step's new circuits may take.

A small network offers all its routes. A larger one has too many, so it offers those that differ
where it matters for a cut: in their first link, in their last link, or by avoiding one link of the
best route.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice, pairwise
from typing import NamedTuple

from hitless.model.network import Hop, Network, Route
from hitless.model.step import Step
from hitless.model.units import TOLERANCE

_MOST_LISTED = 2000
"""A network with at most this many routes offers them all."""
_MOST_EXTRA_LINKS = 4
"""Otherwise a route has at most this many links more than the best one between its ends."""
_REMEMBERED_OUTAGES = 8
"""The sets of links that are down whose routes are kept."""


class Offer(NamedTuple):
    """The routes that avoid the links that are down."""

    routes: tuple[Route, ...]
    """In order."""
    complete: bool
    """Whether there is no other route within reach."""


def routes_of(step: Step) -> Offer:
    """What a step's network offers while its links without channels are down."""
    links = zip(step.network.km, step.hardware.channels, strict=True)
    return _offer(step.network, frozenset(hop for hop, channels in links if channels == 0))


@lru_cache(_REMEMBERED_OUTAGES)
def _offer(network: Network, down: frozenset[Hop]) -> Offer:
    listed = list(islice(_all_routes(network, down), _MOST_LISTED + 1))
    if len(listed) <= _MOST_LISTED:
        return Offer(tuple(sorted(listed)), complete=True)
    sources = range(network.size)
    chosen = {route for source in sources for route in _diverse_routes(network, source, down)}
    return Offer(tuple(sorted(chosen)), complete=False)


def _extensions(network: Network, route: Route, down: frozenset[Hop]) -> Iterator[Route]:
    """The routes that have one more link, no loop, and stay within reach."""
    km_left = network.reach_km + TOLERANCE - network.length(route)
    for (tail, head), km in network.km.items():
        if tail != route[-1] or head in route or (tail, head) in down:
            continue
        if len(route) == 1 or km <= km_left:
            yield (*route, head)


def _all_routes(network: Network, down: frozenset[Hop]) -> Iterator[Route]:
    unfinished: list[Route] = [(node,) for node in range(network.size)]
    while unfinished:
        longer = list(_extensions(network, unfinished.pop(), down))
        unfinished += longer
        yield from longer


def _diverse_routes(network: Network, source: int, down: frozenset[Hop]) -> set[Route]:
    best = network.routes_from(source, down)
    found = set(best.values())

    first_links = {hop for hop in network.km if hop[0] == source} - down
    for first in first_links:
        for route in network.routes_from(source, down | (first_links - {first})).values():
            found.add(route)
            found.update(_extensions(network, route, down))

    for avoided in {hop for route in best.values() for hop in pairwise(route)}:
        found.update(network.routes_from(source, down | {avoided}).values())

    return {route for route in found if len(route) <= len(best[route[-1]]) + _MOST_EXTRA_LINKS}
