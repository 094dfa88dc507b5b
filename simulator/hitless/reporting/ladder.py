"""The ladder as a figure, and as the first part of a campaign's report."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hitless.reporting.captions import label, source_of
from hitless.reporting.exhibits import Exhibit, Part
from hitless.reporting.looks import Look, run_colour
from hitless.reporting.style import TYPE_POINTS, VERMILION, panels, plain, wrapped
from hitless.results.ladder import Ladder, Rung, ladders_of
from hitless.results.stored_results import Campaign, user_engines
from hitless.results.wording import (
    counted,
    ladder_sentence,
    percent,
    power_text,
    power_unit,
    range_text,
    saving_text,
    short_name,
    traffic_label,
)

Named = tuple[str, Ladder]
"""A ladder with the words that set it apart from the others."""

_PANELS_A_ROW = 2
_TITLE_INCHES = 2.9
"""The width of a panel's title."""
_RUNG_INCHES = 0.4
_FRAME_INCHES = 1.0
"""The height of a panel's title and x axis."""
_REMARKS_AT = 1.03
"""Where the texts beside the bars begin, in widths of the panel."""
_GREYS = ("#d9d9d9", "#b0b0b0", "#808080", "#606060")
"""For the opponents, darker as they get harder. The run's own blue is darker still in greyscale."""
_DESIGN_DOTS: Look = {
    "color": "black",
    "linewidth": 0.7,
    "marker": "o",
    "markersize": 2.8,
    "markerfacecolor": "white",
    "markeredgewidth": 0.6,
}
_ALWAYS_NAMED = ("load", "days")
"""Where these settings vary, even the first ladder's name has them."""
_NOTE = (
    "Bars are mean load-dependent power, and dots the single designs. Beside each opponent "
    "stands what the last rung saves against it, with its range over the designs."
)


def parts(campaign: Campaign) -> Iterator[Part]:
    """A finding, a row of savings and a panel for each ladder of a campaign."""
    named = named_ladders(campaign)
    if not named:
        return
    for name, ladder in named:
        yield f"On {name}, {ladder_sentence(ladder)}"
    yield Exhibit(
        "savings",
        "Savings against each opponent",
        pd.DataFrame([_savings_row(name, ladder) for name, ladder in named]),
        note="Means over the designs, with the least and the most in brackets.",
    )
    tables = [ladder.summary for _, ladder in named]
    data = pd.concat(tables, keys=[name for name, _ in named], names=["scenario"])
    figure = draw_ladders(named, list(campaign.user_engines))
    yield Exhibit("ladder", "The ladder", data.reset_index("scenario"), figure, _NOTE)


def _savings_row(name: str, ladder: Ladder) -> dict[str, str]:
    savings = {f"against {rung.name}": saving_text(ladder, rung) for rung in ladder.opponents}
    return {"scenario": name, "engine": ladder.own.name, **savings}


def named_ladders(campaign: Campaign) -> list[Named]:
    """Each ladder of a campaign, named by what sets it apart from the first."""
    found = ladders_of(campaign)
    if not found:
        return []
    first_labels, _ = found[0]
    settings = [key for key in campaign.axes if key != "engine"]  # The last rung names that.
    named = []
    for labels, ladder in found:
        shown = {"network": ladder.first["scenario"]["network"]}
        for key in settings:
            if key in _ALWAYS_NAMED or labels[key] != first_labels[key]:
                shown[key] = labels[key]
        name = label(list(shown), list(shown.values())) + source_of(pd.DataFrame(ladder.designs))
        named.append((name, ladder))
    return named


def ladder_exhibit(ladder: Ladder) -> Exhibit:
    """The figure of one run or one comparison."""
    summary = ladder.first
    name = f"{short_name(summary['scenario']['network'])}, {traffic_label(summary)}"
    figure = draw_ladders([(name, ladder)], list(user_engines([summary])))
    return Exhibit("ladder", "The ladder", ladder.summary, figure, _NOTE)


def draw_ladders(ladders: Sequence[Named], user_engines: Sequence[str] = ()) -> Figure:
    """A panel for each ladder. The users' engines that are named get their own colours."""
    columns = min(len(ladders), _PANELS_A_ROW)
    rows = math.ceil(len(ladders) / columns)
    most_rungs = max(len(ladder.rungs) for _, ladder in ladders)
    height = most_rungs * _RUNG_INCHES + _FRAME_INCHES
    figure, grid = panels(rows, columns, height)
    for axes in grid.flat[len(ladders) :]:
        axes.set_visible(False)
    for axes, (name, ladder) in zip(grid.flat, ladders, strict=False):
        _draw_ladder(axes, ladder, run_colour(ladder.own.name, user_engines))
        title = wrapped(plain(f"{name}\n{_extent(ladder)}"), _TITLE_INCHES)
        axes.set_title(title, size=TYPE_POINTS, pad=14)
    return figure


def _extent(ladder: Ladder) -> str:
    """The steps, the days and the designs that a ladder stands on."""
    summary = ladder.first
    facts = [counted(summary["measured_steps"], "step")]
    if "window_days" in summary:
        facts.append(f"hardware for {counted(summary['window_days'], 'day')}")
    seeds = {design["scenario"].get("design_seed") for design in ladder.designs}
    facts.append(counted(len(seeds), "design"))
    return ", ".join(facts)


def _draw_ladder(axes: Axes, ladder: Ladder, own_colour: str) -> None:
    """A bar for each rung, from the easiest opponent at the top to the run at the bottom."""

    def write(x: float, y: float, text: str, **placing: Any) -> None:
        axes.text(x, y, text, size=TYPE_POINTS, **placing)

    colours = [*_GREYS[: len(ladder.opponents)], own_colour]
    names = []
    for place, (rung, colour) in enumerate(zip(ladder.rungs, colours, strict=True)):
        powers = [design[rung.power] for design in ladder.designs]
        mean = sum(powers) / len(powers)
        names.append(f"{plain(rung.name)}\n{power_text(mean)}")
        axes.barh(place, mean, height=0.66, color=colour)
        if len(powers) > 1:
            axes.plot(powers, [place] * len(powers), **_DESIGN_DOTS)
        remark = _remark(ladder, rung)
        write(_REMARKS_AT, place, remark, transform=axes.get_yaxis_transform(), va="center")
    heading = f"{plain(ladder.own.name)} saves"
    write(_REMARKS_AT, 1.0, heading, transform=axes.transAxes, style="italic")

    if (bound := ladder.power_bound) is not None:
        axes.axvline(bound, color=VERMILION, linestyle="--", linewidth=1)
        text = f"lower bound {power_text(bound)}"
        write(bound, 1.0, text, transform=axes.get_xaxis_transform(), ha="center", va="bottom")

    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.set_xlim(left=0)
    axes.locator_params(axis="x", nbins=4)
    axes.set_xlabel(f"Mean power ({power_unit(ladder.first)})")
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y", visible=False)


def _remark(ladder: Ladder, rung: Rung) -> str:
    """The text beside a rung: its loss if it has any, and the saving against it."""
    lines = []
    loss = ladder.spread(rung.loss)
    if loss and loss.mean:
        lines.append(f"loses {percent(loss.mean)}")
    if not ladder.comparable(rung):
        lines.append("not comparable")
    elif saving := ladder.spread(rung.saving):
        lines.append(percent(saving.mean))
        if saving.least != saving.most:
            lines.append(f"({range_text(saving, percent).removesuffix(' %')})")
    return "\n".join(lines)
