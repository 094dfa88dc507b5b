"""Results in words: numbers, names, and a ladder with each saving's opponent, window and range."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hitless.registry import BASELINE, FIXED
from hitless.results.metric import POWER, WATTS

if TYPE_CHECKING:  # A ladder shows itself in these words.
    from hitless.results.ladder import Ladder, Rung, Spread

Line = tuple[str, str]
"""A label, and the text beside it."""
_SMALL_SHARE = 0.01
"""Below this, a share is given to two significant digits."""
_MOST_NAMES = 5
_YEARLY_UNITS = {"kwh": "kWh", "money": "in money", "co2_kg": "kg of CO2"}
"""By the end of a yearly saving's key."""


def percent(share: float, digits: int = 1) -> str:
    """Such as "12.5 %". A share that is not zero never prints as zero."""
    if 0 < abs(share) < _SMALL_SHARE:
        return f"{100 * share:.2g} %"
    return f"{100 * share:.{digits}f} %"


def counted(number: float, noun: str) -> str:
    """Such as "1 day" and "14 days"."""
    if number == 1:
        return f"1 {noun}"
    digits = f"{number:.3g}" if number < 100 else f"{number:.0f}"
    return f"{digits} {noun}s"


def listed(names: Sequence[str]) -> str:
    """Such as "A, B and C". A long list ends with how many more there are."""
    if len(names) > _MOST_NAMES + 1:
        return f"{', '.join(names[:_MOST_NAMES])} and {len(names) - _MOST_NAMES} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def power_text(power: float) -> str:
    """A power without its unit."""
    return f"{power:.1f}"


def amount_text(amount: float) -> str:
    """An extrapolated amount, to no more digits than it deserves, such as "12,300"."""
    return f"{float(f'{amount:.3g}'):,.12g}"


def power_unit(summary: dict[str, Any]) -> str:
    """The unit of a run's load-dependent power."""
    return WATTS.on_axis if "kwh" in summary else POWER.on_axis


def short_name(name: object) -> str:
    """A built-in name as it is, and a file's without its folders."""
    return Path(str(name)).name


def traffic_label(summary: dict[str, Any]) -> str:
    """Where a run's traffic came from."""
    if summary["synthetic"]:
        return "synthetic traffic"
    return f"trace {short_name(summary['scenario']['trace'])}"


def run_title(summary: dict[str, Any]) -> str:
    """A run's network, traffic, engine and power model."""
    scenario = summary["scenario"]
    network = short_name(scenario["network"])
    power = short_name(scenario["power"])
    return f"{network}, {traffic_label(summary)}, engine {scenario['engine']}, {power} power"


def range_text(spread: Spread, show: Callable[[float], str]) -> str:
    """From the least to the most, with any unit said once."""
    least = show(spread.least)
    most = show(spread.most)
    return most if least == most else f"{least.removesuffix(' %')} to {most}"


def with_range(spread: Spread | None, show: Callable[[float], str]) -> str:
    """The mean, and in brackets the range if that says more."""
    if spread is None:
        return "not known"
    mean = show(spread.mean)
    whole = range_text(spread, show)
    return mean if whole == mean else f"{mean} ({whole})"


def window_text(summary: dict[str, Any]) -> str:
    """The steps that the means cover, and the peaks that the hardware was bought for."""
    scenario = summary["scenario"]
    text = f"{counted(summary['measured_steps'], 'step')} of {scenario['interval']:g} minutes"
    if summary.get("measured_from"):
        text += f" from {summary['measured_from'].replace('T', ' ')}"
    text += f", after {summary['steps'] - summary['measured_steps']} of warm-up"
    if "window_days" in summary:
        text += f"; hardware for the peaks of {counted(summary['window_days'], 'day')}"
        if scenario["dimensioning"] != 1 or scenario["growth"] != 1:
            text += f" times {scenario['dimensioning']:g}"
            text += f", and {BASELINE}'s own times {scenario['growth']:g}"
    return text


