"""Check an answer against the true traffic and the scheme's rules, by walking its paths."""

from collections import Counter
from itertools import pairwise

import networkx as nx

from hitless.model.network import Hop
from hitless.studies.checking import require
from hitless.studies.schemes.problem import RATES, Answer, Problem, Scheme


def check(problem: Problem, scheme: Scheme, answer: Answer) -> None:
    capacity, cost = Counter(problem.capacity), 0.0
    circuits: Counter[Hop] = Counter()
    for key in {*answer.circuits, *problem.had}:
        x, y, kind = key
        now = answer.circuits.get(key, 0)
        capacity[x, y] += now * RATES[kind]
        circuits[x, y] += now
        more = now - problem.had.get(key, 0)
        cost += more * problem.price(x, y, kind) * (1 if more > 0 else 0.7)
    require(
        cost <= answer.cost + 1e-6 and answer.bound <= cost + 1e-6,
        "the cost is not that of the circuits",
    )
    for (x, y), count in (+circuits).items():
        require(
            count <= problem.max_circuits and circuits[y, x],
            f"{x}->{y} has too many circuits, or none back",
        )

    links, loads = nx.DiGraph(list(+capacity)), Counter[Hop]()
    for pair in problem.pairs:
        path = answer.routes[pair]
        require(
            (path[0], path[-1]) == pair and nx.is_simple_path(links, list(path)),
            f"{pair} has no path over links",
        )
        loads.update(dict.fromkeys(pairwise(path), problem.demand.get(pair, 0)))
        _check_rules(problem, scheme, answer, links, pair)
    for hop, load in loads.items():
        require(load <= 0.7 * capacity[hop] + 1e-6, f"link {hop} is overloaded")
    if problem.free_fibre is not None:
        _check_fibres(problem, answer)


def _check_rules(
    problem: Problem, scheme: Scheme, answer: Answer, links: "nx.DiGraph[int]", pair: Hop
) -> None:
    path, (source, target) = answer.routes[pair], pair
    if scheme.by_destination and len(path) > 2:
        require(
            answer.routes[path[1], target] == path[1:], f"{pair} is not forwarded by destination"
        )
    if scheme.shortest:
        require(
            len(path) - 1 == nx.shortest_path_length(links, source, target),
            f"{pair} is not on a shortest path",
        )
    if scheme.sticky:
        old = problem.current.get(pair, path)
        require(answer.routes[target, source] == path[::-1], f"{pair} is not symmetric")
        require(
            path == old or len(path) != len(old) or not nx.is_path(links, old),
            f"{pair} moved at equal cost",
        )
    if scheme.bypass:
        require(
            tuple(v for v in problem.base[pair] if v in path) == path,
            f"{pair} leaves its base route",
        )


def _check_fibres(problem: Problem, answer: Answer) -> None:
    used: Counter[Hop] = Counter()
    for (x, y, kind), count in answer.circuits.items():
        leaving: Counter[int] = Counter({x: -count, y: count})
        for (a, b), crossing in answer.fibre_use[x, y, kind].items():
            leaving.update({a: crossing, b: -crossing})
            used[a, b] += crossing * RATES[kind]
        require(not any(leaving.values()), f"the circuits {x}->{y} have no optical route")
    require(
        all(
            hop in problem.capacity and rate <= (problem.free_fibre or 0)
            for hop, rate in used.items()
        ),
        "a fibre is overfull",
    )
