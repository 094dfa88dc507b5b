"""What `milp` does where the whole model is too large: metric cuts, and merging answers."""

from itertools import cycle, permutations

import numpy as np
import pytest

from hitless import Budget, Configuration, Flows, solve
from hitless.engines.deadline import Deadline
from hitless.engines.inventory import Inventory
from hitless.engines.making import make_engine
from hitless.engines.milp import prover, search
from hitless.engines.milp.bounds import bound_without_blocking
from hitless.engines.milp.hops import HopModel
from hitless.engines.milp.metric import _shortest_detours, add_metric_cut
from hitless.engines.milp.model import plan_of
from hitless.solvers import pdlp
from hitless.solvers.program import Program
from tests.support import circuit, make_step, random_step


def test_detours_take_two_hops_or_more():
    lengths = np.array([[0, 1, 1], [9, 0, 2], [0, 4, 0]], dtype=float)
    detours = _shortest_detours(lengths)
    assert (detours[0, 2], detours[0, 1], detours[2, 0]) == (3, 5, 13)
    assert detours[1, 0] == np.inf


@pytest.mark.parametrize("seed", range(8))
def test_a_metric_cut_of_any_lengths_keeps_a_real_solution(seed):
    step = random_step(seed, 6, ports=(12, 16))
    solution = solve(step, "groom", seed=seed)
    assert not solution.evaluation.blocks
    hops = HopModel(Inventory(step), blocking=False)
    values = hops.hint(plan_of(solution.configuration, 6))
    rng = np.random.default_rng(seed)
    first = len(hops.program.row_lower)
    for spread in (0, 1, 5):
        add_metric_cut(hops, np.exp(-spread * rng.random(len(hops.direct))))
    matrix = hops.program.matrix()
    sums = np.bincount(matrix.rows, matrix.values * values[matrix.columns])
    assert (sums[first:] >= hops.program.row_lower[first:]).all()
    assert (sums[first:] < 3 * hops.program.row_lower[first:]).any()


def test_metric_cuts_raise_a_large_steps_bound_but_not_past_a_solution(monkeypatch):
    step = random_step(3, 9, ports=(14, 20), volume=0.3)
    monkeypatch.setattr(prover, "_LARGE", 0)
    monkeypatch.setattr(prover, "_branch_on_hops", lambda *_: 0.0)
    without = bound_without_blocking(step, None)
    assert without + 0.01 < bound_without_blocking(step, 600) <= solve(step, "groom").cost


def test_pdlp_prices_a_row_and_goes_on_after_another_is_added():
    program = Program()
    cheap, dear = program.variables(2, upper=10, cost=[1, 3])
    program.add(program.rows(1, lower=4), np.array([cheap, dear]))
    first = pdlp.approach(program, 60)
    assert first.row_prices == pytest.approx([1], abs=0.01)
    program.at_most(1, (np.array([cheap]), 1))
    second = pdlp.approach(program, 60, first)
    assert second.values == pytest.approx([1, 3], abs=0.01)
    assert second.row_prices == pytest.approx([3, -2], abs=0.01)


def _triangle(nodes, first, groomed):
    """The circuits and flows of three demands: over two circuits, or each over its own."""
    a, b, c = nodes
    circuits = [circuit(a + b), circuit(b + c, 1, 0)]
    flows = [((first, first + 1), 0.3), ((first + 1, first + 2), 0.3)]
    if groomed:
        return circuits, [*flows, ((first, first + 1, first + 2), 0.3)]
    return [*circuits, circuit(a + c, 1, 1)], [*flows, ((first, first + 2), 0.3)]


@pytest.mark.parametrize("solver", ["cp-sat", "scip", "highs"])
def test_merging_takes_the_better_half_of_each_answer(solver, monkeypatch):
    demands = dict.fromkeys(["AB", "BC", "AC", "DE", "EF", "DF"], 0.3)
    step = make_step("AB BC AC CD DE EF DF", demands)
    answers = []
    for left, right in permutations([True, False]):
        halves = zip(_triangle("ABC", 0, left), _triangle("DEF", 3, right), strict=True)
        circuits, flows = (one + other for one, other in halves)
        answers.append(Configuration(frozenset(circuits), Flows.of(flows)))
    in_turn = cycle(answers)
    monkeypatch.setattr(search.Search, "_ask", lambda *_, **__: next(in_turn))
    monkeypatch.setattr(search, "_MOST_VARIABLES_WHOLE", 0)
    settings = search.Settings(make_engine("anneal"), make_engine("groom"), solver)
    merging = search.Search(settings, Inventory(step), Budget(0), Deadline(None))
    assert len(merging.best.circuits) == 5
    merging.improve(Deadline(None))
    assert len(merging.best.circuits) == 4
