"""What releases promise: stored data keeps opening, public names stay, and the docs match the product."""

import re
import shutil

import pytest

import hitless
from hitless.campaigns.plan import read_plan
from hitless.reporting.report import write_report
from tests.support import ROOT

FORMATS = ROOT / "tests/formats"
PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    ROOT / "plots/README.md",
    ROOT / "traces/README.md",
]


@pytest.mark.parametrize(
    ("name", "figure"),
    [("run-1", "saving"), ("campaign-results-1", "saving"), ("study-results-1", "fr_transceivers")],
)
def test_a_result_folder_of_version_1_opens_whole(tmp_path, name, figure):
    folder = shutil.copytree(FORMATS / name, tmp_path / name)
    results = hitless.load_results(folder)
    assert (len(results.steps), results.summary[figure].notna().tolist()) == (3, [True])
    assert write_report(folder)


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


def test_the_reference_has_every_public_name_and_scenario_key():
    text = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    assert all(getattr(hitless, name) for name in hitless.__all__)
    assert [
        name
        for name in (*hitless.__all__, *hitless.Scenario.model_fields)
        if f"`{name}`" not in text
    ] == []


def test_the_references_examples_run(tmp_path):
    text, names = (ROOT / "docs/reference.md").read_text(encoding="utf-8"), {}
    exec(re.search(r"(?s)```python\n(.*?)```", text)[1], names)
    assert names["results"].summary["steps"] == 12
    (tmp_path / "step.json").write_text(re.search(r"(?s)```json\n(.*?)```", text)[1])
    assert hitless.solve(hitless.read_step(tmp_path / "step.json")).cost == 41


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
