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
    if s["max_gap"] is not None:
        yield (
            "Cost",
            f"at most {percent(s['mean_gap'])} above optimal on average, {percent(s['max_gap'])} in any step",
        )
