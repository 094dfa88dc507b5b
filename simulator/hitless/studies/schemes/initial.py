"""The fixed IP network, as it was built for the calm traffic."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

from hitless.engines.bypass import base_routes
from hitless.model.errors import HitlessError
from hitless.model.network import Hop, Network
from hitless.solvers.program import Effort
from hitless.studies.schemes.model import solve
from hitless.studies.schemes.problem import RATES, SCHEMES, Demands, Problem, usable


def initial_state(network: Network, demand: Demands, effort: Effort | None = None) -> Problem:
    """Links of one circuit each way that just hold the traffic.

    With an effort, the SPF model designs them. Without, they are sized for fewest-hop routes.
    """
    empty = Problem(network.size, dict.fromkeys(network.km, 0), demand, base={}, current={})
    if effort:
        return _designed(empty, effort)

    routes = base_routes(network)
    loads: Counter[Hop] = Counter()
    for pair, path in routes.items():
        for hop in pairwise(path):
            loads[hop] += demand[pair]
    capacity = {hop: _least_rate(loads[hop]) for hop in network.km}
    return replace(empty, capacity=capacity, base=routes, current=routes)


def _designed(empty: Problem, effort: Effort) -> Problem:
    """The circuits of SPF's answer become the fixed links."""
    answer = solve(empty, SCHEMES["spf"], effort)
    if answer is None:
        raise HitlessError("no initial design was found; allow more work, or less traffic")
    capacity = {(source, target): RATES[kind] for source, target, kind in answer.circuits}
    return replace(empty, capacity=capacity, base=answer.routes, current=answer.routes)


def _least_rate(load: int) -> int:
    """The smallest circuit whose usable part holds the load, or else the largest there is."""
    for rate in RATES:
        if usable(rate) >= load:
            return rate
    return RATES[-1]
