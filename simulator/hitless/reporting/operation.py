"""Figures and findings for an operator's options, each where a campaign uses it."""

from collections.abc import Iterator, Sequence

import pandas as pd

from hitless.reporting.charts import (
    Axis,
    Chart,
    Part,
    groups,
    label,
    led_by_loss,
    source_of,
    telling_apart,
)
from hitless.reporting.thesis import LOAD, as_baseline
from hitless.reporting.wording import percent
from hitless.results.campaign_folder import Campaign

_SAVING = Axis("saving", "Saving (%)", True)


def _cases(
    campaign: Campaign, frame: pd.DataFrame, within: Sequence[str] = ()
) -> Iterator[tuple[str, pd.DataFrame]]:
    """The rows that differ only in the keys `within` and the seed, with a name for each such group."""
    keys = ["network", *telling_apart(frame, ["network", *within], campaign.axes)]
    for values, rows in groups(frame, keys):
        yield label(keys, values) + source_of(rows), rows


def _guard(campaign: Campaign) -> Iterator[Part]:
    for name, rows in _cases(campaign, campaign.frame, ["guard"]):
        both = rows.groupby("guard")[["saving", "blocking_steps"]].mean()
        if list(both.index) == [True]:
            yield (
                f"{led_by_loss(name, rows)} the guard saves {percent(both['saving'].sum())} and blocks in "
                f"{both['blocking_steps'].sum():g} steps."
            )
        if len(both) == 2:
            (free, trapped), (kept, blocked) = both.to_numpy().tolist()
            yield (
                f"{led_by_loss(name, rows)} the guard saves {percent(kept)} and blocks in {blocked:g} steps; "
                f"without it, {percent(free)} and {trapped:g} steps."
            )
    ys = [_SAVING, Axis("blocking_steps", "Steps that block")]
    yield from Chart("guard", "The guard: saving and blocking", LOAD, ys, ["guard"]).draw(campaign)


def _forecasts(campaign: Campaign) -> Iterator[Part]:
    frame = campaign.frame.copy()
    frame.loc[frame["forecast"] == "perfect", "headroom"] = None
    for name, rows in _cases(campaign, frame[frame["forecast"] != "perfect"]):
        yield (
            f"{led_by_loss(name, rows)} the saving is {percent(rows['saving'].mean())} and the loss "
            f"{percent(rows['blocked_share'].mean())}."
        )
    for name, rows in _cases(campaign, frame[frame["forecast"] == "perfect"]):
        yield f"{led_by_loss(name, rows)} perfect forecasts save {percent(rows['saving'].mean())}."
    yield from Chart(
        "forecast",
        "Saving against loss",
        Axis("blocked_share", "Lost traffic (%)", True),
        [_SAVING],
        ["forecast", "headroom"],
        along=["risk"],
        note="Along each line the risk rises.",
    ).draw(campaign, frame)


def _cards(campaign: Campaign) -> Iterator[Part]:
    for name, rows in _cases(campaign, campaign.frame, ["cards"]):
        means = rows.groupby("cards", sort=False)[
            ["saving", "mean_power", "baseline_mean_power"]
        ].mean()
        clauses = [f"{percent(saving)} with {cards}" for cards, saving in means["saving"].items()]
        text = f"{led_by_loss(name, rows)} the saving is {', '.join(clauses)}."
        if "fewest" in means.index:
            powers, ideal = means["mean_power"], means.xs("fewest").to_dict()
            saved = ideal["baseline_mean_power"] - ideal["mean_power"] or float("nan")
            taken = (powers.drop("fewest") - ideal["mean_power"]) / saved
            clauses = [f"{percent(share)} with {cards}" for cards, share in taken.items()]
            text += f" Of the published saving, fragmentation takes {' and '.join(clauses)}."
        yield text
    note = "Fewest is the published pricing. Lowest and packed price the real cards, the baseline's too."
    ys = [_SAVING, Axis("changed_share", "Changed share (%)", True)]
    yield from Chart("cards", "Real cards and port choice", LOAD, ys, ["cards"], note=note).draw(
        campaign
    )


