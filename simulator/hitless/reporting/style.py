"""The look that all figures share. They are drawn at the size at which a paper prints them."""

import math
import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hitless.results.wording import run_title, short_name

__all__ = [
    "BLACK",
    "BLUE",
    "COLUMN_INCHES",
    "GREEN",
    "GREY",
    "ORANGE",
    "PURPLE",
    "SKY",
    "TYPE_POINTS",
    "VERMILION",
    "finish",
    "in_legend",
    "panels",
    "plain",
    "run_title",
    "short_name",
    "wrapped",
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

COLUMN_INCHES = 3.5
"""The width of one column of a paper, and of a figure whose panels stand above each other."""
_PAGE_INCHES = 7.16
"""The width of both columns, and of a figure with panels side by side."""
_MOST_COLUMNS = 4
"""A figure with more columns of panels grows beyond the page, or they would be illegible."""
TYPE_POINTS = 8
_TITLE_POINTS = 9
_GRID_COLOUR = "#e4e4e4"
_LINE_INCHES = 0.17
"""The height of a line of the title or the legend."""
_LETTER_INCHES = 0.064
"""The width of an average letter."""
_LEGEND_HANDLE_INCHES = 0.6
"""The width of a legend's entry without its text."""
_BESIDE_A_PANEL_INCHES = 0.45
"""What ticks and labels take of a panel's width or height."""


def panels(rows: int, columns: int, height: float, **sharing: Any) -> tuple[Figure, Any]:
    """A figure without pyplot, and its grid of axes. `height` is in inches a panel."""
    width = COLUMN_INCHES if columns == 1 else _PAGE_INCHES * max(columns / _MOST_COLUMNS, 1)
    figure = Figure(figsize=(width, height * rows), layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False, **sharing)
    for axes in grid.flat:
        _tidy(axes)
    return figure, grid


def _tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color=_GRID_COLOUR, linewidth=0.6)
    axes.set_axisbelow(True)
    axes.tick_params(which="both", labelsize=TYPE_POINTS)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set_fontsize(TYPE_POINTS)
        axis.get_offset_text().set_fontsize(TYPE_POINTS)


def wrapped(text: str, inches: float) -> str:
    """Broken into lines that are about this long."""
    letters = max(int(inches / _LETTER_INCHES), 1)
    return "\n".join(textwrap.fill(line, letters) for line in text.splitlines())


def plain(text: object) -> str:
    """Keep matplotlib from reading a user's text as mathematics."""
    return str(text).replace("$", r"\$")


def in_legend(text: str) -> str:
    """A user's text as a legend's entry. Matplotlib hides those that begin with an underscore."""
    return plain(f" {text}" if text.startswith("_") else text)


def finish(figure: Figure, title: str, legend: dict[str, Any]) -> None:
    """Add the title, and below the panels a legend of handles by name. The figure grows."""
    for axes in figure.axes:
        _fit_labels(figure, axes)
    width, height = figure.get_size_inches()
    heading = wrapped(plain(title), width * TYPE_POINTS / _TITLE_POINTS)
    figure.suptitle(heading, fontsize=_TITLE_POINTS)
    lines = len(heading.splitlines()) + _add_legend(figure, legend)
    figure.set_figheight(height + _LINE_INCHES * lines)


def _fit_labels(figure: Figure, axes: Axes) -> None:
    """Break a panel's title and labels where they are longer than it."""
    rows, columns = axes.get_gridspec().get_geometry()  # type: ignore[union-attr]
    width, height = figure.get_size_inches() / (columns, rows) - _BESIDE_A_PANEL_INCHES
    axes.set_title(wrapped(axes.get_title(), width), fontsize=TYPE_POINTS)
    axes.set_xlabel(wrapped(axes.get_xlabel(), width))
    axes.set_ylabel(wrapped(axes.get_ylabel(), height))


def _add_legend(figure: Figure, legend: dict[str, Any]) -> int:
    """Returns its lines of text."""
    width = figure.get_figwidth()
    handles = {name: handle for name, handle in legend.items() if name}
    if not handles:
        return 0
    names = [wrapped(in_legend(name), width - _LEGEND_HANDLE_INCHES) for name in handles]
    entry_inches = _LEGEND_HANDLE_INCHES + _LETTER_INCHES * max(map(len, names))
    columns = max(1, min(len(names), int(width / entry_inches)))
    figure.legend(
        handles.values(),
        names,
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=TYPE_POINTS,
        handlelength=2.8,
        columnspacing=1.2,
    )
    return math.ceil(sum(len(name.splitlines()) for name in names) / columns)
