"""What the description of a metric consists of. The descriptions are in `metrics.py`."""

from dataclasses import dataclass
from typing import NamedTuple

from hitless.results.averaging import Average, Formula

BASELINE_PREFIX = "baseline_"
"""What the baseline's columns and keys begin with."""


class Unit(NamedTuple):
    """What a metric is measured in."""

    name: str
    """As the manual gives it."""
    on_axis: str = ""
    """What a chart adds to the label, in brackets. Empty where labels say it themselves."""


NO_UNIT = Unit("")
SHARE = Unit("fraction", "%")
"""Stored as a fraction, and drawn in per cent."""
WATTS = Unit("W", "W")
POWER = Unit("W or model units", "model units")
"""A chart says W instead where its runs' power models are in watts."""
TRAFFIC = Unit("circuit equivalents", "circuit equivalents")
COST = Unit("model units", "model units")
COUNT = Unit("count")
DAYS = Unit("days", "days")
MINUTES = Unit("minutes")
SECONDS = Unit("s", "s")
MILLISECONDS = Unit("ms", "ms")
KILOWATT_HOURS = Unit("kWh", "kWh")
KILOGRAMS = Unit("kg", "kg")
MONEY = Unit("the price's currency")


@dataclass(frozen=True, kw_only=True)
class Metric:
    """All that tables, summaries, charts and the manual know about one thing that is measured.

    Its figure comes from a `column` by an `average`, or from other figures by a `formula`. With
    neither, it only describes a column, or a figure that the run's description or a ladder adds.
    """

    column: str | None = None
    """Its name in `steps.csv`. A run that lacks the column lacks the figure."""
    key: str | None = None
    """Its name in `summary.json`, and in a campaign's `summary.csv`."""
    average: Average | None = None
    """How the column's values after the warm-up become the figure."""
    formula: Formula | None = None
    """How the figure follows from earlier ones."""
    baseline: bool = False
    """Whether the baseline has it too, under the same names with `baseline_` in front."""
    unit: Unit = NO_UNIT
    """That of the figure, or of the column if there is no figure."""
    label: str
    """What a chart's axis calls it, without the unit."""
    meaning: str
    """One sentence for the manual."""
    place: int | None = None
    """The column's position among those that lead `steps.csv`, which every run must have.

    The other columns follow in the order in which they are measured.
    """
    baseline_place: int | None = None
    """The same for the baseline's column."""

    @property
    def axis_label(self) -> str:
        """The label with its unit, such as "Saving (%)"."""
        return f"{self.label} ({self.unit.on_axis})" if self.unit.on_axis else self.label
