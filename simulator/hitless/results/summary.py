"""A run's figures, worked out from its rows as `metrics.py` describes them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from hitless.results import metrics
from hitless.results.averaging import Period, comparable
from hitless.results.metric import BASELINE_PREFIX, Metric

_MINUTES_AN_HOUR = 60
_ABSENT = object()
"""Stands for a figure that this run does not have at all, as None is one that is not known."""


def summarise(steps: pd.DataFrame, scenario: dict[str, Any]) -> dict[str, Any]:
    """Means leave out the warm-up, and are None while there is nothing else."""
    measured = _with_excess(steps[~steps["warmup"].astype(bool)])
    step_hours = scenario["interval"] / _MINUTES_AN_HOUR
    run = Period(measured, len(steps) - len(measured), step_hours, prefix="")

    known = {key: value for key, value in scenario.items() if value is not None}
    summary = {}
    for metric, period in _in_order(run):
        figure = _figure(metric, period, known)
        if figure is not _ABSENT:
            key = f"{period.prefix}{metric.key}"
            known[key] = figure
            summary[key] = _for_json(figure)
    return summary


def _in_order(run: Period) -> Iterator[tuple[Metric, Period]]:
    """Each metric with each side that has it."""
    baseline = replace(run, prefix=BASELINE_PREFIX)
    for group in metrics.GROUPS:
        yield from ((metric, run) for metric in group)
        yield from ((metric, baseline) for metric in group if metric.baseline)


def _figure(metric: Metric, period: Period, known: dict[str, Any]) -> Any:
    """One side's figure. `known` holds the settings, and the figures that come before it."""
    if metric.average:
        column = f"{period.prefix}{metric.column}"
        # Without a leading column the table is damaged, which the KeyError reports.
        if column in period.steps or metric.column in metrics.LEADING_COLUMNS:
            return metric.average(period.steps[column], period)
    elif metric.formula:
        inputs = [period.prefix + key for key in metric.formula.inputs]
        if all(key in known for key in inputs):
            if metric.formula.is_saving and not known["mean_circuits"]:
                return math.nan
            return metric.formula.function(*(known[key] for key in inputs))
    return _ABSENT


def _for_json(figure: Any) -> Any:
    """A plain Python value, with None for a number that is not finite."""
    if figure is None or isinstance(figure, str | int):
        return figure
    return float(figure) if math.isfinite(figure) else None


def _with_excess(steps: pd.DataFrame) -> pd.DataFrame:
    """Release 0.1.0 recorded the thesis's measure of blocking as `blocked`."""
    if "excess" in steps:
        return steps
    return steps.assign(excess=steps["blocked"], baseline_excess=steps["baseline_blocked"])


def upgraded(summary: dict[str, Any]) -> dict[str, Any]:
    """A stored summary with the figures that release 0.1.0 lacked, where its own give them."""
    derived = {
        "excess_share": summary["blocked_share"],
        "baseline_excess_share": summary["baseline_blocked_share"],
        "worst_excess_share": summary["worst_blocked_share"],
        "comparable": comparable(summary["blocked_share"], summary["baseline_blocked_share"]),
    }
    return summary | {key: value for key, value in derived.items() if key not in summary}
