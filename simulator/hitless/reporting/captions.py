"""Words for a group of runs: their settings, their traffic, and any loss that spoils a saving."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from hitless.registry import BASELINE
from hitless.results.ladder import Spread
from hitless.results.wording import percent, range_text, short_name

_MAY_BE_FILES = ("network", "trace", "power")
_SPEAK_FOR_THEMSELVES = (
    "network",
    "engine",
    "scheme",
    "method",
    "policy",
    "curve",
    "duration",
    "trace",
    "cards",
)
"""The settings whose values need no key in front of them."""


def value_text(key: str, value: Any) -> str:
    """A setting's value without its key, as a table's cell has it."""
    if pd.isna(value):
        return "not set"
    if isinstance(value, bool | np.bool_):
        return "on" if value else "off"
    if not isinstance(value, str):
        return f"{value:g}"
    return short_name(value) if key in _MAY_BE_FILES else value


def _setting_text(key: str, value: Any) -> str:
    name = key.replace("_", " ")
    if isinstance(value, bool | np.bool_):
        return name if value else f"no {name}"
    text = value_text(key, value)
    if key in _SPEAK_FOR_THEMSELVES:
        return text
    if key == "power":
        return f"{text} power"
    return f"{name} {text}"


def label(keys: Sequence[str], values: Sequence[Any]) -> str:
    """Settings in words, such as "geant, load 0.5, no guard". Missing ones are left out."""
    settings = zip(keys, values, strict=True)
    return ", ".join(_setting_text(key, value) for key, value in settings if not pd.isna(value))


def source_of(frame: pd.DataFrame) -> str:
    """What follows the name of runs whose traffic was generated; empty if all was measured."""
    synthetic = frame["synthetic"].astype(bool)
    if synthetic.all():
        return " (synthetic traffic)"
    if synthetic.any():
        return " (partly synthetic traffic)"
    return ""


def share_range(shares: "pd.Series[float]") -> str:
    """From the least to the most, such as "1.5 to 3.0 %"."""
    return range_text(Spread(shares.mean(), shares.min(), shares.max()), percent)


def loss_clause(frame: pd.DataFrame) -> str:
    """Says that some of these runs do not carry what their baseline carries; empty if all do."""
    unequal = frame[frame["comparable"].eq(False)]
    if unequal.empty:
        return ""
    ours = share_range(unequal["blocked_share"])
    theirs = share_range(unequal["baseline_blocked_share"])
    clause = f"the loss is {ours} where {BASELINE}'s is {theirs}, so the two are not comparable"
    if len(frame) == 1:
        return clause
    return f"in {len(unequal)} of {len(frame)} runs {clause}"


def led_by_loss(name: str, frame: pd.DataFrame) -> str:
    """How a finding about these runs' savings begins."""
    if loss := loss_clause(frame):
        return f"On {name}, {loss}. Taken as they are,"
    return f"On {name},"
