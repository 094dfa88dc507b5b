"""The claims of Feller's thesis, each beside what a campaign measured.

Each function below takes one topic, and yields a row of the report's table for each claim that the
campaign has runs for. Published ranges come from `published.toml`; claims of a mere order or trend
are worded here. `judging.py` has the rules for the verdicts.

Our annealer and our baseline are the thesis's own methods, so they can only reproduce its ranges.
Our exact model may also beat them, and so may the *challengers*: the engines that the thesis does
not have, which are the default one and the users' own. Those are held to its best method.
"""

from collections.abc import Iterator, Sequence

import pandas as pd

from hitless.inputs.scenario import defaults_of, in_groups
from hitless.registry import BASELINE, DEFAULT, EXACT
from hitless.reporting.exhibits import Part
from hitless.reporting.thesis.blocking import blocking_claims
from hitless.reporting.thesis.judging import MARGIN, at_points, in_range, mostly
from hitless.reporting.thesis.published import AMPLE_DIMENSIONING, ANNEALER, PUBLISHED
from hitless.reporting.verdicts import Claim, claims_table, percent_text, range_of, verdict
from hitless.results.stored_results import Campaign

_AS_IN_THE_THESIS = (*in_groups("Operation"), "growth", "interval", "reach_km", "circuit_gbps")
"""The settings whose defaults are the thesis's assumptions."""
_LEAST_LOADS_OF_A_TREND = 3
_USUAL_PENALTY = 1
"""The change penalty of the thesis's figures that do not vary it."""
_HARDLY = 0.03
"""Our reading of "hardly": a change of the power by less than this share."""


def parts(campaign: Campaign) -> Iterator[Part]:
    """The table of claims, if the campaign has runs like the thesis's at several loads."""
    runs = _like_the_thesis(campaign.frame)
    if runs["load"].nunique() < 2:
        return
    challengers = [DEFAULT, *campaign.user_engines]
    at_factor_1 = runs[runs["dimensioning"] == 1]
    claims = [
        *_savings(at_factor_1, challengers),
        *_savings_over_load(at_factor_1),
        *_extra_power_of_annealing(at_factor_1),
        *_power_over_dimensioning(runs),
        *_best_change_penalty(at_factor_1),
        *_changed_shares(at_factor_1, challengers),
        *_gaps(runs),
        *blocking_claims(runs, challengers),
    ]
    note = (
        "A range counts as reproduced "
        f"if every point lies within {100 * MARGIN:g} percentage points of it."
    )
    yield from claims_table(claims, note)


def _like_the_thesis(frame: pd.DataFrame) -> pd.DataFrame:
    """The runs of measured traffic on the thesis's networks, under its assumptions."""
    chosen = ~frame["synthetic"].astype(bool)
    chosen &= frame["network"].isin(PUBLISHED["networks"])
    chosen &= frame["power"].isin(PUBLISHED["power_models"])
    for key, default in defaults_of(*_AS_IN_THE_THESIS).items():
        chosen &= frame[key].isna() if default is None else frame[key] == default
    return frame[chosen]


def _savings(runs: pd.DataFrame, challengers: Sequence[str]) -> Iterator[Claim]:
    for entry in PUBLISHED["saving"]:
        power = entry["power"]
        networks = entry["networks"]
        for engine in (ANNEALER, *challengers, EXACT):
            if engine != ANNEALER and "exact" in entry:
                method = "the exact model"
                published = entry["exact"]
            else:
                method = "annealing"
                published = entry["annealing"]
            yield from in_range(
                f"Saving, {power}, {' and '.join(networks)}: {engine} against {method}",
                at_points(runs, "saving", engine=engine, power=power, network=networks),
                published,
                beaten_by=None if engine == ANNEALER else "higher",
            )


def _first_last_and_peak(runs: pd.DataFrame, power: str) -> pd.DataFrame:
    """For each network, its annealed saving at the lowest load, at the highest, and at its peak.

    A row is indexed by the point of the highest load. Networks with too few loads have none.
    """
    savings = at_points(runs, "saving", engine=ANNEALER, power=power)
    curves = savings.groupby(level="network")  # Each runs from the lowest load to the highest.
    points = pd.DataFrame(
        {"first": curves.transform("first"), "last": savings, "peak": curves.transform("max")}
    )
    long_enough = points[curves.transform("size") >= _LEAST_LOADS_OF_A_TREND]
    return long_enough.groupby(level="network").tail(1)


