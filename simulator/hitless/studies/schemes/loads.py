"""The load limit: from the traffic matrix, or from what routers can count."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hitless.model.network import Hop
from hitless.model.units import Bools, Ints
from hitless.solvers.program import Program
from hitless.studies.schemes.problem import RATES, Problem, usable
from hitless.studies.schemes.routing import NEVER


class _Measurements(NamedTuple):
    """All that a scheme without the traffic matrix knows of it."""

    members: Bools
    """By measurement and demand: whether the demand is counted in it."""
    totals: Ints
    """What each measurement reads, in Mbit/s."""
    bounds: Ints
    """The most that each demand can be, in Mbit/s: the least total that has it."""


def add_load_limits(
    program: Program, problem: Problem, count: Ints, carries: Ints, blind: bool
) -> None:
    """(6) and (14): a link's load stays within the usable part of its capacity and circuits."""
    on_fixed_links = [usable(problem.capacity.get(pair, 0)) for pair in problem.pairs]
    limits = program.rows(len(on_fixed_links), upper=on_fixed_links)
    program.add(limits[:, None], count, [-usable(rate) for rate in RATES])

    volumes = np.array([problem.demand.get(pair, 0) for pair in problem.pairs])
    if blind:
        measurements = _measure(problem, volumes)
        for limit, on_link in zip(limits, carries.T, strict=True):
            program.add(limit, _estimated_load(program, measurements, on_link))
    else:
        demands, links = np.nonzero(carries != NEVER)
        program.add(limits[links], carries[demands, links], volumes[demands])


def measured_sets(problem: Problem) -> list[frozenset[int]]:
    """The sets of demands, by number, whose totals the counters on the current paths give."""
    on_link: defaultdict[Hop, set[int]] = defaultdict(set)
    on_turn: defaultdict[tuple[Hop, Hop], set[int]] = defaultdict(set)
    starting: defaultdict[Hop, set[int]] = defaultdict(set)
    ending: defaultdict[Hop, set[int]] = defaultdict(set)
    for demand, pair in enumerate(problem.pairs):
        hops = list(pairwise(problem.current[pair]))
        for hop in hops:
            on_link[hop].add(demand)
        for turn in pairwise(hops):
            on_turn[turn].add(demand)
        starting[hops[0]].add(demand)
        ending[hops[-1]].add(demand)

    sets = list(on_link.values())
    if problem.queue_counters:
        sets += [*on_turn.values(), *starting.values(), *ending.values()]
        sets += [on_link[hop] - turning for turn, turning in on_turn.items() for hop in turn]

    # What a fixed link would carry once a dynamic link over it is released.
    dynamic_links = {(source, target) for source, target, _ in problem.had} - set(problem.capacity)
    for link in dynamic_links:
        for hop in pairwise(problem.base[link]):
            if on_link[link].isdisjoint(on_link[hop]):
                sets.append(on_link[link] | on_link[hop])
    return sorted({frozenset(demands) for demands in sets if demands}, key=sorted)


def _measure(problem: Problem, volumes: Ints) -> _Measurements:
    demands = range(len(volumes))
    sets = measured_sets(problem)
    members = np.array([[demand in counted for demand in demands] for counted in sets])
    totals = members @ volumes
    bounds = np.where(members, totals[:, None], totals.max()).min(axis=0)
    return _Measurements(members, totals, bounds)


def _estimated_load(program: Program, measurements: _Measurements, on_link: Ints) -> Ints:
    """(46) to (48): a variable for one link's load, which is never below the true one.

    If the link carries just the demands of a measurement, that is its load. Otherwise the demands'
    bounds are summed. `on_link` is the link's column of `carries`.
    """
    possible = on_link != NEVER
    carried = on_link[possible]
    bounds = measurements.bounds[possible]
    huge = int(bounds.sum())
    can_match = ~measurements.members[:, ~possible].any(axis=1)

    load = program.variables(1, upper=huge, integer=True)
    match = _matches(program, carried, measurements.members[can_match][:, possible])
    program.add(program.rows(1, upper=1), match)

    by_bounds = program.at_most(0, (load, -1))
    program.add(by_bounds, carried, bounds)
    program.add(by_bounds, match, -huge)
    by_match = program.at_most(0, (load, -1))
    program.add(by_match, match, measurements.totals[can_match])
    return load


def _matches(program: Program, carried: Ints, members: Bools) -> Ints:
    """(44) and (45): for each measurement, whether a link carries its demands and no others."""
    match = program.variables(len(members), upper=1, integer=True)
    most_differences = len(carried)
    # The demands on which the link and a measurement differ are `sizes + signs @ carried`.
    sizes = members.sum(axis=1)
    signs = 1 - 2 * members

    none_if_matched = program.rows(len(match), upper=most_differences - sizes)
    program.add(none_if_matched[:, None], carried, signs)
    program.add(none_if_matched, match, most_differences)
    some_unless_matched = program.rows(len(match), lower=1 - sizes)
    program.add(some_unless_matched[:, None], carried, signs)
    program.add(some_unless_matched, match, 1)
    return match
