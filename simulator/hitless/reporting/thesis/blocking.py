"""The thesis's claims about blocking, in its own measure: the excess summed over all links."""

from collections.abc import Iterator, Sequence

import pandas as pd

from hitless.registry import BASELINE, EXACT
from hitless.reporting.thesis.judging import AtPoints, at_points, count_of, mostly, named_points
from hitless.reporting.thesis.published import ANNEALER, PUBLISHED, SCARCE_DIMENSIONING
from hitless.reporting.verdicts import Claim, percent_text, range_of, span, verdict
from hitless.results.records import Row

_WORST_STEP_SLACK = 1.2
"""The thesis rounds its worst steps, so a fifth more still counts."""


def blocking_claims(runs: pd.DataFrame, challengers: Sequence[str]) -> Iterator[Claim]:
    """First with too little hardware, then with enough. `claims.py` explains the challengers."""
    scarce = runs[runs["dimensioning"] == SCARCE_DIMENSIONING]
    loaded = scarce[scarce["load"] >= PUBLISHED["scarce_hardware"]["least_load"]]
    for case in PUBLISHED["scarce_hardware"]["blocking"]:
        static = at_points(loaded, "excess_share", engine=BASELINE, network=case["networks"])
        if static.empty:
            continue
        yield _static_blocking(static, case)
        for engine in (ANNEALER, *challengers):
            yield from _less_blocking(loaded, engine, static, case)
    yield from _trap(scarce)

    enough = runs[runs["dimensioning"] >= 1].dropna(subset="worst_excess_share")
    worst_step = PUBLISHED["enough_hardware"]["worst_step"]
    yield from _rare_blocking(enough, BASELINE, worst_step["baseline"])
    yield from _rare_blocking(enough, ANNEALER, worst_step["annealing"])
    for engine in (*challengers, EXACT):
        yield from _rare_blocking(enough, engine, worst_step["exact"])


def _static_blocking(static: AtPoints, case: Row) -> Claim:
    """Reproduced if the baseline's blocking overlaps the published range."""
    low = case["low"]
    overlaps = static.max() >= low
    if "high" in case:
        overlaps = overlaps and static.min() <= case["high"]
        published = span(low, case["high"])
    else:
        published = f"over {percent_text(low)} at higher loads"
    networks = " and ".join(case["networks"])
    return Claim(
        f"Baseline's blocking at dimensioning {SCARCE_DIMENSIONING}, {networks}",
        published,
        range_of(static),
        verdict(overlaps),
        "the ranges overlap" if overlaps else "the ranges do not overlap",
    )


def _less_blocking(runs: pd.DataFrame, engine: str, static: AtPoints, case: Row) -> Iterator[Claim]:
    """Whether an engine divides the baseline's blocking as published, where that blocks at all."""
    sides = {
        "static": static[static > 0],
        "reconfigured": at_points(runs, "excess_share", engine=engine),
    }
    both = pd.concat(sides, axis=1, join="inner")
    return mostly(
        f"{engine} cuts that blocking, {' and '.join(case['networks'])}",
        case["in_words"],
        both["reconfigured"] <= both["static"] / case["divisor"],
    )


def _trap(scarce: pd.DataFrame) -> Iterator[Claim]:
    """The night's circuits can hold the ports that the morning needs. One such point is enough."""
    load = PUBLISHED["scarce_hardware"]["trap_load"]
    annealed = at_points(scarce, "excess_share", engine=ANNEALER, load=load)
    static = at_points(scarce, "excess_share", engine=BASELINE, load=load)
    blocks_more = (annealed - static).dropna() > 0
    if blocks_more.empty:
        return
    yield Claim(
        f"At load {load} and dimensioning {SCARCE_DIMENSIONING}, "
        "annealing can block more than the baseline",
        "yes",
        count_of(blocks_more),
        verdict(blocks_more.any()),
        named_points(blocks_more[blocks_more]),
    )


def _rare_blocking(enough: pd.DataFrame, engine: str, published_worst: float) -> Iterator[Claim]:
    """Reproduced if no run blocks more often or more badly than published; beaten if none does."""
    runs = enough[enough["engine"] == engine]
    if runs.empty:
        return
    table = PUBLISHED["enough_hardware"]
    published_steps = table["blocking_steps"] / table["of_steps"]
    published = _at_most(round(published_steps, 2), published_worst) if published_worst else "never"

    steps = (runs["blocking_steps"] / runs["measured_steps"]).max()
    worst = runs["worst_excess_share"].max()
    holds = steps <= published_steps and worst <= published_worst * _WORST_STEP_SLACK
    yield Claim(
        f"Blocking at dimensioning 1 and 2: {engine}",
        published,
        _at_most(steps, worst),
        verdict(holds, better=published_worst > 0 and steps == 0),
        f"{(runs['blocking_steps'] > 0).sum()} of {len(runs)} scenarios block",
    )


def _at_most(steps: float, traffic: float) -> str:
    return f"up to {percent_text(steps)} of steps, {percent_text(traffic)} of an interval's traffic"
