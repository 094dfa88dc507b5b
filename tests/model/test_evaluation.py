"""The evaluator's prices, worked by hand, and its refusal of a breach of each rule."""

import pytest

from hitless import Configuration, Flows, InvalidConfiguration, Proposal, evaluate, solve
from hitless.model.power import HIERARCHICAL
from tests.support import CIRCUIT, circuit, make_step


def price(step, circuits, flows=()):
    paths = [(["ABCDEFGH".index(name) for name in path], volume) for path, volume in flows]
    return evaluate(step, Configuration(frozenset(circuits), Flows.of(paths)))


def test_hierarchical_power_counts_ports_cards_chassis_and_changes():
    step = make_step("AB", {"AB": 1.4}, previous=[circuit("AB")], power=HIERARCHICAL)
    found = price(step, [circuit("AB"), circuit("AB", 1, 1)], [("AB", 1.4)])
    assert (found.power, found.cost, found.set_up) == (2 + 2 * (3 + 16), 41, 1)


def test_a_fourth_pair_needs_a_second_card():
    step = make_step("AB", {}, power=HIERARCHICAL)
    powers = [price(step, [circuit("AB", k, k) for k in range(count)]).power for count in (3, 4)]
    assert powers == [3 + 38, 4 + 44]


def test_transit_is_paid_once_a_router():
    found = price(
        make_step("AB BC", {"AC": 0.5}), [circuit("AB"), circuit("BC", 1)], [("ABC", 0.5)]
    )
    assert found.power == pytest.approx(2 * CIRCUIT + 0.5e-4)


def test_a_circuit_on_other_ports_is_two_changes():
    found = price(make_step("AB", {}, previous=[circuit("AB")]), [circuit("AB", 1, 1)])
    assert (found.set_up, found.torn_down) == (1, 1)


def test_excess_counts_on_each_link_and_the_unrouted_rest_as_a_demand():
    found = price(make_step("AB BC", {"AC": 0.5}), [], [("ABC", 0.3)])
    assert found.blocked == pytest.approx(0.8)
    assert found.cost == pytest.approx(2 * 40 + 80 + 40 * 0.8 + 0.3e-4)


def test_tiny_volumes_are_ignored():
    step = make_step("AB", {"AB": 1 + 5e-7, "BA": 5e-7})
    assert not price(step, [circuit("AB")], [("AB", 1 + 5e-7)]).blocks


@pytest.mark.parametrize(
    ("settings", "circuits", "message"),
    [
        ({"ports": 1}, [circuit("AB", 1, 0)], "not installed"),
        ({"previous": [circuit("AB")]}, [circuit("ABC", 0, 0)], "two circuits hold"),
        ({}, [circuit("AB", 0, 0), circuit("BA", 1, 0)], "faces two"),
        ({"previous": [circuit("AB")]}, [circuit("CBA", 0, 0)], "faces two"),
        (
            {"channels": 1, "previous": [circuit("AB")]},
            [circuit("ABC", 1, 0)],
            "1 channels but carries 2",
        ),
        ({"km": 1501}, [circuit("ABC")], "beyond the reach"),
        ({}, [circuit("AC")], "missing link"),
        ({}, [circuit("ABAB")], "loops"),
    ],
)
def test_audit_rejects_circuits(settings, circuits, message):
    with pytest.raises(InvalidConfiguration, match=message):
        price(make_step("AB BC", {}, **settings), circuits)


@pytest.mark.parametrize(
    ("flow", "message"),
    [
        (("AB", 0.6), "more than is demanded"),
        (("AB", -0.1), "negative"),
        (("AB", float("nan")), "negative"),
        (("ABAB", 0.1), "loops"),
        (("ACB", 0.1), "no route"),
        (("A", 0.1), "does not join"),
    ],
)
def test_audit_rejects_flows(flow, message):
    with pytest.raises(InvalidConfiguration, match=message):
        price(make_step("AB BC", {"AB": 0.5}, km=2000), [], [flow])


@pytest.mark.parametrize(
    ("circuits", "bound", "message"),
    [([circuit("AB", 9, 9)], None, "not installed"), ([], 5.0, "above the cost")],
)
def test_an_engine_with_an_invalid_answer_is_a_loud_error(circuits, bound, message):
    class Careless:
        def solve(self, step, budget):
            return Proposal(Configuration(frozenset(circuits), Flows.of()), bound)

    with pytest.raises(InvalidConfiguration, match=f"Careless.*{message}"):
        solve(make_step("AB", {}), Careless())
