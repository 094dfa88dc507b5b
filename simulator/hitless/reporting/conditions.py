"""What an operator's conditions cost: no knowledge of the future, spare capacity and protection."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hitless.inputs.scenario import SEEDS, defaults_of
from hitless.reporting.axis import Axis
from hitless.reporting.captions import label, source_of
from hitless.reporting.charts import Chart
from hitless.reporting.exhibits import Exhibit, Part
from hitless.reporting.frames import groups, nearest, telling_apart
from hitless.reporting.looks import Look
from hitless.reporting.style import BLUE, GREY, TYPE_POINTS, finish, panels, plain, wrapped
from hitless.results.ladder import ALWAYS_ON, Ladder, Rung
from hitless.results.records import Row
from hitless.results.stored_results import Campaign
from hitless.results.wording import (
    ladder_sentence,
    loss_text,
    percent,
    power_text,
    power_unit,
    saving_text,
    with_range,
)

CONDITIONS = ("lead", "react_minutes", "max_utilisation", "protect")
"""A campaign that varies one of these settings asks what they cost."""
_PART_OF_A_CONDITION = (*CONDITIONS, "forecast", "set_up_minutes", "risk")
_NONE = "none"
_NAME_INCHES = 1.2
"""The width of a condition's name."""
_CONDITION_INCHES = 0.42
_FRAME_INCHES = 0.8
"""The height of a panel's title and x axis."""
_BAR_HEIGHT = 0.36
"""In the distance between two conditions."""
_BESIDE_THE_BARS: Look = {
    "xytext": (3, 0),
    "textcoords": "offset points",
    "va": "center",
    "size": TYPE_POINTS,
}
_ROOM_FOR_REMARKS = 1.75
"""The x axis is this much longer than the longest bar."""
_NOTE = (
    "Each opponent keeps the same conditions, and with a real forecast has the same one. "
    "Bars are means over the designs. With protection, scaling is an easy opponent: it must light "
    "every link that any of its routings uses."
)


class _Condition(NamedTuple):
    """One set of conditions on one network."""

    name: str
    """The conditions in words."""
    ladder: Ladder
    """The runs under them, one for each design."""

    @property
    def opponent(self) -> Rung:
        """Resource scaling that knows no more than the run."""
        return next(rung for rung in self.ladder.opponents if rung.name != ALWAYS_ON)


def _name(scenario: Row) -> str:
    words = []
    if scenario["forecast"] != "perfect":
        words.append(f"{scenario['forecast']} forecast, lead {scenario['lead']}")
    if scenario["react_minutes"] is not None:
        words.append(f"reaction in {scenario['react_minutes']:g} min")
    if scenario["max_utilisation"] < 1:
        words.append(f"{percent(scenario['max_utilisation'], digits=0)} utilisation")
    if scenario["protect"] != "none":
        words.append("protection")
    return ", ".join(words) or _NONE


def _cases(campaign: Campaign) -> dict[str, list[_Condition]]:
    """For each network, or whatever else varies: its conditions, at the most usual risk."""
    frame = nearest(campaign.frame, "risk", defaults_of("risk")["risk"])
    summaries = {summary["key"]: summary for _, summary in campaign.runs}
    keys = ["network", *telling_apart(frame, ["network", *_PART_OF_A_CONDITION], campaign.axes)]
    cases = {}
    for values, runs in groups(frame, keys):
        designs: defaultdict[str, list[Row]] = defaultdict(list)
        for key in runs["key"]:
            designs[_name(summaries[key]["scenario"])].append(summaries[key])
        conditions = [_Condition(name, Ladder(found)) for name, found in designs.items()]
        cases[label(keys, values) + source_of(runs)] = conditions
    return cases


def parts(campaign: Campaign) -> Iterator[Part]:
    """A finding, a row and a pair of bars for each set of conditions, and the headroom's curve."""
    cases = _cases(campaign)
    for case, conditions in cases.items():
        for condition in conditions:
            yield f"On {case} (conditions: {condition.name}), {ladder_sentence(condition.ladder)}"
    table = savings_table(campaign)
    note = "Means over the designs, with the least and the most in brackets."
    yield Exhibit("condition-savings", "Savings under each condition", table, note=note)
    title = f"What each condition costs{source_of(campaign.frame)}"
    yield Exhibit("conditions", title, _numbers(cases), _draw(title, cases), _NOTE)
    yield from _headroom(campaign)