def _savings_over_load(runs: pd.DataFrame) -> Iterator[Claim]:
    flat = _first_last_and_peak(runs, "flat")
    falls = flat["last"] < flat["peak"]
    yield from mostly(f"Flat savings fall at high load ({ANNEALER})", "yes", falls)

    hierarchical = _first_last_and_peak(runs, "hierarchical")
    rises = hierarchical["last"] > hierarchical["first"]
    yield from mostly(f"Hierarchical savings rise with load ({ANNEALER})", "yes", rises)


def _extra_power_of_annealing(runs: pd.DataFrame) -> Iterator[Claim]:
    # Both are shares of one baseline's power, so their ratio is that of the powers.
    annealed_power = 1 - at_points(runs, "saving", engine=ANNEALER, change_penalty=_USUAL_PENALTY)
    exact_power = 1 - at_points(runs, "saving", engine=EXACT, change_penalty=_USUAL_PENALTY)
    yield from in_range(
        "Extra power of annealing over the exact model",
        (annealed_power / exact_power - 1).dropna(),
        PUBLISHED["extra_power_of_annealing"]["range"],
    )


def _power_over_dimensioning(runs: pd.DataFrame) -> Iterator[Claim]:
    def rise(engine: str) -> "pd.Series[float]":
        """The share by which its power grows on ample hardware."""
        settings = {"engine": engine, "change_penalty": _USUAL_PENALTY}
        usual = at_points(runs, "mean_power", dimensioning=1, **settings)
        ample = at_points(runs, "mean_power", dimensioning=AMPLE_DIMENSIONING, **settings)
        return (ample / usual - 1).dropna()

    yield from mostly(
        "Annealing's power hardly depends on dimensioning",
        f"yes (ours: within {percent_text(_HARDLY)})",
        rise(ANNEALER).abs() < _HARDLY,
    )
    yield from mostly("The baseline's power rises with dimensioning", "yes", rise(BASELINE) > 0)


def _best_change_penalty(runs: pd.DataFrame) -> Iterator[Claim]:
    def claim(changes: str, metric: str, better: float, worse: float) -> Iterator[Claim]:
        more = at_points(runs, metric, engine=ANNEALER, change_penalty=better)
        less = at_points(runs, metric, engine=ANNEALER, change_penalty=worse)
        text = f"With {changes} changes, penalty {better} saves more than {worse} ({ANNEALER})"
        return mostly(text, "mostly", (more - less).dropna() > 0)

    yield from claim("instant", "saving", better=0.5, worse=1)
    # Slow changes keep both the old and the new circuits lit for a while, which draws power.
    yield from claim("slow", "saving_transient", better=1, worse=0.5)


def _changed_shares(runs: pd.DataFrame, challengers: Sequence[str]) -> Iterator[Claim]:
    published = PUBLISHED["changed_share"]
    for entry in published["baseline"]:  # Every run has the baseline beside it.
        shares = at_points(runs, "baseline_changed_share", **entry["settings"])
        yield from in_range(f"Changed share: baseline, {entry['case']}", shares, entry["range"])

    exact = published["exact"]
    penalty = exact["change_penalty"]
    for engine in (EXACT, *challengers):
        claim = f"Changed share: {engine} at penalty {penalty}"
        settings = {"engine": engine, "change_penalty": penalty}
        if engine != EXACT:
            claim += ", against the exact model"
            settings["network"] = exact["solved_networks"]
        shares = at_points(runs, "changed_share", **settings)
        yield from in_range(claim, shares, exact["range"], beaten_by="lower")

    for entry in published["annealing"]:
        shares = at_points(runs, "changed_share", engine=ANNEALER, **entry["settings"])
        yield from in_range(f"Changed share: {ANNEALER} {entry['case']}", shares, entry["range"])


def _gaps(runs: pd.DataFrame) -> Iterator[Claim]:
    """Reproduced if every point's mean gap is under the limit; beaten if every step's is.

    A gap is (cost - bound) / bound. Of several change penalties, the largest gap counts.
    """
    for network in PUBLISHED["gap"]["networks"]:
        settings = {"engine": EXACT, "network": network["name"], "dimensioning": 1}
        mean_gaps = at_points(runs, "mean_gap", **settings)
        if mean_gaps.empty:
            continue
        worst = at_points(runs, "max_gap", **settings).max()
        seconds = at_points(runs, "mean_solve_seconds", **settings).mean()
        if "under" in network:
            limit = network["under"]
            published = f"under {percent_text(limit)} after {PUBLISHED['gap']['seconds']} s"
        else:
            limit = 1  # Any solution within twice its bound is more than the thesis had.
            published = "no solution"
        yield Claim(
            f"Gap of the exact model, {network['name']}",
            published,
            range_of(mean_gaps),
            verdict(holds=mean_gaps.max() < limit, better=worst < limit),
            f"mean gaps with {seconds:.1f} s a step; the worst step has {percent_text(worst)}",
        )
