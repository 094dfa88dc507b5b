"""What releases promise: stored data keeps opening, and public names stay."""

import shutil

import pytest

import hitless
from hitless.campaigns.plan import read_plan
from tests.support import ROOT

FORMATS = ROOT / "tests/formats"


@pytest.mark.parametrize(
    ("name", "figure"),
    [("run-1", "saving"), ("campaign-results-1", "saving"), ("study-results-1", "fr_transceivers")],
)
def test_a_result_folder_of_version_1_opens_whole(tmp_path, name, figure):
    folder = shutil.copytree(FORMATS / name, tmp_path / name)
    results = hitless.load_results(folder)
    assert (len(results.steps), results.summary[figure].notna().tolist()) == (3, [True])
    assert hitless.report(folder).is_file()


def test_files_of_version_1_open():
    assert hitless.read_scenario(FORMATS / "scenario-1.toml").load == 0.3
    assert [point.labels for point in read_plan(FORMATS / "campaign-1.toml").points] == [
        {"load": 0.3}
    ]
    assert len(hitless.read_step(FORMATS / "step-1.json").previous) > 5


def test_a_later_format_is_refused_by_name(tmp_path):
    (tmp_path / "later.toml").write_text('format = "hitless-scenario/99"')
    with pytest.raises(hitless.InputError, match="a newer Hitless"):
        hitless.read_scenario(tmp_path / "later.toml")


def test_every_name_that_was_released_is_still_there():
    released = """
        Budget Circuit Configuration Engine Flows Forecaster InputError InvalidConfiguration
        Proposal
        Scenario Simulation Step evaluate load_results read_scenario read_step solve
        EngineError HitlessError campaign check_engine compare realise register_engine report run
    """
    assert [name for name in released.split() if not callable(getattr(hitless, name, None))] == []
