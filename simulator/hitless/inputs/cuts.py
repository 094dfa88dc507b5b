"""Fibre cuts: those that a table scripts, and those drawn at random."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hitless.inputs.names import findings
from hitless.inputs.scenario import Scenario
from hitless.inputs.traces.trace import MINUTES_A_DAY
from hitless.model.errors import InputError
from hitless.model.network import Hop, Network

WHOLE_LINK = 0
"""In place of a fibre's number: all of them."""

_MINUTES_A_YEAR = 365.25 * MINUTES_A_DAY
_RATE_KM = 1000
"""`cut_rate` counts the cuts a year on this length of fibre."""
_MAX_CUTS = 100_000
"""A rate that makes more in one run is a mistake."""
_RANDOM_STREAM = 2
"""Keeps these draws apart from others with the same seed, such as those of synthetic traffic."""


class Cut(NamedTuple):
    """A time during which both directions of a link, or of one of its fibres, are down."""

    start: float
    """When it breaks, in minutes from the run's start."""
    end: float
    """When it works again, in minutes from the run's start."""
    link: Hop
    """Its two nodes, in either order."""
    fibre: int = WHOLE_LINK
    """Which of the link's fibres, from 1."""

    def within(self, minutes: float) -> "Cut | None":
        """The part that lies in a run of this length, if any does."""
        part = self._replace(start=max(self.start, 0.0), end=min(self.end, minutes))
        return part if part.start < part.end else None


@dataclass(frozen=True)
class CutTable:
    """The cuts of a file. Some may lie outside the run."""

    name: str = ""
    """What messages call the table."""
    rows: list[tuple[int, Cut]] = field(default_factory=list)
    """Each cut, after the number of its line."""
    warnings: list[str] = field(default_factory=list)
    """What reading it assumed or left out."""

    def within(self, minutes: float) -> list[Cut]:
        """The cuts that a run of this length meets. One that began before it starts with it."""
        return [part for _, cut in self.rows if (part := cut.within(minutes))]

    def unmeasured(self, warmup: float, minutes: float) -> list[str]:
        """Warnings about the cuts that no figure of a run will show. Both lengths are minutes."""
        outside = []
        early = []
        for line, cut in self.rows:
            if not cut.within(minutes):
                outside.append(f"line {line}")
            elif cut.end <= warmup:
                early.append(f"line {line}")
        never = f"cuts outside the run's {minutes:g} minutes, or in skipped intervals, never happen"
        uncounted = f"cuts that end within the warm-up of {warmup:g} minutes are not counted"
        return [f"{self.name}: {text}" for text in findings({never: outside, uncounted: early})]


def random_cuts(network: Network, scenario: Scenario, minutes: float) -> list[Cut]:
    """A Poisson process over the kilometres of fibre. A longer run has the same cuts, and more."""
    links = [(source, target) for source, target in network.km if source < target]
    km = np.array([network.km[link] for link in links])
    cuts_a_minute = scenario.cut_rate * km.sum() / _RATE_KM / _MINUTES_A_YEAR
    if not cuts_a_minute:
        return []
    if cuts_a_minute * minutes > _MAX_CUTS:
        raise InputError(
            f"cut_rate: {scenario.cut_rate:g} makes more than {_MAX_CUTS:,} cuts in this run"
        )

    rng = np.random.default_rng([scenario.seed_of_traffic, _RANDOM_STREAM])
    cuts = []
    start = rng.exponential(1 / cuts_a_minute)
    while start < minutes:
        link = links[rng.choice(len(links), p=km / km.sum())]
        repair_minutes = rng.exponential(60 * scenario.repair_hours)
        cuts.append(Cut(start, start + repair_minutes, link))
        start += rng.exponential(1 / cuts_a_minute)
    return cuts
