"""The ways in which a column becomes one figure, and in which figures give further ones.

`metrics.py` says which way each metric takes. A figure that is not known is NaN.
"""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from hitless.model.delivery import COMPARABLE_WITHIN

_ROUNDING = 1e-12
"""The slack that keeps a difference of exactly `COMPARABLE_WITHIN` within it."""
_WATTS_A_KILOWATT = 1000
_HOURS_A_DAY = 24
_MINUTES_A_YEAR = 365 * _HOURS_A_DAY * 60

Values: TypeAlias = "pd.Series[Any]"
"""One column of `steps.csv`, without the warm-up."""


@dataclass(frozen=True, eq=False)
class Period:
    """The steps that a summary covers, as one side sees them: the run, or its baseline."""

    steps: pd.DataFrame
    """The rows after the warm-up, with the columns of both sides."""
    warm_up_steps: int
    """How many rows were left out."""
    step_hours: float
    """The length of a step."""
    prefix: str
    """What this side's columns and keys begin with."""

    @cached_property
    def mean_offered(self) -> float:
        """The traffic of a mean step, in circuit equivalents. It is the same for both sides."""
        mean_offered: float = self.steps["offered"].mean()
        return mean_offered


Average = Callable[[Values, Period], Any]
"""Turns a column into a figure. An `int` is stored as one, and any other number as a float."""


def ratio(part: float, whole: float) -> float:
    """Nothing of nothing is a share of 0. Something of nothing is not known."""
    if whole:
        return part / whole
    return 0.0 if part == 0 else math.nan


def mean(values: Values, period: Period) -> float:
    """Every step counts alike."""
    return values.mean()


def maximum(values: Values, period: Period) -> float:
    """The value of the step that has the most."""
    return float(values.max())


def total(values: Values, period: Period) -> float:
    """The sum of an amount over the steps."""
    return float(values.sum())


def total_count(values: Values, period: Period) -> int:
    """The sum of a column that counts events."""
    return int(values.sum())


def weighted_by_traffic(values: Values, period: Period) -> float:
    """The mean in which each step counts as much as the traffic that it was offered."""
    if values.empty:
        return math.nan
    offered = period.steps["offered"]
    return ratio((values * offered).sum(skipna=False), offered.sum())


def share_of_offered(values: Values, period: Period) -> float:
    """A volume of traffic over all the traffic that was offered."""
    return ratio(values.mean(), period.mean_offered)


def worst_share_of_offered(values: Values, period: Period) -> float:
    """The largest volume of any step over the traffic of a mean step."""
    return ratio(values.max(), period.mean_offered)


def per_cut(values: Values, period: Period) -> float:
    """The sum over the number of fibre cuts; not known without any."""
    return ratio(values.sum(), period.steps["cuts"].sum() or math.nan)


def kilowatt_hours(watts: Values, period: Period) -> float:
    """The energy that a power draws over the steps."""
    return float(watts.sum() * period.step_hours / _WATTS_A_KILOWATT)


def days(values: Values, period: Period) -> float:
    """How long the steps last."""
    return len(values) * period.step_hours / _HOURS_A_DAY


def first(values: Values, period: Period) -> Any:
    """The value just after the warm-up; None if the run has not come so far."""
    return None if values.empty else values.iloc[0]


def all_steps(values: Values, period: Period) -> int:
    """How many steps there are, with the warm-up."""
    return period.warm_up_steps + len(values)


def measured_steps(values: Values, period: Period) -> int:
    """How many steps follow the warm-up."""
    return len(values)


def steps_above_zero(values: Values, period: Period) -> int:
    """How many steps have any of it."""
    return int((values > 0).sum())


def steps_with(wanted: str) -> Average:
    """The way that counts the steps in which a column holds this text."""
    return lambda values, period: int((values == wanted).sum())


def mean_with(other_column: str) -> Average:
    """The way that adds another column of the same side, and takes the mean."""
    return lambda values, period: (values + period.steps[period.prefix + other_column]).mean()


def _gaps(costs: Values, period: Period) -> Values:
    bounds = period.steps["bound"].astype(float)
    gaps: Values = (costs - bounds) / bounds
    return gaps.where(costs != bounds, 0.0)  # Also where both are 0.


def mean_gap(costs: Values, period: Period) -> float:
    """The mean of (cost - bound) / bound; not known unless every step has a bound."""
    return _gaps(costs, period).mean(skipna=False)


def max_gap(costs: Values, period: Period) -> float:
    """The most of (cost - bound) / bound; not known unless every step has a bound."""
    return float(_gaps(costs, period).max(skipna=False))


class Formula(NamedTuple):
    """How a figure follows from others. A summary has it if it has all the inputs."""

    function: Callable[..., Any]
    """Takes the inputs in their order."""
    inputs: tuple[str, ...]
    """Keys of earlier figures, or of the scenario's settings."""
    is_saving: bool = False
    """A saving is not known where the run lights no circuit: a dark network is not a frugal one."""


def _saved_share(ours: float, theirs: float) -> float:
    return 1 - ours / theirs if theirs else math.nan


def saved_share(ours: str, against: str) -> Formula:
    """The share of an opponent's figure that the run does without."""
    return Formula(_saved_share, (ours, against), is_saving=True)


def saved_amount(ours: str, against: str) -> Formula:
    """By how much the run's figure lies below an opponent's."""
    return Formula(operator.sub, (against, ours), is_saving=True)


def _in_a_year(amount: float, steps: int, minutes_a_step: float) -> float:
    return amount * _MINUTES_A_YEAR / (steps * minutes_a_step) if steps else math.nan


def yearly(amount: str) -> Formula:
    """An amount of the measured steps, as if they repeated for a year."""
    return Formula(_in_a_year, (amount, "measured_steps", "interval"))


def at_rate(amount: str, rate: str, *, is_saving: bool = False) -> Formula:
    """A figure times a setting, such as a price."""
    return Formula(operator.mul, (amount, rate), is_saving)


def comparable(blocked_share: float | None, other_blocked_share: float | None) -> bool | None:
    """Whether two sides lose so nearly the same share that their powers can be compared.

    None if either loss is not known.
    """
    if blocked_share is None or other_blocked_share is None:
        return None
    difference = abs(blocked_share - other_blocked_share)
    if not math.isfinite(difference):
        return None
    return bool(difference <= COMPARABLE_WITHIN + _ROUNDING)
