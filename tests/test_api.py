"""Python does what the command line does."""

import json
import shlex

import numpy as np
import pytest

import hitless
from tests.support import CIRCUIT, command, pair_scenario


def test_run_stores_what_the_command_stores(tmp_path, capsys):
    (tmp_path / "day.toml").write_text("steps = 7\nload = 2")
    results = hitless.run(tmp_path / "day.toml", load=0.3, out=tmp_path / "a", quiet=True)
    assert capsys.readouterr() == ("", "")
    options = ["--load", 0.3, "--out", tmp_path / "b", "--json"]
    printed = json.loads(command("run", tmp_path / "day.toml", *options))
    assert results.summary["saving"] == printed["saving"]
    names = [sorted(path.name for path in (tmp_path / out).iterdir()) for out in "ab"]
    assert names[0] == names[1]
    assert hitless.report(results) == tmp_path / "a/report.html"
    with pytest.raises(hitless.InputError, match="already holds results"):
        hitless.run(out=tmp_path / "a", steps=6, quiet=True)


def test_a_simulation_takes_an_engines_name(tmp_path):
    results = hitless.Simulation(pair_scenario(tmp_path, [1, 2], load=2), engine="anneal").run()
    assert results.summary["scenario"]["engine"] == "anneal"
    assert results.summary["mean_power"] == pytest.approx(1.5 * CIRCUIT)
    with pytest.raises(hitless.InputError, match="only in memory"):
        hitless.report(results)


def test_a_campaign_records_the_command_that_finds_it_done(tmp_path, no_cluster):
    (tmp_path / "grid.toml").write_text("[scenario]\nsteps = 1\nwarmup = 0")
    overrides = {"load": np.array([0.2, 0.4]), "seed": range(1), "power": "hierarchical"}
    results = hitless.campaign(tmp_path / "grid.toml", out=tmp_path / "out", **overrides)
    assert results.summary["load"].tolist() == [0.2, 0.4]
    assert hitless.report(results).is_file()
    recorded = json.loads((tmp_path / "out/campaign.json").read_text())["command"]
    assert "2 scenarios, 0 to do" in command(*shlex.split(recorded)[1:], "--dry-run")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hitless.run(lod=1), "did you mean 'load'"),
        (lambda: hitless.run({"load": 1}), "expected a Scenario or a file"),
        (lambda: hitless.compare(designs=0), "designs: expected a whole number"),
        (lambda: hitless.compare(workers=0.5), "workers: expected a whole number"),
        (lambda: hitless.campaign("nowhere.toml"), "nowhere.toml"),
        (lambda: hitless.report(".", blocking_target=2), "a share from 0 to 1"),
        (lambda: hitless.Simulation(engine=int), "expected a name, or an object"),
    ],
)
def test_bad_arguments_get_one_clear_message(call, message):
    with pytest.raises(hitless.InputError, match=message):
        call()
