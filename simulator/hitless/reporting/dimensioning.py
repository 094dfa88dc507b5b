"""The what-if: how little hardware each engine needs, and how much growth it bears.

Both questions sweep one factor, and look for the most demanding value that still blocks no more
than the campaign's target.
"""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from hitless.registry import BASELINE
from hitless.reporting.axis import Axis
from hitless.reporting.captions import label, source_of
from hitless.reporting.charts import Chart
from hitless.reporting.exhibits import Part
from hitless.reporting.frames import groups, telling_apart
from hitless.results.metrics import metric_with_key
from hitless.results.stored_results import Campaign
from hitless.results.wording import percent


class _Sweep(NamedTuple):
    """A factor that a campaign may vary."""

    axis: Axis
    """Its column is the setting."""
    other: str
    """The other factor, which is held at 1 where the runs allow."""
    more_is_harder: bool
    """Whether a higher value blocks more."""
    verb: str
    """What stands between an engine and its limit in a finding."""
    title: str
    """That of the chart."""


_DIMENSIONING = _Sweep(
    Axis.of_setting("dimensioning"),
    other="growth",
    more_is_harder=False,
    verb="needs a dimensioning factor of",
    title="Blocking and power by installed hardware",
)
_GROWTH = _Sweep(
    Axis.of_setting("growth"),
    other="dimensioning",
    more_is_harder=True,
    verb="bears a growth of",
    title="Blocking and power as traffic grows",
)
_HARDWARE = ("installed_port_pairs", "installed_cards", "installed_chassis")
_THESIS_FACTORS = 3
"""The thesis's grid has this many dimensioning factors at each load, and is no sweep."""


def parts(campaign: Campaign) -> Iterator[Part]:
    """The findings and charts of each factor that the campaign sweeps."""
    frame = campaign.frame.dropna(subset="blocked_share")
    most_without_a_sweep = _THESIS_FACTORS if frame["load"].nunique() > 1 else 1
    for sweep in (_DIMENSIONING, _GROWTH):
        key = sweep.axis.column
        if frame[key].nunique() > most_without_a_sweep:
            alone = frame[frame[sweep.other] == 1]
            yield from _sweep_parts(campaign, alone if alone[key].nunique() > 1 else frame, sweep)


def _sweep_parts(campaign: Campaign, runs: pd.DataFrame, sweep: _Sweep) -> Iterator[Part]:
    key = sweep.axis.column
    target = campaign.description["report"]["blocking_target"]
    case_keys = ["network", *telling_apart(runs, ["network", "engine", key], campaign.axes)]
    for values, case in groups(runs, case_keys):
        if case[key].nunique() > 1:
            name = label(case_keys, values) + source_of(case)
            yield f"To block at most {percent(target)} on {name}, {_answer(case, sweep, target)}."

    yield from Chart(
        key,
        sweep.title,
        x=sweep.axis,
        ys=[Axis.of("blocked_share", log=True), Axis.of("mean_power")],
        note=f"{BASELINE.capitalize()} is static routing. "
        "The blocking scale is logarithmic, except next to 0.",
        marks={"blocking target": target},
    ).draw(campaign, runs)
    if sweep is _DIMENSIONING:
        yield from Chart(
            "hardware",
            "Installed hardware",
            x=sweep.axis,
            ys=[Axis.of(count) for count in _HARDWARE],
            series=(),
            note="It is the same for every engine.",
        ).draw(campaign, runs.assign(engine=""))


def _limit(runs: pd.DataFrame, sweep: _Sweep, target: float) -> "pd.Series[float] | None":
    """The most demanding factor that meets the target, as do all easier ones, with its hardware."""
    means = runs.groupby(sweep.axis.column)[["blocked_share", *_HARDWARE]].mean()
    easiest_first = means.sort_index(ascending=sweep.more_is_harder)
    met_so_far = (easiest_first["blocked_share"] <= target).cummin()
    if not met_so_far.any():
        return None
    return easiest_first[met_so_far].reset_index().iloc[-1]


def _answer(case: pd.DataFrame, sweep: _Sweep, target: float) -> str:
    """Each engine's limit in words, with static routing's first."""
    key = sweep.axis.column
    hardest = case[key].max() if sweep.more_is_harder else case[key].min()
    limits = {engine: _limit(runs, sweep, target) for (engine,), runs in groups(case, ["engine"])}
    static = limits.get(BASELINE)
    clauses = []
    for engine in sorted(limits, key=lambda engine: engine != BASELINE):
        name = "static routing" if engine == BASELINE else f"reconfiguration ({engine})"
        limit = limits[engine]
        if limit is None:
            clauses.append(f"{name} misses it at every factor tried")
            continue
        clause = f"{name} {sweep.verb} {limit[key]:g}"
        if limit[key] == hardest:
            clause += " (the end of the range tried)"
        if sweep is _DIMENSIONING and engine != BASELINE and static is not None:
            clause += f", which spares {_spared(limit, static)}"
        clauses.append(clause)
    return "; ".join(clauses)


def _spared(limit: "pd.Series[float]", static: "pd.Series[float]") -> str:
    """The hardware that an engine's limit does without, of that at static routing's limit."""

    def amount(key: str) -> str:
        noun = metric_with_key(key).label.removeprefix("Installed ")
        return f"{static[key] - limit[key]:.0f} of {static[key]:.0f} {noun}"

    share = 1 - limit["installed_port_pairs"] / static["installed_port_pairs"]
    if share > 0:
        port_pairs, cards, chassis = map(amount, _HARDWARE)
        return f"{port_pairs} ({percent(share)}), {cards} and {chassis}"
    return "no hardware"
