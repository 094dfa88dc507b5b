"""Each kind of page in a real browser: offline, on a desk and a phone, with hostile names."""

import csv
import os
import shutil
import tomllib

import pytest
from playwright.sync_api import sync_playwright

import hitless
from hitless.campaigns.plan import read_plan
from tests.reporting.made_up import FORMATS
from tests.support import finish_here

SCRIPT = "</script><script>document.title='ran'</script>"
IMAGE = '"><img src=x onerror="document.title=\'ran\'">'
LONG = "=東京$_{{7*7}}" + "W" * 80
FILE = "<b>$x$.csv"
WIDTHS = (1280, 360)


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, chromium_sandbox=os.geteuid() != 0)


def write(path, *rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return str(path)


@pytest.fixture
def settings(tmp_path):
    """A line of three nodes, whose one demand needs 1, 1, 3 and 2 circuits."""
    volumes = enumerate([40, 80, 300, 120])
    demands = [(f"2024-01-01T00:{15 * k:02}", SCRIPT, IMAGE, volume) for k, volume in volumes]
    links = [(SCRIPT, IMAGE, 100), (IMAGE, LONG, 100)]
    return {
        "network": write(tmp_path / FILE, ("source", "target", "km"), *links),
        "trace": write(tmp_path / "trace.csv", ("time", "source", "target", "value"), *demands),
        "unit": "gbps",
        "circuit_gbps": 100,
        "warmup": 1,
    }


def opened(browser, file):
    """The page, which must be sound at each width. Whatever it does later is in its `events`."""
    page = browser.new_context(offline=True).new_page()
    page.events = []
    page.on("console", lambda message: page.events.append(message.text))
    page.on("pageerror", lambda error: page.events.append(error))
    page.on("request", lambda request: page.events.append(request.url))
    for width in WIDTHS:
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(file.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate("[...document.images].every(image => image.naturalWidth)")
        assert page.title() != "ran"
    assert set(page.events) == {file.as_uri()}
    page.events.clear()
    for link in page.eval_on_selector_all("a", "links => links.map(a => a.getAttribute('href'))"):
        assert page.locator(link).count() if link[0] == "#" else (file.parent / link).is_file()
    return page


def headings(page):
    return page.locator("h2").all_inner_texts()


def drawn(page):
    script = "paths => paths.map(p => p.className.baseVal + p.textContent.split(' (').pop())"
    return page.eval_on_selector_all("#circuits path", script)


def test_a_runs_page_answers_first_and_plays_the_run_back(browser, settings, tmp_path):
    results = hitless.run(**settings, power="400zr", out=tmp_path / "out", quiet=True)
    page = opened(browser, hitless.report(results))

    # It lights two circuits on average, and always on three.
    assert "33.3 % less than keeping every circuit lit" in page.inner_text("#answer")
    assert "extrapolated from" in page.inner_text(".tiles")
    assert headings(page) == ["The ladder", "The day", "Bottlenecks", "The map", "How to rerun it"]
    assert LONG in page.inner_text("#bottlenecks")
    assert tomllib.loads(page.inner_text("#settings")) == settings | {"power": "400zr"}

    seen = [drawn(page)]  # It starts after the warm-up.
    for step in (2, 3):
        page.fill("#slider", str(step))
        seen.append(drawn(page))
    assert seen == [
        ["kept80 % full): 1"],
        ["kept100 % full): 1", "up100 % full): 2"],
        ["kept60 % full): 2", "down60 % full): 1"],
    ]
    assert "00:30" in page.locator("#power text").all_text_contents()

    page.select_option("#node", label=LONG)
    assert drawn(page) == []
    page.locator(".node", has_text=SCRIPT).locator("circle").click()
    assert page.locator("#picked td").all_inner_texts()[0] == IMAGE
    assert len(drawn(page)) == 2
    assert page.events == []


def test_a_comparisons_page_lists_each_design(browser, settings, tmp_path, no_cluster):
    ladder = hitless.compare(**settings, designs=2, fixed_effort=0.01, out=tmp_path / "out")
    page = opened(browser, ladder.folder / "report.html")
    assert "than the best fixed routing found" in page.inner_text("#answer")
    assert page.locator("#designs tbody tr").count() == 2


def test_a_limits_page_says_what_to_add(browser, settings, tmp_path, no_cluster):
    limit = hitless.limit(**settings, out=tmp_path / "out")
    page = opened(browser, limit.folder / "report.html")
    assert "groom carries 1 times the traffic" in page.inner_text("#answer")
    assert f"1 port pair at {SCRIPT}" in page.inner_text(".lines")


def test_a_campaigns_page_opens_with_findings_a_sortable_table_and_contents(
    browser, settings, tmp_path
):
    (tmp_path / "grid.toml").write_text(f'title = "{SCRIPT}"\n[grid]\nwarmup = [0, 2, 1]')
    del settings["warmup"]
    finish_here(read_plan(tmp_path / "grid.toml", overrides=settings), tmp_path / "out")
    page = opened(browser, hitless.report(tmp_path / "out"))
    assert page.inner_text("h1") == SCRIPT
    assert headings(page) == ["Findings", "Savings", "Contents", "Figures", "How to rerun it"]

    def warm_ups_by(heading):
        page.locator("#overview th", has_text=heading).click()
        return "".join(page.locator("#overview td:first-child").all_inner_texts())

    # Against always on they save 41.7, 33.3 and 16.7 %.
    assert [warm_ups_by("always on"), warm_ups_by("always on")] == ["210", "012"]
    assert page.events == []


@pytest.mark.parametrize("sample", ["run-1", "campaign-results-1", "study-results-1"])
def test_folders_of_the_first_release_get_their_pages(browser, tmp_path, sample):
    shutil.copytree(FORMATS / sample, tmp_path / "old")
    page = opened(browser, hitless.report(tmp_path / "old"))
    assert page.locator("img").count()
    assert sample != "run-1" or drawn(page)
