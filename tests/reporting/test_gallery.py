"""The gallery takes in the campaigns that were run, and keeps what it has of the others."""

import shutil

from experiments import gallery
from tests.reporting.made_up import FORMATS

KEPT = "## Guard\n\n[`experiments/guard.toml`](../experiments/guard.toml), 4 scenarios.\n"
BLOCKS = "<!-- generated: {} claims -->\n{}\n<!-- end -->\n"


def test_only_the_campaigns_that_were_run_are_replaced(tmp_path):
    shutil.copytree(FORMATS / "study-results-1", tmp_path / "results/stable-routing")
    plots = tmp_path / "plots"
    plots.mkdir()
    (plots / "README.md").write_text(f"# Gallery\n\n{KEPT}")
    readme = tmp_path / "README.md"
    readme.write_text(BLOCKS.format("guard", "kept") + BLOCKS.format("stable-routing", "stale"))

    gallery.main(tmp_path / "results", root=tmp_path)

    page = (plots / "README.md").read_text()
    assert KEPT in page
    assert "](stable-routing/exact.png)" in page
    assert (plots / "stable-routing/exact.png").exists()
    assert readme.read_text().startswith(BLOCKS.format("guard", "kept"))
    assert "stable-routing claims -->\n| " in readme.read_text()
    assert "stale" not in readme.read_text()
