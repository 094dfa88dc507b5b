"""Fibre cuts: scripted in a table, or drawn at random."""

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hitless.inputs.files import read_document
from hitless.inputs.names import NodeIndex, bare
from hitless.inputs.networks.attributes import SOURCE, TARGET
from hitless.inputs.networks.topology import listing
from hitless.inputs.numbers import Numbers
from hitless.inputs.scenario import Scenario
from hitless.inputs.tables import Table, find_tables
from hitless.inputs.traces.times import (
    EXCEL_DAYS,
    EXCEL_EPOCH,
    NO_DATE,
    in_utc,
    parse_times,
    zone_of,
)
from hitless.inputs.traces.window import Window
from hitless.model.errors import InputError
from hitless.model.network import Hop, Network

_MINUTES_A_YEAR = 365.25 * 1440
_MAX_CUTS = 100_000
_COLUMNS = (
    SOURCE,
    TARGET,
    ("start", "cut", "startminute", "startminutes"),
    ("end", "repair", "endminute", "endminutes"),
)
_NUMBER = re.compile(r"[-+]?[\d.,'\s]+([eE][-+]?\d+)?")
_DOTTED_DATE = re.compile(r"\d{1,2}\. ?\d{1,2}\. ?\d{2,4}")
_TIME_OF_DAY = re.compile(r"\d{1,2}:\d\d[\d:. APMapm]*")
_MOST_MINUTES = 1e7
"""About 19 years. A larger number is an epoch time, or a date such as 20240304."""
_NEAR_DAYS = 366
"""Numbers are a spreadsheet's days if they then lie this near to the trace."""


class Cut(NamedTuple):
    """Both directions of a link are down from `start` up to `end`, in minutes from the run's start."""

    start: float
    end: float
    link: Hop


@dataclass(frozen=True)
class CutTable:
    """The cuts of a file, each with its line. Some may lie outside the run."""

    name: str = ""
    rows: list[tuple[int, Cut]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def within(self, minutes: float) -> list[Cut]:
        """The cuts that a run of this length meets. One that began before it starts with it."""
        cuts = (Cut(max(cut.start, 0.0), min(cut.end, minutes), cut.link) for _, cut in self.rows)
        return [cut for cut in cuts if cut.start < cut.end]

    def unmeasured(self, warmup: float, minutes: float) -> list[str]:
        """Warnings about the cuts that no figure of such a run will show."""
        outside = []
        early = []
        for line, cut in self.rows:
            if max(cut.start, 0) >= min(cut.end, minutes):
                outside.append(f"line {line}")
            elif cut.end <= warmup:
                early.append(f"line {line}")
        findings = {
            f"cuts outside the run's {minutes:g} minutes, or in skipped intervals, never happen": outside,
            f"cuts that end within the warm-up of {warmup:g} minutes are not counted": early,
        }
        return [
            f"{self.name}: {text}: {listing(lines)}" for text, lines in findings.items() if lines
        ]


def _is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text)) and not _DOTTED_DATE.fullmatch(text)


def _are_dates(numbers: list[float], window: Window) -> bool:
    """Whether these numbers are epoch times, compact dates or a spreadsheet's days, and not minutes."""
    first, last = (
        (time.item() - EXCEL_EPOCH) / timedelta(days=1) for time in window.times[[0, -1]]
    )
    near = any(first - _NEAR_DAYS <= number <= last + _NEAR_DAYS for number in numbers)
    return all(number >= _MOST_MINUTES for number in numbers) or (
        near and min(numbers) >= EXCEL_DAYS[0]
    )


def _times(places: dict[str, str], window: Window, scenario: Scenario) -> dict[str, datetime]:
    """Each text's time in UTC. A time of day alone is on the run's first day."""
    zone = zone_of(scenario.time_zone)
    times = {}
    for text, time in parse_times(places, scenario.date_order, None).items():
        if _TIME_OF_DAY.fullmatch(text):
            first_day = window.times[0].item().replace(tzinfo=UTC).astimezone(zone or UTC).date()
            time += first_day - NO_DATE.date()
        times[text] = in_utc(time, zone)
    return times


