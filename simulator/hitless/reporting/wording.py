"""Results in words: the ladder first, with each saving beside its opponent, window and range."""

from collections.abc import Callable, Iterator
from typing import Any

from hitless.results.ladder import Ladder, Rung, Spread
from hitless.results.summary import comparable

Line = tuple[str, str]
"""A label, and the text beside it."""


def percent(share: float, digits: int = 1) -> str:
    """A share that is not zero never prints as zero."""
    return f"{100 * share:.2g} %" if 0 < abs(share) < 0.01 else f"{100 * share:.{digits}f} %"


def counted(number: float, noun: str) -> str:
    """Such as "1 day" and "14 days"."""
    return (
        f"{number:.3g} {noun}{'' if number == 1 else 's'}"
        if number < 100
        else f"{number:.0f} {noun}s"
    )


def power_text(power: float) -> str:
    """A power without its unit."""
    return f"{power:.1f}"


def power_unit(summary: dict[str, Any]) -> str:
    """The unit of a run's load-dependent power."""
    return "W" if "kwh" in summary else "model units"


def range_text(spread: Spread, show: Callable[[float], str]) -> str:
    """From the least to the most, with any unit said once."""
    least = show(spread.least)
    most = show(spread.most)
    return most if least == most else f"{least.removesuffix(' %')} to {most}"


def _with_range(spread: Spread | None, show: Callable[[float], str]) -> str:
    if spread is None:
        return "not known"
    whole = range_text(spread, show)
    return whole if whole == show(spread.mean) else f"{show(spread.mean)} ({whole})"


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
            text += f" times {scenario['dimensioning']:g}, and scaling's own times {scenario['growth']:g}"
    return text


def designs_text(ladder: Ladder) -> str:
    """What the ranges are over."""
    scenarios = [design["scenario"] for design in ladder.designs]
    seeds = sorted({scenario.get("design_seed", 0) for scenario in scenarios})
    text = counted(len(seeds), f"{scenarios[0].get('design', 'thesis')} design")
    text += f" (seed{'s' if len(seeds) > 1 else ''} {', '.join(map(str, seeds))})"
    return text if len(seeds) == len(scenarios) else f"{len(scenarios)} runs on {text}"


def loss_warning(ladder: Ladder) -> str | None:
    """The sentence that has to come first where the sides do not carry the same traffic."""
    own = ladder.spread(ladder.own.loss)
    unequal = [rung for rung in ladder.opponents if not ladder.comparable(rung)]
    if own is None or not unequal:
        return None
    others = ", ".join(
        f"{rung.name} loses {_with_range(ladder.spread(rung.loss), percent)}" for rung in unequal
    )
    return (
        f"{ladder.own.name} loses {_with_range(own, percent)} of the traffic, while {others}. "
        "The powers are not comparable: dropped traffic is no saving."
    )


def saving_text(ladder: Ladder, rung: Rung) -> str:
    """What the run saves against one opponent."""
    saving = ladder.spread(rung.saving)
    if not ladder.comparable(rung):
        return "not comparable"
    return "none, as nothing is lit" if saving is None else _with_range(saving, percent)


def ladder_table(ladder: Ladder) -> list[tuple[str, ...]]:
    """A header, and a row for each rung."""
    rows: list[tuple[str, ...]] = [
        ("Rung", f"Power ({power_unit(ladder.first)})", "Loss", f"Saving of {ladder.own.name}")
    ]
    for rung in (*ladder.opponents, ladder.own):
        power = _with_range(ladder.spread(rung.power), power_text)
        loss = _with_range(
            ladder.spread(rung.loss), lambda share: percent(share) if share else "none"
        )
        rows.append((rung.name, power, loss, saving_text(ladder, rung) if rung.saving else ""))
    if ladder.power_bound is not None:
        rows.append(("lower bound", power_text(ladder.power_bound), "none", ""))
    return rows


def ladder_sentence(ladder: Ladder) -> str:
    """The ladder in one finding, from the hardest opponent to the easiest."""
    clauses = [
        f"{saving_text(ladder, rung)} against {rung.name}" for rung in reversed(ladder.opponents)
    ]
    text = f"the saving of {ladder.own.name} is {', '.join(clauses)}."
    if warning := loss_warning(ladder):
        text = f"{warning} T{text[1:]}"
    return f"{text} That is over {designs_text(ladder)}, and {window_text(ladder.first)}."


