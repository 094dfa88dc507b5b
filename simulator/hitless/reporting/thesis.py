"""The figures and tables of Feller 2016, chapter 5 and annex B, as far as the results allow."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.patches import Patch

from hitless.inputs.scenario import SEEDS
from hitless.reporting.charts import (
    Axis,
    Chart,
    Exhibit,
    Part,
    finish,
    groups,
    label,
    led_by_loss,
    source_of,
    telling_apart,
)
from hitless.reporting.style import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    panels,
    plain,
    short_name,
)
from hitless.reporting.wording import percent
from hitless.results.campaign_folder import Campaign

LOAD = Axis("load", "Load (mean peak demand, circuits)", log=True)
_SEEDS_SHOWN = ("seed", "design_seed")
_SERIES = ("engine", "change_penalty")


def nearest(frame: pd.DataFrame, key: str, wanted: float) -> pd.DataFrame:
    """The rows at the value of a setting that lies closest to the wanted one."""
    distance = (frame[key] - wanted).abs()
    return pd.DataFrame(frame[(distance == distance.min()) | distance.isna()])


def as_baseline(frame: pd.DataFrame) -> pd.DataFrame:
    """Each run's baseline, as if it were a run of its own."""
    own = {name: frame[f"baseline_{name}"] for name in frame.columns if f"baseline_{name}" in frame}
    return frame.assign(**own).assign(engine="scaling", comparable=True)


def with_baseline(campaign: Campaign, frame: pd.DataFrame) -> pd.DataFrame:
    """Resource scaling once a point, taken from the baseline beside each run where it was not run itself."""
    implied = as_baseline(frame).assign(dimensioning=1.0)
    scaling = pd.concat([frame[frame["engine"] == "scaling"], implied]).assign(
        change_penalty=np.nan
    )
    of_engines = (
        "change_penalty",
        "threads",
        "time_limit",
        "solver",
        "formulation",
        "bound",
        "guard",
        "churn_penalty",
    )
    scaling = scaling.assign(**{key: np.nan for key in of_engines if key in campaign.axes})
    once = scaling.drop_duplicates(list({*campaign.axes, "dimensioning", *SEEDS}))
    return pd.concat([frame[frame["engine"] != "scaling"], once], ignore_index=True)


def _both_durations(frame: pd.DataFrame, column: str) -> pd.DataFrame:
    slow = frame.assign(**{column: frame[f"{column}_transient"]}, duration="slow changes")
    return pd.concat([frame.assign(duration="instant changes"), slow], ignore_index=True)


def findings(campaign: Campaign) -> Iterator[str]:
    frame = nearest(campaign.frame, "dimensioning", 1).dropna(subset="saving")
    frame = frame[frame["engine"] != "scaling"]
    for (network, power), part in groups(frame, ["network", "power"]):
        clauses = []
        for (engine,), rows in groups(part, ["engine"]):
            low, high = percent(rows["saving"].min()), percent(rows["saving"].max())
            clauses.append(f"{engine} saves {low if low == high else f'{low} to {high}'}")
        name = f"{short_name(network)} with {short_name(power)} power{source_of(part)}"
        yield f"{led_by_loss(name, part)} against scaling {'; '.join(clauses)}."


def parts(campaign: Campaign) -> Iterator[Part]:
    everything = with_baseline(campaign, campaign.frame)
    usual = nearest(everything, "dimensioning", 1)
    yield from _gaps(campaign)
    for name, title, y in (
        ("changes", "Changed circuits", Axis("mean_changes", "Changed circuits a step")),
        (
            "changed-share",
            "Changed circuits as a share of the active ones",
            Axis("changed_share", "Changed share (%)", True),
        ),
    ):
        note = (
            f"As figure 5.{2 if name == 'changes' else 3} of the thesis, at dimensioning "
            f"{usual['dimensioning'].iloc[0]:g}."
        )
        yield from Chart(name, title, LOAD, [y], _SERIES, ["power"], note=note).draw(
            campaign, usual
        )

    doubled = everything[(everything["engine"] == "scaling") & (everything["dimensioning"] == 2)]
    powers = pd.concat(
        [nearest(usual, "change_penalty", 1), doubled.assign(engine="scaling at dimensioning 2")]
    )
    yield from Chart(
        "power",
        "Mean power",
        LOAD,
        [Axis("mean_power", "Power (model units)")],
        ["engine", "duration"],
        ["power"],
        note="As figure 5.4. Slow changes take half an interval at full power.",
    ).draw(campaign, _both_durations(powers, "mean_power"))

    relative = _both_durations(usual[usual["engine"] != "scaling"], "saving")
    relative["relative_power"] = 1 - relative["saving"].astype(float)
    for number, ((power,), part) in enumerate(groups(relative, ["power"])):
        published = power in ("flat", "hierarchical")
        yield from Chart(
            f"relative-power-{power if published else number}",
            f"Power relative to the baseline, {short_name(power)} model",
            LOAD,
            [Axis("relative_power", "Share of baseline (%)", True, from_zero=False)],
            _SERIES,
            ["duration"],
            note="As figures 5.5 and 5.6.",
        ).draw(campaign, part)

    short = nearest(everything[everything["dimensioning"] < 1], "dimensioning", 0.8)
    if len(short):
        yield from Chart(
            "blocked-share",
            f"Blocked traffic at dimensioning {short['dimensioning'].iloc[0]:g}",
            LOAD,
            [Axis("excess_share", "Excess share (%)", True, log=True)],
            _SERIES,
            ["power"],
            note="As figure 5.7, in its measure: excess counts on every link that it overloads. "
            "The scale is logarithmic, except next to 0.",
            also=["blocked_share"],
        ).draw(campaign, short)
    yield from _tables(campaign)


