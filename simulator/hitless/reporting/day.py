"""The picture of a run: traffic, power against the baseline, and circuit changes."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hitless.model.units import Floats
from hitless.registry import BASELINE
from hitless.reporting.looks import run_colour
from hitless.reporting.style import GREEN, GREY, LEGEND_POINTS, VERMILION, in_legend, panels, plain
from hitless.results.ladder import ALWAYS_ON
from hitless.results.metric import POWER, TRAFFIC, WATTS
from hitless.results.records import Row
from hitless.results.run_folder import Results
from hitless.results.stored_results import user_engines
from hitless.results.wording import percent, power_unit, run_title

_MINUTES_AN_HOUR = 60
_HOURS_A_DAY = 24
_MOST_HOURS = 72
"""A longer run's time is given in days."""
_WARM_UP_COLOUR = "#eeeeee"


def draw_day(results: Results) -> Figure:
    """Three panels over the time of the run, with its warm-up shaded."""
    steps = results.steps
    edges, unit = _step_edges(results)
    figure, grid = panels(3, 1, width=8.5, height=2.0, sharex=True)
    traffic, power, changes = grid[:, 0]
    _draw_traffic(traffic, steps, edges)
    _draw_power(power, results, edges)
    _draw_changes(changes, steps, edges)

    start = pd.Timestamp(steps["time"].iloc[0])
    changes.set_xlabel(f"Time ({unit} from {start:%Y-%m-%d %H:%M})")
    changes.set_xlim(0, edges[-1])
    warm_up_end = edges[steps["warmup"].sum()]
    for axes in (traffic, power, changes):
        name = "warm-up" if axes is traffic else ""
        axes.axvspan(0, warm_up_end, color=_WARM_UP_COLOUR, zorder=0, label=name)
        _legend_above(axes)
    traffic.set_ylim(bottom=0)
    power.set_ylim(bottom=0)
    figure.suptitle(plain(run_title(results.summary)))
    return figure


def _step_edges(results: Results) -> tuple[Floats, str]:
    """When each step begins and the last one ends, and the unit of those times."""
    minutes = np.arange(len(results.steps) + 1) * results.summary["scenario"]["interval"]
    hours = minutes / _MINUTES_AN_HOUR
    if hours[-1] > _MOST_HOURS:
        return hours / _HOURS_A_DAY, "days"
    return hours, "hours"


def _draw_traffic(axes: Axes, steps: pd.DataFrame, edges: Floats) -> None:
    axes.stairs(steps["offered"], edges, baseline=None, color=GREY, label="offered")
    if steps["blocked"].any():
        axes.stairs(steps["blocked"], edges, fill=True, color=VERMILION, label="blocked")
    axes.set_ylabel(f"Traffic\n({TRAFFIC.on_axis})")


def _draw_power(axes: Axes, results: Results, edges: Floats) -> None:
    steps = results.steps
    summary = results.summary
    engine = summary["scenario"]["engine"]
    colour = run_colour(engine, list(user_engines([summary])))

    def line(column: str, name: str, **look: Any) -> None:
        axes.stairs(steps[column], edges, baseline=None, label=in_legend(name), **look)

    if "always_on_power" in steps:
        line("always_on_power", ALWAYS_ON, color=GREY, linestyle=":")
    line("baseline_power", BASELINE, color=GREY)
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
        return f"not comparable: loses {ours} against {theirs}"
    if summary["saving"] is None:
        return ""
    return f"saved against {BASELINE}: {percent(summary['saving'])}"


def _draw_changes(axes: Axes, steps: pd.DataFrame, edges: Floats) -> None:
    """Circuits that are set up point upward, and those that are torn down point downward."""
    # The first step lights the whole network, which would dwarf the rest.
    set_up = steps["set_up"].where(steps["step"] > 0, 0)
    axes.stairs(set_up, edges, fill=True, color=GREEN, label="set up")
    axes.stairs(-steps["torn_down"], edges, fill=True, color=VERMILION, label="torn down")
    axes.yaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
    axes.locator_params(axis="y", integer=True)
    axes.set_ylabel("Circuit changes\n(per step)")


def _legend_above(axes: Axes) -> None:
    axes.legend(
        loc="lower right",
        bbox_to_anchor=(1, 0.97),
        ncols=4,
        frameon=False,
        fontsize=LEGEND_POINTS,
        borderpad=0,
    )