def _moments(
    table: Table, columns: list[int], window: Window, scenario: Scenario, warnings: list[str]
) -> dict[str, float] | dict[str, datetime]:
    """What each start and end stands for: all are minutes of the run, or all are times."""
    cells = [(row[column], line, column) for line, row in table.rows() for column in columns]
    places = {text: table.place(line, column) for text, line, column in cells}
    if not all(map(_is_number, places)):
        for text, place in places.items():
            if re.fullmatch(r"\d{0,4}([.,]\d*)?", text):
                raise InputError(f"{place}: give all starts and ends as times, or all as minutes")
        return _times(places, window, scenario)
    numbers = Numbers(table, columns, scenario.decimal)
    minutes = {text: numbers.one(text, line, column) for text, line, column in cells}
    named_minutes = any("minute" in bare(table.header[column]) for column in columns)
    if named_minutes or not minutes or not _are_dates(list(minutes.values()), window):
        return minutes
    warnings.append(
        f"{table.name}: its numbers are read as dates; for minutes, call a column start_minutes"
    )
    plain = {text: f"{number:f}".rstrip("0").rstrip(".") for text, number in minutes.items()}
    times = _times({plain[text]: place for text, place in places.items()}, window, scenario)
    return {text: times[plain[text]] for text in places}


def _in_minutes(moment: float | datetime, window: Window) -> float:
    return window.minute_of(moment) if isinstance(moment, datetime) else moment


def read_cuts(path: Path, network: Network, window: Window, scenario: Scenario) -> CutTable:
    """Read a table of cuts, and place those that are dated in the run's own time."""
    document = read_document(path)._replace(encoding=scenario.encoding)
    tables = find_tables(
        document, lambda header: all(set(map(bare, header)) & set(names) for names in _COLUMNS)
    )[0]
    if not tables:
        raise InputError(
            f"{path}: expected a header with the columns source, target, start and end"
        )
    table = tables[0]
    columns = [
        next(k for k, title in enumerate(table.header) if bare(title) in names)
        for names in _COLUMNS
    ]
    nodes = NodeIndex(network.names)
    found = CutTable(table.name)
    found.warnings.extend(
        f"{other.name}: only the first table of cuts is read" for other in tables[1:]
    )
    moments: dict[str, Any] = _moments(table, columns[2:], window, scenario, found.warnings)
    for line, cells in table.rows():
        place = table.place(line)
        source, target = (nodes.find(cells[column], place) for column in columns[:2])
        if (source, target) not in network.km:
            raise InputError(f"{place}: there is no link {network.label((source, target))}")
        start, end = (moments[cells[column]] for column in columns[2:])
        if not start < end:
            raise InputError(f"{place}: a cut starts before it ends")
        found.rows.append(
            (line, Cut(_in_minutes(start, window), _in_minutes(end, window), (source, target)))
        )
    if not found.rows:
        found.warnings.append(f"{table.name}: lists no cut")
    return found


def random_cuts(network: Network, scenario: Scenario, minutes: float) -> list[Cut]:
    """A Poisson process over the kilometres of fibre. A longer run has the same cuts, and more."""
    links = [hop for hop in network.km if hop[0] < hop[1]]
    km = np.array([network.km[hop] for hop in links])
    rate = scenario.cut_rate * km.sum() / 1000 / _MINUTES_A_YEAR
    if rate * minutes > _MAX_CUTS:
        raise InputError(
            f"cut_rate: {scenario.cut_rate:g} makes more than {_MAX_CUTS:,} cuts in this run"
        )
    rng, time, cuts = np.random.default_rng([scenario.seed_of_traffic, 2]), 0.0, []
    while rate and (time := time + rng.exponential(1 / rate)) < minutes:
        link = links[rng.choice(len(links), p=km / km.sum())]
        cuts.append(Cut(time, time + rng.exponential(60 * scenario.repair_hours), link))
    return cuts
