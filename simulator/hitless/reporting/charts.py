"""The parts of a report, and the one kind of chart that most figures are."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullLocator

from hitless.reporting.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    panels,
    plain,
    short_name,
)
from hitless.reporting.wording import percent, range_text
from hitless.results.campaign_folder import Campaign, with_intervals
from hitless.results.ladder import Spread

_COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, GREY, "#000000")
_OWN_COLOURS = {
    "groom": BLUE, "anneal": VERMILION, "milp": GREEN, "scaling": GREY, "stable": PURPLE, "bypass": ORANGE,
    "fixed": SKY,
}  # fmt: skip
_DASHES, _MARKERS = ("-", "--", ":", "-."), "osD^vP*X<>"
_SPEAK_FOR_THEMSELVES = (
    "network",
    "engine",
    "scheme",
    "method",
    "policy",
    "curve",
    "duration",
    "trace",
    "cards",
)
_ABOUT_POWER = {"saving", "relative_power", "mean_power"}
"""The figures that flatter a run which drops traffic."""
_HOLLOW: dict[str, Any] = {
    "linestyle": "none",
    "markerfacecolor": "white",
    "markersize": 7,
    "zorder": 5,
}


@dataclass(frozen=True, eq=False)
class Exhibit:
    """A table, or a figure with the data behind it."""

    name: str
    title: str
    data: pd.DataFrame
    figure: Figure | None = None
    note: str = ""


Part = Exhibit | str
"""A text is a finding."""


@dataclass(frozen=True)
class Axis:
    column: str
    label: str
    percent: bool = False
    log: bool = False
    from_zero: bool = True


def label(keys: Sequence[str], values: Sequence[Any]) -> str:
    words = []
    for key, value in zip(keys, values, strict=True):
        name = key.replace("_", " ")
        if isinstance(value, bool | np.bool_):
            words.append(name if value else f"no {name}")
        elif isinstance(value, str):
            text = short_name(value) if key in ("network", "trace", "power") else value
            words.append(
                text
                if key in _SPEAK_FOR_THEMSELVES
                else f"{text} power"
                if key == "power"
                else f"{name} {text}"
            )
        elif not pd.isna(value):
            words.append(f"{name} {value:g}")
    return ", ".join(words)


def groups(frame: pd.DataFrame, keys: Sequence[str]) -> list[tuple[tuple[Any, ...], pd.DataFrame]]:
    return list(frame.groupby(list(keys), dropna=False, sort=False)) if keys else [((), frame)]


def telling_apart(
    frame: pd.DataFrame, given: Sequence[str], candidates: Sequence[str]
) -> list[str]:
    """The candidates that split the rows further than the given keys do, so that nothing is averaged unseen."""
    keys = list(given)
    for key in candidates:
        if (
            key in frame
            and key not in keys
            and len(groups(frame, [*keys, key])) > len(groups(frame, keys))
        ):
            keys.append(key)
    return keys[len(given) :]


def source_of(frame: pd.DataFrame) -> str:
    synthetic = frame["synthetic"].astype(bool)
    return (
        " (synthetic traffic)"
        if synthetic.all()
        else " (partly synthetic traffic)"
        if synthetic.any()
        else ""
    )


def loss_clause(frame: pd.DataFrame) -> str:
    """Says that some of these runs do not carry what their baseline carries; empty if all do."""
    unequal = frame[frame["comparable"].eq(False)]
    if unequal.empty:
        return ""
    ours, theirs = (
        range_text(Spread(shares.mean(), shares.min(), shares.max()), percent)
        for shares in (unequal["blocked_share"], unequal["baseline_blocked_share"])
    )
    runs = "" if len(frame) == 1 else f"in {len(unequal)} of {len(frame)} runs "
    return f"{runs}the loss is {ours} where scaling's is {theirs}, so the two are not comparable"


def led_by_loss(name: str, frame: pd.DataFrame) -> str:
    """How a finding about these runs' savings begins."""
    loss = loss_clause(frame)
    return f"On {name}, {loss}. Taken as they are," if loss else f"On {name},"


