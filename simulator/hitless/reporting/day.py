"""The picture of a run: traffic, power against the baseline, and circuit changes."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hitless.reporting.style import BLUE, GREEN, GREY, VERMILION, panels, plain, run_title
from hitless.reporting.wording import percent
from hitless.results.run_folder import Results


def _gap(summary: dict[str, Any]) -> str:
    """What the area between the run's power and the baseline's stands for."""
    if summary["comparable"] is False:
        losses = f"{percent(summary['blocked_share'])} against {percent(summary['baseline_blocked_share'])}"
        return f"not comparable: loses {losses}"
    return (
        "" if summary["saving"] is None else f"saved against scaling: {percent(summary['saving'])}"
    )


def draw_day(results: Results) -> Figure:
    steps, summary = results.steps, results.summary
    hours = np.arange(len(steps) + 1) * summary["scenario"]["interval"] / 60
    edges, unit = (hours / 24, "days") if hours[-1] > 72 else (hours, "hours")
    figure, grid = panels(3, 1, 8.5, 2.0, sharex=True)
    traffic, power, changes = grid[:, 0]

    traffic.stairs(steps["offered"], edges, baseline=None, color=GREY, label="offered")
    if steps["blocked"].any():
        traffic.stairs(steps["blocked"], edges, fill=True, color=VERMILION, label="blocked")
    traffic.set_ylabel("Traffic\n(circuit equivalents)")

    if "always_on_power" in steps:
        power.stairs(
            steps["always_on_power"],
            edges,
            baseline=None,
            color=GREY,
            linestyle=":",
            label="always on",
        )
    power.stairs(steps["baseline_power"], edges, baseline=None, color=GREY, label="scaling")
    power.stairs(
        steps["power"], edges, baseline=None, color=BLUE, label=plain(summary["scenario"]["engine"])
    )
    power.stairs(
        steps["baseline_power"],
        edges,
        baseline=steps["power"],
        fill=True,
        color=BLUE,
        alpha=0.15,
        label=_gap(summary),
    )
    power.set_ylabel("Load-dependent\npower (W)" if "kwh" in summary else "Power\n(model units)")

    later = (
        steps["step"] > 0
    )  # The first step lights the whole network, which would dwarf the rest.
    changes.stairs(steps["set_up"] * later, edges, fill=True, color=GREEN, label="set up")
    changes.stairs(-steps["torn_down"], edges, fill=True, color=VERMILION, label="torn down")
    changes.yaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
    changes.yaxis.get_major_locator().set_params(integer=True)
    changes.set_ylabel("Circuit changes\n(per step)")
    changes.set_xlabel(f"Time ({unit} from {pd.Timestamp(steps['time'].iloc[0]):%Y-%m-%d %H:%M})")
    changes.set_xlim(0, edges[-1])

    for axes in grid.flat:
        axes.axvspan(
            0,
            edges[steps["warmup"].sum()],
            color="#eeeeee",
            zorder=0,
            label="warm-up" * (axes is traffic),
        )
        axes.legend(
            loc="lower right",
            bbox_to_anchor=(1, 0.97),
            ncols=4,
            frameon=False,
            fontsize=9,
            borderpad=0,
        )
    for axes in (traffic, power):
        axes.set_ylim(bottom=0)
    figure.suptitle(plain(run_title(summary)))
    return figure
