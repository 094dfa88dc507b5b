"""The routing schemes: worked examples, cost orderings, the checker, and the bypass engine."""

from dataclasses import replace

import pytest

from hitless import InvalidConfiguration, Scenario, Simulation
from hitless import solve as solve_step
from hitless.engines.bypass import base_routes
from hitless.solvers.program import Effort
from hitless.studies.networks import load_network
from hitless.studies.schemes import study, traffic
from hitless.studies.schemes.checking import check
from hitless.studies.schemes.initial import initial_state
from hitless.studies.schemes.metrics import metrics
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

    costs = {scheme: cost(scheme) for scheme in SCHEMES}
    assert costs["er"] <= costs["er-d"] <= costs["spdf"] <= costs["spf"] <= costs["spf-notm"]
    assert costs["er"] <= costs["sp"] <= costs["spdf"]
    assert costs["er"] <= costs["by"] <= costs["by-d"] <= costs["by-d-notm"]
    assert costs["er-d"] <= costs["by-d"]
    assert cost("by", max_circuits=4) <= costs["by"] <= costs["by-notm"]
    assert costs["spf"] > 0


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


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cost": 23}, "cost is not"),
        ({"bound": 25}, "cost is not"),
        ({"circuits": {(0, 2, 0): 1}, "bound": 0}, "none back"),
        ({"circuits": {}, "bound": 0}, "no path"),
        ({"fibre_use": {(0, 2, 0): {(0, 1): 1}}}, "no optical route"),
        ({"fibre_use": {(0, 2, 0): {(0, 2): 1}, (2, 0, 0): {(2, 0): 1}}}, "overfull"),
    ],
)
def test_the_checker_rejects_each_breach_by_circuits(change, message):
    case = problem("AB BC", LINE, free_fibre=2500)
    answer = checked(case, "by")
    with pytest.raises(InvalidConfiguration, match=message):
        check(case, SCHEMES["by"], replace(answer, **change))


@pytest.mark.parametrize(
    ("scheme", "expected"),
    [
        ("by", {"capacity_gbps": 5, "boosts": 0, "new_links": 2, "affected_routes": 1}),
        ("spf", {"capacity_gbps": 10, "boosts": 4, "new_links": 0, "affected_routes": 0}),
    ],
)
def test_the_figures_of_the_line(scheme, expected):
    case = problem("AB BC", LINE)
    figures = metrics(case, SCHEMES[scheme], checked(case, scheme, fewest_changes=True))
    assert {name: figures[name] for name in expected} == expected


@pytest.mark.parametrize(("scheme", "configurations"), [("er", 4), ("er-d", 1)])
def test_a_detour_changes_four_links_of_a_route_but_one_next_hop(scheme, configurations):
    case = problem(*SQUARE)
    answer = checked(case, scheme, fewest_changes=True)
    assert metrics(case, SCHEMES[scheme], answer)["configurations"] == configurations


def test_a_surge_ebbs_a_few_demands_at_a_time():
    calm = {(0, 1): 10, (1, 0): 10, (0, 2): 10}
    steps = traffic.ebbing_surge(calm, [(1, 0), (0, 1)], steps=3, reset_pairs=1)
    assert [list(step.values()) for step in steps] == [[22, 22, 10], [22, 10, 10], [10, 10, 10]]


def test_a_scheme_without_the_matrix_also_releases_circuits():
    first = checked(problem("AB BC", LINE), "by-notm", fewest_changes=True)
    calmer = problem("AB BC", LINE | {"AC": 0.5})
    later = checked(replace(calmer, had=first.circuits, current=first.routes), "by-notm")
    assert later.circuits == {}


def test_an_instance_that_cannot_be_relieved_is_reported_as_unsolved():
    options = study.Options(network="ring-3", experiment="growth", growth=9, free_fibre_gbps=0)
    assert study.run(options, study.load(options)) == ({"solved": False, "synthetic": True}, [])
