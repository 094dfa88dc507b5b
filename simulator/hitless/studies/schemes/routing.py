"""How traffic may move. Each part gives `carries`: for each demand and link a 0/1 variable, or -1 if never."""

from itertools import combinations, pairwise

import numpy as np

from hitless.model.units import Ints
from hitless.solvers.program import Program
from hitless.studies.schemes.problem import Problem, Routes, Scheme


def incidence(problem: Problem, routes: Routes) -> Ints:
    """1 where a demand's route has a link."""
    index, result = _index(problem), np.zeros((len(problem.pairs),) * 2, dtype=np.int64)
    for pair, path in routes.items():
        result[index[pair], index[path[:-1], path[1:]]] = 1
    return result


def _index(problem: Problem) -> Ints:
    index = np.full((problem.size,) * 2, -1)
    index[tuple(np.transpose(problem.pairs))] = np.arange(len(problem.pairs))
    return index


def free_routes(program: Program, problem: Problem, scheme: Scheme, link: Ints) -> Ints:
    """Explicit routing, (10) to (13), and whatever the scheme adds."""
    (tails, heads), size = np.transpose(problem.pairs), problem.size
    route = program.variables(
        (len(link),) * 2, upper=(heads != tails[:, None]) & (tails != heads[:, None]), integer=True
    )
    program.at_most(0, (route, 1), (link, -1))
    leaving = np.eye(size)[tails] - np.eye(size)[heads]
    balance, visits = (
        program.rows(leaving.shape, lower=leaving, upper=leaving),
        program.rows(leaving.shape, upper=1),
    )
    program.add(balance[:, tails], route, 1)
    program.add(balance[:, heads], route, -1)
    program.add(visits[:, tails], route)
    if scheme.by_destination:
        own = np.arange(size)[:, None]
        next_hop = program.variables((size, len(link)), upper=tails != own, integer=True)
        program.at_most(0, (next_hop, 1), (link, -1))
        program.add(program.rows((size, size), lower=1 - np.eye(size), upper=1)[:, tails], next_hop)
        program.at_most(0, (route, 1), (next_hop[heads], -1))
    if scheme.shortest:
        distance = _shortest(program, problem, route, link)
        if scheme.sticky:
            _sticky(program, problem, route, link, distance)
    return np.where(program.upper[route] > 0, route, -1)


def _shortest(program: Program, problem: Problem, route: Ints, link: Ints) -> Ints:
    """(16) to (18), with every weight 1."""
    (tails, heads), size = np.transpose(problem.pairs), problem.size
    apart = 1 - np.eye(size)
    distance = program.variables((size, size), lower=apart, upper=apart * (size - 1), integer=True)
    rows = program.rows(len(link), lower=0, upper=0)
    program.add(rows[:, None], route)
    program.add(rows, distance[tails, heads], -1)
    program.at_most(1 + size, (distance[:, heads], 1), (distance[:, tails], -1), (link, size))
    return np.asarray(distance[tails, heads])


def _sticky(program: Program, problem: Problem, route: Ints, link: Ints, distance: Ints) -> None:
    """(15), and (23) and (24) with our term for a route that lost a link."""
    reverse = _index(problem).T[tuple(np.transpose(problem.pairs))]
    program.at_most(0, (route, 1), (route[reverse][:, reverse], -1))
    if not problem.current:
        return
    old, weight = incidence(problem, problem.current), 2 * problem.size
    length, big = old.sum(axis=1), weight * (problem.size + 1)
    longer = program.variables(len(link), upper=bool(problem.had), integer=True)
    for sign, limit in ((1, 0), (-1, big)):
        rows = program.at_most(
            limit + (sign + 1) * weight * length - length,
            (distance, sign * weight),
            (longer, -sign * big),
        )
        program.add(rows[:, None], route, 1 - 2 * old)
        program.add(rows[:, None], link, weight * old)


def frozen_routes(program: Program, problem: Problem, scheme: Scheme, link: Ints) -> Ints:
    used = incidence(problem, problem.current)
    program.lower[link] = program.upper[link] = used.any(axis=0)
    return np.where(used, program.variables(1, lower=1, upper=1, integer=True), -1)


def bypasses(program: Program, problem: Problem, scheme: Scheme, link: Ints) -> Ints:
    """(31) to (35): each link of a base route either carries the demand or is skipped by one bypass."""
    index, carries = _index(problem), np.full((len(link),) * 2, -1)
    diverts: dict[tuple[int, int, int], int] = {}
    for number, pair in enumerate(problem.pairs):
        path = problem.base[pair]
        rows = program.rows(len(path) - 1, lower=1, upper=1)
        for row, hop in zip(rows, pairwise(path), strict=True):
            carries[number, index[hop]] = program.variables(1, upper=1, integer=True)[0]
            program.add(row, carries[number, index[hop]])
        for a, b in combinations(range(len(path)), 2):
            if (path[a], path[b]) not in problem.capacity:
                key = pair[1] if scheme.by_destination else number, path[a], path[b]
                if key not in diverts:
                    divert = program.variables(1, upper=1, integer=True)
                    program.at_most(0, (divert, 1), (link[index[key[1:]]], -1))
                    diverts[key] = int(divert[0])
                carries[number, index[key[1:]]] = diverts[key]
                program.add(rows[a:b], np.array(diverts[key]))
    return carries
