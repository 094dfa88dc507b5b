"""Copy finished campaigns' figures to plots/, write its gallery page, and refresh the docs' generated blocks.

python -m experiments.gallery results
"""

import json
import re
import shutil
import sys
from pathlib import Path

import pandas as pd

from experiments.tables import markdown
from hitless.reporting.report import write_report

ROOT = Path(__file__).parent.parent
CAMPAIGNS = {
    "thesis-short": None,
    "dimensioning": None,
    "guard": ["guard"],
    "forecast": None,
    "cards": ["cards"],
    "failures": ["failures"],
    "watts": ["watts"],
    "stability": None,
    "stable-routing": None,
    "routing-schemes": None,
    "delay": None,
    "lightpath-release": None,
}
"""Each campaign, and the exhibits to show if not all."""
_BLOCK = re.compile(r"(<!-- generated: (\S+) (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
_INTRODUCTION = """# Gallery

Each figure has its data beside it as CSV, and comes from the campaign file named above it, which states the
grid. `hitless report` also writes PDF and SVG. Figures that do not say "synthetic" are computed from SNDlib's
measured traces ([credits](../docs/inputs.md#credits)).

To make them again, run each campaign into `results/NAME`, and then `python -m experiments.gallery results`.
The figure of cost against time is in [performance](../docs/performance.md).
"""


def _section(results: Path, name: str, wanted: list[str] | None) -> str:
    source, target = results / name / "figures", ROOT / "plots" / name
    write_report(results / name)
    shutil.rmtree(target, ignore_errors=True)
    target.mkdir(parents=True)
    description = json.loads((results / name / "campaign.json").read_text(encoding="utf-8"))
    grid = f"[`experiments/{name}.toml`](../experiments/{name}.toml), {len(description['points'])} scenarios."
    lines = [f"## {description['title']}", grid]
    for exhibit in json.loads((source / "index.json").read_text(encoding="utf-8"))["exhibits"]:
        if wanted is None or exhibit["name"] in wanted:
            path = f"{name}/{exhibit['name']}"
            for suffix in ("csv", "png") if exhibit["figure"] else ("csv",):
                shutil.copy(source / f"{exhibit['name']}.{suffix}", target)
            picture = f"![{exhibit['title']}]({path}.png)\n\n" if exhibit["figure"] else f"{exhibit['title']}. "
            lines.append(f"{picture}{exhibit['note']} [Data]({path}.csv)".replace("\n ", "\n").replace("  ", " "))
    return "\n\n".join(lines) + "\n"


def _block(results: Path, name: str, part: str) -> str:
    figures = results / name / "figures"
    if part == "findings":
        findings = json.loads((figures / "index.json").read_text(encoding="utf-8"))["findings"]
        return "\n".join(f"- {finding}" for finding in findings)
    table = pd.read_csv(figures / f"{part}.csv", keep_default_na=False)
    return markdown(table.map(lambda cell: cell.removeprefix("'") if isinstance(cell, str) else cell))


def main(results: Path) -> None:
    sections = [_section(results, name, wanted) for name, wanted in CAMPAIGNS.items()]
    (ROOT / "plots/README.md").write_text("\n".join([_INTRODUCTION, *sections]), encoding="utf-8")
    for page in (ROOT / "docs").glob("*.md"):
        text = _BLOCK.sub(lambda m: f"{m[1]}{_block(results, m[2], m[3])}\n{m[4]}", page.read_text(encoding="utf-8"))
        page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
