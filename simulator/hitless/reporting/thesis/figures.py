"""The figures of the thesis's chapter 5 and annex B, as far as a campaign's results allow."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hitless.inputs.scenario import SEEDS
from hitless.registry import BASELINE
from hitless.reporting.axis import LOAD, Axis
from hitless.reporting.captions import led_by_loss, source_of
from hitless.reporting.charts import Chart
from hitless.reporting.exhibits import Exhibit, Part
from hitless.reporting.frames import as_baseline, distinct, groups, nearest, without_baseline
from hitless.reporting.thesis.gaps import gap_boxes
from hitless.reporting.thesis.published import AMPLE_DIMENSIONING, PUBLISHED, SCARCE_DIMENSIONING
from hitless.reporting.thesis.tables import blocking_events, exact_steps
from hitless.results.stored_results import Campaign
from hitless.results.wording import percent, short_name

_SERIES = ("engine", "change_penalty")
_IGNORED_BY_THE_BASELINE = (
    "threads",
    "time_limit",
    "solver",
    "formulation",
    "bound",
    "guard",
    "churn_penalty",
)
"""Like the change penalty, these settings give it no further lines."""


def findings(campaign: Campaign) -> Iterator[str]:
    """For each network and power model, the range of each engine's savings."""
    usual = nearest(campaign.frame, "dimensioning", 1).dropna(subset="saving")
    for (network, power), case in groups(without_baseline(usual), ["network", "power"]):
        name = f"{short_name(network)} with {short_name(power)} power{source_of(case)}"
        clauses = [_savings_clause(engine, runs) for (engine,), runs in groups(case, ["engine"])]
        yield f"{led_by_loss(name, case)} against {BASELINE} {'; '.join(clauses)}."


def _savings_clause(engine: str, runs: pd.DataFrame) -> str:
    least = percent(runs["saving"].min())
    most = percent(runs["saving"].max())
    if least == most:
        return f"{engine} saves {most}"
    return f"{engine} saves {least} to {most}"


def parts(campaign: Campaign) -> Iterator[Part]:
    """Figures 5.1 to 5.7 and tables 5.4 to 5.6, in that order."""
    runs = _with_baseline(campaign)
    usual = _usually_dimensioned(runs)
    yield from gap_boxes(campaign)
    yield from _changes(campaign, usual)
    yield from _power(campaign, runs, usual)
    yield from _relative_power(campaign, usual)
    yield from _blocking(campaign, runs)
    yield from exact_steps(campaign)
    yield from blocking_events(campaign)


def _with_baseline(campaign: Campaign) -> pd.DataFrame:
    """The campaign's runs, with one run of the baseline for each point and seed.

    Where the grid has none, it is the one that ran beside another engine, at dimensioning 1.
    """
    frame = campaign.frame
    in_the_grid = frame[frame["engine"] == BASELINE]
    beside_others = as_baseline(frame).assign(dimensioning=1.0)
    ignored = ["change_penalty", *(key for key in _IGNORED_BY_THE_BASELINE if key in campaign.axes)]
    baselines = pd.concat([in_the_grid, beside_others]).assign(**dict.fromkeys(ignored, np.nan))
    once = baselines.drop_duplicates(distinct(*campaign.axes, "dimensioning", *SEEDS))
    return pd.concat([without_baseline(frame), once], ignore_index=True)


def _usually_dimensioned(runs: pd.DataFrame) -> pd.DataFrame:
    """The engines' runs nearest to dimensioning 1, and the baseline's, which always has it."""
    sides = (without_baseline(runs), runs[runs["engine"] == BASELINE])
    return pd.concat([nearest(side, "dimensioning", 1) for side in sides])


def _both_durations(runs: pd.DataFrame, figure: str) -> pd.DataFrame:
    """Each run twice: with this figure as it is, and as it would be with slow changes."""
    instant = runs.assign(duration="instant changes")
    slow = runs.assign(duration="slow changes", **{figure: runs[f"{figure}_transient"]})
    return pd.concat([instant, slow], ignore_index=True)


def _changes(campaign: Campaign, usual: pd.DataFrame) -> Iterator[Exhibit]:
    dimensioning = usual["dimensioning"].iloc[0]
    for number, name, title, figure in (
        ("5.2", "changes", "Changed circuits", "mean_changes"),
        ("5.3", "changed-share", "Changed circuits as a share of the active ones", "changed_share"),
    ):
        yield from Chart(
            name,
            title,
            x=LOAD,
            ys=[Axis.of(figure)],
            series=_SERIES,
            rows=["power"],
            note=f"As figure {number} of the thesis, at dimensioning {dimensioning:g}.",
        ).draw(campaign, usual)


def _power(campaign: Campaign, runs: pd.DataFrame, usual: pd.DataFrame) -> list[Exhibit]:
    ample = runs[(runs["engine"] == BASELINE) & (runs["dimensioning"] == AMPLE_DIMENSIONING)]
    lines = [
        nearest(usual, "change_penalty", 1),
        ample.assign(engine=f"{BASELINE} at dimensioning {AMPLE_DIMENSIONING}"),
    ]
    return Chart(
        "power",
        "Mean power",
        x=LOAD,
        ys=[Axis.of("mean_power")],
        series=["engine", "duration"],
        rows=["power"],
        note="As figure 5.4. Slow changes take half an interval at full power.",
    ).draw(campaign, _both_durations(pd.concat(lines), "mean_power"))


def _relative_power(campaign: Campaign, usual: pd.DataFrame) -> Iterator[Exhibit]:
    runs = _both_durations(without_baseline(usual), "saving")
    runs["relative_power"] = 1 - runs["saving"].astype(float)
    for number, ((power,), of_model) in enumerate(groups(runs, ["power"])):
        # Any other model may be a path, which is no part of a file name.
        suffix = power if power in PUBLISHED["power_models"] else number
        yield from Chart(
            f"relative-power-{suffix}",
            f"Power relative to the baseline, {short_name(power)} model",
            x=LOAD,
            ys=[Axis("relative_power", "Share of baseline (%)", percent=True, from_zero=False)],
            series=_SERIES,
            rows=["duration"],
            note="As figures 5.5 and 5.6.",
        ).draw(campaign, of_model)


def _blocking(campaign: Campaign, runs: pd.DataFrame) -> list[Exhibit]:
    scarce = nearest(runs[runs["dimensioning"] < 1], "dimensioning", SCARCE_DIMENSIONING)
    if scarce.empty:
        return []
    return Chart(
        "blocked-share",
        f"Blocked traffic at dimensioning {scarce['dimensioning'].iloc[0]:g}",
        x=LOAD,
        ys=[Axis.of("excess_share", log=True)],
        series=_SERIES,
        rows=["power"],
        note="As figure 5.7, in its measure: excess counts on every link that it overloads. "
        "The scale is logarithmic, except next to 0.",
        also=["blocked_share"],
    ).draw(campaign, scarce)
