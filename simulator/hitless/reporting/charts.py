"""The one kind of chart that most figures are, and the names that go with making one."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hitless.reporting.axis import Axis, begin_at_zero, set_scales, space_names, tick_each_value
from hitless.reporting.captions import label, source_of, value_text
from hitless.reporting.exhibits import Exhibit, Part
from hitless.reporting.frames import distinct, groups, telling_apart
from hitless.reporting.looks import MARK, Look, line_looks
from hitless.reporting.style import finish, panels, plain
from hitless.reporting.sweeps import is_quantity, swept_setting
from hitless.results.metric import POWER, WATTS
from hitless.results.stored_results import Campaign, with_intervals

__all__ = ["Axis", "Chart", "Exhibit", "Part", "finish", "groups", "label", "source_of"]

_ABOUT_POWER = {"saving", "relative_power", "mean_power"}
"""The figures that flatter a run which drops traffic."""
_LONE_MARKER: Look = {"linestyle": "none", "markersize": 6}
"""For points that no line joins."""
_HOLLOW: Look = _LONE_MARKER | {"markerfacecolor": "white", "fillstyle": "full", "zorder": 5}
"""For points whose runs do not carry what their baselines carry."""
_LONE_ROW_INCHES = 2.2
"""The height of a panel, where there is one row of them."""
_ROW_INCHES = 1.75


@dataclass(frozen=True)
class Chart:
    """Lines of y over x, as means over seeds with 95 % confidence intervals."""

    name: str
    """The stem of its files."""
    title: str
    """A note on synthetic traffic is added to it."""
    x: Axis
    """A setting, unless `along` is given. If it is fixed, one that was swept takes its place."""
    ys: Sequence[Axis]
    """Each gets a row of panels, if the results have it."""
    series: Sequence[str] = ("engine",)
    """The settings that tell the lines apart. Any other setting that varies is added."""
    rows: Sequence[str] = ()
    """The settings whose values each get their own rows of panels."""
    columns: Sequence[str] = ("network",)
    """The settings whose values each get a column of panels."""
    along: Sequence[str] = ()
    """The settings that change along a line, where x is a result too."""
    note: str = ""
    """The caption."""
    marks: dict[str, float] = field(default_factory=dict)
    """The levels of horizontal lines in the first y's panels, by their labels."""
    also: Sequence[str] = ()
    """Figures that the data holds, though they are not drawn."""
    fixed: Sequence[str] = ()
    """Settings that the data holds, though they are the same throughout."""

    def draw(self, campaign: Campaign, frame: pd.DataFrame | None = None) -> list[Exhibit]:
        """The exhibit of the frame, by default the campaign's; none if there is nothing to draw."""
        if frame is None:
            frame = campaign.frame
        ys = [y for y in self.ys if y.column in frame and frame[y.column].notna().any()]
        if not ys or self.x.column not in frame:
            return []
        frame = frame.dropna(subset=[y.column for y in ys], how="all")
        chart = replace(
            self,
            title=self.title + source_of(frame),
            ys=[_in_unit_of(frame, y) for y in ys],
            series=_held_by(frame, self.series),
            rows=_held_by(frame, self.rows),
            columns=_held_by(frame, self.columns),
        )
        return [chart._over_a_sweep(campaign, frame)._exhibit(campaign, frame)]

    def _over_a_sweep(self, campaign: Campaign, frame: pd.DataFrame) -> "Chart":
        if self.along or frame[self.x.column].nunique() > 1:
            return self
        key = swept_setting(frame, campaign.axes, self.series)
        if key is None:
            return self

        def others(keys: Sequence[str]) -> list[str]:
            return [other for other in keys if other != key]

        return replace(
            self,
            x=Axis.of_setting(key),
            series=self.series if key == "engine" else others(self.series),  # It keeps its colours.
            rows=others(self.rows),
            columns=others(self.columns),
            fixed=[self.x.column],
        )

    @property
    def _along_a_line(self) -> list[str]:
        """The settings that change from one point of a line to the next."""
        return list(self.along or [self.x.column])

    def _exhibit(self, campaign: Campaign, frame: pd.DataFrame) -> Exhibit:
        """The frame has all that this chart names."""
        named = distinct(*self.rows, *self.columns, *self.series, *self._along_a_line)
        series = [*self.series, *telling_apart(frame, named, campaign.axes)]
        varying = [key for key in series if frame[key].nunique(dropna=False) > 1]
        series = varying or series[:1]

        data = self._means(frame, by=distinct(*named, *series, *self.fixed))
        lines = [values for values, _ in groups(data, series)]
        looks = line_looks(series, lines, list(campaign.user_engines))
        figure = _Drawing(self, series, looks).figure(data)
        return Exhibit(self.name, self.title, data, figure, self.note)

    def _means(self, frame: pd.DataFrame, by: list[str]) -> pd.DataFrame:
        """A row for each point. Where it matters, `comparable` is the share of runs that are."""
        figures = [axis.column for axis in (*self.ys, self.x) if axis.column not in by]
        figures += self.also
        some_lose_more = "comparable" in frame and frame["comparable"].eq(False).any()
        if some_lose_more and _ABOUT_POWER.intersection(figures):
            figures.append("comparable")
        means = with_intervals(frame, by, figures)
        return means.assign(synthetic=bool(frame["synthetic"].any()))


