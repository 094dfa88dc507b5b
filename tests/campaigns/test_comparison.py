"""`hitless compare`, on a triangle whose ladder is worked by hand."""

import json
import shutil

import pandas as pd
import pytest

from hitless import InputError, Scenario
from hitless.campaigns import campaign
from hitless.campaigns.comparison import compare
from hitless.campaigns.plan import read_plan
from hitless.reporting.wording import ladder_table, loss_warning
from hitless.reports import write_report
from hitless.results.ladder import Ladder
from tests.support import CIRCUIT, Quiet, finish_here, hitless

# The peaks are 1, 1 and 2, which the design gives four direct circuits.
# Step:             0     1     2     3
# scaling           3     4     3     3   direct, always
# reconfiguration   2     4     2     2   A->C goes over B whenever it fits
TRACE = """time,A->B,B->C,A->C
2024-01-01T00:00,0.3,0.3,0.3
2024-01-01T00:15,1,1,2
2024-01-01T00:30,0.3,0.3,0.3
2024-01-01T00:45,0.3,0.3,0.3
"""
OPTIONS = {
    "network": "net.csv",
    "trace": "trace.csv",
    "unit": "gbps",
    "circuit_gbps": 1,
    "warmup": 0,
}
FLAGS = [word for key, value in OPTIONS.items() for word in (f"--{key.replace('_', '-')}", value)]


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compared")
    (folder / "net.csv").write_text("source,target,km\nA,B,100\nB,C,100\nA,C,100\n")
    (folder / "trace.csv").write_text(TRACE)
    done = hitless(
        "compare", *FLAGS, "--designs", 2, "--bound", "--json", "--out", "out", cwd=folder
    )
    return folder, json.loads(done.stdout)


@pytest.fixture
def copy(compared, tmp_path, monkeypatch):
    """The finished comparison, in the current folder, where starting workers is an error."""
    monkeypatch.chdir(shutil.copytree(compared[0], tmp_path / "copy"))
    monkeypatch.setattr("hitless.campaigns.cluster.connect", None)
    return tmp_path / "copy"


def test_the_four_rungs_and_the_bound(compared):
    # No fixed routing fits the peak step on these ports but the direct one.
    circuits = {
        "always_on_mean_power": 4,
        "baseline_mean_power": 3.25,
        "fixed_mean_power": 3.25,
        "mean_power": 2.5,
    }
    expected = {key: count * CIRCUIT for key, count in circuits.items()}
    expected |= {
        "saving_vs_always_on": 1.5 / 4,
        "saving": 0.75 / 3.25,
        "saving_vs_fixed": 0.75 / 3.25,
    }
    document = compared[1]
    for figures in (document, *document["designs"]):
        assert {key: figures[key] for key in expected} == pytest.approx(expected, abs=1e-4)
    assert [design["design_seed"] for design in document["designs"]] == [0, 1]
    assert document["power_bound"] == pytest.approx(2.5 * CIRCUIT, abs=1e-4)
    assert document["power_bound"] <= document["mean_power"] + 1e-9


def test_it_draws_its_figure_and_prints_its_table(compared):
    folder, _ = compared
    assert (folder / "out/figures/ladder.pdf").read_bytes().startswith(b"%PDF")
    rungs = ["always on", "scaling", "fixed", "groom", "lower bound"]
    assert pd.read_csv(folder / "out/figures/ladder.csv")["rung"].tolist() == rungs
    lines = hitless(
        "compare", *FLAGS, "--designs", 2, "--bound", "--out", "out", cwd=folder
    ).stdout.splitlines()
    assert [line.strip().split("  ")[0] for line in lines[2:7]] == rungs
    assert lines[4].split()[1:] == ["7.6", "none", "23.1", "%"]


def test_the_same_command_does_only_what_is_missing(copy):
    assert len(compare(Scenario(**OPTIONS, out="out"), Quiet(), designs=1).designs) == 1
    with pytest.raises(TypeError, match="NoneType"):  # A third design does need workers.
        compare(Scenario(**OPTIONS, out="out"), Quiet(), designs=3)
    with pytest.raises(InputError, match="4 of the comparison's 6 runs"):
        write_report(copy / "out")


def test_other_results_are_not_replaced_unasked(copy):
    with pytest.raises(InputError, match="another comparison"):
        compare(Scenario(**OPTIONS, seed=1, out="out"), Quiet(), designs=2)
    (copy / "grid.toml").write_text("[grid]\nload = [1]")
    with pytest.raises(InputError, match="not a campaign's"):
        campaign.run_campaign(read_plan(copy / "grid.toml"), copy / "out", Quiet())
    (copy / "out/figures/mine.png").write_text("mine")
    with pytest.raises(TypeError, match="NoneType"):
        compare(Scenario(**OPTIONS, seed=1, out="out"), Quiet(), designs=2, overwrite=True)
    assert [path.name for path in (copy / "out").glob("[fr]*/*")] == ["mine.png"]


def test_a_run_that_is_all_warm_up_is_refused(copy):
    with pytest.raises(InputError, match="lower --warmup"):
        compare(Scenario(**OPTIONS | {"warmup": 4}), Quiet(), designs=1)


def test_a_campaign_sets_each_run_beside_the_fixed_routing_of_its_own_hardware(copy):
    scenario = "\n".join(f"{key} = {json.dumps(value)}" for key, value in OPTIONS.items())
    (copy / "grid.toml").write_text(
        f'[scenario]\n{scenario}\n[grid]\nengine = ["fixed", "groom"]\nwarmup = [0, 2]'
    )
    finish_here(read_plan(copy / "grid.toml"), copy / "grid")
    findings = write_report(copy / "grid")
    assert "net.csv, the saving of groom is 23.1 % against fixed" in findings[0]
    assert "warmup 2, the saving of groom is 33.3 % against fixed" in findings[1]


def design(power, fixed, loss):
    figures = {"mean_power": power, "fixed_mean_power": fixed, "saving_vs_fixed": 1 - power / fixed}
    return figures | {
        "blocked_share": loss,
        "fixed_blocked_share": 0.0,
        "scenario": {"engine": "groom"},
    }


def test_the_table_has_means_and_ranges():
    rows = ladder_table(Ladder([design(80, 100, 0), design(90, 100, 0), design(100, 160, 0)]))
    assert rows[1:] == [
        ("fixed", "120.0 (100.0 to 160.0)", "none", "22.5 % (10.0 to 37.5 %)"),
        ("groom", "90.0 (80.0 to 100.0)", "none", ""),
    ]


def test_one_design_that_drops_traffic_spoils_the_comparison():
    ladder = Ladder([design(80, 100, 0), design(50, 100, 0.04)])
    assert ladder_table(ladder)[1][-1] == "not comparable"
    assert loss_warning(ladder).startswith(
        "groom loses 2.0 % (0.0 to 4.0 %) of the traffic, while fixed loses 0.0 %"
    )
