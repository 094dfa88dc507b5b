"""The page of `hitless limit`."""

import pandas as pd
from matplotlib.figure import Figure

from hitless.reporting.axis import Axis, begin_at_zero, set_scales
from hitless.reporting.exhibits import Exhibit
from hitless.reporting.files import write_files
from hitless.reporting.headline import Tile
from hitless.reporting.looks import MARK, Look
from hitless.reporting.style import BLUE, GREY, finish, panels
from hitless.results.limit import Limit
from hitless.results.limit_wording import (
    answer_sentence,
    doubts,
    limit_lines,
    limit_text,
    port_pairs_at_limit,
    sides,
    target_text,
)
from hitless.results.records import Row
from hitless.results.stored_results import user_engines
from hitless.results.wording import loss_text, run_title, short_name, traffic_label

_LOSS = Axis.of("blocked_share", label="Lost traffic (%)", log=True)
_LOOKS: dict[str, Look] = {
    "": {"color": BLUE, "marker": "o", "linestyle": "-"},
    "baseline_": {"color": GREY, "marker": "s", "linestyle": "--", "markerfacecolor": "white"},
}
_PANEL_INCHES = 2.2
_NOTE = "Each point is a whole run. The scale of the loss is logarithmic, except next to 0."


def report_limit(limit: Limit) -> list[str]:
    """The answer, what runs out first, and every trial."""
    answer = limit.summary
    tried = limit.tried.assign(synthetic=answer["synthetic"])
    exhibits = [
        Exhibit("limit", "Loss at each value tried", tried, _draw(answer, tried), _NOTE),
        Exhibit("trials", "Every trial", _trials(answer)),
    ]
    values = {
        "title": run_title(answer),
        "answer": answer_sentence(answer),
        "tiles": [_tile(answer, prefix) for prefix in sides(answer)],
        "doubts": list(doubts(answer)),
        "lines": list(limit_lines(answer)),
        "warnings": answer["warnings"],
        "command": answer["command"],
        "user_engines": user_engines([answer]),
    }
    findings = [answer_sentence(answer), *doubts(answer)]
    write_files(limit.folder, "limit.html", findings, exhibits, values)
    return findings


def _tile(answer: Row, prefix: str) -> Tile:
    name = sides(answer)[prefix]
    pairs = port_pairs_at_limit(answer, prefix)
    if pairs is None:
        return Tile("no limit found", name, "the easiest value tried misses the target")
    what = "traffic" if answer["vary"] == "growth" else "peaks"
    value = f"{limit_text(answer, prefix)} \N{MULTIPLICATION SIGN} the {what}"
    return Tile(value, name, f"on {pairs:,} port pairs, losing {target_text(answer)}")


def _trials(answer: Row) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "side": name,
            answer["vary"]: trial["value"],
            "loss": loss_text(trial["blocked_share"]),
            "target": "met" if trial["blocked_share"] <= answer["blocking_target"] else "missed",
            "port pairs": trial["installed_port_pairs"],
        }
        for prefix, name in sides(answer).items()
        for trial in answer[f"{prefix}tried"]
    )


def _draw(answer: Row, tried: pd.DataFrame) -> Figure:
    figure, grid = panels(1, 1, _PANEL_INCHES)
    axes = grid[0, 0]
    legend = {}
    for prefix, name in sides(answer).items():
        trials = pd.DataFrame(answer[f"{prefix}tried"])
        losses = trials["blocked_share"] * _LOSS.factor
        [line] = axes.plot(trials["value"], losses, markersize=3.5, linewidth=1, **_LOOKS[prefix])
        legend[f"{name}: {limit_text(answer, prefix)}"] = line
    legend["target"] = axes.axhline(answer["blocking_target"] * _LOSS.factor, **MARK)
    x = Axis.of_setting(answer["vary"])
    target = pd.DataFrame({"blocked_share": [answer["blocking_target"]]})
    set_scales(axes, x, _LOSS, pd.concat([tried.rename(columns={"value": x.column}), target]))
    begin_at_zero(axes, _LOSS, tried["blocked_share"])
    axes.set(xlabel=x.label, ylabel=_LOSS.label)
    finish(figure, f"{short_name(answer['scenario']['network'])}, {traffic_label(answer)}", legend)
    return figure
