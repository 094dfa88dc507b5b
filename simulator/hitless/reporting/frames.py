"""Choosing and grouping the rows of a campaign's frame, which has a row for each run."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from hitless.registry import BASELINE
from hitless.results.metric import BASELINE_PREFIX

Values = tuple[Any, ...]
"""What some settings are, in the order of their keys."""


def groups(frame: pd.DataFrame, keys: Sequence[str]) -> list[tuple[Values, pd.DataFrame]]:
    """The rows for each set of values, in order of appearance. Without keys, all are one group."""
    if not keys:
        return [((), frame)]
    return list(frame.groupby(list(keys), dropna=False, sort=False))


def telling_apart(
    frame: pd.DataFrame, given: Sequence[str], candidates: Sequence[str]
) -> list[str]:
    """The candidates that split the rows further than the given keys do.

    Grouping by these as well makes sure that no setting is averaged over unseen.
    """
    keys = list(given)
    for key in candidates:
        if key not in frame or key in keys:
            continue
        if len(groups(frame, [*keys, key])) > len(groups(frame, keys)):
            keys.append(key)
    return keys[len(given) :]


def distinct(*keys: str) -> list[str]:
    """Each once, where it first appears."""
    return list(dict.fromkeys(keys))


def nearest(frame: pd.DataFrame, key: str, wanted: float) -> pd.DataFrame:
    """The rows whose setting lies closest to the wanted value, and those that have none."""
    distance = (frame[key] - wanted).abs()
    return pd.DataFrame(frame[(distance == distance.min()) | distance.isna()])


def without_baseline(frame: pd.DataFrame) -> pd.DataFrame:
    """The runs of all engines but the baseline's."""
    return frame[frame["engine"] != BASELINE]


def as_baseline(frame: pd.DataFrame) -> pd.DataFrame:
    """Each run's baseline, as if it were a run of its own."""
    figures = {
        name: frame[BASELINE_PREFIX + name]
        for name in frame.columns
        if BASELINE_PREFIX + name in frame
    }
    return frame.assign(**figures).assign(engine=BASELINE, comparable=True)
