"""The picture of a run: traffic, power against the baseline, and circuit changes."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hitless.model.units import Floats
from hitless.registry import BASELINE
from hitless.reporting.clock import clock_label, clock_ticks
from hitless.reporting.looks import run_colour
from hitless.reporting.style import GREEN, GREY, TYPE_POINTS, VERMILION, finish, in_legend, panels
from hitless.results.ladder import ALWAYS_ON
from hitless.results.metric import POWER, TRAFFIC, WATTS
from hitless.results.records import Row
from hitless.results.run_folder import Results
from hitless.results.stored_results import user_engines
from hitless.results.wording import percent, power_unit, run_title

_WARM_UP_COLOUR = "#eeeeee"
_PANEL_INCHES = 1.45
_MOST_IN_A_ROW = 3
"""Of a legend's entries."""


def draw_day(results: Results) -> Figure:
    """Three panels over the time of the run, with its warm-up shaded."""
    steps = results.steps
    edges = np.arange(len(steps) + 1, dtype=float)
    figure, grid = panels(3, 1, _PANEL_INCHES, sharex=True)
    traffic, power, changes = grid[:, 0]
    _draw_traffic(traffic, steps, edges)
    _draw_power(power, results, edges)
    _draw_changes(changes, steps, edges)

    times = steps["time"].tolist()
    ticks = clock_ticks(times)
    changes.set_xticks(list(ticks), list(ticks.values()))
    changes.set_xlabel(clock_label(times))
    changes.set_xlim(0, edges[-1])
    warm_up = steps["warmup"].sum()
    for axes in (traffic, power, changes):
        name = "warm-up" if axes is traffic and warm_up else ""
        axes.axvspan(0, warm_up, color=_WARM_UP_COLOUR, zorder=0, label=name)
        _legend_above(axes)
    traffic.set_ylim(bottom=0)
    power.set_ylim(bottom=0)
    finish(figure, run_title(results.summary), {})
    return figure


def _draw_traffic(axes: Axes, steps: pd.DataFrame, edges: Floats) -> None:
    axes.stairs(steps["offered"], edges, baseline=None, color=GREY, label="offered")
    if steps["blocked"].any():
        axes.stairs(steps["blocked"], edges, fill=True, color=VERMILION, label="blocked")
    axes.set_ylabel(f"Traffic ({TRAFFIC.on_axis})")


def _draw_power(axes: Axes, results: Results, edges: Floats) -> None:
    steps = results.steps
    summary = results.summary
    engine = summary["scenario"]["engine"]
    colour = run_colour(engine, list(user_engines([summary])))

    def line(column: str, name: str, **look: Any) -> None:
        axes.stairs(steps[column], edges, baseline=None, label=in_legend(name), **look)

    if "always_on_power" in steps:
        line("always_on_power", ALWAYS_ON, color=GREY, linestyle=":")
    line("baseline_power", BASELINE, color=GREY, linestyle="--")
    line("power", engine, color=colour)
    axes.stairs(
        steps["baseline_power"],
        edges,
        baseline=steps["power"],
        fill=True,
        color=colour,
        alpha=0.15,
        label=_area_label(summary),
    )
    if power_unit(summary) == WATTS.on_axis:
        axes.set_ylabel(f"Load-dependent\npower ({WATTS.on_axis})")
    else:
        axes.set_ylabel(f"Power\n({POWER.on_axis})")


def _area_label(summary: Row) -> str:
    """What the area between the run's power and the baseline's stands for."""
    if summary["comparable"] is False:
        ours = percent(summary["blocked_share"])
        theirs = percent(summary["baseline_blocked_share"])
        return f"not comparable: loses\n{ours} against {theirs}"
    if summary["saving"] is None:
        return ""
    return f"saved against {BASELINE}: {percent(summary['saving'])}"


def _draw_changes(axes: Axes, steps: pd.DataFrame, edges: Floats) -> None:
    """Circuits that are set up point upward, and those that are torn down point downward."""
    # The first step lights the whole network, which would dwarf the rest.
    set_up = steps["set_up"].where(steps["step"] > 0, 0)
    axes.stairs(set_up, edges, fill=True, color=GREEN, label="set up")
    axes.stairs(
        -steps["torn_down"], edges, fill=True, color=VERMILION, alpha=0.5, label="torn down"
    )
    axes.yaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
    axes.locator_params(axis="y", integer=True)
    axes.set_ylabel("Circuit changes\n(per step)")


def _legend_above(axes: Axes) -> None:
    axes.legend(
        loc="lower right",
        bbox_to_anchor=(1, 0.97),
        ncols=2 if len(axes.get_legend_handles_labels()[1]) > _MOST_IN_A_ROW else _MOST_IN_A_ROW,
        frameon=False,
        fontsize=TYPE_POINTS,
        handlelength=1.4,
        columnspacing=1,
        borderpad=0,
    )
