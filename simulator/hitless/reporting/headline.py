"""How a page opens: its answer in a sentence, and a few figures with their units."""

from collections.abc import Iterator
from typing import NamedTuple

from hitless.registry import BASELINE, FIXED
from hitless.results.ladder import ALWAYS_ON, Ladder, Rung
from hitless.results.wording import (
    extrapolation,
    listed,
    loss_text,
    loss_warning,
    percent,
    power_text,
    power_unit,
    range_text,
    short_name,
    yearly_savings,
)

_IN_PLAIN_WORDS = {
    ALWAYS_ON: "keeping every circuit lit",
    BASELINE: "letting idle circuits sleep",
    f"same-forecast {BASELINE}": "letting them sleep by the same forecast",
    FIXED: "the best fixed routing found",
}
"""Each opponent, for a reader who has not met the ladder."""


class Tile(NamedTuple):
    """One figure at the top of a page."""

    value: str
    """With its unit."""
    label: str
    """What it is."""
    remark: str = ""
    """Its range, or what it must be read with."""


def _saving_clause(ladder: Ladder, rung: Rung) -> str | None:
    saving = ladder.spread(rung.saving)
    if saving is None or not ladder.comparable(rung):
        return None
    direction = "less" if saving.mean >= 0 else "more"
    return f"{percent(abs(saving.mean))} {direction} than {_IN_PLAIN_WORDS[rung.name]}"


def answer(ladder: Ladder) -> str:
    """What the engine saves. Where the sides lose unequal shares, that comes first."""
    summary = ladder.first
    clauses = [clause for rung in ladder.opponents if (clause := _saving_clause(ladder, rung))]
    savings = f"its load-dependent power is {listed(clauses[::-1])}"
    if warning := loss_warning(ladder):
        return f"{warning} Against those that lose as much, {savings}." if clauses else warning
    loss = ladder.spread(ladder.own.loss)
    if loss is None or not clauses:
        return "No saving is known: that takes steps with traffic after the warm-up."
    network = short_name(summary["scenario"]["network"])
    traffic = " with synthetic traffic" if summary["synthetic"] else ""
    lost = f"{percent(loss.mean)} of the traffic" if loss.mean else "no traffic"
    return f"On {network}{traffic}, {ladder.own.name} loses {lost}, and {savings}."


def tiles(ladder: Ladder) -> Iterator[Tile]:
    """The savings that count, the power, the loss, the changes, and with watts a year's savings."""
    for rung in reversed(ladder.opponents):
        saving = ladder.spread(rung.saving)
        if saving and ladder.comparable(rung):
            several = len(ladder.designs) > 1
            remark = f"{range_text(saving, percent)} over the designs" if several else "one design"
            yield Tile(percent(saving.mean), f"saved against {rung.name}", remark)
    if power := ladder.spread(ladder.own.power):
        yield Tile(
            f"{power_text(power.mean)} {power_unit(ladder.first)}", "mean load-dependent power"
        )
    if loss := ladder.spread(ladder.own.loss):
        yield Tile(loss_text(loss.mean), "of the traffic is lost")
    if changes := ladder.spread("mean_changes"):
        interval = ladder.first["scenario"]["interval"]
        yield Tile(f"{changes.mean:.1f} circuits", f"switched every {interval:g} minutes")
    yield from _yearly_tiles(ladder)


def _yearly_tiles(ladder: Ladder) -> Iterator[Tile]:
    for rung in reversed(ladder.opponents):
        if amounts := yearly_savings(ladder, rung):
            energy, *others = amounts
            remark = "; ".join([*others, extrapolation(ladder.first)])
            yield Tile(energy, f"saved a year against {rung.name}", remark)
