"""The schedule, the use of ports and channels, and a year's energy."""

import json
import shutil
from collections import Counter
from itertools import pairwise

import pandas as pd
import pytest

from hitless import InputError, Scenario, Simulation, load_results
from hitless.runs import run_to_folder
from tests.support import ROOT, Quiet, pair_scenario

TABLES = ("schedule.csv", "loads.csv", "ports.csv", "channels.csv")
EVENTFUL = {
    "forecast": "recent",
    "lead": 1,
    "react_minutes": 1,
    "set_up_minutes": 2,
    "cut_rate": 1500,
    "repair_hours": 0.5,
}


def replayed(folder):
    """The circuits after each step, and the most port pairs and channels that were ever taken."""
    lit, after, peaks = set(), {}, Counter()
    for row in pd.read_csv(folder / "schedule.csv").itertuples():
        route = tuple(row.route.split(" > "))
        assert (route[0], route[-1]) == (row.source, row.target)
        circuit = (route, row.source_pair, row.target_pair)
        assert (circuit in lit) == (row.action == "tear_down")
        lit ^= {circuit}
        after[row.step] = set(lit)
        pairs = {end for route, a, b in lit for end in ((route[0], a), (route[-1], b))}
        peaks |= Counter(node for node, _ in pairs)
        peaks |= Counter(hop for route, _, _ in lit for hop in pairwise(route))
    return after, peaks


@pytest.mark.parametrize("settings", [{}, EVENTFUL], ids=["plain", "cuts and reactions"])
def test_replaying_the_schedule_gives_the_runs_circuits_and_peaks(tmp_path, settings):
    scenario = Scenario(steps=8, load=0.3, out=tmp_path, save_steps=True, **settings)
    run_to_folder(scenario, Quiet())
    after, peaks = replayed(tmp_path)
    lit = set()
    for step in range(8):
        reactions = sorted(tmp_path.glob(f"steps/reactions/{step:05}-*.solution.json"))
        last = [tmp_path / f"steps/{step:05}.solution.json", *reactions][-1]
        circuits = json.loads(last.read_text())["circuits"]
        lit = after.get(step, lit)
        assert lit == {(tuple(c["route"]), c["source_pair"], c["target_pair"]) for c in circuits}

    schedule = pd.read_csv(tmp_path / "schedule.csv")
    assert schedule["time"].is_monotonic_increasing
    assert set(schedule["cause"]) == ({"plan", "reaction", "cut"} if settings else {"plan"})
    ports = pd.read_csv(tmp_path / "ports.csv")
    channels = pd.read_csv(tmp_path / "channels.csv")
    assert all(row.peak_port_pairs == peaks[row.node] for row in ports.itertuples())
    assert all(row.peak_channels == peaks[row.source, row.target] for row in channels.itertuples())


def test_circuits_are_set_up_ahead_of_their_step_and_torn_down_after_the_switch(tmp_path):
    timing = {"set_up_minutes": 2, "switch_minutes": 1}
    run_to_folder(pair_scenario(tmp_path, [1, 2, 1], load=2, out=tmp_path, **timing), Quiet())
    schedule = pd.read_csv(tmp_path / "schedule.csv")
    assert schedule[["step", "time", "action"]].to_numpy().tolist() == [
        [0, "2023-12-31T23:58", "set_up"],
        [1, "2024-01-01T00:13", "set_up"],
        [2, "2024-01-01T00:31", "tear_down"],
    ]


@pytest.mark.parametrize(("warmup", "short"), [(0, [2, 2]), (2, [1, 1])])
def test_a_node_is_short_of_the_ports_that_would_carry_the_rest(tmp_path, warmup, short):
    (tmp_path / "nodes.csv").write_text("name,port_pairs\nA,3\nB,9\n")
    scenario = pair_scenario(
        tmp_path, [1, 5, 4, 3], load=5, nodes=tmp_path / "nodes.csv", out=tmp_path, warmup=warmup
    )
    run_to_folder(scenario, Quiet())
    ports = pd.read_csv(tmp_path / "ports.csv").to_numpy().tolist()
    assert ports == [["A", 3, 3, 3, *short], ["B", 9, 3, 0, 0, 0]]


def test_a_resumed_run_has_the_same_tables(tmp_path):
    class Impatient(Quiet):
        def progress(self, done, total):
            if done == 2:
                raise KeyboardInterrupt

    whole = pair_scenario(tmp_path, [1, 4, 2, 1], load=4, growth=1.5, out=tmp_path / "whole")
    parts = whole.model_copy(update={"out": str(tmp_path / "parts")})
    run_to_folder(whole, Quiet())
    with pytest.raises(KeyboardInterrupt):
        run_to_folder(parts, Impatient())
    run_to_folder(parts, Quiet())
    for name in TABLES:
        assert (tmp_path / "parts" / name).read_text() == (tmp_path / "whole" / name).read_text()

    schedule = tmp_path / "parts/schedule.csv"
    schedule.write_text(schedule.read_text()[:-20])
    with pytest.raises(InputError, match=r"schedule\.csv: is damaged"):
        load_results(tmp_path / "parts")


def test_in_a_folder_of_the_first_release_a_table_of_ports_is_the_users(tmp_path):
    shutil.copytree(ROOT / "tests/formats/run-1", tmp_path / "old")
    (tmp_path / "old/ports.csv").write_text("mine")
    with pytest.raises(InputError, match=r"ports\.csv: Hitless did not write this"):
        run_to_folder(Scenario(out=tmp_path / "old"), Quiet(), overwrite=True)
    assert (tmp_path / "old/ports.csv").read_text() == "mine"


def test_a_year_is_the_measured_steps_repeated(tmp_path):
    rates = {"price_per_kwh": 0.5, "co2_per_kwh": 0.25}
    scenario = pair_scenario(tmp_path, [3, 1, 3], load=3, power="400zr", warmup=1, **rates)
    summary = Simulation(scenario).run().summary
    # Two circuits sleep half of the time, and each of their ports then draws 0.75 W for 10.
    kwh = 2 * (10 - 0.75) * 8760 / 1000
    assert summary["yearly_saved_kwh_vs_always_on"] == pytest.approx(kwh)
    assert summary["yearly_saved_money_vs_always_on"] == pytest.approx(kwh / 2)
    assert summary["yearly_saved_co2_kg_vs_always_on"] == pytest.approx(kwh / 4)
    assert summary["yearly_saved_kwh"] == pytest.approx(0)
    assert summary["yearly_extrapolated_from_days"] == pytest.approx(0.5 / 24)


@pytest.mark.parametrize(
    ("settings", "warns"),
    [
        ({"unit": "gbps", "power": "400zr"}, True),
        ({"unit": "gbps", "power": "400zr", "circuit_gbps": 400}, False),
        ({"unit": "gbps"}, False),
        ({"power": "400zr"}, False),
    ],
)
def test_watts_for_real_traffic_that_is_rescaled_get_a_warning(tmp_path, settings, warns):
    summary = Simulation(pair_scenario(tmp_path, [10, 30], **settings)).run().summary
    found = [text for text in summary["warnings"] if "--circuit-gbps" in text]
    assert ["carried 30 Gbit/s" in text for text in found] == [True] * warns
