"""The ladder as a figure, and as the first part of a campaign's report."""

from collections.abc import Iterator, Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hitless.reporting.charts import Exhibit, Part, label, source_of
from hitless.reporting.style import BLUE, VERMILION, panels, plain, short_name, traffic_label
from hitless.reporting.wording import (
    counted,
    ladder_sentence,
    percent,
    power_text,
    power_unit,
    range_text,
    saving_text,
)
from hitless.results.campaign_folder import Campaign
from hitless.results.ladder import Ladder, Rung, ladders_of

_COLUMN_INCHES = 3.5
_RUNG_INCHES = 0.4
_TYPE_SIZE = 8
_GREYS = ("#d9d9d9", "#b0b0b0", "#808080")
"""For the opponents, darker as they get harder. The run's own blue is darker still in greyscale."""
_PANELS_A_ROW = 2
_ALWAYS_NAMED = ("load", "days")
_NOTE = (
    "Bars are mean load-dependent power, and dots the single designs. "
    "Beside each opponent stands what the last rung saves against it, with its range over the designs."
)


def _remark(ladder: Ladder, rung: Rung) -> str:
    """The text beside a rung: its loss if it has any, and the saving against it."""
    loss = ladder.spread(rung.loss)
    saving = ladder.spread(rung.saving)
    lines = [f"loses {percent(loss.mean)}"] if loss and loss.mean else []
    if not ladder.comparable(rung):
        lines.append("not comparable")
    elif saving:
        lines.append(percent(saving.mean))
        if saving.least != saving.most:
            lines.append(f"({range_text(saving, percent).removesuffix(' %')})")
    return "\n".join(lines)


def _draw_ladder(axes: Axes, ladder: Ladder) -> None:
    rungs = [*ladder.opponents, ladder.own]
    colours = [*_GREYS[: len(ladder.opponents)], BLUE]
    names = []
    for place, (rung, colour) in enumerate(zip(rungs, colours, strict=True)):
        powers = [design[rung.power] for design in ladder.designs]
        mean = sum(powers) / len(powers)
        names.append(f"{plain(rung.name)}\n{power_text(mean)}")
        axes.barh(place, mean, height=0.66, color=colour)
        if len(powers) > 1:
            axes.plot(
                powers,
                [place] * len(powers),
                "o-",
                color="black",
                markerfacecolor="white",
                ms=2.8,
                lw=0.7,
                mew=0.6,
            )
        axes.text(
            1.03,
            place,
            _remark(ladder, rung),
            transform=axes.get_yaxis_transform(),
            va="center",
            size=_TYPE_SIZE,
        )
    axes.text(
        1.03,
        1.0,
        f"{plain(ladder.own.name)} saves",
        transform=axes.transAxes,
        size=_TYPE_SIZE,
        style="italic",
    )
    if ladder.power_bound is not None:
        axes.axvline(ladder.power_bound, color=VERMILION, linestyle="--", linewidth=1)
        text = f"lower bound {power_text(ladder.power_bound)}"
        above = axes.get_xaxis_transform()
        axes.text(
            ladder.power_bound,
            1.0,
            text,
            transform=above,
            ha="center",
            va="bottom",
            size=_TYPE_SIZE,
        )
    axes.set_yticks(range(len(rungs)), names)
    axes.set_ylim(len(rungs) - 0.5, -0.5)
    axes.set_xlim(left=0)
    axes.set_xlabel(f"Mean power ({power_unit(ladder.first)})", size=_TYPE_SIZE)
    axes.tick_params(labelsize=_TYPE_SIZE)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y", visible=False)


def _title(name: str, ladder: Ladder) -> str:
    summary = ladder.first
    facts = [counted(summary["measured_steps"], "step")]
    if "window_days" in summary:
        facts.append(f"hardware for {counted(summary['window_days'], 'day')}")
    seeds = {design["scenario"].get("design_seed") for design in ladder.designs}
    return f"{name}\n{', '.join(facts)}, {counted(len(seeds), 'design')}"


def draw_ladders(ladders: Sequence[tuple[str, Ladder]]) -> Figure:
    """A panel for each named ladder, as wide as one column of a paper."""
    columns = min(len(ladders), _PANELS_A_ROW)
    rows = -(-len(ladders) // columns)
    rungs = max(len(ladder.opponents) + 1 for _, ladder in ladders)
    figure, grid = panels(rows, columns, _COLUMN_INCHES, 1.0)
    figure.set_figheight(rows * (rungs * _RUNG_INCHES + 1.0))
    for axes in grid.flat[len(ladders) :]:
        axes.set_visible(False)
    for axes, (name, ladder) in zip(grid.flat, ladders, strict=False):
        _draw_ladder(axes, ladder)
        axes.set_title(plain(_title(name, ladder)), size=_TYPE_SIZE, pad=14)
    return figure


def ladder_exhibit(ladder: Ladder) -> Exhibit:
    """The figure of one run or one comparison."""
    summary = ladder.first
    name = f"{short_name(summary['scenario']['network'])}, {traffic_label(summary)}"
    return Exhibit("ladder", "The ladder", ladder.table(), draw_ladders([(name, ladder)]), _NOTE)


def named_ladders(campaign: Campaign) -> list[tuple[str, Ladder]]:
    """Each scenario that has a run of `fixed` beside it, named by what sets it apart from the first."""
    found = ladders_of(campaign)
    named = []
    for labels, ladder in found:
        shown = {"network": ladder.first["scenario"]["network"]}
        for key in campaign.axes:
            if key in _ALWAYS_NAMED or (key != "engine" and labels[key] != found[0][0][key]):
                shown[key] = labels[key]
        named.append(
            (
                label(list(shown), list(shown.values())) + source_of(pd.DataFrame(ladder.designs)),
                ladder,
            )
        )
    return named


def parts(campaign: Campaign) -> Iterator[Part]:
    """A finding, a row of savings and a panel for each ladder of a campaign."""
    named = named_ladders(campaign)
    if not named:
        return
    for name, ladder in named:
        yield f"On {name}, {ladder_sentence(ladder)}"
    rows = [
        {"scenario": name, "engine": ladder.own.name}
        | {f"against {rung.name}": saving_text(ladder, rung) for rung in ladder.opponents}
        for name, ladder in named
    ]
    note = "Means over the designs, with the least and the most in brackets."
    yield Exhibit("savings", "Savings against each opponent", pd.DataFrame(rows), note=note)
    tables = pd.concat(
        [ladder.table() for _, ladder in named],
        keys=[name for name, _ in named],
        names=["scenario"],
    )
    yield Exhibit(
        "ladder", "The ladder", tables.reset_index("scenario"), draw_ladders(named), _NOTE
    )
