"""The paper's results on delay overfulfilment beside ours. The tolerances are our own."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from hitless.reporting.verdicts import Claim, range_of, verdict
from hitless.studies.published import read_published

_PUBLISHED = read_published("delay")

_REDUCTION_TOLERANCE = 0.1
"""How far the largest slack reduction may be from the published one."""
_SMALL_EFFECT = 0.1
"""A difference in the slack reduction below this is small."""
_INSIGNIFICANT_REDUCTION = 0.03
"""A slack reduction below this, either way, is not significant."""
_SLIGHT_BLOCKING = 0.02
"""A share of blocked demands that passes the baseline's by less is slightly above it."""
_NO_EXTRA_CARDS = 0.01
"""A share of extra cards below this counts as none."""


def claims(runs: pd.DataFrame) -> Iterator[Claim]:
    """Those that the runs on the paper's two networks can test."""
    geant = runs[runs["network"] == "geant-europe"]
    abilene = runs[runs["network"] == "abilene"]
    yield from _largest_reduction("Slack reduction", geant, _PUBLISHED["loose_reduction"])
    yield from _tight_reduction(geant)
    yield from _share_effect(geant)
    yield from _blocking(geant)
    yield from _extra_cards(geant)
    yield from _abilene_tight_reduction(abilene)
    yield from _largest_reduction(
        "Abilene: slack reduction", abilene, _PUBLISHED["abilene_loose_reduction"]
    )


def _claim(
    claim: str,
    published: str,
    values: "pd.Series[float]",
    holds: "Callable[[pd.Series[float]], object]",
    why: str = "",
) -> Iterator[Claim]:
    """The verdict on the values that are known; nothing if none is."""
    known = values.dropna().astype(float)
    if len(known):
        yield Claim(claim, published, range_of(known), verdict(holds(known)), why)


def _at_factor(runs: pd.DataFrame, published: dict[str, Any]) -> pd.DataFrame:
    factor: float = published["delay_factor"]
    return runs[runs["delay_factor"] == factor]


def _largest_reduction(name: str, runs: pd.DataFrame, published: dict[str, Any]) -> Iterator[Claim]:
    yield from _claim(
        f"{name}, factor {published['delay_factor']}",
        published["text"],
        _at_factor(runs, published)["slack_reduction"],
        lambda reductions: abs(reductions.max() - published["most"]) <= _REDUCTION_TOLERANCE,
        f"within {100 * _REDUCTION_TOLERANCE:g} points counts",
    )


def _tight_reduction(geant: pd.DataFrame) -> Iterator[Claim]:
    published = _PUBLISHED["tight_reduction"]
    yield from _claim(
        f"Slack reduction, factor {published['delay_factor']}",
        published["text"],
        _at_factor(geant, published)["slack_reduction"],
        lambda reductions: reductions.min() > 0,
    )


def _abilene_tight_reduction(abilene: pd.DataFrame) -> Iterator[Claim]:
    published = _PUBLISHED["abilene_tight_reduction"]
    yield from _claim(
        f"Abilene: slack reduction, factor {published['delay_factor']}",
        published["text"],
        _at_factor(abilene, published)["slack_reduction"],
        lambda reductions: reductions.abs().max() < _INSIGNIFICANT_REDUCTION,
        "no eligible pair has a second path",
    )


def _share_effect(geant: pd.DataFrame) -> Iterator[Claim]:
    alike = geant.groupby(["delay_factor", "load"])["slack_reduction"]
    spreads = alike.max() - alike.min()
    yield from _claim(
        "Effect of the sensitive share on it",
        _PUBLISHED["share_effect"]["text"],
        spreads[alike.size() > 1],
        lambda effects: effects.max() < _SMALL_EFFECT,
        f"under {100 * _SMALL_EFFECT:g} points counts",
    )


def _blocking(geant: pd.DataFrame) -> Iterator[Claim]:
    published = _PUBLISHED["blocking"]
    load = published["load"]
    heavy = geant[geant["load"] > load]
    yield from _claim(
        f"Blocking above load {load}",
        published["text_above"],
        heavy[["blocking", "baseline_blocking"]].min(axis=1),
        lambda blocking: blocking.min() > 0,
        "the lower of the two objectives'",
    )
    light = geant[geant["load"] < load]
    yield from _claim(
        f"Blocking beyond the baseline's, below load {load}",
        published["text_below"],
        light["blocking"] - light["baseline_blocking"],
        lambda excess: 0 <= excess.mean() < _SLIGHT_BLOCKING,
    )


def _extra_cards(geant: pd.DataFrame) -> Iterator[Claim]:
    tight = _PUBLISHED["tight_cards"]
    light = geant[geant["load"] < tight["load_below"]]
    yield from _no_extra_cards(light, tight, f"load below {tight['load_below']}")

    medium = _PUBLISHED["medium_cards"]
    light = geant[geant["load"] <= medium["load_up_to"]]
    yield from _no_extra_cards(light, medium, f"load up to {medium['load_up_to']}")

    loose = _PUBLISHED["loose_cards"]
    yield from _claim(
        f"Extra cards, factor {loose['delay_factor']}",
        loose["text"],
        _at_factor(geant, loose)["extra_cards"],
        lambda extra: extra.min() > 0,
    )


def _no_extra_cards(runs: pd.DataFrame, published: dict[str, Any], loads: str) -> Iterator[Claim]:
    yield from _claim(
        f"Extra cards, factor {published['delay_factor']}, {loads}",
        published["text"],
        _at_factor(runs, published)["extra_cards"],
        lambda extra: extra.max() < _NO_EXTRA_CARDS,
        f"under {100 * _NO_EXTRA_CARDS:g} % counts",
    )
