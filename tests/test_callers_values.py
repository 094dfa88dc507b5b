"""Whatever a Python caller hands over is checked before compiled code indexes with it."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import hitless
from hitless import (
    Budget,
    Circuit,
    Configuration,
    Flows,
    HitlessError,
    InputError,
    InvalidConfiguration,
    Proposal,
    Simulation,
)
from hitless.model.network import Hardware, Link
from tests.support import circuit, make_step, pair_scenario

STEP = make_step("AB BC", {"AC": 0.5, "AB": 1.2}, previous=[circuit("AB")])
DARK = Configuration(frozenset(), Flows.of())


def packed(nodes, starts, volumes):
    return Flows(np.array(nodes), np.array(starts), np.array(volumes))


BAD_FLOWS = {
    "an unknown node": Flows.of([((0, 10**6, 1), 0.5)]),
    "a negative node": Flows.of([((0, -2, 2), 0.5)]),
    "one node": Flows.of([((0,), 0.5)]),
    "no node": Flows.of([((), 0.5)]),
    "a long loop": Flows.of([((0, 1) * 5000, 0.5)]),
    "NaN": Flows.of([((0, 1), np.nan)]),
    "a negative volume": Flows.of([((0, 1), -1.0)]),
    "a fraction of a node": packed([0, 1.5], [0, 2], [0.5]),
    "starts beyond the nodes": packed([0, 1], [0, 10**6], [0.5]),
    "starts before the nodes": packed([0, 1], [-2, 2], [0.5]),
    "starts that go back": packed([0, 1], [0, 9, 2], [0.1, 0.1]),
    "too many volumes": packed([0, 1], [0, 2], [0.1, 0.1]),
    "a matrix of nodes": packed([[0, 1]], [0, 2], [0.5]),
    "text": packed([0, 1], [0, 2], ["much"]),
    "no arrays": Flows(None, None, None),
}
each_bad_flow = pytest.mark.parametrize("flows", BAD_FLOWS.values(), ids=BAD_FLOWS)


@each_bad_flow
def test_bad_previous_flows_are_refused(flows):
    with pytest.raises(InputError, match=r"step\.previous_flows: "):
        hitless.solve(replace(STEP, previous_flows=flows))


@each_bad_flow
def test_bad_flows_are_refused_wherever_they_are_handed_over(flows):
    with pytest.raises(InvalidConfiguration, match="flow"):
        hitless.realise(STEP, None, flows)
    with pytest.raises(InvalidConfiguration, match="flow"):
        hitless.evaluate(STEP, Configuration(frozenset(), flows))
    with pytest.raises(InputError, match=r"step\.reserve: .*flow"):
        hitless.solve(replace(STEP, reserve=Configuration(frozenset(), flows)))
    own = SimpleNamespace(solve=lambda *_: Proposal(Configuration(frozenset(), flows)))
    with pytest.raises(InvalidConfiguration, match=r"invalid answer: .*flow"):
        hitless.solve(STEP, own)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("previous_flows", [((0, 1), 0.5)]),
        ("previous", {Circuit((0, 99), 0, 0)}),
        ("previous", {Circuit((0, -1), 0, 0)}),
        ("previous", {Circuit((), 0, 0)}),
        ("previous", {Circuit((0, 1.5), 0, 0)}),
        ("previous", {circuit("AC")}),
        ("previous", {circuit("AB", pair, pair) for pair in range(500)}),
        ("previous", {((0, 1), 0, 0)}),
        ("previous", None),
        ("reserve", Configuration(frozenset({circuit("AB", 0, 1)}), Flows.of())),
        ("reserve", "design"),
        ("hardware", Hardware((4, -1, 4), (80,) * 4)),
        ("hardware", Hardware((4, 2.5, 4), (80,) * 4)),
        ("hardware", Hardware((4, 4, 4), (np.nan,) * 4)),
        ("km_limits", np.ones((2, 2))),
        ("km_limits", np.full((3, 3), np.nan)),
        ("km_limits", "far"),
        ("protect", "node"),
        ("number", -1),
        ("power", "flat"),
        ("power", replace(STEP.power, pairs_per_card=0)),
        ("power", replace(STEP.power, port=np.nan)),
        ("power", replace(STEP.power, transit=-1.0)),
        ("penalties", replace(STEP.penalties, change=np.inf)),
        ("penalties", replace(STEP.penalties, blocked_traffic=1e300)),
        ("penalties", None),
    ],
)
def test_a_bad_field_of_a_step_is_named(field, value):
    for use in (
        hitless.solve,
        lambda step: hitless.evaluate(step, DARK),
        lambda step: hitless.realise(step, None, []),
    ):
        with pytest.raises(InputError, match=field):
            use(replace(STEP, **{field: value}))


@pytest.mark.parametrize(
    "make",
    [
        lambda: replace(STEP, demands=[[0, 1], [1]]),
        lambda: replace(STEP, network=None),
        lambda: replace(STEP, max_utilisation="half"),
        lambda: replace(STEP.network, links=(Link(0.5, 1, 1.0),)),
        lambda: hitless.solve("step.json"),
        lambda: hitless.solve(STEP, object()),
        lambda: hitless.solve(make_step("", {})),
        lambda: hitless.solve(replace(STEP, max_utilisation=1e-12)),
        lambda: hitless.realise(STEP, {(0, 1): 1e300}, []),
        lambda: Flows.of([((0, 1.5), 1.0)]),
        lambda: Flows.of([(("A", "B"), 1.0)]),
        lambda: Flows.of([(0, 1, 1.0)]),
        lambda: Budget(seed=1.5),
        lambda: Budget(threads=10**6),
        lambda: Budget(time_limit="1"),
    ],
)
def test_other_bad_values_are_refused(make):
    with pytest.raises(InputError):
        make()


def test_sound_values_of_other_types_give_the_same_answer():
    plain = replace(STEP, previous_flows=Flows.of([((0, 1, 2), 0.5)]))
    other = replace(
        STEP,
        hardware=Hardware(np.array([4, 4, 4]), [80.0, 80, 80, 10**30]),
        previous=[Circuit((np.int32(0), np.int32(1)), 0, 0)],
        previous_flows=Flows(np.array([0, 1, 2], np.uint8), [0, 3], np.array([0.5], np.float32)),
    )
    assert hitless.solve(other, seed=np.int64(1)).cost == hitless.solve(plain, seed=1).cost


def test_previous_flows_that_are_now_out_of_reach_are_no_hint():
    step = make_step("AB BC", {"AC": 0.5}, km=2000)
    solution = hitless.solve(replace(step, previous_flows=Flows.of([((0, 2), 0.5)])))
    assert list(solution.configuration.flows) == [((0, 1, 2), 0.5)]


@pytest.mark.parametrize(
    "answer", [None, Proposal(Configuration(frozenset(), BAD_FLOWS["too many volumes"]))]
)
def test_a_simulation_checks_its_callers_engine(tmp_path, answer):
    own = SimpleNamespace(solve=lambda *_: answer)
    with pytest.raises(InvalidConfiguration, match="step 0: SimpleNamespace gave an invalid"):
        Simulation(pair_scenario(tmp_path, [1, 2]), engine=own).run()


@pytest.mark.parametrize(
    "matrix", [None, "much", [[0, 1], [1]], np.ones(2), np.full((2, 2), np.nan), 1e300 - np.eye(2)]
)
def test_a_simulation_checks_its_callers_forecast(tmp_path, matrix):
    own = SimpleNamespace(forecast=lambda *_: matrix)
    with pytest.raises(HitlessError, match="step 1: the forecast"):
        Simulation(pair_scenario(tmp_path, [1, 2], lead=1), forecaster=own).run()
