"""The claims of Feller 2016, each beside what a campaign measured."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from hitless.inputs.scenario import Scenario, in_groups
from hitless.reporting.charts import Part
from hitless.reporting.verdicts import Claim, claims_table, range_of, span, verdict
from hitless.results.campaign_folder import Campaign

MARGIN = 0.03
"""The thesis gives its ranges in words, so three percentage points outside still count as within."""
_GERMAN, _LARGER = ("nobel-germany", "germany50"), ("abilene", "geant")
_SAVINGS = (
    ("flat", ("abilene",), (0.30, 0.40), (0.18, 0.32)),
    ("flat", ("geant",), (0.30, 0.40), (0.24, 0.34)),
    ("flat", ("nobel-germany",), (0.20, 0.35), (0.15, 0.30)),
    ("flat", ("germany50",), None, (0.15, 0.30)),
    ("hierarchical", _LARGER, (0.04, 0.23), (0.04, 0.18)),
    ("hierarchical", ("germany50",), None, (0.10, 0.18)),
)
_POINT = ["network", "power", "load"]


def _where(values: "pd.Series[Any]") -> str:
    """Names the first few points of a series that is indexed by network, power and load."""
    points = [f"{network} {power} at load {load:g}" for network, power, load, *_ in values.index]
    return ", ".join(points[:3]) + (f" and {len(points) - 3} more" if len(points) > 3 else "")


def _in_range(
    claim: str, values: "pd.Series[float]", low: float, high: float, more_is_better: bool
) -> Iterator[Claim]:
    if values.empty:
        return
    below, above = values[values < low - MARGIN], values[values > high + MARGIN]
    worse, better = (below, above) if more_is_better else (above, below)
    why = "; ".join(
        f"{side}: {_where(found)}"
        for side, found in (("lower", below), ("higher", above))
        if len(found)
    )
    published = span(low, high) if low else f"up to {span(high, high)}"
    # The published method itself can only reproduce its figures; doing better is for the others.
    rival = "groom" in claim or "milp" in claim
    outcome = verdict(below.empty and above.empty, rival and worse.empty and not better.empty)
    yield Claim(
        claim, published, range_of(values), outcome, why or "every point is within the range"
    )


def _mostly(claim: str, published: str, holds: "pd.Series[bool]") -> Iterator[Claim]:
    if len(holds):
        why = f"not at {_where(holds[~holds])}" if not holds.all() else "no exception"
        yield Claim(
            claim,
            published,
            f"at {holds.sum()} of {len(holds)} points",
            verdict(holds.mean() > 0.5),
            why,
        )


def _pick(frame: pd.DataFrame, column: str, **settings: object) -> "pd.Series[float]":
    """A figure at each point: its mean over the seeds, at the change penalty that gives the most."""
    for key, wanted in settings.items():
        frame = frame[frame[key].isin(wanted if isinstance(wanted, tuple) else (wanted,))]
    means = frame.groupby([*_POINT, "change_penalty"])[column].mean().dropna().astype(float)
    return means.groupby(level=_POINT).max()


def _savings(frame: pd.DataFrame) -> Iterator[Claim]:
    for power, networks, exact, annealed in _SAVINGS:
        for engine, published, of in (
            ("anneal", annealed, "annealing"),
            ("groom", exact or annealed, "the exact model" if exact else "annealing"),
            ("milp", exact or annealed, "the exact model" if exact else "annealing"),
        ):
            values = _pick(
                frame, "saving", engine=engine, power=power, network=networks, dimensioning=1
            )
            claim = f"Saving, {power}, {' and '.join(networks)}: {engine} against {of}"
            yield from _in_range(claim, values, *published, more_is_better=True)


def _trends(frame: pd.DataFrame) -> Iterator[Claim]:
    usual = frame[frame["dimensioning"] == 1]
    for power, claim in (
        ("flat", "Flat savings fall at high load"),
        ("hierarchical", "Hierarchical savings rise with load"),
    ):
        saving = _pick(usual, "saving", engine="anneal", power=power)
        curves = saving.groupby(level="network")
        ends = saving[curves.transform("size") > 2].groupby(level="network").tail(1)
        compared = curves.transform("max") if power == "flat" else curves.transform("first")
        holds = ends < compared[ends.index] if power == "flat" else ends > compared[ends.index]
        yield from _mostly(f"{claim} (anneal)", "yes", holds)
    annealed, exact = (
        1 - _pick(usual, "saving", engine=engine, change_penalty=1) for engine in ("anneal", "milp")
    )
    yield from _in_range(
        "Extra power of annealing over the exact model",
        (annealed / exact - 1).dropna(),
        0,
        0.10,
        False,
    )
    for engine in ("anneal", "scaling"):
        powers = [
            _pick(frame, "mean_power", engine=engine, dimensioning=d, change_penalty=1)
            for d in (1, 2)
        ]
        rise = (powers[1] / powers[0] - 1).dropna()
        if engine == "scaling":
            yield from _mostly("The baseline's power rises with dimensioning", "yes", rise > 0)
        else:
            yield from _mostly(
                "Annealing's power hardly depends on dimensioning",
                "yes (ours: within 3 %)",
                rise.abs() < MARGIN,
            )
    for column, claim, sign in (
        ("saving", "With instant changes, penalty 0.5 saves more than 1 (anneal)", 1),
        ("saving_transient", "With slow changes, penalty 1 saves more than 0.5 (anneal)", -1),
    ):
        low, high = (
            _pick(usual, column, engine="anneal", change_penalty=penalty) for penalty in (0.5, 1)
        )
        yield from _mostly(claim, "mostly", sign * (low - high).dropna() > 0)


def _changes(frame: pd.DataFrame) -> Iterator[Claim]:
    usual, up_to_22 = frame[frame["dimensioning"] == 1], (*_LARGER, "nobel-germany")
    for claim, column, settings, low, high in (
        ("baseline, up to 22 nodes", "baseline_changed_share", {"network": up_to_22}, 0, 0.08),
        ("baseline, germany50", "baseline_changed_share", {"network": "germany50"}, 0, 0.12),
        ("milp at penalty 1", "changed_share", {"engine": "milp", "change_penalty": 1}, 0, 0.10),
        (
            "groom at penalty 1, against the exact model",
            "changed_share",
            {"engine": "groom", "change_penalty": 1, "network": up_to_22},
            0,
            0.10,
        ),
        (
            "anneal at penalty 1",
            "changed_share",
            {"engine": "anneal", "change_penalty": 1},
            0.10,
            0.18,
        ),
        (
            "anneal at 0.5, abilene and geant",
            "changed_share",
            {"engine": "anneal", "change_penalty": 0.5, "network": _LARGER},
            0.20,
            0.25,
        ),
        (
            "anneal at 0.5, German networks",
            "changed_share",
            {"engine": "anneal", "change_penalty": 0.5, "network": _GERMAN},
            0.13,
            0.20,
        ),
        (
            "anneal at penalty 0",
            "changed_share",
            {"engine": "anneal", "change_penalty": 0},
            0,
            0.90,
        ),
    ):
        yield from _in_range(
            f"Changed share: {claim}", _pick(usual, column, **settings), low, high, False
        )
    for network, limit in (("abilene", 0.05), ("geant", 0.30), ("germany50", None)):
        gaps = _pick(frame, "mean_gap", engine="milp", network=network, dimensioning=1)
        if len(gaps):
            seconds = _pick(frame, "mean_solve_seconds", engine="milp", network=network).mean()
            published = f"under {span(limit, limit)} after 300 s" if limit else "no solution"
            worst = _pick(frame, "max_gap", engine="milp", network=network, dimensioning=1).max()
            outcome = verdict(gaps.max() < (limit or 1), worst < (limit or 1))
            why = f"mean gaps with {seconds:.1f} s a step; the worst step has {span(worst, worst)}"
            yield Claim(
                f"Gap of the exact model, {network}", published, range_of(gaps), outcome, why
            )


def _blocking(frame: pd.DataFrame) -> Iterator[Claim]:
    short = frame[(frame["dimensioning"] == 0.8) & (frame["load"] >= 0.5)]
    for networks, low, high, cut, words in (
        (("abilene",), 3e-4, 7e-4, 3, "by two thirds or more"),
        (("geant",), 1e-3, 4e-3, float("inf"), "to nothing"),
        (_GERMAN, 0.01, None, 100, "at least a hundredfold"),
    ):
        static, name = (
            _pick(short, "excess_share", engine="scaling", network=networks),
            " and ".join(networks),
        )
        if static.empty:
            continue
        holds = static.max() >= low and (high is None or static.min() <= high)
        published = span(low, high) if high else "over 1 % at higher loads"
        why = "the ranges overlap" if holds else "the ranges do not overlap"
        yield Claim(
            f"Baseline's blocking at dimensioning 0.8, {name}",
            published,
            range_of(static),
            verdict(holds),
            why,
        )
        for engine in ("anneal", "groom"):
            both = pd.concat(
                [static[static > 0], _pick(short, "excess_share", engine=engine)],
                axis=1,
                join="inner",
            )
            yield from _mostly(
                f"{engine} cuts that blocking, {name}",
                words,
                both.iloc[:, 1] <= both.iloc[:, 0] / cut,
            )
    low_load = [
        _pick(frame, "excess_share", engine=e, dimensioning=0.8, load=0.1)
        for e in ("anneal", "scaling")
    ]
    more = (low_load[0] - low_load[1]).dropna() > 0
    if len(more):
        measured = f"at {more.sum()} of {len(more)} points"
        yield Claim(
            "At load 0.1 and dimensioning 0.8, annealing can block more than the baseline",
            "yes",
            measured,
            verdict(more.any()),
            _where(more[more]),
        )
    enough = frame[frame["dimensioning"] >= 1].dropna(subset="worst_excess_share")
    for engine, worst in (("scaling", 0.0), ("anneal", 0.10), ("groom", 0.02), ("milp", 0.02)):
        rows = enough[enough["engine"] == engine]
        if len(rows):
            steps, share = (
                (rows["blocking_steps"] / rows["measured_steps"]).max(),
                rows["worst_excess_share"].max(),
            )
            published = (
                f"up to 3 % of steps, {span(worst, worst)} of an interval's traffic"
                if worst
                else "never"
            )
            measured = f"up to {span(steps, steps)} of steps, {span(share, share)} of an interval's traffic"
            holds = steps <= 41 / 1344 and share <= worst * 1.2
            why = f"{(rows['blocking_steps'] > 0).sum()} of {len(rows)} scenarios block"
            yield Claim(
                f"Blocking at dimensioning 1 and 2: {engine}",
                published,
                measured,
                verdict(holds, bool(worst) and not steps),
                why,
            )


def parts(campaign: Campaign) -> Iterator[Part]:
    """Only for measured traffic on the thesis's networks, under the thesis's assumptions."""
    frame = campaign.frame
    chosen = ~frame["synthetic"].astype(bool) & frame["network"].isin(_GERMAN + _LARGER)
    for key in (*in_groups("Operation"), "growth", "interval", "reach_km", "circuit_gbps"):
        default = Scenario.model_fields[key].default
        chosen &= frame[key].isna() if default is None else frame[key] == default
    frame = frame[chosen & frame["power"].isin(["flat", "hierarchical"])]
    if frame["load"].nunique() > 1:
        claims = [
            claim for part in (_savings, _trends, _changes, _blocking) for claim in part(frame)
        ]
        note = f"A range counts as reproduced if every point lies within {100 * MARGIN:g} percentage points of it."
        yield from claims_table(claims, note)