def _held_by(frame: pd.DataFrame, keys: Sequence[str]) -> list[str]:
    return [key for key in keys if key in frame]


def _in_unit_of(frame: pd.DataFrame, y: Axis) -> Axis:
    """The axis with its power in watts, as far as the runs' power models are."""
    if "kwh" not in frame:
        return y
    unit = WATTS if frame["kwh"].notna().all() else POWER
    return replace(y, label=y.label.replace(POWER.on_axis, unit.name))


@dataclass
class _Drawing:
    """Draws a chart's means, and gathers its legend on the way."""

    chart: Chart
    series: list[str]
    """The settings that tell the lines apart."""
    looks: dict[str, Look]
    """By the lines' labels."""
    handles: dict[str, Any] = field(default_factory=dict)
    """What has been drawn, by its label."""

    def figure(self, data: pd.DataFrame) -> Figure:
        chart = self.chart
        rows = [(y, values, part) for values, part in groups(data, chart.rows) for y in chart.ys]
        columns = [label(chart.columns, values) for values, _ in groups(data, chart.columns)]
        height = _ROW_INCHES if len(rows) > 1 else _LONE_ROW_INCHES
        figure, grid = panels(len(rows), len(columns), height)
        for axes in grid.flat:  # A panel shows only once it has data.
            axes.set_visible(False)

        for row, (y, row_values, part) in zip(grid, rows, strict=True):
            for column_values, panel in groups(part, chart.columns):
                axes = row[columns.index(label(chart.columns, column_values))]
                title = label([*chart.columns, *chart.rows], [*column_values, *row_values])
                self._panel(axes, title, panel, y)
            leftmost = next(axes for axes in row if axes.get_visible())
            leftmost.set_ylabel(y.label)
        for axes in grid[-1]:
            axes.set_xlabel(chart.x.label)
        finish(figure, chart.title, self._legend(data))
        return figure

    def _panel(self, axes: Axes, title: str, panel: pd.DataFrame, y: Axis) -> None:
        chart = self.chart
        axes.set_visible(True)
        for values, points in groups(panel, self.series):
            name = label(self.series, values)
            self.handles[name] = self._line(axes, points, y, self.looks[name])
        if y is chart.ys[0]:
            for name, level in chart.marks.items():
                self.handles[name] = axes.axhline(level * y.factor, **MARK)
        axes.set_title(plain(title))

        set_scales(axes, chart.x, y, panel)
        xs = panel[chart.x.column]
        if not is_quantity(xs):
            space_names(axes, xs)
        elif not chart.along:
            tick_each_value(axes, chart.x, xs.dropna())
        begin_at_zero(axes, y, panel[y.column])

    def _line(self, axes: Axes, points: pd.DataFrame, y: Axis, look: Look) -> Any:
        """Returns its handle for the legend."""
        x = self.chart.x
        numeric = is_quantity(points[x.column])
        if numeric and points[x.column].isna().all():  # It ignores the setting, as a baseline may.
            level = points[y.column].mean() * y.factor
            unmarked: Look = look | {"marker": ""}
            return axes.axhline(level, linewidth=1, **unmarked)
        if numeric:
            points = points.sort_values(self.chart._along_a_line)
            xs = points[x.column] * x.factor
        else:
            xs = points[x.column].map(lambda value: plain(value_text(x.column, value)))
        if not numeric or len(points) == 1:
            look = look | _LONE_MARKER
        ys = points[y.column] * y.factor

        half_widths = points[f"{y.column}_ci95"]
        bars = half_widths.fillna(0) * y.factor if half_widths.notna().any() else None
        line, _, _ = axes.errorbar(xs, ys, bars, linewidth=1.1, elinewidth=0.6, **look)
        if "comparable" in points and y.column in _ABOUT_POWER:
            unequal = points["comparable"] < 1
            axes.plot(xs[unequal], ys[unequal], **(look | _HOLLOW))
        return line

    def _legend(self, data: pd.DataFrame) -> dict[str, Any]:
        names = [*self.looks, *self.chart.marks]
        legend = {name: self.handles[name] for name in names if name in self.handles}
        if "comparable" in data:
            hollow = Line2D([], [], color="black", marker="o", **_HOLLOW)
            legend["not comparable: loss differs"] = hollow
        return legend
