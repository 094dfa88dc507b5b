"""Short leads and reactions: when things happen, what they lose, and what they cost."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hitless import InputError, Scenario, Simulation, read_step
from hitless.engines.relief import relieved
from hitless.model.configuration import count_circuits
from hitless.model.flows import Flows
from hitless.model.rerouting import refilled
from hitless.results.records import outcome_of
from hitless.runs import run_to_folder
from hitless.simulation.case import load_case
from hitless.simulation.dimensioning import dimension
from hitless.simulation.opponents import opponent_rows
from hitless.simulation.replay import Replay
from tests.support import CIRCUIT, Quiet, checker, pair_scenario, ring, shared_tool, wild

JUMP = [3, 1, 1, 3, 3]
"""Its fourth step brings two circuits' worth that the step before did not announce."""


class Last:
    def forecast(self, history, ahead):
        return history[-1]


def jump(folder, **options):
    """The rows of a run that plans for the last matrix that it knows, without headroom."""
    scenario = pair_scenario(folder, JUMP, load=3, headroom="none", **options)
    return Simulation(scenario, forecaster=Last()).run().steps


@pytest.mark.parametrize(
    ("lead", "planned"), [(1, [3, 3, 1, 1, 3]), (2, [3, 3, 3, 1, 1]), (3, [3, 3, 3, 3, 1])]
)
def test_a_step_is_planned_from_the_one_that_lies_the_lead_before_it(tmp_path, lead, planned):
    assert jump(tmp_path, lead=lead)["circuits"].tolist() == planned


def test_with_lead_1_the_old_circuits_carry_until_the_set_up_has_ended(tmp_path):
    steps = jump(tmp_path, lead=1, set_up_minutes=3)
    assert steps["blocked"].tolist() == pytest.approx([0, 0, 0, 2, 2 * 3 / 15])
    # The two circuits that step 2 drops stay on until it takes over. Step 4's draw power at once.
    assert (steps["power"] / CIRCUIT).tolist() == pytest.approx([3, 3, 1 + 2 * 3 / 15, 1, 3])


@pytest.mark.parametrize("lead", [1, 2])
@pytest.mark.parametrize(("react", "set_up"), [(1, 2), (4, 2), (0, 0), (2, 2)])
def test_a_jump_is_lost_until_the_reactions_circuits_carry(tmp_path, lead, react, set_up):
    step = jump(tmp_path, lead=lead, react_minutes=react, set_up_minutes=set_up).iloc[3]
    assert step["blocked"] == pytest.approx(2 * (react + set_up) / 15)
    assert (step["circuits"], step["set_up"], step["extra_set_ups"]) == (3, 2, 1)
    assert step["same_forecast_blocked"] == pytest.approx(step["blocked"])
    assert step["baseline_blocked"] == 0


def test_a_reaction_draws_power_from_its_order_on(tmp_path):
    step = jump(tmp_path, lead=1, react_minutes=5, set_up_minutes=2).iloc[3]
    assert step["power"] / CIRCUIT == pytest.approx(1 + 2 * 10 / 15)
    assert step["same_forecast_power"] == pytest.approx(step["power"])


def test_a_reaction_that_overtakes_a_tear_down_keeps_the_circuits(tmp_path):
    scenario = pair_scenario(
        tmp_path, [3, 1, 3], load=3, headroom="none", lead=1, react_minutes=1, set_up_minutes=2
    )
    step = Simulation(scenario, forecaster=Last()).run().steps.iloc[2]
    assert (step["set_up"], step["torn_down"], step["circuits"]) == (0, 0, 3)
    assert step["power"] / CIRCUIT == pytest.approx(3)
    assert step["blocked"] == 0


def test_no_set_up_begins_that_the_next_decision_would_interrupt(tmp_path):
    step = jump(tmp_path, lead=1, react_minutes=14, set_up_minutes=2).iloc[3]
    assert (step["extra_set_ups"], step["blocked"]) == (0, pytest.approx(2))


