"""The manual matches the product: its examples run, its links lead somewhere, its tables are fresh.

Examples run as printed, one page's after another, in a folder with the project's example files.
The exceptions are in `shortened`, and `NOT_RUN`.
"""

import re
import shlex
import shutil
import tomllib
from importlib.metadata import version
from pathlib import Path

import matplotlib
import pytest

import hitless
from experiments import manual
from hitless.campaigns.plan import read_plan
from tests.support import ROOT, command

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("*/README.md"))]
PAGES = [page for page in PAGES if not page.parent.name.startswith(".")]
EXAMPLE = re.compile(r"^```(\w+)\n((?s:.*?))^```|^    (?:.*/bin/)?(hitless .*)", re.MULTILINE)
NOT_RUN = "dask_jobqueue"
"""It needs a SLURM cluster, so it is only compiled."""
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def text_of(page):
    return page.read_text(encoding="utf-8")


def shortened(words):
    """Downloads become synthetic traffic, and what would take minutes gets few steps."""
    words = ["synthetic" if word == "measured" else word for word in words]
    if words[0] == "compare":
        return [*words, "--steps", 6, "--designs", 1, "--fixed-effort", 0.01]
    if words[0] == "limit":
        return [*words, "--steps", 6, "--engine", "scaling", "--hardware", "designed"]
    is_read_later = words[-2:-1] == ["--out"] and "traces/example.toml" not in words
    if words[0] == "run" and not (is_read_later or "--plugin" in words):
        return [*words, "--steps", 6]
    if "--quick" not in words:
        return words
    smaller = {
        "experiments/thesis.toml": "steps=6 load=1 engine=groom power=flat change_penalty=1",
        "experiments/dimensioning.toml": "steps=6 dimensioning=[1,2] growth=1",
        "experiments/lightpath-release.toml": "erlang=20 method=greedy policy=metric periods=1",
    }
    return words + [f"--set={setting}" for setting in smaller[words[1]].split()]


def use_toml(text):
    """A file that the page names is saved. Any other is read as what it is."""
    keys = tomllib.loads(text)
    named = re.match(r"# (\S+\.toml)\n", text)
    path = Path(named[1] if named else "unnamed.toml")
    path.write_text(text)
    if keys.keys() & {"grid", "scenario", "study"}:
        assert read_plan(path).points
    elif "project" not in keys:
        hitless.read_scenario(path)


def use_json(text):
    Path("step.json").write_text(text)
    assert hitless.solve(hitless.read_step("step.json")).cost == 41


@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(text_of(page))], ids=lambda page: page.stem
)
def test_every_example_runs(page, tmp_path, monkeypatch, no_cluster, own_engines):
    for folder in ("examples", "experiments", "traces"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    names = {"__name__": "example"}
    for language, text, line in EXAMPLE.findall(text_of(page)):
        if line:
            assert command(*shortened(shlex.split(line, comments=True)[1:]))
        elif language == "python":
            code = compile(text, page.name, "exec")
            if NOT_RUN not in text:
                exec(code, names)
        elif language not in ("math", "text"):
            {"toml": use_toml, "json": use_json}[language](text)
    if page.stem == "tutorial":
        assert Path("saving.png").stat().st_size


def test_the_guide_prints_the_example_engine_as_it_is():
    assert text_of(ROOT / "examples/greedy.py") in text_of(ROOT / "docs/engines.md")


@pytest.mark.parametrize("name", ["api.md", "reference.md"])
def test_what_the_code_describes_is_fresh(name):
    page = manual.DOCS / name
    assert manual.refreshed(page) == text_of(page), "run python -m experiments.manual"


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", text_of(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", text_of(page)):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


@each_page
def test_no_generated_part_is_empty(page):
    assert "-->\n<!-- end -->" not in text_of(page)


def test_the_citation_names_this_version():
    assert f"\nversion: {version('hitless')}\n" in text_of(ROOT / "CITATION.cff")
