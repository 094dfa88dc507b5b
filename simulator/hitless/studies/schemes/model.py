"""One model for all schemes: circuits, a way to route, and a load limit."""

from dataclasses import replace

import numpy as np

from hitless.model.flows import Path
from hitless.model.units import Floats, Ints
from hitless.solvers import cpsat
from hitless.solvers.program import Effort, Program
from hitless.studies.schemes.loads import counted_loads, known_loads
from hitless.studies.schemes.problem import (
    RATES,
    REFUND,
    SCHEMES,
    USABLE_TENTHS,
    Answer,
    Problem,
    Scheme,
)
from hitless.studies.schemes.routing import bypasses, free_routes, frozen_routes, incidence


def solve(
    problem: Problem, scheme: Scheme, effort: Effort, fewest_changes: bool = False
) -> Answer | None:
    """None if no solution was found. With `fewest_changes`, a second solve moves least at the same cost."""
    program, pairs = Program(), problem.pairs
    count, link = _circuits(program, problem)
    carries = (frozen_routes if scheme.frozen else bypasses if scheme.bypass else free_routes)(
        program, problem, scheme, link
    )
    limits = program.rows(
        len(pairs), upper=[problem.capacity.get(pair, 0) * USABLE_TENTHS // 10 for pair in pairs]
    )
    program.add(limits[:, None], count, -np.array(RATES) * USABLE_TENTHS // 10)
    (counted_loads if scheme.blind else known_loads)(program, problem, carries, limits)
    fibres = None if problem.free_fibre is None else _optical_routes(program, problem, count)

    # Free routing is slow to find a first solution, but a stricter scheme's is one of its own.
    start = hint = None
    if problem.current and not (scheme.bypass or scheme.frozen):
        stricter = Scheme(frozen=True, blind=scheme.blind) if scheme.shortest else SCHEMES["by-d"]
        start = solve(problem, stricter, effort)
    if start:
        hint = np.full(len(program.cost), np.nan)
        hint[count] = [
            [start.circuits.get((*pair, kind), 0) for kind in range(len(RATES))] for pair in pairs
        ]
        hint[carries[carries >= 0]] = incidence(problem, start.routes)[carries >= 0]
    outcome = cpsat.solve(program, effort, hint=hint)
    values, costs = outcome.values, program.cost.copy()
    if values is None or outcome.bound is None:
        return start and replace(start, bound=float(np.minimum(costs, 0) @ program.upper))
    if start and start.cost < costs @ values - 1e-6:
        return replace(start, bound=outcome.bound)
    if fewest_changes:
        program.add(
            program.rows(1, upper=round(10 * float(costs @ values))),
            np.arange(len(costs)),
            np.rint(10 * costs),
        )
        program.cost[:] = 0
        np.add.at(
            program.cost,
            carries[carries >= 0],
            (1 - 2 * incidence(problem, problem.current))[carries >= 0],
        )
        second = cpsat.solve(program, effort, hint=values).values
        values = values if second is None else second
    built = np.argwhere(values[count]).tolist()
    circuits = {(*pairs[k], kind): round(values[count[k, kind]]) for k, kind in built}
    use = (
        {}
        if fibres is None
        else {
            (*pairs[k], kind): {
                hop: round(n)
                for hop, n in zip(problem.capacity, values[fibres[k, kind]], strict=True)
                if n
            }
            for k, kind in built
        }
    )
    routes = {
        pair: _walk(problem, pair, np.where(row >= 0, values[row], 0))
        for pair, row in zip(pairs, carries, strict=True)
    }
    return Answer(circuits, routes, float(costs @ values), outcome.bound, use)


def _circuits(program: Program, problem: Problem) -> tuple[Ints, Ints]:
    """(1) to (9) and (27). Returns the circuits of each pair and type, and whether each link exists."""
    pairs, most = problem.pairs, problem.max_circuits
    kinds = range(len(RATES))
    price = np.array([[problem.price(*pair, kind) for kind in kinds] for pair in pairs])
    had = np.array([[problem.had.get((*pair, kind), 0) for kind in kinds] for pair in pairs])
    count = program.variables(had.shape, upper=most, integer=True)
    added = program.variables(had.shape, upper=most, cost=price, integer=True)
    released = program.variables(had.shape, upper=had, cost=-REFUND * price, integer=True)
    rows = program.rows(had.shape, lower=had, upper=had)
    for variables, sign in ((count, 1), (added, -1), (released, 1)):
        program.add(rows, variables, sign)

    fixed = np.array([pair in problem.capacity for pair in pairs])
    designing = not problem.current  # Then exactly the fibres become links.
    lit = program.variables(
        len(pairs), lower=fixed & designing, upper=fixed | (not designing), integer=True
    )
    program.add(program.at_most(0, (lit, 1))[:, None], count, -1)
    program.add(program.at_most(0, (lit, -most))[:, None], count, 1)
    program.at_most(0, (lit, 1), (lit[[pairs.index(pair[::-1]) for pair in pairs]], -1))
    return count, np.where(fixed, program.variables(1, lower=1, upper=1, integer=True), lit)


def _optical_routes(program: Program, problem: Problem, count: Ints) -> Ints:
    """Appendix B: each circuit takes a way over the fibres, which have only so much left."""
    (sources, targets), (tails, heads) = (
        np.transpose(problem.pairs),
        np.transpose(list(problem.capacity)),
    )
    allowed = (heads != sources[:, None]) & (tails != targets[:, None])
    flow = program.variables(
        (*count.shape, len(tails)), upper=problem.max_circuits * allowed[:, None, :], integer=True
    )
    balance = program.rows((*count.shape, problem.size), lower=0, upper=0)
    program.add(balance[:, :, tails], flow, 1)
    program.add(balance[:, :, heads], flow, -1)
    program.add(
        balance,
        count[:, :, None],
        (np.eye(problem.size)[targets] - np.eye(problem.size)[sources])[:, None, :],
    )
    program.add(
        program.rows(len(tails), upper=problem.free_fibre or 0), flow, np.array(RATES)[:, None]
    )
    return flow


def _walk(problem: Problem, pair: tuple[int, int], used: Floats) -> Path:
    """From the source on, which leaves out any cycle that lies beside the path."""
    onward, path = dict(problem.pairs[k] for k in np.flatnonzero(used)), [pair[0]]
    while path[-1] != pair[1]:
        path.append(onward[path[-1]])
    return tuple(path)
