"""One run in words: its warnings, and the lines that follow its ladder."""

from collections.abc import Iterator

from hitless.registry import BASELINE
from hitless.results.averaging import comparable
from hitless.results.ladder import Ladder
from hitless.results.records import Row
from hitless.results.wording import (
    Line,
    counted,
    extrapolation,
    ladder_notes,
    listed,
    loss_warning,
    percent,
    yearly_savings,
)

_SAVED_BESIDE_ENERGY = {"saved_money": "in money", "saved_co2_kg": "kg of CO2"}
"""The words that follow each of these figures, where a run has it."""


def result_warnings(summary: Row) -> Iterator[str]:
    """What a user must hear of a finished run, even one who reads only its JSON."""
    if comparable(summary["blocked_share"], summary["baseline_blocked_share"]) is False:
        yield str(loss_warning(Ladder([summary])))
    if summary.get("late_share"):
        late = percent(summary["late_share"])
        yield f"{late} of the traffic took an unplanned path beyond its delay limit"
    if summary.get("above_limit_share"):
        above = percent(summary["above_limit_share"])
        yield f"the hardware is too small for the maximum utilisation: {above} of the load is above"
    if summary.get("unprotected_share"):
        share = percent(summary["unprotected_share"])
        yield f"not everything could be protected: the worst cut would lose {share} of the traffic"


def summary_lines(summary: Row) -> Iterator[Line]:
    """What follows the ladder of one run. An option that was not used has no line."""
    if not summary["measured_steps"]:
        interval = summary["scenario"]["interval"]
        yield "Steps", f"{summary['steps']} of {interval:g} minutes, all of them warm-up"
        yield "Saving", "not known: it takes steps with traffic after the warm-up"
        return
    yield from ladder_notes(Ladder([summary]))
    yield "Changes", _changes(summary)
    yield "Blocking", _blocking(summary)
    if "mean_delay_ms" in summary:
        yield "Rerouted", _rerouted(summary)
        yield "Delay", _delay(summary)
    if "mean_reroutings" in summary:
        yield "Reactions", _reactions(summary)
    if "late_share" in summary:
        yield "Over the limit", _late(summary)
    if "unprotected_share" in summary:
        yield "Unprotected", _unprotected(summary)
    if summary.get("cut_count"):
        yield "Cuts", _cuts(summary)
    if "worst_cut_share" in summary:
        yield "Worst cut", _worst_cut(summary)
    if "kwh" in summary:
        yield "Energy", _energy(summary)
        yield from _yearly(summary)
    if summary["max_gap"] is not None:
        yield "Cost", _gaps(summary)


def _changes(summary: Row) -> str:
    text = f"{summary['mean_changes']:.1f} circuits a step"
    if summary["changed_share"] is not None:
        text += f", {percent(summary['changed_share'])} of those active"
    if summary["comparable"] and summary["saving_transient"] is not None:
        saving = percent(summary["saving_transient"])
        text += f"; were they slow, the saving against {BASELINE} would be {saving}"
    return text


def _blocking(summary: Row) -> str:
    if not summary["blocking_steps"]:
        return "none"
    steps = counted(summary["blocking_steps"], "step")
    return f"{percent(summary['blocked_share'])} of the traffic, in {steps}"


def _rerouted(summary: Row) -> str:
    share = percent(summary["rerouted_share"])
    return f"{share} of the traffic and {summary['rerouted_demands']:.0f} demands a step"


def _reactions(summary: Row) -> str:
    return (
        f"{summary['mean_reroutings']:.2f} a step move traffic, "
        f"and {summary['mean_extra_set_ups']:.2f} change circuits"
    )


def _delay(summary: Row) -> str:
    return (
        f"mean {summary['mean_delay_ms']:.1f} ms "
        f"({BASELINE} {summary['baseline_mean_delay_ms']:.1f}), "
        f"worst {summary['worst_delay_ms']:.1f} ms; "
        f"mean stretch {summary['mean_stretch']:.2f}"
    )


def _late(summary: Row) -> str:
    share = summary["late_share"]
    return f"{percent(share)} of the traffic" if share else "none"


def _unprotected(summary: Row) -> str:
    ours, theirs = (
        f"{percent(share)} of the traffic" if share else "none"
        for share in (summary["unprotected_share"], summary["baseline_unprotected_share"])
    )
    return f"{ours} ({BASELINE} {theirs})"


def _cuts(summary: Row) -> str:
    return (
        f"{summary['cut_count']}: {percent(summary['cut_loss_share'])} of the traffic lost "
        f"({BASELINE} {percent(summary['baseline_cut_loss_share'])}); "
        f"{summary['recovery_minutes']:.0f} minutes to recover "
        f"({BASELINE} {summary['baseline_recovery_minutes']:.0f})"
    )


def _worst_cut(summary: Row) -> str:
    ours = percent(summary["worst_cut_share"])
    theirs = percent(summary["baseline_worst_cut_share"])
    return f"would lose {ours} of the traffic ({BASELINE} {theirs})"


def _energy(summary: Row) -> str:
    used = f"{summary['kwh']:,.1f} kWh used"
    if not summary["comparable"] or summary["saved_kwh"] is None:
        theirs = f"{summary['baseline_kwh']:,.1f} kWh by {BASELINE}"
        return f"{used}, and {theirs}; the difference is no saving"
    text = f"{used}; against {BASELINE} it saves {summary['saved_kwh']:,.1f} kWh"
    if summary["saving_of_total"] is not None:
        text += f" ({percent(summary['saving_of_total'])} of the total)"
    for key, words in _SAVED_BESIDE_ENERGY.items():
        if key in summary:
            text += f", {summary[key]:,.2f} {words}"
    return text


def _yearly(summary: Row) -> Iterator[Line]:
    """A line for each opponent against which the saving counts."""
    ladder = Ladder([summary])
    for rung in reversed(ladder.opponents):
        if amounts := yearly_savings(ladder, rung):
            saved = listed(amounts)
            yield "A year", f"against {rung.name} it saves {saved}, {extrapolation(summary)}"


def _gaps(summary: Row) -> str:
    mean = percent(summary["mean_gap"])
    return f"at most {mean} above optimal on average, {percent(summary['max_gap'])} in any step"
