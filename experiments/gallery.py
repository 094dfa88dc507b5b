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
from hitless.reporting.ladder import draw_ladders, named_ladders
from hitless.reporting.report import write_report
from hitless.results.campaign_folder import CampaignFolder

ROOT = Path(__file__).parent.parent
CAMPAIGNS = {
    "ladder": ["savings", "ladder"],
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
_HEADLINE_LADDERS = 2
_BLOCK = re.compile(r"(<!-- generated: (\S+) (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
_INTRODUCTION = """# Gallery

Each figure has its data beside it as CSV, and comes from the campaign file named above it, which states the
grid. `hitless report` also writes PDF and SVG. Figures that do not say "synthetic" are computed from SNDlib's
measured traces ([credits](../docs/inputs.md#credits)).

To make them again, run any of the campaigns into `results/NAME`, and then `python -m experiments.gallery results`.
The figure of cost against time is in [performance](../docs/performance.md).
"""


def _section(results: Path, name: str, wanted: list[str] | None) -> str:
    source, target = results / name / "figures", ROOT / "plots" / name
    write_report(results / name)
    target.mkdir(parents=True, exist_ok=True)
    description = json.loads((results / name / "campaign.json").read_text(encoding="utf-8"))
    lines = [
        f"## {description['title']}",
        f"{_link(name)}, {len(description['points'])} scenarios.",
    ]
    for exhibit in json.loads((source / "index.json").read_text(encoding="utf-8"))["exhibits"]:
        if wanted is None or exhibit["name"] in wanted:
            path = f"{name}/{exhibit['name']}"
            for suffix in ("csv", "png") if exhibit["figure"] else ("csv",):
                shutil.copy(source / f"{exhibit['name']}.{suffix}", target)
            picture = (
                f"![{exhibit['title']}]({path}.png)\n\n"
                if exhibit["figure"]
                else f"{exhibit['title']}. "
            )
            lines.append(
                f"{picture}{exhibit['note']} [Data]({path}.csv)".replace("\n ", "\n").replace(
                    "  ", " "
                )
            )
    return "\n\n".join(lines) + "\n"


def _link(name: str) -> str:
    return f"[`experiments/{name}.toml`](../experiments/{name}.toml)"


def _kept_section(name: str) -> str:
    """What the gallery says now of a campaign that was not run again."""
    sections = re.split(r"\n(?=## )", (ROOT / "plots/README.md").read_text(encoding="utf-8"))
    return next((section for section in sections if _link(name) in section), "")


def _headline(results: Path) -> None:
    """The README's figure, and the table of every run behind its savings."""
    ladders = named_ladders(CampaignFolder(results / "ladder").read())
    draw_ladders(ladders[:_HEADLINE_LADDERS]).savefig(ROOT / "plots/ladder.png", dpi=150)
    shutil.copy(results / "ladder/summary.csv", ROOT / "plots/ladder")


def _block(results: Path, name: str, part: str) -> str:
    figures = results / name / "figures"
    if part == "findings":
        findings = json.loads((figures / "index.json").read_text(encoding="utf-8"))["findings"]
        return "\n".join(f"- {finding}" for finding in findings)
    table = pd.read_csv(figures / f"{part}.csv", keep_default_na=False)
    return markdown(
        table.map(lambda cell: cell.removeprefix("'") if isinstance(cell, str) else cell)
    )


def main(results: Path) -> None:
    """Campaigns that are not in `results` keep their figures and text."""
    present = [name for name in CAMPAIGNS if CampaignFolder(results / name).exists]
    sections = [
        _section(results, name, wanted) if name in present else _kept_section(name)
        for name, wanted in CAMPAIGNS.items()
    ]
    (ROOT / "plots/README.md").write_text("\n".join([_INTRODUCTION, *sections]), encoding="utf-8")
    if "ladder" in present:
        _headline(results)

    def refreshed(block: re.Match[str]) -> str:
        opening, name, part, closing = block.groups()
        return f"{opening}{_block(results, name, part)}\n{closing}" if name in present else block[0]

    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        page.write_text(_BLOCK.sub(refreshed, page.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
