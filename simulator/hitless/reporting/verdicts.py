"""A published claim beside what was measured."""

from typing import NamedTuple

import pandas as pd

from hitless.reporting.exhibits import Exhibit
from hitless.results.wording import percent


class Claim(NamedTuple):
    """A row of the table of claims."""

    claim: str
    """What is compared, and where."""
    published: str
    """What the source says."""
    measured: str
    """What these results say."""
    verdict: str
    """As `verdict` words it."""
    why: str = ""
    """What the verdict rests on, such as the points that miss."""


def verdict(holds: object, better: object = False) -> str:
    """Whether the claim holds in our results, or they are even better than it."""
    if better:
        return "beaten"
    return "reproduced" if holds else "not reproduced"


def _number_of_percent(share: float) -> str:
    return percent(share).removesuffix(" %").removesuffix(".0")


def span(low: float, high: float) -> str:
    """Two shares, such as "4 to 18.5 %". If they read alike, one is enough."""
    least = _number_of_percent(low)
    most = _number_of_percent(high)
    return f"{most} %" if least == most else f"{least} to {most} %"


def percent_text(share: float) -> str:
    """One share, worded as in `span`."""
    return f"{_number_of_percent(share)} %"


def range_of(values: "pd.Series[float]") -> str:
    """The span from the least of these shares to the most."""
    return span(values.min(), values.max())


def claims_table(claims: list[Claim], note: str = "") -> list[Exhibit]:
    """The exhibit of these claims; none if there are none."""
    if not claims:
        return []
    title = "Published claims beside these results"
    return [Exhibit("claims", title, pd.DataFrame(claims), note=note)]