def _failures(campaign: Campaign) -> Iterator[Part]:
    frame = campaign.frame
    for name, rows in _cases(campaign, frame):
        mean = rows.mean(numeric_only=True)
        if mean.get("cut_count", 0) > 0:
            yield (
                f"On {name}, {rows['cut_count'].sum():g} cuts lose {percent(mean['cut_loss_share'])} of the traffic "
                f"(baseline {percent(mean['baseline_cut_loss_share'])}), and recovery takes "
                f"{mean['recovery_minutes']:.0f} minutes (baseline {mean['baseline_recovery_minutes']:.0f})."
            )
        if mean.get("worst_cut_share", 0) > 0:
            yield (
                f"On {name}, the worst single cut would lose {percent(mean['worst_cut_share'])} at once (baseline "
                f"{percent(mean['baseline_worst_cut_share'])})."
            )
    ys = [
        Axis("cut_loss_share", "Traffic lost to cuts (%)", True),
        Axis("recovery_minutes", "Minutes with loss, a cut"),
        Axis("worst_cut_share", "Worst cut's loss (%)", True),
    ]
    yield from Chart(
        "failures", "What fibre cuts cost", LOAD, ys, note="Scaling is the baseline."
    ).draw(
        campaign,
        pd.concat([frame[frame["engine"] != "scaling"], as_baseline(frame)], ignore_index=True),
    )


def _watts(campaign: Campaign) -> Iterator[Part]:
    frame = campaign.frame.dropna(subset=["kwh", "saving"])
    frame = frame.assign(
        saved_kwh_a_day=frame["saved_kwh"] * 1440 / (frame["measured_steps"] * frame["interval"])
    )
    for name, rows in _cases(campaign, frame):
        yield (
            f"{led_by_loss(name, rows)} {rows['saved_kwh_a_day'].mean():.1f} kWh are saved a day: "
            f"{percent(rows['saving'].mean())} of the load-dependent power and "
            f"{percent(rows['saving_of_total'].mean())} of the total."
        )
    total = frame.assign(curve="of the total power", saving=frame["saving_of_total"])
    both = pd.concat([frame.assign(curve="of the load-dependent power"), total], ignore_index=True)
    yield from Chart("watts", "The saving in watts", LOAD, [_SAVING], ["curve"]).draw(
        campaign, both
    )


def _stability(campaign: Campaign) -> Iterator[Part]:
    frame = campaign.frame.copy()
    for key, engine in (("churn_penalty", "groom"), ("epoch_steps", "stable")):
        frame[key] = frame[key].where(frame["engine"] == engine)
    for name, rows in _cases(campaign, frame):
        mean = rows.mean(numeric_only=True)
        yield (
            f"{led_by_loss(name, rows)} the saving is {percent(mean['saving'])}, "
            f"with {percent(mean['rerouted_share'])} of the traffic "
            f"rerouted and {percent(mean['changed_share'])} of the circuits changed a step."
        )
    measures = {"rerouted_share": "traffic rerouted", "changed_share": "circuits changed"}
    both = pd.concat(
        [frame.assign(curve=text, share=frame[column]) for column, text in measures.items()],
        ignore_index=True,
    )
    yield from Chart(
        "stability",
        "What stability costs",
        Axis("share", "Share a step (%)", True),
        [_SAVING],
        rows=["curve"],
        along=["churn_penalty", "epoch_steps"],
        note="Groom's points differ in their churn penalty, stable's in their epoch.",
    ).draw(campaign, both)


def parts(campaign: Campaign) -> Iterator[Part]:
    frame, axes = campaign.frame, campaign.axes
    if frame["saving"].isna().any():
        return
    for wanted, topic in (
        ("guard" in axes, _guard),
        (not {"forecast", "risk", "headroom"}.isdisjoint(axes), _forecasts),
        ("cards" in axes, _cards),
        ("cut_count" in frame or "worst_cut_share" in frame, _failures),
        ("kwh" in frame, _watts),
        ("churn_penalty" in axes or frame["engine"].isin(["stable", "bypass"]).any(), _stability),
    ):
        if wanted:
            yield from topic(campaign)
