"""What a chart's axis shows, and how its scale, ticks and limits follow from the values."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from hitless.results.metric import SHARE
from hitless.results.metrics import metric_with_key

_ZERO_DECADES = 0.6
"""The room between 0 and the lowest power of ten on a logarithmic scale, in decades."""
_FEW_DECADES = 30
"""Values within this factor get ticks between the powers of ten too."""
_MOST_UPRIGHT_NAMES = 3
_MOST_OWN_TICKS = 8
"""Up to this many values of a setting each get a tick."""
_LEAST_TICK_DISTANCE = 0.12
"""As a share of the axis. The labels of closer ticks would touch."""
_HEADROOM = 1.05
_LOG_HEADROOM = 1.5
"""The factors that keep the highest marker inside its panel."""
_SETTING_LABELS = {
    "growth": "Growth (times the traffic)",
    "dimensioning": "Dimensioning factor (times the peaks)",
    "change_penalty": "Change penalty (model units)",
    "churn_penalty": "Churn penalty (model units)",
    "reach_km": "Reach (km)",
    "circuit_gbps": "A circuit's rate (Gbit/s)",
    "delay_limit_ms": "Delay limit (ms)",
    "time_limit": "Time limit (s a step)",
    "interval": "Interval (minutes)",
    "lead": "Lead (steps)",
    "cut_rate": "Cuts (per 1000 km and year)",
    "max_utilisation": "Maximum utilisation (fraction)",
    "risk": "Risk (fraction of the traffic)",
}


@dataclass(frozen=True)
class Axis:
    """A column of a frame, and how to draw it."""

    column: str
    """A setting or a figure."""
    label: str
    """With the unit."""
    percent: bool = False
    """Whether the values are fractions that are drawn in per cent."""
    log: bool = False
    """Whether the scale is logarithmic. It still has a place for 0."""
    from_zero: bool = True
    """Whether it begins at 0, if it is a y axis without negative values."""

    @classmethod
    def of(cls, key: str, **changes: Any) -> Self:
        """The axis of a summary's figure, labelled as `results/metrics.py` describes it."""
        metric = metric_with_key(key)
        return replace(cls(key, metric.axis_label, percent=metric.unit == SHARE), **changes)

    @classmethod
    def of_setting(cls, key: str) -> Self:
        """The axis of a setting. A key without a label of its own says its unit, or has none."""
        return cls(key, _SETTING_LABELS.get(key, key.replace("_", " ").capitalize()))

    @property
    def factor(self) -> int:
        """From a stored value to a drawn one."""
        return 100 if self.percent else 1


LOAD = Axis("load", "Load (mean peak demand, circuits)", log=True)


def set_scales(axes: Axes, x: Axis, y: Axis, panel: pd.DataFrame) -> None:
    """Make those axes logarithmic that ask for it and have a value above 0."""
    for axis, set_scale, ticks in (
        (x, axes.set_xscale, axes.xaxis),
        (y, axes.set_yscale, axes.yaxis),
    ):
        values = panel[axis.column]
        if not axis.log or not (values > 0).any():
            continue
        if (values == 0).any():
            least = values[values > 0].min() * axis.factor
            lowest_power_of_ten = 10 ** np.floor(np.log10(least))
            set_scale("symlog", linthresh=lowest_power_of_ten, linscale=_ZERO_DECADES)
        else:
            set_scale("log")
        if 0 < values.max() < _FEW_DECADES * values.min():
            ticks.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ticks.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        ticks.set_minor_locator(NullLocator())


def space_names(axes: Axes, names: "pd.Series[Any]") -> None:
    """Make room for names on the x axis."""
    crowded = names.nunique() > _MOST_UPRIGHT_NAMES
    axes.tick_params(axis="x", labelrotation=45 if crowded else 0)
    axes.margins(x=0.15)


def tick_each_value(axes: Axes, x: Axis, values: "pd.Series[float]") -> None:
    """Put the ticks at the values of a setting that were run, if their labels fit."""
    if x.percent or values.nunique() > _MOST_OWN_TICKS:
        return
    places = np.unique(values)
    if x.log or (np.diff(places) > _LEAST_TICK_DISTANCE * np.ptp(places)).all():
        axes.set_xticks(places, [f"{place:g}" for place in places])


def begin_at_zero(axes: Axes, y: Axis, values: "pd.Series[float]") -> None:
    """Let the y axis begin at 0, if it asks for that and its scale has a place for 0."""
    has_zero = not y.log or (values == 0).any()
    if not (y.from_zero and values.min() >= 0 and has_zero):
        return
    top = axes.get_ylim()[1] * (_LOG_HEADROOM if y.log else _HEADROOM)
    axes.set_ylim(0, top if values.any() else 1)
    for line in axes.lines:  # Or markers at 0 would be cut in half.
        has_points = len(np.asarray(line.get_xdata())) > 0  # An empty one would wreck the layout.
        line.set_clip_on(not has_points)
