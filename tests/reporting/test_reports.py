"""Reports: the pages in a real browser, the figures' data, and the findings."""

import json
import os
import shutil

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from hitless import Scenario, load_results
from hitless.campaigns.plan import read_plan
from hitless.reports import write_report
from hitless.runs import run_to_folder
from tests.support import Quiet, finish_here, hitless, pair_scenario

SCRIPT = "<script>document.title='ran'</script>"


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, chromium_sandbox=os.geteuid() != 0)


def opened(browser, folder):
    """The page, and everything that it complains of or asks for."""
    page, events = browser.new_context(offline=True).new_page(), []
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", events.append)
    page.on(
        "request",
        lambda request: request.url.startswith(("file:", "data:")) or events.append(request.url),
    )
    page.goto((folder / "report.html").as_uri())
    return page, events


def report(tmp_path, text):
    (tmp_path / "grid.toml").write_text(text)
    finish_here(read_plan(tmp_path / "grid.toml"), tmp_path / "out")
    findings = write_report(tmp_path / "out")
    return findings, {
        exhibit["name"]
        for exhibit in json.loads((tmp_path / "out/figures/index.json").read_text())["exhibits"]
    }


def test_the_slider_moves_the_map_and_names_stay_text(browser, tmp_path):
    (tmp_path / "net.csv").write_text(f"source,target,km\n{SCRIPT},B,100\n")
    rows = [f"2024-01-01T00:{15 * k:02},{SCRIPT},B,{volume}" for k, volume in enumerate([1, 3, 2])]
    (tmp_path / "trace.csv").write_text("\n".join(["time,source,target,value", *rows]))
    run_to_folder(
        Scenario(
            network=tmp_path / "net.csv",
            trace=tmp_path / "trace.csv",
            load=3,
            warmup=0,
            out=tmp_path,
        ),
        Quiet(),
    )
    hitless("report", tmp_path)
    page, events = opened(browser, tmp_path)
    seen = []
    for step in range(3):
        page.fill("#slider", str(step))
        seen.append(
            page.eval_on_selector_all(
                "#circuits path",
                "paths => paths.map(p => p.className.baseVal + p.textContent.slice(-2))",
            )
        )
    assert seen == [["up 1"], ["kept 1", "up 2"], ["kept 2", "down 1"]]
    assert SCRIPT in page.locator("#map text").all_text_contents()
    assert (events, page.title() == "ran") == ([], False)


def test_a_campaigns_page_has_findings_figures_and_the_way_to_rerun(browser, tmp_path):
    pair_scenario(tmp_path, [1, 4, 2, 3])
    text = (
        f'title = "{SCRIPT}"\n[scenario]\nnetwork = "pair.csv"\ntrace = "trace.csv"\nwarmup = 1\n'
    )
    _, names = report(
        tmp_path,
        text
        + '[grid]\nload = [2, 4]\ndimensioning = [0.5, 1]\nengine = ["milp"]\npower = ["flat"]',
    )
    assert names == {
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
    page, events = opened(browser, tmp_path / "out")
    assert (page.inner_text("h1"), page.locator("h2").all_inner_texts()) == (
        SCRIPT,
        ["Findings", "Figures", "How to rerun it"],
    )
    assert (events, page.evaluate("[...document.images].every(image => image.naturalWidth)")) == (
        [],
        True,
    )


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
    assert names == {"dimensioning", "hardware"}


def test_each_of_an_operators_options_gets_its_figure(tmp_path):
    text = '[scenario]\nsteps = 6\npower = "400zr"\ncut_rate = 2000\n[grid]\n'
    text += (
        'x = [{}, {guard = true}, {forecast = "recent"}, {cards = "packed"}, {churn_penalty = 1}]'
    )
    findings, names = report(tmp_path, text)
    assert names == {"guard", "forecast", "cards", "failures", "watts", "stability"}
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