def _gaps(campaign: Campaign) -> Iterator[Exhibit]:
    bounded = campaign.frame.dropna(subset="mean_gap")
    if bounded.empty:
        return
    steps = campaign.results.steps
    steps = steps[~steps["warmup"] & (steps["bound"] > 0)]
    steps = steps[["key"]].assign(gap=steps["cost"] / steps["bound"] - 1).merge(bounded, on="key")
    series = ["change_penalty", "dimensioning"]
    series += telling_apart(bounded, ["power", "network", "load", *series], campaign.axes)
    by = ["power", "network", *series, "load"]
    levels = {"whislo": 0.05, "q1": 0.25, "med": 0.5, "q3": 0.75, "whishi": 0.95}
    grouped = steps.groupby(by, dropna=False, sort=False)["gap"]
    data = pd.DataFrame(
        {f"gap_p{round(100 * q)}": grouped.quantile(q) for q in levels.values()}
    ).reset_index()
    if data.empty:
        return
    powers, networks, loads = (
        list(data["power"].unique()),
        list(data["network"].unique()),
        sorted(data["load"].unique()),
    )
    figure, grid = panels(len(powers), len(networks), 6.5 if len(networks) == 1 else 4.2, 2.8)
    lines, legend = groups(data, series), {}
    for k, (values, part) in enumerate(lines):
        colour, width = (GREEN, BLUE, VERMILION, ORANGE, PURPLE, SKY)[k % 6], 0.7 / len(lines)
        legend[label(series, values)] = Patch(color=colour)
        for row in part.to_dict("records"):
            box = {name: 100 * row[f"gap_p{round(100 * q)}"] for name, q in levels.items()}
            grid[powers.index(row["power"]), networks.index(row["network"])].bxp(
                [box],
                [loads.index(row["load"]) + (k + 0.5) * width - 0.35],
                widths=0.8 * width,
                showfliers=False,
                patch_artist=True,
                boxprops={"facecolor": colour},
                medianprops={"color": "black"},
                manage_ticks=False,
            )
    for (i, j), axes in np.ndenumerate(grid):
        axes.set_visible(bool(axes.patches))
        axes.set_xticks(range(len(loads)), [f"{load:g}" for load in loads])
        axes.set(xlim=(-0.6, len(loads) - 0.4), ylim=(0, None), ylabel="Gap (%)" * (j == 0))
        axes.set_xlabel(LOAD.label * (i == len(powers) - 1))
        axes.set_title(plain(label(["network", "power"], [networks[j], powers[i]])), fontsize=10)
    title = "Certified gaps" + source_of(bounded)
    finish(figure, title, legend)
    note = (
        "As figure 5.1: the 5, 25, 50, 75 and 95 % points of (cost - bound) / bound over the steps."
    )
    yield Exhibit(
        "gaps", title, data.assign(synthetic=bool(bounded["synthetic"].any())), figure, note
    )


def _tables(campaign: Campaign) -> Iterator[Exhibit]:
    frame = campaign.frame
    keys = list(
        dict.fromkeys(
            [
                "network",
                "power",
                "engine",
                "load",
                "dimensioning",
                *campaign.axes,
                *_SEEDS_SHOWN,
                "synthetic",
            ]
        )
    )
    exact = frame[frame["engine"] == "milp"]
    if len(exact):
        yield Exhibit(
            "exact-steps",
            "Hard steps of the exact model" + source_of(exact),
            exact[[*keys, "measured_steps", "fallback_steps", "blocking_steps"]],
            note="As tables 5.4 and 5.5. Where the thesis extended the time, milp falls back on its start. "
            "The steps that block are those that needed the blocking model.",
        )
    enough = frame[frame["dimensioning"] >= 1]
    if len(enough):
        blocking = enough[enough["blocking_steps"] > 0]
        yield Exhibit(
            "blocking-events",
            "Blocking at dimensioning 1 and above" + source_of(enough),
            blocking[
                [
                    *keys,
                    "measured_steps",
                    "blocking_steps",
                    "blocked_share",
                    "worst_blocked_share",
                    "worst_excess_share",
                ]
            ],
            note=f"As table 5.6: the {len(blocking)} of {len(enough)} scenarios that block. "
            "The worst step is given as a share of a mean interval's traffic.",
        )