def ladder_notes(ladder: Ladder) -> Iterator[Line]:
    """What a reader needs beside the ladder's table."""
    yield "Window", window_text(ladder.first)
    if len(ladder.designs) > 1:
        yield "Range", f"means over {designs_text(ladder)}, with the least and the most in brackets"
    else:
        yield (
            "Range",
            f"not known: this is {designs_text(ladder)}, and savings move with the design",
        )
    if "fixed" not in [rung.name for rung in (*ladder.opponents, ladder.own)]:
        yield "Fixed", "not run; `hitless compare` adds this hardest opponent, and more designs"
    if ladder.power_bound is not None:
        yield "Bound", "no method that carries all the traffic draws less, on any hardware"


def result_warnings(summary: dict[str, Any]) -> Iterator[str]:
    """What a user must hear of a finished run, even one who reads only its JSON."""
    if comparable(summary["blocked_share"], summary["baseline_blocked_share"]) is False:
        yield str(loss_warning(Ladder([summary])))
    if summary.get("late_share"):
        yield f"{percent(summary['late_share'])} of the traffic took an unplanned path beyond its delay limit"


def _energy_text(s: dict[str, Any]) -> str:
    used = f"{s['kwh']:,.1f} kWh used"
    if not s["comparable"] or s["saved_kwh"] is None:
        return f"{used}, and {s['baseline_kwh']:,.1f} kWh by scaling; the difference is no saving"
    units = (("saved_money", "in money"), ("saved_co2_kg", "kg of CO2"))
    extras = "".join(f", {s[key]:,.2f} {unit}" for key, unit in units if key in s)
    share = (
        "" if s["saving_of_total"] is None else f" ({percent(s['saving_of_total'])} of the total)"
    )
    return f"{used}; against scaling it saves {s['saved_kwh']:,.1f} kWh{share}{extras}"


def _option_lines(s: dict[str, Any]) -> Iterator[Line]:
    if "late_share" in s:
        yield (
            "Over the limit",
            f"{percent(s['late_share'])} of the traffic" if s["late_share"] else "none",
        )
    if s.get("cut_count"):
        lost = f"{percent(s['cut_loss_share'])} of the traffic lost (scaling {percent(s['baseline_cut_loss_share'])})"
        recovery = f"{s['recovery_minutes']:.0f} minutes to recover (scaling {s['baseline_recovery_minutes']:.0f})"
        yield "Cuts", f"{s['cut_count']}: {lost}; {recovery}"
    if "worst_cut_share" in s:
        theirs = percent(s["baseline_worst_cut_share"])
        yield (
            "Worst cut",
            f"would lose {percent(s['worst_cut_share'])} of the traffic (scaling {theirs})",
        )
    if "kwh" in s:
        yield "Energy", _energy_text(s)
    if s["max_gap"] is not None:
        yield (
            "Cost",
            f"at most {percent(s['mean_gap'])} above optimal on average, {percent(s['max_gap'])} in any step",
        )


def summary_lines(s: dict[str, Any]) -> Iterator[Line]:
    """What follows the ladder of one run."""
    if not s["measured_steps"]:
        yield "Steps", f"{s['steps']} of {s['scenario']['interval']:g} minutes, all of them warm-up"
        yield "Saving", "not known: it takes steps with traffic after the warm-up"
        return
    yield from ladder_notes(Ladder([s]))
    changes = f"{s['mean_changes']:.1f} circuits a step"
    if s["changed_share"] is not None:
        changes += f", {percent(s['changed_share'])} of those active"
    if s["comparable"] and s["saving_transient"] is not None:
        changes += f"; were they slow, the saving against scaling would be {percent(s['saving_transient'])}"
    yield "Changes", changes
    blocking = (
        f"{percent(s['blocked_share'])} of the traffic, in {counted(s['blocking_steps'], 'step')}"
    )
    yield "Blocking", blocking if s["blocking_steps"] else "none"
    if "mean_delay_ms" in s:
        yield (
            "Rerouted",
            f"{percent(s['rerouted_share'])} of the traffic and {s['rerouted_demands']:.0f} demands a step",
        )
        mean = f"mean {s['mean_delay_ms']:.1f} ms (scaling {s['baseline_mean_delay_ms']:.1f})"
        yield (
            "Delay",
            f"{mean}, worst {s['worst_delay_ms']:.1f} ms; mean stretch {s['mean_stretch']:.2f}",
        )
    yield from _option_lines(s)
