"""Figures and findings for an operator's options, each where a campaign uses it."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from hitless.registry import BASELINE, BUILT_IN, FIXED, Can
from hitless.reporting import conditions
from hitless.reporting.axis import LOAD, Axis
from hitless.reporting.captions import label, led_by_loss, source_of
from hitless.reporting.charts import Chart
from hitless.reporting.exhibits import Part
from hitless.reporting.frames import as_baseline, groups, telling_apart, without_baseline
from hitless.results.stored_results import Campaign
from hitless.results.wording import percent

_SAVING = Axis.of("saving")
_THE_SAVING = f"the saving against {BASELINE}"
_MINUTES_A_DAY = 1440
_STEADYING_OPTIONS = ("churn_penalty", "epoch_steps")
"""The engines' options that give up some saving for fewer changes."""
_STEADY_ENGINES = [
    engine.name
    for engine in BUILT_IN
    if Can.ANY_START not in engine.can and engine.name not in (BASELINE, FIXED)
]
"""Those that reconfigure, but only within a structure of their own that keeps changes few."""


def parts(campaign: Campaign) -> Iterator[Part]:
    """Those of each option that the campaign uses; nothing unless every run has a saving."""
    frame = campaign.frame
    varied = set(campaign.axes)
    if frame["saving"].isna().any():
        return
    if "guard" in varied:
        yield from _guard(campaign)
    if varied.intersection(conditions.CONDITIONS):
        yield from conditions.parts(campaign)
    elif varied & {"forecast", "risk", "headroom"}:
        yield from _forecasts(campaign)
    if "cards" in varied:
        yield from _cards(campaign)
    if "cut_count" in frame or "worst_cut_share" in frame:
        yield from _failures(campaign)
    if "kwh" in frame:
        yield from _watts(campaign)
    if "churn_penalty" in varied or frame["engine"].isin(_STEADY_ENGINES).any():
        yield from _stability(campaign)


