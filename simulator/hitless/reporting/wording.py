"""A run's summary in words."""

from collections.abc import Iterator
from typing import Any


def percent(share: float, digits: int = 1) -> str:
    """A share that is not zero never prints as zero."""
    return f"{100 * share:.2g} %" if 0 < abs(share) < 0.01 else f"{100 * share:.{digits}f} %"


def summary_lines(s: dict[str, Any]) -> Iterator[tuple[str, str]]:
    warmup = s["steps"] - s["measured_steps"]
    yield "Steps", f"{s['steps']} of {s['scenario']['interval']:g} minutes; the first {warmup} are warm-up"
    if s["saving"] is None:
        yield "Saving", "not known: it takes steps with traffic after the warm-up"
        return
    powers = f"power {s['mean_power']:.1f} against the baseline's {s['baseline_mean_power']:.1f}"
    yield "Saving", f"{percent(s['saving'])} ({powers}); {percent(s['saving_transient'])} with slow changes"
    yield "Changes", f"{s['mean_changes']:.1f} circuits a step, {percent(s['changed_share'])} of those active"
    blocking = f"{percent(s['blocked_share'])} of the traffic, in {s['blocking_steps']} steps"
    yield "Blocking", blocking if s["blocking_steps"] else "none"
    if "mean_delay_ms" in s:
        yield (
            "Rerouted",
            f"{percent(s['rerouted_share'])} of the traffic and {s['rerouted_demands']:.0f} demands a step",
        )
        yield (
            "Delay",
            f"mean {s['mean_delay_ms']:.1f} ms (baseline {s['baseline_mean_delay_ms']:.1f}), worst "
            f"{s['worst_delay_ms']:.1f} ms; mean stretch {s['mean_stretch']:.2f}",
        )
    if s.get("cut_count"):
        lost = f"{percent(s['cut_loss_share'])} of the traffic lost (baseline {percent(s['baseline_cut_loss_share'])})"
        yield (
            "Cuts",
            f"{s['cut_count']}: {lost}; {s['recovery_minutes']:.0f} minutes to recover (baseline "
            f"{s['baseline_recovery_minutes']:.0f})",
        )
    if "worst_cut_share" in s:
        yield (
            "Worst cut",
            f"would lose {percent(s['worst_cut_share'])} of the traffic (baseline "
            f"{percent(s['baseline_worst_cut_share'])})",
        )
    if "kwh" in s:
        extras = "".join(
            f", {s[key]:,.2f} {word}"
            for key, word in (("saved_money", "in money"), ("saved_co2_kg", "kg of CO2"))
            if key in s
        )
        yield (
            "Energy",
            f"{s['kwh']:,.1f} kWh used; saved {s['saved_kwh']:,.1f} kWh ({percent(s['saving_of_total'])} of "
            f"the total){extras}",
        )
    if s["max_gap"] is not None:
        yield (
            "Cost",
            f"at most {percent(s['mean_gap'])} above optimal on average, {percent(s['max_gap'])} in any step",
        )