def savings_table(campaign: Campaign) -> pd.DataFrame:
    """A row of texts for each case and set of conditions: power, loss, and each saving."""
    rows = [
        {"scenario": case} | _row(condition)
        for case, conditions in _cases(campaign).items()
        for condition in conditions
    ]
    return pd.DataFrame(rows).fillna("")


def _row(condition: _Condition) -> Row:
    ladder = condition.ladder
    return {
        "conditions": condition.name,
        "power": with_range(ladder.spread(ladder.own.power), power_text),
        "loss": with_range(ladder.spread(ladder.own.loss), loss_text),
        **{f"against {rung.name}": saving_text(ladder, rung) for rung in ladder.opponents},
    }


def _numbers(cases: dict[str, list[_Condition]]) -> pd.DataFrame:
    tables = {
        (case, condition.name): condition.ladder.summary
        for case, conditions in cases.items()
        for condition in conditions
    }
    levels = ["scenario", "conditions"]
    return pd.concat(tables, names=levels).reset_index(levels)


def _draw(title: str, cases: dict[str, list[_Condition]]) -> Figure:
    height = max(map(len, cases.values())) * _CONDITION_INCHES + _FRAME_INCHES
    figure, grid = panels(len(cases), 1, height)
    legend: dict[str, object] = {}
    for axes, (case, conditions) in zip(grid.flat, cases.items(), strict=True):
        legend |= _draw_case(axes, conditions)
        axes.set_title(plain(case))
    finish(figure, title, legend)
    return figure


def _mean_power(ladder: Ladder, rung: Rung) -> float:
    spread = ladder.spread(rung.power)
    return spread.mean if spread else 0.0


def _draw_case(axes: Axes, conditions: list[_Condition]) -> dict[str, object]:
    """Returns the legend's handles."""
    legend: dict[str, object] = {}
    for place, condition in enumerate(conditions):
        ladder = condition.ladder
        theirs = _mean_power(ladder, condition.opponent)
        ours = _mean_power(ladder, ladder.own)
        offset = _BAR_HEIGHT / 2
        legend["resource scaling"] = axes.barh(place - offset, theirs, _BAR_HEIGHT, color=GREY)
        own_bar = axes.barh(place + offset, ours, _BAR_HEIGHT, color=BLUE, hatch="//", ec="white")
        legend[ladder.own.name] = own_bar
        axes.annotate(_remark(condition), (max(ours, theirs), place), **_BESIDE_THE_BARS)
    names = [wrapped(_short_name(condition, conditions), _NAME_INCHES) for condition in conditions]
    axes.set_yticks(range(len(names)), names)
    axes.invert_yaxis()
    axes.set_xlim(0, axes.get_xlim()[1] * _ROOM_FOR_REMARKS)
    axes.set_xlabel(f"Mean power ({power_unit(conditions[0].ladder.first)})")
    axes.grid(axis="y", visible=False)
    return legend


def _short_name(condition: _Condition, conditions: list[_Condition]) -> str:
    """One that only joins all the others needs no more words."""
    others = [other.name for other in conditions if other.name not in (condition.name, _NONE)]
    joins_them = len(others) > 1 and condition.name == ", ".join(others)
    return "all together" if joins_them else condition.name


def _remark(condition: _Condition) -> str:
    ladder = condition.ladder
    saving = ladder.spread(condition.opponent.saving)
    counts = saving and ladder.comparable(condition.opponent)
    remark = f"saves {percent(saving.mean)}" if saving and counts else "not comparable"
    loss = ladder.spread(ladder.own.loss)
    return f"{remark}\nloses {percent(loss.mean)}" if loss and loss.mean else remark


def _headroom(campaign: Campaign) -> Iterator[Part]:
    """The runs that differ from some other in their risk alone, and so not in their seeds."""
    if "risk" not in campaign.axes:
        return
    others = [key for key in (*campaign.axes, *SEEDS) if key != "risk"]
    sweeps = [runs for _, runs in groups(campaign.frame, others) if runs["risk"].nunique() > 1]
    if not sweeps:
        return
    yield from Chart(
        "headroom",
        "Saving against loss as the headroom varies",
        x=Axis.of("blocked_share", label="Lost traffic (%)"),
        ys=[
            Axis.of("saving_vs_same_forecast", label="Saving, same forecast (%)"),
            Axis.of("saving", label="Saving, perfect forecast (%)"),
        ],
        along=["risk"],
        note="Savings are against resource scaling with the same forecast, and with a perfect one. "
        "Along each line the risk rises, and so the headroom falls.",
    ).draw(campaign, pd.concat(sweeps))
