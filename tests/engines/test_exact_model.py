"""The exact model's rows against the evaluator, and what its bounds may claim."""

import math
from dataclasses import replace

import numpy as np
import pytest

from hitless import Configuration, Flows, solve
from hitless.engines.deadline import Deadline
from hitless.engines.inventory import Inventory
from hitless.engines.milp import prover, search
from hitless.engines.milp.bounds import Certificate, bound_without_blocking
from hitless.engines.milp.hops import HopModel
from hitless.engines.milp.model import Model, plan_of
from hitless.engines.realisation import realise
from hitless.model.evaluation import evaluate
from hitless.model.power import HIERARCHICAL
from hitless.solvers import mathopt
from hitless.solvers.program import Effort
from tests.support import CIRCUIT, circuit, make_step, random_step


def assert_feasible(program, values):
    matrix = program.matrix()
    terms = matrix.values * values[matrix.columns]
    sums = np.bincount(matrix.rows, terms, len(program.row_lower))
    assert np.all((program.lower - 1e-8 <= values) & (values <= program.upper + 1e-8))
    assert np.all((program.row_lower - 1e-8 <= sums) & (sums <= program.row_upper + 1e-8))


def optimum(inventory):
    model = Model(inventory, None)
    values = mathopt.solve(model.program, "highs", Effort()).values
    return realise(inventory, model.plan(values, None))


@pytest.mark.parametrize("seed", [2, 3])
@pytest.mark.parametrize(
    "form", [{}, {"printed": True}, {"snug": True}, {"scale": 20_000}, {"blocking": True}], ids=str
)
def test_a_valid_solution_keeps_every_row_at_the_evaluators_cost(seed, form):
    blocking = "blocking" in form
    step = random_step(seed, 5, ports=(2, 3) if blocking else (8, 12), volume=2.5)
    solution = solve(step, "anneal")
    assert solution.evaluation.blocks == blocking
    model = Model(Inventory(step), plan_of(solution.configuration, 5), **form)
    assert_feasible(model.program, model.hint())
    assert model.program.objective(model.hint()) == pytest.approx(solution.cost, abs=0.01)


@pytest.mark.parametrize("seed", [2, 3])
def test_the_hop_model_admits_a_valid_solution(seed):
    step = random_step(seed, 5, ports=(8, 12))
    solution = solve(step, "anneal")
    hops = HopModel(Inventory(step), blocking=False)
    values = hops.hint(plan_of(solution.configuration, 5))
    assert_feasible(hops.program, values)
    assert hops.program.objective(values) == pytest.approx(solution.cost, abs=1e-4)


def test_a_badly_paired_circuit_is_replaced_where_that_saves_cards():
    # The circuits between A and B take four pairs at each end, and so two cards. Three would do.
    previous = [circuit("AB", 0, 0), circuit("AB", 1, 1), circuit("BA", 2, 2), circuit("BA", 3, 3)]
    step = make_step("AB", {"AB": 2, "BA": 2}, previous=previous, power=HIERARCHICAL)
    evaluation = evaluate(step, optimum(Inventory(step)))
    assert (evaluation.set_up, evaluation.torn_down) == (1, 1)
    assert evaluation.power == 4 + 2 * (3 + 16)


def test_pinned_routes_keep_to_their_channels():
    # Two circuits from A to C would be cheapest, but the fibre between them has one channel.
    step = make_step("AB BC AC", {"AC": 2}, channels=1)
    found = optimum(Inventory(step, pin_routes=True))
    assert sorted(lit.link for lit in found.circuits) == [(0, 1), (0, 2), (1, 2)]
    assert not evaluate(step, found).blocks


@pytest.mark.parametrize(
    ("volume", "without_blocking", "overall", "bound"),
    [
        (0.0, 2.0, 1.0, 2.0),
        (0.5, math.inf, 100.0, 100.0),
        (0.5, 300.0, 100.0, 99.0),  # Blocking may be avoidable, so it must not look optimal.
    ],
)
def test_a_certificate_gives_the_bound_that_fits_the_solution(
    volume, without_blocking, overall, bound
):
    dark = evaluate(make_step("AB", {"AB": volume}), Configuration(frozenset(), Flows.of()))
    assert Certificate(without_blocking, overall).bound_for(dark) == pytest.approx(bound)


def test_a_large_step_is_bounded_by_the_hop_model_alone(monkeypatch):
    monkeypatch.setattr(prover, "_LARGE", 0)
    monkeypatch.delattr(prover, "Model")
    step = make_step("AB BC AC", {"AB": 0.3, "BC": 0.3, "AC": 0.3}, change=0.0)
    relaxed = bound_without_blocking(step, None)
    assert 0 < relaxed <= bound_without_blocking(step, 60) <= 2 * CIRCUIT + 1e-4
    assert bound_without_blocking(replace(step, demands=99 * step.demands), None) == math.inf


@pytest.mark.parametrize("threads", [1, 2])
def test_merging_goes_on_until_the_time_is_up(threads, monkeypatch):
    monkeypatch.setattr(search, "_MOST_VARIABLES_WHOLE", 0)
    step = make_step("AB BC AC", {"AB": 0.3, "BC": 0.3, "AC": 0.3})
    solution = solve(step, "milp", threads=threads, time_limit=0.3)
    assert len(solution.configuration.circuits) == 2
    assert solution.solve_seconds > 0.1


def test_a_part_of_a_deadline_ends_no_later_than_the_whole():
    assert Deadline(100).at_most(3).seconds == 3
    assert Deadline(1).at_most(3).seconds <= 1
    assert not Deadline(None).at_most(3).timed
    assert Deadline(0).share(0.5).passed
