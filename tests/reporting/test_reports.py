"""Reports: the figures' data, and the findings."""

import json

import pandas as pd
import pytest

from hitless import load_results
from hitless.campaigns.plan import read_plan
from hitless.reports import write_report
from tests.support import finish_here, pair_scenario


def report(tmp_path, text):
    (tmp_path / "grid.toml").write_text(text)
    finish_here(read_plan(tmp_path / "grid.toml"), tmp_path / "out")
    findings = write_report(tmp_path / "out")
    return findings, {
        exhibit["name"]
        for exhibit in json.loads((tmp_path / "out/figures/index.json").read_text())["exhibits"]
    }


def test_the_thesis_grid_gets_its_figures_with_their_data(tmp_path):
    pair_scenario(tmp_path, [1, 4, 2, 3])
    text = '[scenario]\nnetwork = "pair.csv"\ntrace = "trace.csv"\nwarmup = 1\n'
    _, names = report(
        tmp_path,
        text
        + '[grid]\nload = [2, 4]\ndimensioning = [0.5, 1]\nengine = ["milp"]\npower = ["flat"]',
    )
    assert names == {
        "overview",
        "gaps",
        "changes",
        "changed-share",
        "power",
        "relative-power-flat",
        "blocked-share",
        "exact-steps",
        "blocking-events",
    }
    assert all(
        (tmp_path / f"out/figures/power.{suffix}").stat().st_size > 200
        for suffix in ("pdf", "svg", "png", "csv")
    )
    blocked = pd.read_csv(tmp_path / "out/figures/blocked-share.csv").set_index("load")[
        "blocked_share"
    ]
    assert blocked[4] == pytest.approx(3 / 9)
    steps = load_results(tmp_path / "out").steps
    assert (steps["power_setting"][0], steps["power"][0]) == ("flat", pytest.approx(7 / 3))


def test_the_what_if_names_the_least_factor_that_meets_the_target(tmp_path):
    pair_scenario(tmp_path, [5, 5, 5, 10])
    text = '[scenario]\nnetwork = "pair.csv"\ntrace = "trace.csv"\nwarmup = 0\nload = 10\n'
    text += "[report]\nblocking_target = 0.1\n"
    findings, names = report(
        tmp_path, text + '[grid]\ndimensioning = [0.6, 0.8, 1]\nengine = ["scaling", "groom"]'
    )
    assert (
        "static routing needs a dimensioning factor of 0.8; "
        "reconfiguration (groom) needs a dimensioning factor of 0.8, which spares no" in findings[0]
    )
    assert names == {"dimensioning", "hardware", "overview", "paired-table"}


def test_each_of_an_operators_options_gets_its_figure(tmp_path):
    text = '[scenario]\nsteps = 6\npower = "400zr"\ncut_rate = 2000\n[grid]\n'
    text += (
        'x = [{}, {guard = true}, {forecast = "recent"}, {cards = "packed"}, {churn_penalty = 1}]'
    )
    findings, names = report(tmp_path, text)
    assert names - {"overview"} == {"guard", "forecast", "cards", "failures", "watts", "stability"}
    assert all("synthetic" in finding for finding in findings)


@pytest.mark.parametrize(
    ("study", "settings", "figure"),
    [
        ("stable-routing", "size = 3", "exact"),
        ("routing-schemes", 'network = "ring-4"\npairs = 2\nexperiment = "release"', "release"),
        ("delay", 'network = "ring-4"\nwavelengths = 4\nsteps = 3\nwarmup = 3', "delay"),
        ("lightpath-release", 'network = "ring-5"\nerlang = 8\nperiods = 2', "released"),
    ],
)
def test_each_study_has_a_report(tmp_path, study, settings, figure):
    findings, names = report(tmp_path, f'study = "{study}"\n[scenario]\n{settings}')
    assert figure in names
    assert "synthetic" in findings[0]
