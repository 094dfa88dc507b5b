"""Copy finished campaigns' figures to plots/, and refresh its gallery and the docs' figures.

Run it as `python -m experiments.gallery results`. In the README and in docs/, it replaces the text
between `<!-- generated: CAMPAIGN PART -->` and `<!-- end -->`. The part is `digest` (see
`digests`), or the name of one of the campaign's exhibits, whose data becomes a table.
"""

import json
import re
import shutil
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.digests import DIGESTS
from experiments.tables import markdown
from hitless.reporting.ladder import draw_ladders, named_ladders
from hitless.reporting.pictures import PICTURE_DPI
from hitless.reports import write_report
from hitless.results.campaign_folder import CampaignFolder
from hitless.results.ownership import FIGURES, INDEX

ROOT = Path(__file__).parent.parent
CAMPAIGNS = {
    "ladder": ["savings", "ladder"],
    "operator": ["condition-savings", "conditions", "headroom"],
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
_IN_THE_README = ("ladder", "operator")
"""The campaigns of which every run's figures are kept."""
_HEADLINE_LADDERS = 2
"""How many of the ladder campaign's panels the README's figure has."""
_GENERATED = re.compile(r"(<!-- generated: (\S+) (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
_INTRODUCTION = """# Gallery

Each figure has its data beside it as CSV, and comes from the campaign file named above it, which
states the grid. `hitless report` also writes PDF and SVG. Figures that do not say "synthetic" are
computed from SNDlib's measured traces ([credits](../docs/inputs.md#credits)).

To make them again, run any of the campaigns into `results/NAME`, and then
`python -m experiments.gallery results`. The figure of cost against time is in
[performance](../docs/performance.md).
"""


def main(results: Path, root: Path = ROOT) -> None:
    """Refresh the checkout at `root`. Campaigns that are not in `results` keep what they have."""
    plots = root / "plots"
    gallery = plots / "README.md"
    present = [name for name in CAMPAIGNS if CampaignFolder(results / name).exists]
    sections = [_INTRODUCTION]
    for name in CAMPAIGNS:
        if name in present:
            sections.append(_new_section(results / name, plots))
        else:
            sections.append(_kept_section(name, gallery))
    gallery.write_text("\n".join(sections), encoding="utf-8")
    if "ladder" in present:
        _headline(results / "ladder", plots)
    for page in (root / "README.md", *root.glob("docs/*.md")):
        _refresh(page, results, present)


def _index(campaign: Path) -> Any:
    """What a campaign's report holds."""
    return json.loads((campaign / INDEX).read_text(encoding="utf-8"))


def _link(name: str) -> str:
    return f"[`experiments/{name}.toml`](../experiments/{name}.toml)"


def _new_section(campaign: Path, plots: Path) -> str:
    """Make a campaign's report and copy its exhibits. Returns its section of the gallery."""
    name = campaign.name
    write_report(campaign)
    (plots / name).mkdir(parents=True, exist_ok=True)
    if name in _IN_THE_README:
        shutil.copy(campaign / "summary.csv", plots / name)
    description = CampaignFolder(campaign).description()
    paragraphs = [
        f"## {description['title']}",
        f"{_link(name)}, {len(description['points'])} scenarios.",
    ]
    wanted = CAMPAIGNS[name]
    for exhibit in _index(campaign)["exhibits"]:
        if wanted is None or exhibit["name"] in wanted:
            paragraphs += _copy_exhibit(exhibit, campaign, plots)
    return "\n\n".join(paragraphs) + "\n"


def _copy_exhibit(exhibit: dict[str, Any], campaign: Path, plots: Path) -> list[str]:
    """Copy its data and any picture. Returns its paragraphs in the gallery."""

    def copied(suffix: str) -> str:
        file_name = f"{exhibit['name']}.{suffix}"
        shutil.copy(campaign / FIGURES / file_name, plots / campaign.name)
        return f"{campaign.name}/{file_name}"

    caption = f"{exhibit['note']} [Data]({copied('csv')})".lstrip()
    if exhibit["figure"]:
        return [f"![{exhibit['title']}]({copied('png')})", caption]
    return [f"{exhibit['title']}. {caption}"]


def _kept_section(name: str, gallery: Path) -> str:
    """What the gallery says now of a campaign that was not run again."""
    sections = re.split(r"\n(?=## )", gallery.read_text(encoding="utf-8"))
    return next((section for section in sections if _link(name) in section), "")


def _headline(campaign: Path, plots: Path) -> None:
    """The README's figure."""
    ladders = named_ladders(CampaignFolder(campaign).read())
    draw_ladders(ladders[:_HEADLINE_LADDERS]).savefig(plots / "ladder.png", dpi=PICTURE_DPI)


def _refresh(page: Path, results: Path, present: list[str]) -> None:
    """Replace the page's generated blocks of the campaigns that are present."""

    def refreshed(block: re.Match[str]) -> str:
        opening, name, part, closing = block.groups()
        if name not in present:
            return block[0]
        return f"{opening}{_generated_text(results / name, part)}\n{closing}"

    text = page.read_text(encoding="utf-8")
    page.write_text(_GENERATED.sub(refreshed, text), encoding="utf-8")


def _generated_text(campaign: Path, part: str) -> str:
    if part == "digest":
        return markdown(DIGESTS[campaign.name](CampaignFolder(campaign).read()))
    table = pd.read_csv(campaign / FIGURES / f"{part}.csv", keep_default_na=False)
    return markdown(table.map(_unquoted))


def _unquoted(cell: object) -> object:
    """Without the apostrophe that keeps a spreadsheet from reading the cell as a formula."""
    return cell.removeprefix("'") if isinstance(cell, str) else cell


if __name__ == "__main__":
    main(Path(sys.argv[1]))
