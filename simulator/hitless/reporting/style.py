"""The look that all figures share."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hitless.results.wording import run_title, short_name

__all__ = [
    "BLACK",
    "BLUE",
    "GREEN",
    "GREY",
    "LEGEND_POINTS",
    "ORANGE",
    "PANEL_TITLE_POINTS",
    "PURPLE",
    "SKY",
    "VERMILION",
    "finish",
    "in_legend",
    "panels",
    "plain",
    "run_title",
    "short_name",
]

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
VERMILION = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#555555"
BLACK = "#000000"

PANEL_TITLE_POINTS = 10
LEGEND_POINTS = 9
_GRID_COLOUR = "#e4e4e4"
_TITLE_INCHES = 0.6
"""The room above the panels."""
_LEGEND_ROW_INCHES = 0.2
_LEGEND_HANDLE_INCHES = 0.9
"""The width of a legend's entry without its text."""
_LEGEND_LETTER_INCHES = 0.068


def panels(
    rows: int, columns: int, width: float, height: float, **sharing: Any
) -> tuple[Figure, Any]:
    """A figure without pyplot, and its grid of axes. Sizes are in inches a panel."""
    figure = Figure(figsize=(width * columns, height * rows + _TITLE_INCHES), layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False, **sharing)
    for axes in grid.flat:
        _tidy(axes)
    return figure, grid


def _tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color=_GRID_COLOUR, linewidth=0.6)
    axes.set_axisbelow(True)


def plain(text: object) -> str:
    """Keep matplotlib from reading a user's text as mathematics."""
    return str(text).replace("$", r"\$")


def in_legend(text: str) -> str:
    """A user's text as a legend's entry. Matplotlib hides those that begin with an underscore."""
    return plain(f" {text}" if text.startswith("_") else text)


def finish(figure: Figure, title: str, legend: dict[str, Any]) -> None:
    """Add the title, and below the panels a legend of handles by name. The figure grows for it."""
    figure.suptitle(plain(title), wrap=True)
    names = [name for name in legend if name]
    if not names:
        return
    width, height = figure.get_size_inches()
    entry_inches = _LEGEND_HANDLE_INCHES + _LEGEND_LETTER_INCHES * max(map(len, names))
    columns = max(1, min(len(names), int(width / entry_inches)))
    figure.legend(
        [legend[name] for name in names],
        map(in_legend, names),
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=LEGEND_POINTS,
        handlelength=3,
    )
    rows = math.ceil(len(names) / columns)
    figure.set_size_inches(width, height + _LEGEND_ROW_INCHES * rows)
