"""One model for all schemes: circuits, a way to route, and a load limit."""

from dataclasses import replace

import numpy as np

from hitless.model.flows import Path
from hitless.model.network import Hop
from hitless.model.units import Floats
from hitless.solvers import cpsat
from hitless.solvers.program import Effort, Program
from hitless.studies.schemes.circuits import (
    add_circuits,
    add_links,
    add_optical_routes,
    circuit_table,
)
from hitless.studies.schemes.loads import add_load_limits
from hitless.studies.schemes.problem import SCHEMES, Answer, Problem, Scheme
from hitless.studies.schemes.routing import NEVER, add_routes, incidence

_COST_NOISE = 1e-6
"""Costs that differ by less are equal."""
_WHOLE_COSTS = 10
"""Refunds come in tenths. This factor makes them whole, as CP-SAT's rows must be."""


def solve(
    problem: Problem, scheme: Scheme, effort: Effort, fewest_changes: bool = False
) -> Answer | None:
    """The cheapest answer that was found, if any was.

    With `fewest_changes`, a second solve moves the routes least at the same cost.
    """
    model = _Model(problem, scheme)
    start = _stricter_answer(problem, scheme, effort)
    hint = model.hint(start) if start else None
    outcome = cpsat.solve(model.program, effort, hint=hint)

    values = outcome.values
    if values is None or outcome.bound is None:
        return replace(start, bound=model.cost_of_releasing_all()) if start else None
    if start and start.cost < model.costs @ values - _COST_NOISE:
        return replace(start, bound=outcome.bound)
    if fewest_changes:
        values = model.with_fewest_changes(values, effort)
    return model.answer(values, outcome.bound)


def _stricter_answer(problem: Problem, scheme: Scheme, effort: Effort) -> Answer | None:
    """Free routing is slow to find a first solution, but a stricter scheme's is one of its own."""
    if not problem.current or scheme.bypass or scheme.frozen:
        return None
    if scheme.shortest:
        return solve(problem, Scheme(frozen=True, blind=scheme.blind), effort)
    return solve(problem, SCHEMES["by-d"], effort)


class _Model:
    """The program of one scheme, and the way between its variables and an `Answer`."""

    def __init__(self, problem: Problem, scheme: Scheme) -> None:
        program = Program()
        self.problem = problem
        self.program = program
        self.count = add_circuits(program, problem)
        """The variables that count circuits, by pair and kind."""
        link = add_links(program, problem, self.count)
        self.carries = add_routes(program, problem, scheme, link)
        """By demand and link, the variable that puts the one on the other."""
        self.possible = self.carries != NEVER
        """Where there is such a variable."""
        add_load_limits(program, problem, self.count, self.carries, scheme.blind)
        self.crossing = None
        """With optical routing, the variables that count circuits by pair, kind and fibre."""
        if problem.free_fibre is not None:
            self.crossing = add_optical_routes(program, problem, self.count)
        self.costs = program.cost.copy()
        """Each variable's price, which outlasts a change of the objective."""

    def hint(self, start: Answer) -> Floats:
        """The values of an answer's circuits and routes, with all other variables left open."""
        hint = np.full(len(self.costs), np.nan)
        hint[self.count] = circuit_table(self.problem, start.circuits)
        hint[self.carries[self.possible]] = incidence(self.problem, start.routes)[self.possible]
        return hint

    def cost_of_releasing_all(self) -> float:
        """The bound that holds without any solve."""
        return float(np.minimum(self.costs, 0) @ self.program.upper)

    def with_fewest_changes(self, values: Floats, effort: Effort) -> Floats:
        """A solution that costs no more, and differs from the current routes on fewest links."""
        program = self.program
        no_dearer = program.rows(1, upper=round(_WHOLE_COSTS * float(self.costs @ values)))
        program.add(no_dearer, np.arange(len(self.costs)), np.rint(_WHOLE_COSTS * self.costs))

        # Taking a new link is a change, and keeping an old one spares a change.
        changes = 1 - 2 * incidence(self.problem, self.problem.current)
        program.cost[:] = 0
        np.add.at(program.cost, self.carries[self.possible], changes[self.possible])
        calmer = cpsat.solve(program, effort, hint=values).values
        return values if calmer is None else calmer

    def answer(self, values: Floats, bound: float) -> Answer:
        """Read a solution."""
        pairs = self.problem.pairs
        circuits = {}
        fibre_use = {}
        for number, kind in np.argwhere(values[self.count]).tolist():
            key = (*pairs[number], kind)
            circuits[key] = round(values[self.count[number, kind]])
            if self.crossing is not None:
                counts = values[self.crossing[number, kind]]
                on_fibres = zip(self.problem.capacity, counts, strict=True)
                fibre_use[key] = {fibre: round(count) for fibre, count in on_fibres if count}

        used = np.where(self.possible, values[self.carries], 0)
        routes = {
            pair: _walk(pair, [pairs[k] for k in np.flatnonzero(links)])
            for pair, links in zip(pairs, used, strict=True)
        }
        return Answer(circuits, routes, float(self.costs @ values), bound, fibre_use)


def _walk(pair: Hop, links: list[Hop]) -> Path:
    """From the source on, which leaves out any cycle that lies beside the path."""
    source, target = pair
    onward = dict(links)
    path = [source]
    while path[-1] != target:
        path.append(onward[path[-1]])
    return tuple(path)
