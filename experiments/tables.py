"""A frame as a Markdown table."""

import pandas as pd


def _cell(value: object) -> str:
    if isinstance(value, float):
        return (
            ""
            if value != value
            else f"{value:.2f}".rstrip("0").rstrip(".")
            if abs(value) >= 0.1
            else f"{round(value, 3) + 0:g}"
        )
    return "" if value is None else str(value)


def markdown(frame: pd.DataFrame) -> str:
    rows = [
        list(frame.columns),
        ["---"] * frame.shape[1],
        *(map(_cell, row) for row in frame.itertuples(index=False)),
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
