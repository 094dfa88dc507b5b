"""The thesis's tables 5.4 to 5.6, with a row for each run."""

from collections.abc import Iterator

from hitless.registry import EXACT
from hitless.reporting.captions import source_of
from hitless.reporting.exhibits import Exhibit
from hitless.reporting.frames import distinct
from hitless.results.stored_results import Campaign

_ALWAYS_FIRST = ("network", "power", "engine", "load", "dimensioning")
_ALWAYS_LAST = ("seed", "design_seed", "synthetic")


def _naming_columns(campaign: Campaign) -> list[str]:
    """Those that say which run a row is."""
    return distinct(*_ALWAYS_FIRST, *campaign.axes, *_ALWAYS_LAST)


def exact_steps(campaign: Campaign) -> Iterator[Exhibit]:
    """How often the exact model fell back or blocked, if it was run."""
    frame = campaign.frame
    exact = frame[frame["engine"] == EXACT]
    if exact.empty:
        return
    yield Exhibit(
        "exact-steps",
        "Hard steps of the exact model" + source_of(exact),
        exact[[*_naming_columns(campaign), "measured_steps", "fallback_steps", "blocking_steps"]],
        note="As tables 5.4 and 5.5. "
        f"Where the thesis extended the time, {EXACT} falls back on its start. "
        "The steps that block are those that needed the blocking model.",
    )


def blocking_events(campaign: Campaign) -> Iterator[Exhibit]:
    """The runs that block though they have hardware for the peaks, if any run has that."""
    frame = campaign.frame
    enough = frame[frame["dimensioning"] >= 1]
    if enough.empty:
        return
    blocking = enough[enough["blocking_steps"] > 0]
    figures = [
        "measured_steps",
        "blocking_steps",
        "blocked_share",
        "worst_blocked_share",
        "worst_excess_share",
    ]
    yield Exhibit(
        "blocking-events",
        "Blocking at dimensioning 1 and above" + source_of(enough),
        blocking[[*_naming_columns(campaign), *figures]],
        note=f"As table 5.6: the {len(blocking)} of {len(enough)} scenarios that block. "
        "The worst step is given as a share of a mean interval's traffic.",
    )
