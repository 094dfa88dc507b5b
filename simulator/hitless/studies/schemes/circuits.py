"""The model's circuits: what they cost, which links they make, and how they cross the fibres."""

import numpy as np

from hitless.model.units import Ints
from hitless.solvers.program import Program
from hitless.studies.schemes.problem import RATES, REFUND, Circuits, Problem


def circuit_table(problem: Problem, circuits: Circuits) -> Ints:
    """The numbers of these circuits, by pair and kind."""
    kinds = range(len(RATES))
    return np.array([[circuits.get((*pair, kind), 0) for kind in kinds] for pair in problem.pairs])


def add_circuits(program: Program, problem: Problem) -> Ints:
    """The objective, (1) and (27). Returns the variables that count circuits, by pair and kind."""
    kinds = range(len(RATES))
    price = np.array([[problem.price(*pair, kind) for kind in kinds] for pair in problem.pairs])
    had = circuit_table(problem, problem.had)

    count = program.variables(had.shape, upper=problem.max_circuits, integer=True)
    added = program.variables(had.shape, upper=problem.max_circuits, cost=price, integer=True)
    released = program.variables(had.shape, upper=had, cost=-REFUND * price, integer=True)
    balance = program.rows(had.shape, lower=had, upper=had)
    program.add(balance, count, 1)
    program.add(balance, added, -1)
    program.add(balance, released, 1)
    return count


def add_links(program: Program, problem: Problem, count: Ints) -> Ints:
    """(2) to (9). Returns a 0/1 variable for each pair: whether it has a link, fixed or lit."""
    pairs = problem.pairs
    fixed = np.array([pair in problem.capacity for pair in pairs])
    if problem.current:
        lit = program.variables(len(pairs), upper=1, integer=True)
    else:  # In a first design, exactly the fibres become links.
        lit = program.variables(len(pairs), lower=fixed, upper=fixed, integer=True)

    needs_a_circuit = program.at_most(0, (lit, 1))
    program.add(needs_a_circuit[:, None], count, -1)
    allows_circuits = program.at_most(0, (lit, -problem.max_circuits))
    program.add(allows_circuits[:, None], count, 1)
    opposite = [pairs.index(pair[::-1]) for pair in pairs]
    program.at_most(0, (lit, 1), (lit[opposite], -1))

    always = program.variables(1, lower=1, upper=1, integer=True)
    return np.where(fixed, always, lit)


def add_optical_routes(program: Program, problem: Problem, count: Ints) -> Ints:
    """Appendix B: each circuit takes a way over the fibres, which have only so much left.

    Returns the variables that count circuits by pair, kind and fibre.
    """
    sources, targets = np.transpose(problem.pairs)
    tails, heads = np.transpose(list(problem.capacity))
    no_way_back = (heads != sources[:, None]) & (tails != targets[:, None])
    most = problem.max_circuits * no_way_back[:, None, :]
    flow = program.variables((*count.shape, len(tails)), upper=most, integer=True)

    at_node = np.eye(problem.size)
    arriving = at_node[targets] - at_node[sources]
    balance = program.rows((*count.shape, problem.size), lower=0, upper=0)
    program.add(balance[:, :, tails], flow, 1)
    program.add(balance[:, :, heads], flow, -1)
    program.add(balance, count[:, :, None], arriving[:, None, :])

    room = program.rows(len(tails), upper=problem.free_fibre or 0)
    program.add(room, flow, np.array(RATES)[:, None])
    return flow
