"""The figures by which the paper compares the schemes' answers."""

from itertools import pairwise

from hitless.model.network import Hop
from hitless.results.records import Row
from hitless.studies.schemes.problem import RATES, Answer, Problem, Routes, Scheme

MBIT_PER_GBIT = 1000
"""Volumes are in Mbit/s, but options and results in Gbit/s."""
_LONG_HOPS = 3
"""A circuit over this many fibres or more counts as long."""

_Entry = tuple[int | Hop, int, int]
"""A destination or a demand, a router, and the next router on its way."""


def metrics(problem: Problem, scheme: Scheme, answer: Answer) -> Row:
    """What an answer costs, builds and changes. A boost is a circuit beside a fixed link."""
    circuits = answer.circuits.items()

    def spanning(least_hops: int) -> int:
        return sum(
            count
            for (source, target, _), count in circuits
            if problem.hops[source][target] >= least_hops
        )

    capacity = sum(count * RATES[kind] for (_, _, kind), count in circuits)
    affected = sum(answer.routes[pair] != problem.current[pair] for pair in problem.pairs)
    return {
        "cost": answer.cost,
        "bound": answer.bound,
        "gap": (answer.cost - answer.bound) / max(abs(answer.cost), 1),
        "capacity_gbps": capacity / MBIT_PER_GBIT,
        "affected_routes": affected,
        "boosts": spanning(1) - spanning(2),
        "new_links": spanning(2),
        "long_circuits": spanning(_LONG_HOPS),
        "configurations": _configurations(problem, scheme, answer),
    }


def _configurations(problem: Problem, scheme: Scheme, answer: Answer) -> int:
    """The entries that routers have to change."""
    changed = _entries(problem, scheme, answer.routes) ^ _entries(problem, scheme, problem.current)
    if scheme.by_destination and not scheme.bypass:
        # A new next hop overwrites the old one, which is one change.
        return len({(destination, router) for destination, router, _ in changed})
    return len(changed)


def _entries(problem: Problem, scheme: Scheme, routes: Routes) -> set[_Entry]:
    """What routers are configured with: routes, next hops or diversions."""
    entries: set[_Entry] = set()
    for pair, path in routes.items():
        traffic = pair[1] if scheme.by_destination else pair
        for hop in pairwise(path):
            if not (scheme.bypass and hop in problem.capacity):
                entries.add((traffic, *hop))
    return entries