def triangle(folder, cuts="", **options):
    """A->B, A->C and C->B get a circuit each. A->B then grows by what fits on the way round."""
    (folder / "net.csv").write_text("source,target,km\nA,B,2000\nA,C,2000\nC,B,2000\n")
    volumes = [(0.9, 0.5, 0.5)] * 3 + [(0.4 if cuts else 1.3, 0.5, 0.5)] * 2
    rows = [",".join(map(str, [k, *row])) for k, row in enumerate(volumes)]
    (folder / "trace.csv").write_text("\n".join(["step,A->B,A->C,C->B", *rows]))
    if cuts:
        (folder / "cuts.csv").write_text(f"source,target,start,end\n{cuts}\n")
        options["cuts"] = folder / "cuts.csv"
    files = {"network": folder / "net.csv", "trace": folder / "trace.csv"}
    load = np.max(volumes, axis=0).mean()
    return Scenario(**files, load=load, warmup=0, headroom="none", **options)


def test_excess_moves_to_lit_circuits_first_and_counts_as_churn(tmp_path):
    scenario = triangle(tmp_path, lead=1, react_minutes=3, change_penalty=0.1)
    step = Simulation(scenario, forecaster=Last()).run().steps.iloc[3]
    assert step["blocked"] == pytest.approx(0.3 * 3 / 15)
    assert (step["reroutings"], step["extra_set_ups"], step["set_up"]) == (1, 0, 0)
    assert step["rerouted_share"] == pytest.approx(0.3 / 2.3)


@pytest.mark.parametrize("start", [47, 57, 58.5, 59.5, 60])
def test_a_cut_loses_for_the_reaction_time_wherever_it_falls(tmp_path, start):
    """The decision for the last step is at minute 58, and its circuits take over at 60."""
    options = {"react_minutes": 1, "set_up_minutes": 2, "engine": "scaling"}
    steps = Simulation(triangle(tmp_path, f"A,B,{start},900", **options)).run().steps
    assert steps["blocked"].sum() == pytest.approx(0.4 * 1 / 15)
    assert steps["cut_loss"].sum() == pytest.approx(0.4 * 1 / 15)
    assert steps["outage_minutes"].sum() == pytest.approx(1)
    assert steps["baseline_blocked"].tolist() == pytest.approx(steps["blocked"].tolist())


def test_rerouting_moves_other_traffic_out_of_the_way():
    """Node 0's traffic has no way but the link 1->2, whose own traffic could go round."""
    counts = np.zeros((5, 5), dtype=int)
    for link in [(0, 1), (1, 2), (3, 1), (3, 4), (4, 2)]:
        counts[link] = 1
    flows = Flows.of([((3, 1, 2), 1.0)])
    demands = flows.carried(5)
    demands[0, 2] = 0.6
    assert refilled(flows, counts, demands).volumes.sum() == pytest.approx(1)
    expected = {(0, 1, 2): 0.6, (3, 1, 2): 0.4, (3, 4, 2): 0.6}
    assert dict(relieved(flows, counts, demands)) == pytest.approx(expected)


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_rerouting_loses_what_an_independent_linear_program_does(seed):
    rng = np.random.default_rng(seed)
    counts = rng.integers(0, 3, (6, 6)) * (rng.random((6, 6)) < 0.6) * ~np.eye(6, dtype=bool)
    demands = rng.random((6, 6)) * 0.8 * ~np.eye(6, dtype=bool)
    direct = Flows.of((pair, demands[tuple(pair)]) for pair in np.argwhere(demands).tolist())
    flows = relieved(direct, counts, demands)
    capacity = {(i, j): counts[i, j] for i, j in np.argwhere(counts).tolist()}
    least = shared_tool("check_protection").least_loss(demands, capacity)
    assert demands.sum() - flows.volumes.sum() == pytest.approx(least, abs=1e-5)
    assert (flows.loads(6) <= counts + 1e-6).all()
    assert (flows.carried(6) <= demands + 1e-6).all()


REACTIVE = {"forecast": "seasonal", "react_minutes": 1, "set_up_minutes": 2, "risk": 0.05}
REACTIVE["dimensioning"] = 2  # Without ports to spare, groom would search for seconds.


def wild_run(matrices, **options):
    scenario = Scenario(**REACTIVE | options)
    return list(Simulation(scenario, network=ring(5), trace=matrices))


