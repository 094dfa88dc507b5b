"""The thesis's figure 5.1: box plots of how far the steps' costs lie above their lower bounds."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from hitless.reporting.axis import LOAD, Axis
from hitless.reporting.captions import label, source_of, value_text
from hitless.reporting.exhibits import Exhibit
from hitless.reporting.frames import Values, distinct, groups, telling_apart
from hitless.reporting.looks import Look, engine_of, in_turn, run_colour
from hitless.reporting.style import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    finish,
    panels,
    plain,
)
from hitless.reporting.sweeps import is_quantity, swept_setting
from hitless.results.stored_results import Campaign


class _Quantile(NamedTuple):
    """One of the five levels of a box."""

    share: float
    """Of the steps, which lie at or below it."""
    column: str
    """Its name in the exhibit's data."""
    part: str
    """Its name in matplotlib."""


_QUANTILES = (
    _Quantile(0.05, "gap_p5", "whislo"),
    _Quantile(0.25, "gap_p25", "q1"),
    _Quantile(0.5, "gap_p50", "med"),
    _Quantile(0.75, "gap_p75", "q3"),
    _Quantile(0.95, "gap_p95", "whishi"),
)
_GAP = Axis.of("mean_gap")
_COLOURS = (GREEN, BLUE, VERMILION, ORANGE, PURPLE, SKY)
_HATCHES = (None, "////", "....", "xxxx", "\\\\\\\\")
"""They tell series apart in greyscale, and those of one user's engine, which share its colour."""
_CLUSTER_WIDTH = 0.7
"""That of all boxes at one value of x, where those are 1 apart."""
_BOX_SHARE = 0.8
"""The part of its slot in a cluster that a box fills."""
_NOTE = "As figure 5.1: the 5, 25, 50, 75 and 95 % points of (cost - bound) / bound over the steps."


def gap_boxes(campaign: Campaign) -> Iterator[Exhibit]:
    """A panel for each power model and network, if any run has a bound for every step."""
    bounded = campaign.frame.dropna(subset="mean_gap")
    if bounded.empty:
        return
    series = ["change_penalty", "dimensioning"]
    series += telling_apart(bounded, ["power", "network", "load", *series], campaign.axes)
    data = _quantiles(campaign.results.steps, bounded, by=["power", "network", *series, "load"])
    if data.empty:
        return
    title = "Certified gaps" + source_of(bounded)
    swept = swept_setting(data, series, ()) if data["load"].nunique() == 1 else None
    x = Axis.of_setting(swept) if swept else LOAD
    others = [key for key in series if key != x.column or key == "engine"]
    figure = _figure(data, x, others, title, list(campaign.user_engines))
    data = data.assign(synthetic=bool(bounded["synthetic"].any()))
    yield Exhibit("gaps", title, data, figure, _NOTE)


def _quantiles(steps: pd.DataFrame, runs: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """A row for each box, from the measured steps of these runs."""
    steps = steps[~steps["warmup"] & (steps["bound"] > 0)]
    gaps = steps[["key"]].assign(gap=steps["cost"] / steps["bound"] - 1)
    boxes = gaps.merge(runs, on="key").groupby(by, dropna=False, sort=False)["gap"]
    levels = {quantile.column: boxes.quantile(quantile.share) for quantile in _QUANTILES}
    return pd.DataFrame(levels).reset_index()


def _fills(series: list[str], settings: list[Values], user_engines: Sequence[str]) -> list[Look]:
    """How the boxes of each series are filled."""
    earlier_series: Counter[str] = Counter()
    fills: list[Look] = []
    for number, values in enumerate(settings):
        engine = engine_of(series, values)
        if engine in user_engines:
            hatch = in_turn(_HATCHES, earlier_series[engine])
            fills.append({"facecolor": run_colour(engine, user_engines), "hatch": hatch})
            earlier_series[engine] += 1
        else:
            fills.append(
                {"facecolor": in_turn(_COLOURS, number), "hatch": in_turn(_HATCHES, number)}
            )
    return fills


def _figure(
    data: pd.DataFrame, x: Axis, series: list[str], title: str, user_engines: Sequence[str]
) -> Figure:
    powers = list(data["power"].unique())
    networks = list(data["network"].unique())
    in_order = data[x.column].sort_values() if is_quantity(data[x.column]) else data[x.column]
    clusters = distinct(*(value_text(x.column, value) for value in in_order))
    figure, grid = panels(len(powers), len(networks), height=2.0)

    all_series = groups(data, series)
    fills = _fills(series, [values for values, _ in all_series], user_engines)
    slot_width = _CLUSTER_WIDTH / len(all_series)
    legend = {}
    for slot, ((values, boxes), fill) in enumerate(zip(all_series, fills, strict=True)):
        edge = "black" if fill.get("hatch") else fill["facecolor"]  # A hatch has the edge's colour.
        legend[label(series, values)] = Patch(edgecolor=edge, **fill)
        for box in boxes.to_dict("records"):
            axes = grid[powers.index(box["power"]), networks.index(box["network"])]
            cluster = clusters.index(value_text(x.column, box[x.column]))
            place = cluster + (slot + 0.5) * slot_width - _CLUSTER_WIDTH / 2
            _draw_box(axes, box, place, _BOX_SHARE * slot_width, fill)

    for (row, column), axes in np.ndenumerate(grid):
        axes.set_visible(bool(axes.patches))
        axes.set_xticks(range(len(clusters)), map(plain, clusters))
        axes.set_xlim(-0.6, len(clusters) - 0.4)
        axes.set_ylim(bottom=0)
        if column == 0:
            axes.set_ylabel(_GAP.label)
        if row == len(powers) - 1:
            axes.set_xlabel(x.label)
        name = label(["network", "power"], [networks[column], powers[row]])
        axes.set_title(plain(name))
    finish(figure, title, legend)
    return figure


def _draw_box(axes: Axes, box: dict[Any, Any], place: float, width: float, fill: Look) -> None:
    levels = {quantile.part: _GAP.factor * box[quantile.column] for quantile in _QUANTILES}
    axes.bxp(
        [levels],
        [place],
        widths=width,
        showfliers=False,
        patch_artist=True,
        boxprops=dict(fill),
        medianprops={"color": "black"},
        manage_ticks=False,
    )
