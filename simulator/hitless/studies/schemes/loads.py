"""The load limit: from the traffic matrix, or from what routers can count."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from hitless.model.network import Hop
from hitless.model.units import Ints
from hitless.solvers.program import Program
from hitless.studies.schemes.problem import Problem


def measured_sets(problem: Problem) -> list[frozenset[int]]:
    """The sets of demands, by number, whose totals the counters on the current paths give."""
    on: defaultdict[Hop, set[int]] = defaultdict(set)
    through: defaultdict[tuple[Hop, Hop], set[int]] = defaultdict(set)
    ending: defaultdict[tuple[Hop, bool], set[int]] = defaultdict(set)
    for number, pair in enumerate(problem.pairs):
        hops = list(pairwise(problem.current[pair]))
        for hop in hops:
            on[hop].add(number)
        for turn in pairwise(hops):
            through[turn].add(number)
        ending[hops[0], False].add(number)
        ending[hops[-1], True].add(number)
    sets = list(on.values())
    if problem.queue_counters:
        sets += [
            *through.values(),
            *ending.values(),
            *(on[hop] - both for turn, both in through.items() for hop in turn),
        ]
    for link in {(x, y) for x, y, _ in problem.had} - set(problem.capacity):
        sets += [
            on[link] | on[hop]
            for hop in pairwise(problem.base[link])
            if on[link].isdisjoint(on[hop])
        ]
    return sorted({frozenset(found) for found in sets if found}, key=sorted)


def _volumes(problem: Problem) -> Ints:
    return np.array([problem.demand.get(pair, 0) for pair in problem.pairs])


def known_loads(program: Program, problem: Problem, carries: Ints, limits: Ints) -> None:
    """(14). The `limits` rows hold each link's usable capacity."""
    demands, links = np.nonzero(carries >= 0)
    program.add(limits[links], carries[demands, links], _volumes(problem)[demands])


def counted_loads(program: Program, problem: Problem, carries: Ints, limits: Ints) -> None:
    """(44) to (48). Only totals over measured sets are read from the traffic matrix."""
    sets = measured_sets(problem)
    member = np.array([[number in found for number in range(len(limits))] for found in sets])
    values = member @ _volumes(problem)
    bounds = np.where(member, values[:, None], values.max()).min(axis=0)
    for link, column in enumerate(carries.T):
        possible = column >= 0
        huge, variables = int(bounds[possible].sum()), column[possible]
        fitting = np.flatnonzero(~member[:, ~possible].any(axis=1))
        load, match = (
            program.variables(1, upper=huge, integer=True),
            program.variables(len(fitting), upper=1, integer=True),
        )
        program.add(limits[link], load)
        inside = member[fitting][:, possible]
        # Each row sums the demands on which the link and a measured set differ.
        counts, most = inside.sum(axis=1), len(variables)
        for rows, weight in (
            (program.rows(len(match), upper=most - counts), most),
            (program.rows(len(match), lower=1 - counts), 1),
        ):
            program.add(rows[:, None], variables, 1 - 2 * inside)
            program.add(rows, match, weight)
        program.add(program.rows(1, upper=1), match)
        by_bounds, by_match = (program.at_most(0, (load, -1)) for _ in range(2))
        program.add(by_bounds, variables, bounds[possible])
        program.add(by_bounds, match, -huge)
        program.add(by_match, match, values[fitting])
