"""The routing schemes: worked examples, cost orderings, the checker, and the bypass engine."""

from dataclasses import replace

import pytest

from hitless import InvalidConfiguration, Scenario, Simulation
from hitless import solve as solve_step
from hitless.engines.bypass import base_routes
from hitless.solvers.program import Effort
from hitless.studies.networks import load_network
from hitless.studies.schemes import study
from hitless.studies.schemes.checking import check
from hitless.studies.schemes.initial import initial_state
from hitless.studies.schemes.model import solve
from hitless.studies.schemes.problem import RATES, SCHEMES, Problem
from tests.support import make_step


def problem(links, demands, routes=(), **settings):
    network = make_step(links, {}).network
    base = dict(base_routes(network))
    for route in routes:
        path = tuple("ABCD".index(name) for name in route)
        base |= {(path[0], path[-1]): path, (path[-1], path[0]): path[::-1]}
    demand = {
        tuple("ABCD".index(name) for name in pair): round(1000 * gbps)
        for pair, gbps in demands.items()
    }
    return Problem(network.size, dict.fromkeys(network.km, 10_000), demand, base, base, **settings)


def checked(case, scheme, **options):
    answer = solve(case, SCHEMES[scheme], Effort(), **options)
    check(case, SCHEMES[scheme], answer)
    assert answer.bound == pytest.approx(answer.cost)
    return answer


LINE = {"AB": 6, "BC": 6, "AC": 1.5, "CA": 3}
SQUARE = ("AB BC CD DA", {"AB": 6, "AC": 2}, ["ABC", "BAD"])


@pytest.mark.parametrize(
    "scheme", ["er", "er-d", "by", "by-d", "by-notm", "by-d-notm", "spf", "spf-notm"]
)
def test_the_line(scheme):
    answer = checked(problem("AB BC", LINE), scheme)
    capacity = sum(count * RATES[kind] for (_, _, kind), count in answer.circuits.items())
    assert (answer.cost, capacity) == ((44, 10_000) if "spf" in scheme else (24, 5000))


@pytest.mark.parametrize("scheme", ["by-notm", "by-d-notm"])
def test_link_loads_alone_are_not_enough_for_a_bypass(scheme):
    assert checked(problem("AB BC", LINE, queue_counters=False), scheme).cost == 44


def test_circuits_are_released_for_a_refund():
    first = checked(problem("AB BC", LINE), "by-d")
    later = checked(
        replace(problem("AB BC", LINE | {"AC": 0.5}), had=first.circuits, current=first.routes),
        "by-d",
    )
    assert (later.circuits, later.cost) == ({}, pytest.approx(-16.8))


def test_spf_may_release_a_link_whose_routes_have_an_equal_replacement():
    case = problem("AB BC CD", {})
    shortcut = {
        (0, 2): (0, 2),
        (2, 0): (2, 0),
        (0, 3): (0, 2, 3),
        (3, 0): (3, 2, 0),
        (1, 3): (1, 3),
        (3, 1): (3, 1),
    }
    had = {(0, 2, 0): 1, (2, 0, 0): 1, (1, 3, 0): 1, (3, 1, 0): 1}
    busy = replace(case, demand={(1, 3): 1500, (1, 2): 6900}, had=had, current=case.base | shortcut)
    assert checked(busy, "spf").routes[0, 3] == (0, 1, 3)


@pytest.mark.parametrize(
    ("scheme", "cost"),
    [("er", 0), ("er-d", 0), ("sp", 0), ("spdf", 0), ("spf", 22), ("by", 22), ("by-d", 22)],
)
def test_the_square(scheme, cost):
    assert checked(problem(*SQUARE), scheme).cost == cost


def test_a_second_solve_moves_only_what_must():
    case = problem(*SQUARE)
    answer = checked(case, "er", fewest_changes=True)
    assert [pair for pair in case.pairs if answer.routes[pair] != case.base[pair]] == [(0, 2)]


def test_circuits_need_room_on_the_fibres():
    answer = checked(problem("AB BC", LINE, free_fibre=2500), "by")
    assert answer.fibre_use[0, 2, 0] == {(0, 1): 1, (1, 2): 1}
    assert solve(problem("AB BC", LINE, free_fibre=2000), SCHEMES["by"], Effort()) is None


@pytest.mark.parametrize(
    ("scheme", "message"), [("spf", "equal cost|symmetric"), ("by", "base route")]
)
def test_the_checker_holds_an_answer_to_its_scheme(scheme, message):
    case = problem(*SQUARE)
    answer = checked(case, "er", fewest_changes=True)
    with pytest.raises(InvalidConfiguration, match=message):
        check(case, SCHEMES[scheme], answer)
    with pytest.raises(InvalidConfiguration, match="overloaded"):
        check(case, SCHEMES["er"], replace(answer, routes=case.base))


@pytest.mark.parametrize("seed", range(3))
def test_the_cost_orderings(seed):
    def cost(scheme, **more):
        options = study.Options(
            network="ring-5", scheme=scheme, pairs=6, demand_scale=2, seed=seed, work=100, **more
        )
        summary = study.run(options, study.load(options))[0]
        assert summary["gap"] == pytest.approx(0)
        return summary["cost"]

    c = {scheme: cost(scheme) for scheme in SCHEMES}
    assert c["er"] <= c["er-d"] <= c["spdf"] <= c["spf"] <= c["spf-notm"]
    assert c["er"] <= c["sp"] <= c["spdf"]
    assert c["er"] <= c["by"] <= c["by-d"] <= c["by-d-notm"]
    assert c["er-d"] <= c["by-d"]
    assert cost("by", max_circuits=4) <= c["by"] <= c["by-notm"]
    assert c["spf"] > 0


def test_the_exact_initial_state_is_no_larger_than_ours():
    network = load_network("ring-4")
    demand = {(i, j): 500 + 100 * i for i in range(4) for j in range(4) if i != j}
    fast, exact = (initial_state(network, demand, effort) for effort in (None, Effort()))
    assert set(exact.capacity) == set(network.km)
    assert sum(exact.capacity.values()) <= sum(fast.capacity.values())
    assert checked(exact, "spf").cost == 0


@pytest.mark.parametrize(("volume", "path"), [(0.1, (0, 1, 2)), (0.9, (0, 2))])
def test_the_engine_adds_a_bypass_where_two_boosts_would_be_needed(volume, path):
    found = solve_step(
        make_step("AB BC", {"AB": 0.8, "BC": 0.8, "AC": volume}), "bypass"
    ).configuration
    assert dict(found.flows)[path] == volume
    assert len(found.circuits) == 4 + (len(path) == 2)


def test_the_engine_keeps_each_demand_whole_on_its_base_route():
    for record in Simulation(Scenario(engine="bypass", steps=4)):
        base = base_routes(record.step.network)
        paths = [path for path, _ in record.solution.configuration.flows]
        assert len(paths) == len(base)
        assert all(tuple(v for v in base[path[0], path[-1]] if v in path) == path for path in paths)
