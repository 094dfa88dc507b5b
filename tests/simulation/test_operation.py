"""The guard, forecasts, real cards, cuts, watts, churn and delay, on cases worked by hand."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hitless import (
    Configuration,
    Flows,
    InputError,
    InvalidConfiguration,
    Proposal,
    Scenario,
    Simulation,
    evaluate,
    read_step,
    solve,
)
from hitless.engines.making import make_engine
from hitless.engines.packing import PackedEngine
from hitless.model.power import HIERARCHICAL
from hitless.model.rerouting import churn, following
from hitless.results.records import outcome_of
from hitless.runs import run_to_folder
from hitless.simulation.case import load_case
from hitless.simulation.dimensioning import dimension
from hitless.simulation.headroom import with_headroom
from hitless.simulation.replay import Replay
from tests.support import CIRCUIT, Quiet, circuit, make_step, pair_scenario, ring, wild

REAL_CARDS = replace(HIERARCHICAL, real_cards=True)


@settings(max_examples=15)
@given(
    st.integers(0, 999),
    st.sampled_from(["groom", "anneal", "milp"]),
    st.sampled_from([0.2, 0.9]),
    st.sampled_from([2, 80]),
)
def test_under_the_guard_nothing_blocks_and_the_design_always_fits(seed, engine, load, channels):
    scenario = Scenario(engine=engine, guard=True, load=load, channels=channels, seed=seed)
    for record in Simulation(scenario, network=ring(4), trace=wild(seed, 6, 4)):
        assert record.row["blocked"] == 0
        design = record.step.reserve
        onward = replace(record.step, previous=record.solution.configuration.circuits, reserve=None)
        assert not evaluate(
            onward, Configuration(design.circuits, design.flows.scaled_to(onward.demands))
        ).blocks


def test_the_guard_frees_a_network_that_the_night_would_trap():
    scenarios = (
        Scenario(engine="anneal", load=0.9, warmup=0, guard=guard) for guard in (False, True)
    )
    free, guarded = (
        Simulation(s, network=ring(5), trace=wild(4, 9, 5)).run().summary for s in scenarios
    )
    assert free["blocking_steps"] > guarded["blocking_steps"] == 0


def test_the_guard_answers_for_an_engine_that_blocks_and_refuses_one_that_takes_its_ports(tmp_path):
    class Idle:
        def solve(self, step, budget):
            return Proposal(Configuration(frozenset(), Flows.of()))

    steps = Simulation(pair_scenario(tmp_path, [1, 2], guard=True), engine=Idle()).run().steps
    assert (set(steps["status"]), steps["blocked"].sum()) == ({"fallback"}, 0)
    step = replace(
        make_step("AB BC", {}), reserve=Configuration(frozenset([circuit("AB")]), Flows.of())
    )
    with pytest.raises(InvalidConfiguration, match="two circuits hold"):
        evaluate(step, Configuration(frozenset([circuit("ABC")]), Flows.of()))


def test_a_saved_step_keeps_its_guard_and_limits(tmp_path):
    run_to_folder(
        Scenario(
            steps=2, guard=True, stretch_limit=3, cards="lowest", save_steps=True, out=tmp_path
        ),
        Quiet(),
    )
    step = read_step(tmp_path / "steps/00001.step.json")
    assert (len(step.reserve.circuits) > len(step.previous), step.power.real_cards) == (True, True)
    assert step.km_limits == pytest.approx(3 * step.network.shortest_km)


def test_a_forecaster_sees_only_what_ended_in_time(tmp_path):
    seen = []

    class Last:
        def forecast(self, history, ahead):
            seen.append((history[:, 0, 1].tolist(), ahead))
            return history[-1]

    scenario = pair_scenario(tmp_path, [1, 2, 3, 4, 1], load=4, headroom="none")
    steps = Simulation(scenario, forecaster=Last()).run().steps
    assert seen == [([1], 3), ([1, 2], 3)]
    assert (steps["circuits"].tolist(), steps["blocked"].tolist()) == (
        [4, 4, 4, 1, 2],
        [0, 0, 0, 3, 0],
    )


@pytest.mark.parametrize("forecast", ["recent", "seasonal"])
def test_changing_the_future_changes_no_earlier_decision(forecast):
    first = wild(1, 30, 4)
    second = np.concatenate([first[:20], first[:10] * 0.5])  # The peaks, and so the hardware, stay.
    scenario = Scenario(forecast=forecast, interval=240, load=2)
    runs = [list(Simulation(scenario, network=ring(4), trace=trace)) for trace in (first, second)]
    same = [
        (a.step.demands == b.step.demands).all() and a.solution.cost == b.solution.cost
        for a, b in zip(*runs, strict=True)
    ]
    assert same[:24] == [True] * 23 + [False]


def test_headroom_is_smaller_on_a_link_that_pools_errors():
    forecast, errors = np.zeros((5, 5)), np.zeros((400, 5, 5))
    forecast[0, 1:], errors[:, 0, 1:] = 1, np.random.default_rng(0).normal(0, 0.1, (400, 4))
    shared = Flows.of([((0, 1, 2, 3, 4)[: k + 1], 1.0) for k in range(1, 5)])
    pooled, alone, safer = (
        with_headroom(forecast, errors, np.full(400, 1 / 400), 9 * forecast, routing, risk).sum()
        - 4
        for routing, risk in ((shared, 1e-3), (None, 1e-3), (None, 1e-4))
    )
    assert 0 < pooled < 0.85 * alone < 0.85 * safer
    assert alone == pytest.approx(
        4 * 0.194, rel=0.15
    )  # A normal error passes 1.94 deviations by 0.01 of one.


def test_actual_traffic_follows_the_shares_and_a_surprise_the_fewest_hops():
    plan, counts = (
        Flows.of([((0, 1), 0.3), ((0, 2, 1), 0.1)]),
        np.array([[0, 1, 1], [1, 0, 0], [0, 1, 0]]),
    )
    flows = dict(following(plan, counts, np.array([[0, 0.8, 0], [0, 0, 0], [0.5, 0, 0]])))
    assert flows == pytest.approx({(0, 1): 0.6, (0, 2, 1): 0.2, (2, 1, 0): 0.5})


def test_real_cards_are_those_that_the_pairs_sit_on():
    spread = Configuration(frozenset([circuit("AB", 0, 0), circuit("AB", 3, 1)]), Flows.of())
    powers = [
        evaluate(make_step("AB", {}, power=power), spread).power
        for power in (HIERARCHICAL, REAL_CARDS)
    ]
    assert powers == [2 + 2 * 3 + 32, 2 + 3 * 3 + 32]


@pytest.mark.parametrize(("change", "power", "moves"), [(1, 40, 1), (7, 43, 0)])
def test_a_card_is_emptied_when_that_pays(change, power, moves):
    step = make_step(
        "AB",
        {"AB": 2},
        previous=[circuit("AB", 0, 0), circuit("AB", 3, 1)],
        power=REAL_CARDS,
        change=change,
    )
    found = solve(step, PackedEngine(make_engine("groom"))).evaluation
    assert (found.power, found.set_up, found.torn_down) == (power, moves, moves)


def test_a_new_circuit_joins_the_card_that_is_on():
    step = make_step("AB", {"AB": 2}, ports=6, previous=[circuit("AB", 4, 4)], power=REAL_CARDS)
    engine = make_engine("groom")
    assert [solve(step, chosen).evaluation.power for chosen in (engine, PackedEngine(engine))] == [
        46,
        40,
    ]


def triangle(tmp_path, cuts, volumes, **options):
    (tmp_path / "cuts.csv").write_text("source,target,start,end\n" + cuts)
    (tmp_path / "ports.csv").write_text("name,port_pairs\nA,9\nB,9\nC,9\n")
    trace = np.zeros((5, 3, 3))
    trace[:, 0, 1], trace[:, 0, 2], trace[:, 2, 1] = volumes
    fixed = {
        "unit": "gbps",
        "circuit_gbps": 1,
        "cuts": tmp_path / "cuts.csv",
        "nodes": tmp_path / "ports.csv",
        "warmup": 0,
    }
    return Simulation(Scenario(**fixed, **options), network=ring(3), trace=trace).run()


def test_a_cut_loses_what_finds_no_lit_capacity_until_new_circuits_stand(tmp_path):
    # At minute 20, A->B (0.9) drops, and 0.2 fits over A->C->B. New circuits carry from minute 30.
    results = triangle(tmp_path, "B,A,20,200", (0.9, 0.8, 0.8), resilience=True)
    steps = results.steps
    assert steps["blocked"].tolist() == pytest.approx([0, 0.7 * 10 / 15, 0, 0, 0])
    assert steps["power"][1] == pytest.approx(CIRCUIT * (3 * 5 + 2 * 10) / 15, abs=1e-4)
    assert (results.summary["recovery_minutes"], steps["worst_cut_loss"][0]) == pytest.approx(
        (10, 0.8)
    )


def test_recovery_waits_for_the_set_up_delay(tmp_path):
    minutes = [
        triangle(tmp_path, "A,B,27,200", (0.9, 0.8, 0.8), set_up_minutes=delay).summary[
            "recovery_minutes"
        ]
        for delay in (0, 5)
    ]
    assert minutes == pytest.approx([3, 18])


@pytest.mark.parametrize(
    ("cuts", "message"),
    [("A,X,1,2", "line 2: unknown node 'X'"), ("A,B,5,2", "line 2: a cut starts")],
)
def test_a_bad_cut_is_named(tmp_path, cuts, message):
    with pytest.raises(InputError, match=message):
        triangle(tmp_path, cuts, (1, 1, 1))


def test_every_option_resumes_to_the_same_figures():
    options = {
        "cut_rate": 900,
        "repair_hours": 0.3,
        "forecast": "seasonal",
        "cards": "packed",
        "set_up_minutes": 4,
    }
    case = load_case(Scenario(steps=16, churn_penalty=1, power="hierarchical", **options))
    design, records = dimension(case), list(Simulation(case.scenario))
    whole = pd.DataFrame([record.row for record in records[9:]])
    resumed = pd.DataFrame(
        [
            outcome.figures()
            for outcome in Replay(case, design, None, outcome_of(records[8]).checkpoint)
        ]
    )
    assert whole["cuts"].sum() > 0
    columns = resumed.columns.drop("solve_seconds")
    pd.testing.assert_frame_equal(resumed[columns], whole[columns], check_exact=True)


def test_kilowatt_hours(tmp_path):
    (tmp_path / "w.toml").write_text(
        'unit = "W"\nport = 10\nsleeping_port = 2\nstatic = 100\ntransit = 0'
    )
    scenario = pair_scenario(
        tmp_path, [2, 1, 1, 2], load=2, power=tmp_path / "w.toml", price_per_kwh=0.5, co2_per_kwh=2
    )
    results = Simulation(scenario).run()
    # Two chassis, and 8 ports of which 4, 2, 2 and 4 are awake, for a quarter of an hour each.
    assert results.steps["total_power"].tolist() == [248, 232, 232, 248]
    assert results.steps["power"].tolist() == [32, 16, 16, 32]
    assert [results.summary[key] for key in ("kwh", "money", "co2_kg")] == pytest.approx(
        [0.24, 0.12, 0.48]
    )


def test_churn_counts_the_traffic_that_left_its_shares():
    before = Flows.of([((0, 1), 0.5), ((0, 2, 1), 0.5), ((1, 2), 1.0)])
    after = Flows.of([((0, 1), 1.5), ((0, 2, 1), 0.5), ((1, 2), 3.0), ((2, 0), 1.0)])
    assert churn(before, after, 3) == (pytest.approx(0.5), 1)


def test_a_churn_penalty_reroutes_less():
    free, held = (
        Simulation(Scenario(steps=12, churn_penalty=penalty)).run().summary for penalty in (0, 10)
    )
    assert held["rerouted_share"] < 0.3 * free["rerouted_share"]


def test_delay_and_stretch_of_a_detour():
    trace = np.zeros((1, 3, 3))
    trace[0, 0, 1], trace[0, 1, 2], trace[0, 0, 2] = 0.4, 0.4, 0.2
    scenario = Scenario(unit="gbps", circuit_gbps=1, warmup=0)
    summary = Simulation(scenario, network=ring(3, 1000), trace=trace).run().summary
    assert summary["mean_circuits"] == 2
    assert (summary["worst_delay_ms"], summary["worst_stretch"]) == pytest.approx((9.8, 2))
    assert (summary["mean_delay_ms"], summary["mean_stretch"]) == pytest.approx((4.9 * 1.2, 1.2))


@pytest.mark.parametrize(
    ("limit", "figure"),
    [({"stretch_limit": 1.5}, "worst_stretch"), ({"delay_limit_ms": 26}, "worst_delay_ms")],
)
def test_groom_keeps_a_delay_limit(limit, figure):
    free, limited = (
        Simulation(Scenario(steps=8, dimensioning=2, **chosen)).run().summary
        for chosen in ({}, limit)
    )
    assert limited[figure] <= next(iter(limit.values())) + 1e-6 < free[figure]
    assert limited["blocking_steps"] == 0


def test_a_delay_limit_that_cannot_be_kept_is_refused_at_the_start():
    with pytest.raises(ValueError, match="anneal cannot keep a delay limit"):
        Scenario(engine="anneal", delay_limit_ms=50)
    with pytest.raises(InputError, match="no engine can keep 5 ms"):
        Simulation(Scenario(delay_limit_ms=5))
    step = replace(make_step("AB BC", {"AC": 1}), km_limits=np.full((3, 3), 150.0))
    with pytest.raises(InvalidConfiguration, match="beyond its limit"):
        evaluate(step, Configuration(frozenset([circuit("ABC")]), Flows.of([((0, 2), 1.0)])))


def test_the_guard_reserves_again_what_a_repair_gives_back():
    records = list(Simulation(Scenario(steps=12, guard=True, cut_rate=1500, repair_hours=0.3)))
    reserved = [len(record.step.reserve.circuits) for record in records]
    assert any(later > earlier for earlier, later in pairwise(reserved))