@dataclass(frozen=True)
class Chart:
    """Lines of y over x, as means over seeds with 95 % confidence intervals.

    Several `ys` are rows of panels. With `along`, x is a result too, and the lines follow that setting.
    """

    name: str
    title: str
    x: Axis
    ys: Sequence[Axis]
    series: Sequence[str] = ("engine",)
    rows: Sequence[str] = ()
    columns: Sequence[str] = ("network",)
    along: Sequence[str] = ()
    note: str = ""
    marks: dict[str, float] = field(default_factory=dict)
    """Horizontal lines in the first row, by their label."""
    also: Sequence[str] = ()
    """Figures that the data holds, though they are not drawn."""

    def draw(self, campaign: Campaign, frame: pd.DataFrame | None = None) -> list[Exhibit]:
        """Nothing, if the results hold nothing for it."""
        frame = campaign.frame if frame is None else frame
        ys = [y for y in self.ys if y.column in frame and frame[y.column].notna().any()]
        if not ys or self.x.column not in frame:
            return []
        frame = frame.dropna(subset=[y.column for y in ys], how="all")
        rows, columns, series = (
            [key for key in keys if key in frame] for keys in (self.rows, self.columns, self.series)
        )
        by = [*rows, *columns, *series, *(self.along or [self.x.column])]
        series += telling_apart(frame, by, campaign.axes)
        series = [key for key in series if frame[key].nunique(dropna=False) > 1] or series[:1]
        by = list(dict.fromkeys([*by, *series]))
        figures = [axis.column for axis in (*ys, self.x) if axis.column not in by] + list(self.also)
        flagged = "comparable" in frame and frame["comparable"].eq(False).any()
        if flagged and not _ABOUT_POWER.isdisjoint(figures):
            figures.append("comparable")
        data = with_intervals(frame, by, figures)
        if "kwh" in frame:
            unit = "W" if frame["kwh"].notna().all() else "W or model units"
            ys = [replace(y, label=y.label.replace("model units", unit)) for y in ys]
        title = self.title + source_of(frame)
        data["synthetic"] = bool(frame["synthetic"].any())
        return [
            Exhibit(
                self.name,
                title,
                data,
                self._figure(data, ys, rows, columns, series, title),
                self.note,
            )
        ]

    def _figure(
        self,
        data: pd.DataFrame,
        ys: list[Axis],
        rows: list[str],
        columns: list[str],
        series: list[str],
        title: str,
    ) -> Figure:
        down = [(y, values, part) for values, part in groups(data, rows) for y in ys]
        across = [label(columns, values) for values, _ in groups(data, columns)]
        width = 6.5 if len(across) == 1 else 4.2 if len(across) == 2 else 3.3
        figure, grid = panels(len(down), len(across), width, 3.4 if len(down) == 1 else 2.6)
        styles, handles = _styles(data, series), {}
        for row, (y, values, part) in zip(grid, down, strict=True):
            for axes in row:
                axes.set_visible(False)
            for names, panel in groups(part, columns):
                axes = row[across.index(label(columns, names))]
                axes.set_visible(True)
                for line, points in groups(panel, series):
                    name = label(series, line)
                    handles[name] = self._line(axes, points, y, styles[name])
                for text, level in self.marks.items() if y is ys[0] else ():
                    handles[text] = axes.axhline(
                        level * (100 if y.percent else 1), color="black", lw=0.8, ls=(0, (6, 3))
                    )
                axes.set_title(plain(label([*columns, *rows], [*names, *values])), fontsize=10)
                self._scale(axes, panel, y)
            next(axes for axes in row if axes.get_visible()).set_ylabel(y.label)
        for axes in grid[-1]:
            axes.set_xlabel(self.x.label)
        legend = {name: handles[name] for name in (*styles, *self.marks) if name in handles}
        if "comparable" in data:
            legend["not comparable: loss differs"] = Line2D(
                [], [], color="black", marker="o", **_HOLLOW
            )
        finish(figure, title, legend)
        return figure

    def _line(self, axes: Axes, points: pd.DataFrame, y: Axis, style: dict[str, Any]) -> Any:
        numeric = pd.api.types.is_numeric_dtype(points[self.x.column])
        points = points.sort_values(list(self.along or [self.x.column])) if numeric else points
        xs = (
            points[self.x.column] * (100 if self.x.percent else 1)
            if numeric
            else points[self.x.column].map(plain)
        )
        factor, errors = 100 if y.percent else 1, points[f"{y.column}_ci95"]
        if not numeric or len(points) == 1:
            style = style | {"linestyle": "none", "markersize": 7}
        bars = factor * errors.fillna(0) if errors.notna().any() else None
        line = axes.errorbar(
            xs, factor * points[y.column], bars, linewidth=1.3, elinewidth=0.6, **style
        )[0]
        if "comparable" in points and y.column in _ABOUT_POWER:
            unequal = points["comparable"] < 1
            axes.plot(xs[unequal], factor * points[y.column][unequal], **(style | _HOLLOW))
        return line

    def _scale(self, axes: Axes, panel: pd.DataFrame, y: Axis) -> None:
        for axis, scale, ticks in (
            (self.x, axes.set_xscale, axes.xaxis),
            (y, axes.set_yscale, axes.yaxis),
        ):
            values = panel[axis.column]
            if axis.log and (values > 0).any():
                least = 10 ** np.floor(
                    np.log10(values[values > 0].min() * (100 if axis.percent else 1))
                )
                scale("symlog", linthresh=least, linscale=0.6) if (values == 0).any() else scale(
                    "log"
                )
                ticks.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
                ticks.set_minor_locator(NullLocator())
        xs = panel[self.x.column]
        if not pd.api.types.is_numeric_dtype(xs):
            axes.tick_params(axis="x", labelrotation=45 if xs.nunique() > 3 else 0)
            axes.margins(x=0.15)
        elif not self.along and not self.x.percent and xs.nunique() <= 8:
            places = np.unique(xs)
            if self.x.log or (np.diff(places) > 0.12 * np.ptp(places)).all():
                axes.set_xticks(places, [f"{place:g}" for place in places])
        if (
            y.from_zero
            and panel[y.column].min() >= 0
            and (not y.log or (panel[y.column] == 0).any())
        ):
            top = axes.get_ylim()[1] * (1.5 if y.log else 1.05)
            axes.set_ylim(0, top if panel[y.column].any() else 1)
            for line in axes.lines:
                line.set_clip_on(False)


