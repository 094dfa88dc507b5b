"""A result folder loses nothing: neither a user's files nor, unnoticed, its own rows."""

import os
import shutil

import pytest

from hitless import InputError, load_results
from hitless.campaigns.entries import survey
from hitless.campaigns.plan import read_plan
from hitless.reports import write_report
from hitless.results.campaign_folder import CampaignFolder
from hitless.runs import run_to_folder
from tests.support import ROOT, Quiet, finish_here, pair_scenario

MINE = (
    "notes.txt",
    "figures/sketch.png",
    "figures/power.pdf",
    "steps/notes.txt",
    "steps/00099.step.json",
)


@pytest.fixture
def scenario(tmp_path):
    return pair_scenario(
        tmp_path, [1, 3, 2, 1], load=3, engine="scaling", save_steps=True, out=tmp_path / "out"
    )


def put(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("mine")


def files(folder):
    return {
        str(path.relative_to(folder))
        for path in folder.rglob("*")
        if path.is_file() and path.name != ".lock"
    }


def test_overwrite_deletes_the_run_and_its_report_and_nothing_else(scenario, tmp_path):
    out = tmp_path / "out"
    put(out, *MINE)
    run_to_folder(scenario, Quiet())  # The folder holds no results, so this needs no --overwrite.
    write_report(out)
    assert {"figures/day.pdf", "report.html", "steps/00003.solution.json"} < files(out)
    run_to_folder(scenario.model_copy(update={"save_steps": False}), Quiet(), overwrite=True)
    run = {"run.json", "steps.csv", "changes.csv", "summary.json", "day.png"}
    run |= {"schedule.csv", "loads.csv", "ports.csv", "channels.csv"}
    assert files(out) == {*MINE, *run}


@pytest.mark.parametrize("overwrite", [False, True])
@pytest.mark.parametrize(
    "name",
    ["steps.csv", "ports.csv", "summary.json", "run.json", "day.png", "steps/00001.step.json"],
)
def test_a_users_file_with_one_of_our_names_is_never_replaced(scenario, tmp_path, name, overwrite):
    put(tmp_path / "out", name)
    with pytest.raises(InputError, match=f"{name}: Hitless did not write this") as refusal:
        run_to_folder(scenario, Quiet(), overwrite=overwrite)
    assert "--overwrite" not in str(refusal.value)
    assert (tmp_path / "out" / name).read_text() == "mine"


@pytest.mark.parametrize("name", ["report.html", "figures/day.png", "figures/index.json"])
def test_neither_a_report_nor_overwrite_takes_a_users_page_or_figure(scenario, tmp_path, name):
    put(tmp_path / "out", name)
    run_to_folder(scenario, Quiet())
    with pytest.raises(InputError, match="did not write this"):
        write_report(tmp_path / "out")
    run_to_folder(scenario, Quiet(), overwrite=True)
    assert (tmp_path / "out" / name).read_text() == "mine"


def test_a_run_does_not_overwrite_a_campaign(scenario, tmp_path):
    shutil.copytree(ROOT / "tests/formats/campaign-results-1", tmp_path / "out")
    with pytest.raises(InputError, match="holds a campaign"):
        run_to_folder(scenario, Quiet(), overwrite=True)


def cut_off(path, lines, extra=0):
    kept = path.read_bytes().splitlines(keepends=True)[:lines]
    os.truncate(path, sum(map(len, kept)) + extra)


@pytest.mark.parametrize(
    ("name", "lines", "extra"),
    [
        ("steps.csv", 3, 0),
        ("steps.csv", 4, 30),
        ("steps.csv", 0, 0),
        ("changes.csv", 4, 0),
        ("summary.json", 3, 0),
    ],
)
def test_a_cut_off_file_is_called_damaged_and_the_run_is_done_again(
    scenario, tmp_path, name, lines, extra
):
    out = tmp_path / "out"
    whole = run_to_folder(scenario, Quiet())
    cut_off(out / name, lines, extra)
    for read in (load_results, write_report):
        with pytest.raises(InputError, match=f"{name}: is damaged"):
            read(out)
    watcher = Quiet()
    again = run_to_folder(scenario, watcher)
    assert f"{name}: is damaged" in watcher.warnings[0]
    assert again.steps["power"].tolist() == whole.steps["power"].tolist()
    assert load_results(out).summary["steps"].tolist() == [4]


@pytest.mark.parametrize(
    "text",
    ['[scenario]\nengine = "scaling"\nsteps = 6', 'study = "stable-routing"\n[scenario]\nsize = 3'],
    ids=["run", "study"],
)
def test_a_campaign_counts_a_damaged_result_as_not_done(tmp_path, text):
    (tmp_path / "grid.toml").write_text(text)
    plan = read_plan(tmp_path / "grid.toml")
    out = tmp_path / "out"
    finish_here(plan, out)
    rows = len(load_results(out).steps)
    assert survey(plan, CampaignFolder(out), Quiet())[0].finished
    cut_off(next(out.glob("runs/*/steps.csv")), 2)
    with pytest.raises(InputError, match="is damaged"):
        load_results(out)
    watcher = Quiet()
    assert not survey(plan, CampaignFolder(out), watcher)[0].finished
    assert "is damaged" in watcher.warnings[0]
    finish_here(plan, out)
    assert len(load_results(out).steps) == rows
