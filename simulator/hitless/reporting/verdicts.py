"""A published claim beside what was measured."""

from typing import NamedTuple

import pandas as pd

from hitless.reporting.charts import Exhibit


class Claim(NamedTuple):
    claim: str
    published: str
    measured: str
    verdict: str
    why: str = ""


def verdict(holds: object, better: object = False) -> str:
    return "beaten" if better else "reproduced" if holds else "not reproduced"


def span(low: float, high: float) -> str:
    texts = [
        f"{100 * v:.2g}" if 0 < abs(v) < 0.01 else f"{100 * v:.1f}".removesuffix(".0")
        for v in (low, high)
    ]
    return f"{texts[0]} %" if texts[0] == texts[1] else f"{texts[0]} to {texts[1]} %"


def range_of(values: "pd.Series[float]") -> str:
    return span(values.min(), values.max())


def claims_table(claims: list[Claim], note: str = "") -> list[Exhibit]:
    return [
        Exhibit("claims", "Published claims beside these results", pd.DataFrame(claims), note=note)
    ] * bool(claims)
