"""Engines compared seed by seed.

Runs with the same seeds share their traffic and their design, whose luck moves a power by more
than most engines differ. So the difference is taken within each pair, and then averaged.
"""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from hitless.inputs.scenario import SEEDS
from hitless.registry import DEFAULT
from hitless.reporting.captions import label, source_of
from hitless.reporting.exhibits import Exhibit, Part
from hitless.reporting.frames import groups, telling_apart
from hitless.reporting.style import BLACK, BLUE, finish, panels, plain, wrapped
from hitless.results.averaging import comparable
from hitless.results.stored_results import Campaign, with_intervals
from hitless.results.wording import counted, percent

_PER_CENT = 100
_MOST_ROWS = 24
"""More comparisons than this are left to the table."""
_ROW_INCHES = 0.36
_FRAME_INCHES = 0.5
_NAME_INCHES = 1.6
_NOTE = (
    "Each pair of runs has the same seeds, traffic and hardware. Intervals are 95 % confidence "
    "intervals of the mean difference (Student's t), and need at least two pairs."
)


def _pairs(campaign: Campaign, reference: str) -> pd.DataFrame:
    """A row for each run that has a twin with the reference engine."""
    frame = campaign.frame[campaign.frame["mean_power"].astype(float) > 0]
    settings = [key for key in campaign.axes if key != "engine"]
    named = ["network", *telling_apart(frame, ["network"], settings)]
    rows = []
    for values, runs in groups(frame, [*named, *SEEDS]):
        twins = runs[runs["engine"] == reference].to_dict("records")
        others = runs[runs["engine"] != reference].to_dict("records")
        rows += [
            {
                "scenario": label(named, values[: len(named)]),
                "engine": run["engine"],
                "difference": run["mean_power"] / twin["mean_power"] - 1,
                "comparable": comparable(run["blocked_share"], twin["blocked_share"]),
            }
            for twin in twins[:1]
            for run in others
        ]
    return pd.DataFrame(rows)


def _verdict(mean: float, half_width: float, comparable_share: float) -> str:
    if comparable_share < 1:
        return "not comparable"
    if pd.isna(half_width):
        return "one pair only"
    if abs(mean) <= half_width:
        return "no clear difference"
    return "draws more" if mean > 0 else "draws less"


def _means(pairs: pd.DataFrame, reference: str) -> pd.DataFrame:
    means = with_intervals(pairs, ["scenario", "engine"], ["difference", "comparable"])
    verdicts = map(_verdict, means["difference"], means["difference_ci95"], means["comparable"])
    table = means[["scenario", "engine"]].assign(against=reference, pairs=means["repetitions"])
    return table.join(means[["difference", "difference_ci95"]]).assign(verdict=list(verdicts))


def parts(campaign: Campaign) -> Iterator[Part]:
    """Each engine against the default one, or else against the first; nothing without a pair."""
    engines = list(campaign.frame["engine"].unique())
    reference = DEFAULT if DEFAULT in engines else engines[0]
    pairs = _pairs(campaign, reference)
    if pairs.empty:
        return
    source = source_of(campaign.frame)
    means = _means(pairs, reference)
    for (engine,), rows in groups(means[means["pairs"] > 1], ["engine"]):
        yield f"Seed by seed{source}, {engine} against {reference}: {_finding(rows)}."
    title = f"Engines against {reference}, seed by seed{source}"
    yield Exhibit("paired-table", title, _in_words(means), note=_NOTE)
    if len(means) <= _MOST_ROWS and (means["pairs"] > 1).any():
        data = means.assign(synthetic=bool(source))
        yield Exhibit("paired", title, data, _draw(title, pairs, means), _NOTE)


def _difference_text(mean: float, half_width: float) -> str:
    return percent(mean) if pd.isna(half_width) else f"{percent(mean)} ± {percent(half_width)}"


def _finding(rows: pd.DataFrame) -> str:
    if len(rows) > 1:
        counts = rows["verdict"].value_counts()
        return ", ".join(f"{text} in {counted(count, 'case')}" for text, count in counts.items())
    row = rows.iloc[0]
    difference = _difference_text(row["difference"], row["difference_ci95"])
    return f"{row['verdict']} ({difference} of the power, {counted(row['pairs'], 'pair')})"


def _in_words(means: pd.DataFrame) -> pd.DataFrame:
    texts = map(_difference_text, means["difference"], means["difference_ci95"])
    table = means.drop(columns="difference_ci95").assign(difference=list(texts))
    return table.rename(columns={"difference": "more power"})


def _draw(title: str, pairs: pd.DataFrame, means: pd.DataFrame) -> Figure:
    figure, grid = panels(1, 1, len(means) * _ROW_INCHES + _FRAME_INCHES)
    axes = grid[0, 0]
    legend = {}
    names = []
    by_row = dict(groups(pairs, ["scenario", "engine"]))
    for place, row in enumerate(means.to_dict("records")):
        singles = _PER_CENT * by_row[row["scenario"], row["engine"]]["difference"]
        [legend["one pair"]] = axes.plot(singles, [place] * len(singles), "|", color=BLACK)
        mean = _PER_CENT * row["difference"]
        half_width = _PER_CENT * row["difference_ci95"]
        legend["mean, 95 % interval"] = axes.errorbar(
            mean, place, xerr=half_width, fmt="o", color=BLUE, markersize=4, linewidth=1.2
        )
        doubt = " (not comparable)" if row["verdict"] == "not comparable" else ""
        names.append(wrapped(plain(f"{row['engine']}: {row['scenario']}{doubt}"), _NAME_INCHES))
    axes.axvline(0, color=BLACK, linewidth=0.8)
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.set_xlabel(f"More power than {means['against'].iloc[0]} (%)")
    finish(figure, title, legend)
    return figure
