"""Bounds stay true, and `optimal` means it, however large or small the prices and volumes are."""

from dataclasses import astuple, replace
from types import SimpleNamespace

import numpy as np
import pytest

from hitless import Configuration, Flows, Proposal, Step, evaluate, solve
from hitless.engines.deadline import Deadline
from hitless.engines.inventory import Inventory
from hitless.engines.milp.bounds import BoundedEngine, bound_without_blocking
from hitless.engines.milp.model import Model
from hitless.engines.milp.prover import Prover
from hitless.engines.pricing import pricing_for
from hitless.engines.solving import engine_for
from hitless.model.evaluation import accept
from hitless.model.network import Hardware, Network
from hitless.model.power import FLAT, HIERARCHICAL, Penalties, PowerModel
from hitless.solvers.program import Program
from tests.support import CIRCUIT, circuit, make_step

RING = "AB BC CD DA"
DEMANDS = {"AB": 0.4, "BC": 0.4, "AC": 0.5, "CD": 0.3, "BD": 0.2}


def in_unit(step, factor):
    """The same step with all prices multiplied."""
    power = step.power
    figures = (power.port, power.line_card, power.chassis, power.transit)
    return replace(
        step,
        power=PowerModel(*(factor * figure for figure in figures)),
        penalties=Penalties(*(factor * penalty for penalty in astuple(step.penalties))),
    )


@pytest.fixture(scope="module")
def optimum():
    solution = solve(make_step(RING, DEMANDS), "milp")
    assert solution.status == "optimal"
    return solution.cost


@pytest.mark.parametrize("factor", [1e-12, 1e10])
@pytest.mark.parametrize("solver", ["cp-sat", "scip", "highs"])
def test_the_optimum_is_the_same_in_any_unit(optimum, solver, factor):
    step = in_unit(make_step(RING, DEMANDS), factor)
    solution = solve(step, engine_for(step, "milp", solver=solver))
    assert (solution.status, solution.cost / factor) == ("optimal", pytest.approx(optimum))
    assert solution.bound / factor <= optimum


@pytest.mark.parametrize("factor", [1e-12, 1e10])
def test_a_poor_answer_is_not_optimal_in_any_unit(optimum, factor):
    step = in_unit(make_step(RING, DEMANDS), factor)
    solution = solve(step, engine_for(step, "bypass", bound=True))
    assert solution.status == "feasible"
    assert 0.999 * optimum < solution.bound / factor <= optimum
    assert 0.999 * optimum < bound_without_blocking(step, None) / factor <= optimum


@pytest.mark.parametrize("factor", [1e-12, 1e10])
def test_a_protected_optimum_is_the_same_in_any_unit(factor):
    step = replace(make_step("AB BC CA", {"AB": 0.5, "AC": 0.3}), protect="fibre")
    usual = solve(step, "milp")
    solution = solve(in_unit(step, factor), "milp")
    assert (solution.status, solution.cost / factor) == ("optimal", pytest.approx(usual.cost))
    assert solution.bound / factor <= usual.cost


@pytest.mark.parametrize("change", [1e8, 1e10, 1e12])
def test_a_huge_change_penalty_leaves_the_powers_digits(change):
    lit = [circuit("AB", pair, pair) for pair in range(301)]
    step = make_step("AB", {"AB": 300.5}, ports=400, channels=400, previous=lit, change=change)
    solution = solve(step, "milp")
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(301 * CIRCUIT))
    assert 0.999999 * solution.cost < bound_without_blocking(step, None) <= solution.cost


def test_a_change_that_is_needed_is_paid_in_the_bound():
    solution = solve(make_step("AB", {"AB": 1.5}, previous=[circuit("AB")], change=1e12), "milp")
    assert (solution.status, solution.bound) == ("optimal", pytest.approx(1e12))


@pytest.mark.parametrize("power", [FLAT, HIERARCHICAL])
def test_ordinary_prices_reach_the_solver_as_they_are(power):
    step = make_step(RING, DEMANDS, power=power, change=1000.0)
    pricing = pricing_for(step, 5000.0)
    assert (pricing.step is step, pricing.true_bound(12.5)) == (True, 12.5)


@pytest.mark.parametrize("penalty", [0.0, 1e-9])
def test_cheap_blocking_that_can_be_avoided_is_not_optimal(penalty):
    step = replace(make_step("AB", {"AB": 0.5}), penalties=Penalties(1, penalty, penalty, penalty))
    dark = SimpleNamespace(solve=lambda *_: Proposal(Configuration(frozenset(), Flows.of())))
    assert solve(step, BoundedEngine(dark)).status == "feasible"


def test_a_huge_price_of_blocked_traffic_excuses_no_large_gap():
    step = make_step("AB", {"AB": 3e-6})
    step = replace(step, penalties=Penalties(blocked_traffic=1e12))
    dark = Configuration(frozenset(), Flows.of())
    half = evaluate(step, dark).cost / 2
    assert accept(step, Proposal(dark, half), 0).status == "feasible"


def test_the_split_copes_with_less_than_one_circuit_in_the_relaxation():
    inventory = Inventory(make_step(RING, {"AB": 2e-6}))
    model = Model(inventory, None, snug=True)
    assert Prover(inventory).split_by_total(model, 0.0, CIRCUIT + 1, Deadline(None)) == 0


def test_costs_that_are_as_good_as_0_have_no_steps_to_round_to():
    program = Program()
    program.variables(1, cost=1e-15, integer=True)
    assert program.round_up(0.5) == 0.5


def test_a_lone_node_has_an_optimum_of_nothing():
    alone = Step(Network(("A",), ()), Hardware((1,), ()), FLAT, Penalties(), np.zeros((1, 1)))
    solution = solve(alone, "milp")
    assert (solution.cost, solution.status) == (0, "optimal")
