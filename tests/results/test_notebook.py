"""Results show themselves in a notebook, and know the folder that they came from."""

import json

import pytest

from hitless import load_results
from hitless.results.ladder import Ladder, ladders_of
from hitless.results.run_folder import Results, RunFolder
from tests.reporting.made_up import FORMATS, campaign_of, stored_by

SCRIPT = "<script>alert(1)</script>"


def test_a_users_text_is_escaped_wherever_results_show_themselves(tmp_path):
    results = RunFolder(stored_by(SCRIPT, "run-1", tmp_path / "out")).results()
    for shown in (results, Ladder([results.summary]), campaign_of({"engine": SCRIPT}).results):
        html = shown._repr_html_()
        assert "<table" in html
        assert "&lt;script&gt;" in html
        assert "<script" not in html


def test_a_run_that_is_still_warming_up_shows_no_saving():
    folder = RunFolder(FORMATS / "run-1")
    first_step = folder.results().steps.head(1).assign(warmup=True)
    results = Results.of(first_step, folder.description())
    assert repr(results).endswith("saving not known>")
    assert "1/3 steps are done" in results._repr_html_()
    assert results.folder is None


def test_results_know_their_folder_but_do_not_store_it():
    folder = FORMATS / "run-1"
    results = RunFolder(folder).results()
    assert results.folder == load_results(folder).folder == folder
    assert str(folder) not in json.dumps(results.summary)


def test_a_ladders_summary_has_a_row_for_each_rung():
    powers = [("fixed", 0, 100), ("groom", 0, 60), ("groom", 1, 80)]
    campaign = campaign_of(
        *({"engine": name, "seed": seed, "mean_power": power} for name, seed, power in powers)
    )
    ((_, ladder),) = ladders_of(campaign)
    summary = ladder.summary.set_index("rung")
    assert summary.index.tolist() == ["scaling", "fixed", "groom"]
    savings = summary.loc["fixed", ["least_saving", "saving", "most_saving"]]
    assert savings.tolist() == pytest.approx([0.2, 0.3, 0.4])
    assert ladder.folder == campaign.results.folder