def designs_text(ladder: Ladder) -> str:
    """What the ranges are over."""
    scenarios = [design["scenario"] for design in ladder.designs]
    seeds = sorted({scenario.get("design_seed", 0) for scenario in scenarios})
    kind = scenarios[0].get("design", "thesis")
    noun = "seeds" if len(seeds) > 1 else "seed"
    text = f"{counted(len(seeds), f'{kind} design')} ({noun} {', '.join(map(str, seeds))})"
    return text if len(seeds) == len(scenarios) else f"{len(scenarios)} runs on {text}"


def loss_warning(ladder: Ladder) -> str | None:
    """The sentence that has to come first where the sides do not carry the same traffic."""
    own = ladder.spread(ladder.own.loss)
    unequal = [rung for rung in ladder.opponents if not ladder.comparable(rung)]
    if own is None or not unequal:
        return None
    others = ", ".join(
        f"{rung.name} loses {with_range(ladder.spread(rung.loss), percent)}" for rung in unequal
    )
    return (
        f"{ladder.own.name} loses {with_range(own, percent)} of the traffic, while {others}. "
        "The powers are not comparable: dropped traffic is no saving."
    )


def saving_text(ladder: Ladder, rung: Rung) -> str:
    """What the run saves against one opponent."""
    if not ladder.comparable(rung):
        return "not comparable"
    saving = ladder.spread(rung.saving)
    return "none, as nothing is lit" if saving is None else with_range(saving, percent)


def savings_text(ladder: Ladder) -> str:
    """What the run saves against each opponent, from the hardest to the easiest."""
    return ", ".join(
        f"{saving_text(ladder, rung)} against {rung.name}" for rung in reversed(ladder.opponents)
    )


def yearly_savings(ladder: Ladder, rung: Rung) -> list[str]:
    """What a year would save against an opponent, energy first. Empty where no saving counts."""
    if not ladder.comparable(rung):
        return []
    suffix = str(rung.saving).removeprefix("saving")
    return [
        f"{amount_text(amount.mean)} {unit}"
        for key, unit in _YEARLY_UNITS.items()
        if (amount := ladder.spread(f"yearly_saved_{key}{suffix}"))
    ]


def extrapolation(summary: dict[str, Any]) -> str:
    """What must stand beside any yearly figure."""
    return f"extrapolated from {counted(summary['yearly_extrapolated_from_days'], 'day')}"


def loss_text(share: float) -> str:
    """A share of lost traffic."""
    return percent(share) if share else "none"


def ladder_table(ladder: Ladder) -> list[tuple[str, ...]]:
    """A header, and a row for each rung."""
    header = ("Rung", f"Power ({power_unit(ladder.first)})", "Loss", f"Saving of {ladder.own.name}")
    rows: list[tuple[str, ...]] = [header]
    for rung in ladder.rungs:
        power = with_range(ladder.spread(rung.power), power_text)
        loss = with_range(ladder.spread(rung.loss), loss_text)
        saving = saving_text(ladder, rung) if rung.saving else ""
        rows.append((rung.name, power, loss, saving))
    if ladder.power_bound is not None:
        rows.append(("lower bound", power_text(ladder.power_bound), "none", ""))
    return rows


def ladder_sentence(ladder: Ladder) -> str:
    """The ladder in one finding, which goes on from an opening such as "In this run,"."""
    warning = loss_warning(ladder)
    opening = f"{warning} The" if warning else "the"
    return (
        f"{opening} saving of {ladder.own.name} is {savings_text(ladder)}. "
        f"That is over {designs_text(ladder)}, and {window_text(ladder.first)}."
    )


def ladder_notes(ladder: Ladder) -> Iterator[Line]:
    """What a reader needs beside the ladder's table."""
    yield "Window", window_text(ladder.first)
    designs = designs_text(ladder)
    if len(ladder.designs) > 1:
        yield "Range", f"means over {designs}, with the least and the most in brackets"
    else:
        yield "Range", f"not known: this is {designs}, and savings move with the design"
    if all(rung.name != FIXED for rung in ladder.rungs):
        advice = "not run; `hitless compare` adds this hardest opponent, and more designs"
        if ladder.first["scenario"].get("protect", "none") != "none":
            advice = "not run, as that hardest opponent cannot protect"
        yield FIXED.capitalize(), advice
    if ladder.power_bound is not None:
        yield "Bound", "no method that carries all the traffic draws less, on any hardware"
