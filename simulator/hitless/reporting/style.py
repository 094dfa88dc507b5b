"""The look that all figures share."""

from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, GREY = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#555555",
)  # fmt: skip
"""Okabe and Ito's palette, which stays distinct under colour blindness."""


def panels(
    rows: int, columns: int, width: float, height: float, **sharing: Any
) -> tuple[Figure, Any]:
    """A figure without pyplot, and its grid of axes. Sizes are in inches a panel."""
    figure = Figure(figsize=(width * columns, height * rows + 0.6), layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False, **sharing)
    for axes in grid.flat:
        tidy(axes)
    return figure, grid


def tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e4e4e4", linewidth=0.6)
    axes.set_axisbelow(True)


def plain(text: object) -> str:
    """Keep matplotlib from reading a user's text as mathematics."""
    return str(text).replace("$", r"\$")


def short_name(name: object) -> str:
    return Path(str(name)).name


def traffic_label(summary: dict[str, Any]) -> str:
    return (
        "synthetic traffic"
        if summary["synthetic"]
        else f"trace {short_name(summary['scenario']['trace'])}"
    )


def run_title(summary: dict[str, Any]) -> str:
    scenario = summary["scenario"]
    network, power = short_name(scenario["network"]), short_name(scenario["power"])
    return f"{network}, {traffic_label(summary)}, engine {scenario['engine']}, {power} power"
