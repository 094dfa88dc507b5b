"""Every engine on steps worked by hand, one for each rule of the model."""

import pytest

from hitless import solve
from hitless.model.power import HIERARCHICAL
from tests.support import CIRCUIT, circuit, make_step

pytestmark = pytest.mark.parametrize("engine", ["anneal", "groom", "milp"])


def links(solution):
    return sorted(
        "".join("ABCDEFGH"[node] for node in c.link) for c in solution.configuration.circuits
    )


def test_no_traffic_switches_everything_off(engine):
    solution = solve(make_step("AB", {}, previous=[circuit("AB")]), engine)
    assert (links(solution), solution.cost) == ([], 1)


def test_no_traffic_and_no_circuits_cost_nothing(engine):
    assert solve(make_step("AB BC", {}), engine).cost == 0


def test_an_old_circuit_holds_the_only_port(engine):
    # A's one pair faces B until the next step, so the traffic for C must pass B.
    solution = solve(
        make_step("AB BC AC", {"AC": 0.5}, ports=(1, 2, 2), previous=[circuit("AB")]), engine
    )
    assert links(solution) == ["AB", "BC"]
    assert solution.cost == pytest.approx(2 * CIRCUIT + 1 + 0.5e-4)


def test_an_old_circuit_holds_the_only_channel(engine):
    solution = solve(make_step("AB BC", {"AC": 0.5}, channels=1, previous=[circuit("AB")]), engine)
    assert links(solution) == ["AB", "BC"]


def test_new_circuits_compete_for_one_channel(engine):
    solution = solve(make_step("AB BC", {"AB": 0.4, "AC": 0.5, "BA": 0.1}, channels=1), engine)
    assert not solution.evaluation.blocks
    assert len(links(solution)) == 3


def test_opposite_circuits_share_a_pair(engine):
    solution = solve(make_step("AB", {"AB": 1, "BA": 1}, ports=1, power=HIERARCHICAL), engine)
    assert solution.cost == pytest.approx(2 + 38 + 2)


def test_badly_paired_previous_circuits_hold_two_pairs(engine):
    previous = [circuit("AB", 0, 0), circuit("BA", 1, 1)]
    solution = solve(
        make_step(
            "AB AC BC", {"AB": 0.5, "BA": 0.5, "AC": 0.3}, ports=(2, 3, 2), previous=previous
        ),
        engine,
    )
    assert links(solution) == ["AB", "BA", "BC"]


@pytest.mark.parametrize(
    ("km", "expected"), [(1500, ["AC"]), (1501, ["AB", "BC"]), (5000, ["AB", "BC"])]
)
def test_reach_limits_routes_but_not_single_links(engine, km, expected):
    assert links(solve(make_step("AB BC", {"AC": 0.5}, km=km), engine)) == expected


def test_splitting_a_demand_saves_a_circuit(engine):
    solution = solve(make_step("AB BC AC", {"AB": 0.7, "BC": 0.7, "AC": 1.2}), engine)
    assert links(solution) == ["AB", "AC", "BC"]
    assert solution.evaluation.transit == pytest.approx(0.2)


def test_unavoidable_blocking_is_the_excess(engine):
    solution = solve(make_step("AB", {"AB": 1.4}, ports=1), engine)
    assert solution.evaluation.blocked == pytest.approx(0.4)
    assert solution.cost == pytest.approx(CIRCUIT + 1 + 40 + 16)


def test_a_demand_between_separate_parts_is_unroutable(engine):
    solution = solve(make_step("AB CD", {"AB": 0.5, "AC": 0.25}), engine)
    assert solution.cost == pytest.approx(CIRCUIT + 1 + 80 + 10)


def test_no_blocking_beats_a_cheaper_penalty(engine):
    solution = solve(make_step("AB", {"AB": 0.01}, change=500), engine)
    assert links(solution) == ["AB"]
