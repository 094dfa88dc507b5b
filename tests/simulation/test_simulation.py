"""Runs on small hand-made traces, and on the measured ones through the independent checker."""

import numpy as np
import pandas as pd
import pytest

from hitless import (
    Configuration,
    Flows,
    InvalidConfiguration,
    Proposal,
    Scenario,
    Simulation,
    solve,
)
from hitless.runs import run_to_folder
from tests.support import CIRCUIT, Quiet, checker, circuit, pair_scenario, shared


def test_energy_follows_the_change_durations(tmp_path):
    # The peak is 2 circuits; the steps need 1, 2, 1 and 1 of them.
    def powers(**durations):
        return (
            Simulation(pair_scenario(tmp_path, [50, 100, 50, 50], load=2, **durations)).run().steps
        )

    instant = powers()
    assert (instant["power"] / CIRCUIT).tolist() == pytest.approx([1, 2, 1, 1])
    assert (instant["power_transient"] / CIRCUIT).tolist() == pytest.approx([1, 2, 2, 1])
    assert (instant["set_up"].tolist(), instant["torn_down"].tolist()) == (
        [1, 1, 0, 0],
        [0, 0, 1, 0],
    )
    slow = powers(set_up_minutes=7.5, tear_down_minutes=7.5)
    assert slow["power"].tolist() == pytest.approx(instant["power_transient"].tolist())
    between = powers(set_up_minutes=2, switch_minutes=1, tear_down_minutes=3)
    assert between["power"][2] / CIRCUIT == pytest.approx(1 + 6 / 15)


def test_an_interval_takes_each_demands_maximum_and_the_window_repeats(tmp_path):
    steps = Simulation(pair_scenario(tmp_path, [10, 40, 20, 10], interval=30, repeat=2)).run().steps
    assert steps["offered"].tolist() == pytest.approx([1, 0.5, 1, 0.5])
    assert steps["time"].tolist()[-1] == "2024-01-01T01:30"


def test_fewer_steps_keep_the_whole_windows_load_and_hardware(tmp_path):
    results = Simulation(pair_scenario(tmp_path, [10, 40], load=4, steps=1)).run()
    assert (results.steps["offered"][0], results.summary["installed_port_pairs"]) == (1, 8)


def test_the_baseline_stays_at_dimensioning_1_and_means_skip_the_warm_up(tmp_path):
    summary = (
        Simulation(pair_scenario(tmp_path, [10, 40, 40], load=4, dimensioning=0.5, warmup=1))
        .run()
        .summary
    )
    assert summary["baseline_mean_power"] == pytest.approx(4 * CIRCUIT)
    assert (
        summary["blocked_share"],
        summary["blocking_steps"],
        summary["baseline_blocked_share"],
    ) == (0.5, 2, 0)


def test_stepping_with_ones_own_engine():
    class Counting:
        calls = 0

        def solve(self, step, budget):
            self.calls += 1
            return Proposal(solve(step, "anneal", seed=budget.seed).configuration)

    engine, scenario = Counting(), Scenario(steps=7, engine="anneal")
    simulation = Simulation(scenario, engine=engine)
    assert simulation.step().row["step"] == 0
    own, named = simulation.run(), Simulation(scenario).run()
    assert (engine.calls, simulation.step(), own.summary["scenario"]["engine"]) == (
        7,
        None,
        "Counting",
    )
    assert own.steps["power"].tolist() == named.steps["power"].tolist()


def test_an_invalid_configuration_stops_the_run():
    class Careless:
        def solve(self, step, budget):
            return Proposal(Configuration(frozenset([circuit("AB", 999)]), Flows.of()))

    with pytest.raises(InvalidConfiguration, match="step 0: Careless"):
        Simulation(Scenario(steps=2), engine=Careless()).run()


@pytest.mark.parametrize("engine", ["milp", "groom"])
def test_constant_traffic_settles_and_repeats(tmp_path, engine):
    names, rng = "ABCDE", np.random.default_rng(1)
    (tmp_path / "ring.csv").write_text(
        "source,target,km\nA,B,900\nB,C,900\nC,D,900\nD,E,900\nE,A,900\n"
    )
    row = {f"{a}->{b}": rng.random() for a in names for b in names if a != b}
    pd.DataFrame([{"time": "2024-01-01T00:00"} | row]).to_csv(tmp_path / "flat.csv", index=False)
    scenario = Scenario(
        network=tmp_path / "ring.csv",
        trace=tmp_path / "flat.csv",
        repeat=5,
        load=0.4,
        engine=engine,
    )
    first, second = (
        Simulation(scenario).run().steps.drop(columns="solve_seconds") for _ in range(2)
    )
    assert (first["set_up"] + first["torn_down"]).tolist()[-2:] == [0, 0]
    pd.testing.assert_frame_equal(first, second)


def test_synthetic_traffic_is_seeded_and_labelled():
    first, again, other = (
        Simulation(Scenario(steps=2, engine="scaling", seed=seed)).run() for seed in (1, 1, 2)
    )
    assert (
        first.steps["offered"].tolist()
        == again.steps["offered"].tolist()
        != other.steps["offered"].tolist()
    )
    assert first.summary["synthetic"]
    assert first.steps["synthetic"].all()


@pytest.mark.parametrize("tight", [{"dimensioning": 0.8}, {"channels": 2, "load": 0.3}])
@pytest.mark.parametrize(
    ("network", "engine"),
    [
        ("abilene", "milp"),
        ("abilene", "anneal"),
        ("geant", "groom"),
        ("abilene", "stable"),
        ("abilene", "fixed"),
        ("geant", "bypass"),
        ("nobel-germany", "scaling"),
        ("germany50", "groom"),
    ],
)
def test_saved_steps_pass_the_independent_checker(tmp_path, network, engine, tight):
    trace = shared(f"data/traces/{network}.csv.gz")
    short = {"days": 0.25, "steps": 3, "fixed_effort": 0.1}
    scenario = Scenario(
        network=network, trace=trace, engine=engine, save_steps=True, out=tmp_path, **short, **tight
    )
    results = run_to_folder(scenario, Quiet())
    checked = checker().evaluate_run(tmp_path / "steps")
    assert [step["power"] for step in checked] == pytest.approx(results.steps["power"].tolist())


def test_a_first_step_that_would_block_starts_from_the_design():
    # With one matrix the ports fit the design exactly, and a search from nothing uses them up.
    steps = Simulation(Scenario(network="topozoo/Psinet", days=0.01, steps=3)).run().steps
    assert (steps["status"].tolist(), steps["blocked"].sum()) == (
        ["fallback", "feasible", "feasible"],
        0,
    )
