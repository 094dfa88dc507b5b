"""A frame as a Markdown table."""

import math

import pandas as pd

_SMALL = 0.1
"""A number below this gets three decimals, and any other two."""


def _number(value: float) -> str:
    if math.isnan(value):
        return ""
    if abs(value) >= _SMALL:
        return f"{value:.2f}".rstrip("0").rstrip(".")
    return f"{round(value, 3) + 0:g}"  # Adding zero turns -0 into 0.


def _cell(value: object) -> str:
    if isinstance(value, float):
        return _number(value)
    return "" if value is None else str(value)


def markdown(frame: pd.DataFrame) -> str:
    """The frame without its index. Missing values are empty cells."""
    rows = [
        list(frame.columns),
        ["---"] * frame.shape[1],
        *(map(_cell, row) for row in frame.itertuples(index=False)),
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
