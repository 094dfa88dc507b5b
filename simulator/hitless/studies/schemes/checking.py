"""Check an answer against the true traffic and the scheme's rules, by walking its paths."""

from collections import Counter
from itertools import pairwise

import networkx as nx

from hitless.model.network import Hop
from hitless.studies.checking import require
from hitless.studies.schemes.problem import RATES, Answer, Problem, Scheme

# The paper's two shares are stated afresh, so that a slip in the model's does not pass unseen.
_USABLE = 0.7
"""The share of a link that may be filled."""
_REFUND = 0.7
"""The share of its price that releasing a circuit earns."""
_NOISE = 1e-6
"""What rounding may add to a cost, or to a load in Mbit/s."""


def check(problem: Problem, scheme: Scheme, answer: Answer) -> None:
    """Reject an answer unless it is priced rightly, keeps to its scheme and overloads nothing."""
    _check_cost(problem, answer)
    _check_circuits(problem, answer)

    capacity = Counter(problem.capacity)
    for (source, target, kind), count in answer.circuits.items():
        capacity[source, target] += count * RATES[kind]
    links = nx.DiGraph([hop for hop, rate in capacity.items() if rate > 0])

    loads: Counter[Hop] = Counter()
    for pair in problem.pairs:
        path = answer.routes[pair]
        joins = (path[0], path[-1]) == pair and nx.is_simple_path(links, list(path))
        require(joins, f"{pair} has no path over links")
        _check_rules(problem, scheme, answer, links, pair)
        for hop in pairwise(path):
            loads[hop] += problem.demand.get(pair, 0)
    for hop, load in loads.items():
        require(load <= _USABLE * capacity[hop] + _NOISE, f"link {hop} is overloaded")

    if problem.free_fibre is not None:
        _check_fibres(problem, answer, problem.free_fibre)


def _check_cost(problem: Problem, answer: Answer) -> None:
    cost = 0.0
    for key in {*answer.circuits, *problem.had}:
        added = answer.circuits.get(key, 0) - problem.had.get(key, 0)
        share = 1 if added > 0 else _REFUND
        cost += added * problem.price(*key) * share
    within = cost <= answer.cost + _NOISE and answer.bound <= cost + _NOISE
    require(within, "the cost is not that of the circuits")


def _check_circuits(problem: Problem, answer: Answer) -> None:
    between: Counter[Hop] = Counter()
    for key in {*answer.circuits, *problem.had}:
        source, target, _ = key
        between[source, target] += answer.circuits.get(key, 0)
    for (source, target), count in between.items():
        if count > 0:
            allowed = count <= problem.max_circuits and between[target, source]
            require(allowed, f"{source}->{target} has too many circuits, or none back")


def _check_rules(
    problem: Problem, scheme: Scheme, answer: Answer, links: "nx.DiGraph[int]", pair: Hop
) -> None:
    source, target = pair
    path = answer.routes[pair]
    if scheme.by_destination and len(path) > 2:
        onward = answer.routes[path[1], target]
        require(onward == path[1:], f"{pair} is not forwarded by destination")
    if scheme.shortest:
        fewest = nx.shortest_path_length(links, source, target)
        require(len(path) - 1 == fewest, f"{pair} is not on a shortest path")
    if scheme.sticky:
        require(answer.routes[target, source] == path[::-1], f"{pair} is not symmetric")
        old = problem.current.get(pair, path)
        needless_move = path != old and len(path) == len(old) and nx.is_path(links, old)
        require(not needless_move, f"{pair} moved at equal cost")
    if scheme.bypass:
        not_skipped = tuple(node for node in problem.base[pair] if node in path)
        require(not_skipped == path, f"{pair} leaves its base route")


def _check_fibres(problem: Problem, answer: Answer, free_fibre: int) -> None:
    used: Counter[Hop] = Counter()
    for (source, target, kind), count in answer.circuits.items():
        imbalance = Counter({source: -count, target: count})
        for (tail, head), crossing in answer.fibre_use[source, target, kind].items():
            imbalance[tail] += crossing
            imbalance[head] -= crossing
            used[tail, head] += crossing * RATES[kind]
        routed = not any(imbalance.values())
        require(routed, f"the circuits {source}->{target} have no optical route")
    for fibre, rate in used.items():
        require(fibre in problem.capacity and rate <= free_fibre, "a fibre is overfull")
