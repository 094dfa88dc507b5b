"""How traffic may move under each scheme.

Demands and possible links are both numbered as `Problem.pairs`. `link` holds a 0/1 variable for
each link: whether it exists. `carries` holds one for each demand and link, or `NEVER`.
"""

from itertools import combinations, pairwise

import numpy as np

from hitless.model.units import Ints
from hitless.solvers.program import Program
from hitless.studies.schemes.problem import Problem, Routes, Scheme

NEVER = -1
"""Stands in `carries` for the variable of a link that a demand cannot use."""


def add_routes(program: Program, problem: Problem, scheme: Scheme, link: Ints) -> Ints:
    """Add the scheme's rules, and return `carries`."""
    if scheme.frozen:
        return _frozen_routes(program, problem, link)
    if scheme.bypass:
        return _bypasses(program, problem, link, scheme.by_destination)

    route = _explicit_routes(program, problem, link)
    if scheme.by_destination:
        _one_next_hop(program, problem, route, link)
    if scheme.shortest:
        distance = _shortest(program, problem, route, link)
        if scheme.sticky:
            _symmetric(program, problem, route)
        if scheme.sticky and problem.current:
            _stay_at_equal_cost(program, problem, route, link, distance)
    return np.where(program.upper[route] > 0, route, NEVER)


def incidence(problem: Problem, routes: Routes) -> Ints:
    """By demand and link: 1 where the demand's route has the link."""
    numbers = _pair_numbers(problem)
    used = np.zeros((len(problem.pairs), len(problem.pairs)), dtype=np.int64)
    for pair, path in routes.items():
        used[numbers[pair], numbers[path[:-1], path[1:]]] = 1
    return used


def _pair_numbers(problem: Problem) -> Ints:
    """Each pair's place in `Problem.pairs`, by its two routers."""
    tails, heads = np.transpose(problem.pairs)
    numbers = np.full((problem.size, problem.size), -1)
    numbers[tails, heads] = np.arange(len(problem.pairs))
    return numbers


def _explicit_routes(program: Program, problem: Problem, link: Ints) -> Ints:
    """(10) to (13): any one path over links that exist. Returns its variables, as `carries`."""
    tails, heads = np.transpose(problem.pairs)
    sources, targets = np.transpose(problem.pairs)
    no_way_back = (heads != sources[:, None]) & (tails != targets[:, None])
    route = program.variables(no_way_back.shape, upper=no_way_back, integer=True)
    program.at_most(0, (route, 1), (link, -1))

    at_node = np.eye(problem.size)
    leaving = at_node[sources] - at_node[targets]
    balance = program.rows(leaving.shape, lower=leaving, upper=leaving)
    program.add(balance[:, tails], route, 1)
    program.add(balance[:, heads], route, -1)
    one_visit = program.rows(leaving.shape, upper=1)
    program.add(one_visit[:, tails], route)
    return route


def _one_next_hop(program: Program, problem: Problem, route: Ints, link: Ints) -> None:
    """(19) to (21): routes obey a table with one link for each destination and router."""
    size = problem.size
    tails, targets = np.transpose(problem.pairs)
    not_there_yet = tails != np.arange(size)[:, None]
    next_hop = program.variables((size, len(link)), upper=not_there_yet, integer=True)
    program.at_most(0, (next_hop, 1), (link, -1))
    one_entry = program.rows((size, size), lower=1 - np.eye(size), upper=1)
    program.add(one_entry[:, tails], next_hop)
    program.at_most(0, (route, 1), (next_hop[targets], -1))


def _shortest(program: Program, problem: Problem, route: Ints, link: Ints) -> Ints:
    """(16) to (18), with every weight 1. Returns the variable of each route's length."""
    size = problem.size
    tails, heads = np.transpose(problem.pairs)
    apart = 1 - np.eye(size)
    distance = program.variables((size, size), lower=apart, upper=apart * (size - 1), integer=True)
    length = np.asarray(distance[tails, heads])
    counts_links = program.rows(len(link), lower=0, upper=0)
    program.add(counts_links[:, None], route)
    program.add(counts_links, length, -1)
    # Where a link exists, its head is at most one further from any source than its tail.
    program.at_most(1 + size, (distance[:, heads], 1), (distance[:, tails], -1), (link, size))
    return length


def _symmetric(program: Program, problem: Problem, route: Ints) -> None:
    """(15): the opposite demand takes the opposite links."""
    tails, heads = np.transpose(problem.pairs)
    opposite = _pair_numbers(problem)[heads, tails]
    program.at_most(0, (route, 1), (route[opposite][:, opposite], -1))


def _stay_at_equal_cost(
    program: Program, problem: Problem, route: Ints, link: Ints, distance: Ints
) -> None:
    """(23) and (24): a route changes only with its length, or when it has lost a link.

    The term for a lost link is ours. Without it, a link whose routes have an equal replacement
    could never be released.
    """
    old = incidence(problem, problem.current)
    old_length = old.sum(axis=1)
    most_changes = 2 * problem.size  # The paper's P.
    big = most_changes * (problem.size + 1)  # The paper's Q.
    # A route can grow only if there are circuits to release.
    longer = program.variables(len(link), upper=bool(problem.had), integer=True)

    if_shorter = program.at_most(
        2 * most_changes * old_length - old_length, (distance, most_changes), (longer, -big)
    )
    if_longer = program.at_most(big - old_length, (distance, -most_changes), (longer, big))
    for rows in (if_shorter, if_longer):
        program.add(rows[:, None], route, 1 - 2 * old)  # The changed links, less the old length.
        program.add(rows[:, None], link, most_changes * old)


def _frozen_routes(program: Program, problem: Problem, link: Ints) -> Ints:
    """Every demand stays where it is, and exactly the links in use exist."""
    used = incidence(problem, problem.current)
    program.lower[link] = used.any(axis=0)
    program.upper[link] = used.any(axis=0)
    always = program.variables(1, lower=1, upper=1, integer=True)
    return np.where(used, always, NEVER)


def _bypasses(program: Program, problem: Problem, link: Ints, by_destination: bool) -> Ints:
    """(31) to (35): each link of a base route carries the demand, or one bypass skips it."""
    numbers = _pair_numbers(problem)
    carries = np.full((len(link), len(link)), NEVER)
    diversions: dict[tuple[int, int], Ints] = {}

    def diversion(traffic: int, bypass: int) -> Ints:
        """The variable that sends this traffic over the bypass."""
        if (traffic, bypass) not in diversions:
            divert = program.variables(1, upper=1, integer=True)
            program.at_most(0, (divert, 1), (link[bypass], -1))
            diversions[traffic, bypass] = divert
        return diversions[traffic, bypass]

    for demand, pair in enumerate(problem.pairs):
        path = problem.base[pair]
        covered_once = program.rows(len(path) - 1, lower=1, upper=1)
        for row, hop in zip(covered_once, pairwise(path), strict=True):
            stays = program.variables(1, upper=1, integer=True)[0]
            carries[demand, numbers[hop]] = stays
            program.add(row, stays)

        # By destination, all demands to one target share their diversions.
        traffic = pair[1] if by_destination else demand
        for start, end in combinations(range(len(path)), 2):
            ends = path[start], path[end]
            if ends not in problem.capacity:
                divert = diversion(traffic, numbers[ends])
                carries[demand, numbers[ends]] = divert[0]
                program.add(covered_once[start:end], divert)
    return carries