@pytest.mark.parametrize("lead", [1, 2])
def test_changing_the_future_changes_no_earlier_decision(lead):
    matrices = wild(0, 15, 5)
    other = matrices.copy()
    other[9:] = matrices[:8:-1]  # The peaks, and so the hardware, stay the same.
    ours, theirs = wild_run(matrices, lead=lead), wild_run(other, lead=lead)

    def circuits(record):
        return [decision.circuits for decision in outcome_of(record).decisions]

    assert any(len(circuits(record)) > 1 for record in ours[:9])
    assert [circuits(record) for record in ours[:9]] == [circuits(record) for record in theirs[:9]]
    assert circuits(ours[9])[0] == circuits(theirs[9])[0]  # Made before that matrix was seen.
    assert list(map(circuits, ours[9:])) != list(map(circuits, theirs[9:]))


@pytest.mark.parametrize(
    "options",
    [
        {"lead": 1},
        {"lead": 2, "cut_rate": 4000, "repair_hours": 0.2, "tear_down_minutes": 1},
        {"lead": 1, "cut_rate": 4000, "repair_hours": 0.2, "guard": True, "max_utilisation": 0.9},
    ],
)
def test_a_run_with_reactions_resumes_at_any_step(options):
    scenario = Scenario(**REACTIVE | options)
    case = load_case(scenario, ring(5), wild(1, 12, 5))
    design = dimension(case)

    def table(rows):
        return pd.DataFrame(rows).drop(columns="solve_seconds", errors="ignore")

    whole = list(Replay(case, design))
    assert sum(len(outcome.decisions) for outcome in whole) > len(whole)
    for done in (4, 7, 8):
        resumed = Replay(case, design, None, whole[done - 1].checkpoint)
        expected = table(outcome.figures() for outcome in whole[done:])
        assert table(outcome.figures() for outcome in resumed).equals(expected)
    opponents = list(opponent_rows(case, design, design))
    assert table(opponent_rows(case, design, design, 7)).equals(table(opponents[7:]))


def test_reactions_make_before_they_break_and_their_changes_add_up():
    records = wild_run(wild(2, 15, 5), lead=1, cut_rate=3000, repair_hours=0.2)
    lit = frozenset()
    for record in records:
        for decision in outcome_of(record).decisions:
            assert decision.step.previous == lit - decision.dropped
            lit = (decision.step.previous | decision.set_up) - decision.torn_down
        assert lit == outcome_of(record).checkpoint.configuration.circuits
        assert count_circuits(lit, 5).sum() == record.row["circuits"]
    assert sum(record.row["extra_set_ups"] for record in records) > 2


def test_saved_reactions_pass_the_checker_and_overwrite_removes_them(tmp_path):
    options = {"forecast": "recent", "lead": 1, "react_minutes": 1, "headroom": "none"}
    out = tmp_path / "out"
    scenario = pair_scenario(tmp_path, JUMP, load=3, out=out, save_steps=True, **options)
    run_to_folder(scenario, Quiet())
    path = out / "steps/reactions/00003-1.step.json"
    solution = path.with_name("00003-1.solution.json")
    assert read_step(path).demands.sum() == pytest.approx(3)
    checker().evaluate(json.loads(path.read_text()), json.loads(solution.read_text()))
    run_to_folder(scenario.model_copy(update={"save_steps": False}), Quiet(), overwrite=True)
    assert not (out / "steps").exists()


def test_the_saving_against_the_same_forecast(tmp_path):
    scenario = pair_scenario(tmp_path, JUMP, load=3, headroom="none", lead=2)
    summary = Simulation(scenario, forecaster=Last()).run().summary
    assert summary["same_forecast_mean_power"] == pytest.approx(11 / 5 * CIRCUIT)
    assert summary["same_forecast_blocked_share"] == pytest.approx(4 / 11)
    assert summary["saving_vs_same_forecast"] == pytest.approx(0)
    assert "saving_vs_same_forecast" not in Simulation(scenario).run().summary


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"react_minutes": 15}, "shorter than the interval"),
        ({"react_minutes": 1, "engine": "stable"}, "stable cannot react"),
        ({"lead": 0}, "lead"),
    ],
)
def test_what_cannot_work_is_refused(options, cause):
    with pytest.raises((InputError, ValueError), match=cause):
        Scenario(**options)
