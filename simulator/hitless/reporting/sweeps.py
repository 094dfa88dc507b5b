"""Choosing a chart's x axis from what a campaign swept."""

from collections.abc import Sequence

import pandas as pd

from hitless.registry import BASELINE


def is_quantity(values: "pd.Series[float]") -> bool:
    """Whether a line may join these values. Names and switches have no order."""
    return pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)


def swept_setting(frame: pd.DataFrame, axes: Sequence[str], series: Sequence[str]) -> str | None:
    """What to plot over: the swept quantity with the most values, else the first swept name.

    `axes` are the settings that the campaign varies, and `series` what tells the lines apart.
    """
    # The baseline ignores some settings, and so has no value of them.
    runs = frame[frame["engine"] != BASELINE] if "engine" in frame else frame
    swept = [key for key in axes if key in frame and runs[key].nunique(dropna=False) > 1]
    quantities = [key for key in swept if is_quantity(frame[key]) and runs[key].notna().all()]
    if quantities:
        return max(quantities, key=lambda key: frame[key].nunique())
    swept.sort(key=lambda key: key == "engine")  # Engines are better told apart by their colours.
    lines = [key for key in series if frame[key].nunique() > 1]
    return next(iter([*swept, *lines]), None)