def _cases(
    campaign: Campaign, frame: pd.DataFrame, within: Sequence[str] = ()
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each group of runs that differ only in their seeds and the settings `within`, by name."""
    keys = ["network", *telling_apart(frame, ["network", *within], campaign.axes)]
    for values, runs in groups(frame, keys):
        yield label(keys, values) + source_of(runs), runs


def _guard(campaign: Campaign) -> Iterator[Part]:
    for name, runs in _cases(campaign, campaign.frame, within=["guard"]):
        means = runs.groupby("guard")[["saving", "blocking_steps"]].mean().to_dict("index")
        guarded = means.get(True)
        if guarded is None:
            continue
        finding = (
            f"{led_by_loss(name, runs)} the guard saves {percent(guarded['saving'])} "
            f"against {BASELINE} and blocks in {guarded['blocking_steps']:g} steps"
        )
        if free := means.get(False):
            finding += (
                f"; without it, {percent(free['saving'])} and {free['blocking_steps']:g} steps"
            )
        yield f"{finding}."
    yield from Chart(
        "guard",
        "The guard: saving and blocking",
        x=LOAD,
        ys=[_SAVING, Axis.of("blocking_steps")],
        series=["guard"],
    ).draw(campaign)


def _forecasts(campaign: Campaign) -> Iterator[Part]:
    frame = campaign.frame.copy()
    perfect = frame["forecast"] == "perfect"
    frame.loc[perfect, "headroom"] = None  # It has no effect there, so it is to name no line.
    for name, runs in _cases(campaign, frame[~perfect]):
        saving = percent(runs["saving"].mean())
        loss = percent(runs["blocked_share"].mean())
        yield f"{led_by_loss(name, runs)} {_THE_SAVING} is {saving} and the loss {loss}."
    for name, runs in _cases(campaign, frame[perfect]):
        saving = percent(runs["saving"].mean())
        yield f"{led_by_loss(name, runs)} perfect forecasts save {saving} against {BASELINE}."
    yield from Chart(
        "forecast",
        "Saving against loss",
        x=Axis.of("blocked_share", label="Lost traffic (%)"),
        ys=[_SAVING],
        series=["forecast", "headroom"],
        along=["risk"],
        note="Along each line the risk rises.",
    ).draw(campaign, frame)


def _with_cards(shares: "pd.Series[float]") -> list[str]:
    return [f"{percent(share)} with {cards}" for cards, share in shares.items()]


def _fragmentation(means: pd.DataFrame) -> "pd.Series[float]":
    """The share of the saving with the fewest cards that each kind of real cards uses up."""
    least_power = means["mean_power"]["fewest"]
    saved = means["baseline_mean_power"]["fewest"] - least_power
    extra_power = means["mean_power"].drop("fewest") - least_power
    shares: pd.Series[float] = extra_power / (saved or math.nan)
    return shares


def _cards(campaign: Campaign) -> Iterator[Part]:
    figures = ["saving", "mean_power", "baseline_mean_power"]
    for name, runs in _cases(campaign, campaign.frame, within=["cards"]):
        means = runs.groupby("cards", sort=False)[figures].mean()
        savings = ", ".join(_with_cards(means["saving"]))
        finding = f"{led_by_loss(name, runs)} {_THE_SAVING} is {savings}."
        if "fewest" in means.index:
            taken = " and ".join(_with_cards(_fragmentation(means)))
            finding += f" Of the published saving, fragmentation takes {taken}."
        yield finding
    yield from Chart(
        "cards",
        "Real cards and port choice",
        x=LOAD,
        ys=[_SAVING, Axis.of("changed_share")],
        series=["cards"],
        note="Fewest is the published pricing. "
        "Lowest and packed price the real cards, the baseline's too.",
    ).draw(campaign)


def _failures(campaign: Campaign) -> Iterator[Part]:
    frame = campaign.frame
    for name, runs in _cases(campaign, frame):
        mean = runs.mean(numeric_only=True)
        if mean.get("cut_count", 0) > 0:
            yield (
                f"On {name}, {runs['cut_count'].sum():g} cuts "
                f"lose {percent(mean['cut_loss_share'])} of the traffic "
                f"(baseline {percent(mean['baseline_cut_loss_share'])}), "
                f"and recovery takes {mean['recovery_minutes']:.0f} minutes "
                f"(baseline {mean['baseline_recovery_minutes']:.0f})."
            )
        if mean.get("worst_cut_share", 0) > 0:
            yield (
                f"On {name}, the worst single cut "
                f"would lose {percent(mean['worst_cut_share'])} at once "
                f"(baseline {percent(mean['baseline_worst_cut_share'])})."
            )
    both_sides = pd.concat([without_baseline(frame), as_baseline(frame)], ignore_index=True)
    yield from Chart(
        "failures",
        "What fibre cuts cost",
        x=LOAD,
        ys=[Axis.of("cut_loss_share"), Axis.of("recovery_minutes"), Axis.of("worst_cut_share")],
        note=f"{BASELINE.capitalize()} is the baseline.",
    ).draw(campaign, both_sides)


def _watts(campaign: Campaign) -> Iterator[Part]:
    frame = campaign.frame.dropna(subset=["kwh", "saving"])
    for name, runs in _cases(campaign, frame):
        minutes = runs["measured_steps"] * runs["interval"]
        saved_kwh_a_day = runs["saved_kwh"] * _MINUTES_A_DAY / minutes
        yield (
            f"{led_by_loss(name, runs)} {saved_kwh_a_day.mean():.1f} kWh are saved a day "
            f"against {BASELINE}: {percent(runs['saving'].mean())} of the load-dependent power and "
            f"{percent(runs['saving_of_total'].mean())} of the total."
        )
    curves = [
        frame.assign(curve="of the load-dependent power"),
        frame.assign(curve="of the total power", saving=frame["saving_of_total"]),
    ]
    chart = Chart("watts", "The saving in watts", x=LOAD, ys=[_SAVING], series=["curve"])
    yield from chart.draw(campaign, pd.concat(curves, ignore_index=True))


def _engines_with(option: str) -> list[str]:
    return [engine.name for engine in BUILT_IN if option in engine.options]


def _stability(campaign: Campaign) -> Iterator[Part]:
    frame = campaign.frame.copy()
    for option in _STEADYING_OPTIONS:  # It is to name only the runs of engines that heed it.
        frame[option] = frame[option].where(frame["engine"].isin(_engines_with(option)))
    for name, runs in _cases(campaign, frame):
        mean = runs.mean(numeric_only=True)
        yield (
            f"{led_by_loss(name, runs)} {_THE_SAVING} is {percent(mean['saving'])}, "
            f"with {percent(mean['rerouted_share'])} of the traffic rerouted "
            f"and {percent(mean['changed_share'])} of the circuits changed a step."
        )
    curves = [
        frame.assign(curve="traffic rerouted", share=frame["rerouted_share"]),
        frame.assign(curve="circuits changed", share=frame["changed_share"]),
    ]
    with_penalty = " and ".join(_engines_with("churn_penalty"))
    with_epochs = " and ".join(_engines_with("epoch_steps"))
    yield from Chart(
        "stability",
        "What stability costs",
        x=Axis("share", "Share a step (%)", percent=True),
        ys=[_SAVING],
        rows=["curve"],
        along=_STEADYING_OPTIONS,
        note=f"{with_penalty.capitalize()}'s points differ in their churn penalty, "
        f"{with_epochs}'s in their epoch.",
    ).draw(campaign, pd.concat(curves, ignore_index=True))