def _styles(data: pd.DataFrame, series: list[str]) -> dict[str, dict[str, Any]]:
    """Colour tells the first key apart; dashes and markers the others, or else that one too."""
    lines = [values for values, _ in groups(data, series)]
    firsts = list(dict.fromkeys(label(series[:1], line[:1]) for line in lines))
    rests = list(dict.fromkeys(label(series[1:], line[1:]) for line in lines))
    styles = {}
    for line in sorted(lines, key=lambda line: firsts.index(label(series[:1], line[:1]))):
        first, rest = (
            firsts.index(label(series[:1], line[:1])),
            rests.index(label(series[1:], line[1:])),
        )
        styles[label(series, line)] = {
            "color": _OWN_COLOURS.get(firsts[first], _COLOURS[first % len(_COLOURS)]),
            "linestyle": _DASHES[(rest + first // len(_COLOURS)) % len(_DASHES)],
            "marker": _MARKERS[(rest if len(rests) > 1 else first) % len(_MARKERS)],
            "markersize": 4,
        }
    return styles


def finish(figure: Figure, title: str, legend: dict[str, Any]) -> None:
    """Add the title, and below the panels a legend, for which the figure grows."""
    width, height = figure.get_size_inches()
    figure.suptitle(plain(title), wrap=True)
    if names := [name for name in legend if name]:
        columns = max(1, min(len(names), int(width / (0.9 + 0.068 * max(map(len, names))))))
        handles = [legend[name] for name in names]
        figure.legend(
            handles,
            map(plain, names),
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            fontsize=9,
            handlelength=3,
        )
        figure.set_size_inches(width, height + 0.2 * -(-len(names) // columns))
