"""The commands, as a user runs them."""

import json
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

from hitless import Scenario, Simulation
from hitless.inputs.step_files import step_document
from hitless.runs import run_to_folder
from tests.support import HITLESS, Quiet, command, hitless, make_step

COLUMNS = "step time warmup offered power power_transient baseline_power baseline_power_transient"
COLUMNS += " circuits set_up torn_down blocked cost bound status solve_seconds"


def rows(folder):
    return pd.read_csv(folder / "steps.csv").drop(columns="solve_seconds")


def stop_when_under_way(arguments, folder, how, steps=3):
    process = subprocess.Popen(
        [*HITLESS, *arguments, "--out", folder], stderr=subprocess.PIPE, text=True
    )
    table = folder / "steps.csv"
    while process.poll() is None and not (table.exists() and table.read_text().count("\n") > steps):
        time.sleep(0.02)
    process.send_signal(how)
    return process.communicate(timeout=60)[1], process.returncode


def test_a_bare_run_summarises_and_never_overwrites(tmp_path):
    done = hitless("run", "--steps", 8, cwd=tmp_path)
    folder = tmp_path / "results/run-001"
    assert all(word in done.stdout for word in ("synthetic", "Saving", "Changes", "Blocking"))
    assert list(pd.read_csv(folder / "steps.csv"))[:16] == COLUMNS.split()
    assert (folder / "day.png").read_bytes().startswith(b"\x89PNG")
    before = (folder / "summary.json").read_text()
    assert "--overwrite" in hitless("run", "--steps", 8, "--out", folder, code=2).stderr
    assert (folder / "summary.json").read_text() == before


def test_a_flag_beats_the_scenario_file(tmp_path):
    (tmp_path / "s.toml").write_text('engine = "scaling"\nsteps = 9\nload = 2\nout = "here"')
    summary = json.loads(hitless("run", tmp_path / "s.toml", "--steps", 6, "--json").stdout)
    assert summary == json.loads((tmp_path / "here/summary.json").read_text())
    assert (summary["steps"], summary["scenario"]["load"], summary["saving"]) == (6, 2, 0)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_resumes_to_the_same_results(tmp_path, how):
    arguments = ["run", "--steps", "70"]
    message, code = stop_when_under_way(arguments, tmp_path / "stopped", how, steps=45)
    if how == signal.SIGINT:
        assert (code, "steps are kept" in message, "Traceback" in message) == (130, True, False)
    assert 45 <= (tmp_path / "stopped/steps.csv").read_text().count("\n") - 1 < 70
    for name in ("stopped", "whole"):
        command(*arguments, "--out", tmp_path / name)
    pd.testing.assert_frame_equal(rows(tmp_path / "stopped"), rows(tmp_path / "whole"))
    assert (tmp_path / "stopped/changes.csv").read_text() == (
        tmp_path / "whole/changes.csv"
    ).read_text()


def test_ctrl_c_reaches_into_a_solve(tmp_path):
    arguments = [
        "run",
        "--engine",
        "milp",
        "--time-limit",
        "600",
        "--threads",
        "2",
        "--out",
        tmp_path,
    ]
    process = subprocess.Popen([*HITLESS, *arguments], stderr=subprocess.PIPE, text=True)
    next(line for line in process.stderr if "Simulating" in line)
    time.sleep(1)
    process.send_signal(signal.SIGINT)
    assert process.wait(timeout=50) == 130


def test_solve_writes_a_solution(tmp_path):
    (tmp_path / "step.json").write_text(json.dumps(step_document(make_step("AB", {"AB": 1.4}))))
    solution = json.loads(hitless("solve", tmp_path / "step.json", "--engine", "milp").stdout)
    assert (solution["format"], solution["status"], len(solution["circuits"])) == (
        "hitless-solution/1",
        "optimal",
        2,
    )
    hitless("solve", tmp_path / "step.json", "--out", tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_text())["flows"] == [
        {"path": ["A", "B"], "volume": 1.4}
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "--load", "-1"], "--load: should be greater than 0"),
        (["run", "--network", "gaent"], "did you mean 'geant'"),
        (["run", "--trace", "none.csv"], "none.csv: no such file"),
        (["run", "--set-up-minutes", "9"], "at most half an interval"),
        (["run", "--network", "gabriel/200/0", "--engine", "milp"], "at most 100"),
        (["run", "typo.toml"], "typo.toml: unknown key 'lod'; did you mean 'load'"),
        (["solve", "typo.toml"], "typo.toml, line 1, column 1: not valid JSON"),
    ],
)
def test_bad_input_gets_one_message(tmp_path, arguments, message):
    (tmp_path / "typo.toml").write_text("lod = 1")
    errors = [
        line
        for line in hitless(*arguments, cwd=tmp_path, code=2).stderr.splitlines()
        if "error" in line
    ]
    assert len(errors) == 1
    assert message in errors[0]


def test_help_loads_no_solver_or_compiler():
    loaded = subprocess.run(
        [sys.executable, "-X", "importtime", *HITLESS[1:], "run", "--help"],
        capture_output=True,
        text=True,
    )
    assert "--change-penalty" in loaded.stdout
    assert not any(name in loaded.stderr for name in ("ortools", "numba", "matplotlib"))


def test_a_stored_run_equals_one_in_memory(tmp_path):
    scenario = Scenario(
        steps=8, power="hierarchical", cards="packed", engine="scaling", out=tmp_path
    )
    stored = run_to_folder(scenario, Quiet()).steps
    assert stored["power"].tolist() == pytest.approx(
        Simulation(scenario).run().steps["power"].tolist()
    )
    assert stored["power"].tolist() == stored["baseline_power"].tolist()


def test_a_run_that_drops_traffic_leads_with_the_loss_everywhere(tmp_path):
    lines = hitless(
        "run", "--steps", 8, "--engine", "scaling", "--dimensioning", 0.2, "--out", tmp_path
    ).stdout
    assert lines.splitlines()[1].strip().startswith("scaling loses")
    assert "not comparable" in next(
        line for line in lines.splitlines()[2:] if line.strip().startswith("scaling")
    )
    assert hitless("report", tmp_path).stdout.startswith("In this run, scaling loses")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.index("dropped traffic is no saving") < page.index("<table")
