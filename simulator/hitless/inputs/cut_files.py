"""Tables of fibre cuts. Their starts and ends are all minutes of the run, or all times.

Such as:

    source, target, start,            end,              fibre
    Bonn,   Mainz,  2024-03-14 10:05, 2024-03-14 16:00, 2

Without a fibre's number, the cut takes the whole link.
"""

import re
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from hitless.inputs.cuts import WHOLE_LINK, Cut, CutTable
from hitless.inputs.files import read_input
from hitless.inputs.names import NodeIndex, bare, whole_number
from hitless.inputs.networks.attributes import SOURCE, TARGET
from hitless.inputs.networks.topology import Topology
from hitless.inputs.numbers import Numbers
from hitless.inputs.scenario import Scenario
from hitless.inputs.tables import Table, find_tables, has_column
from hitless.inputs.traces.times import (
    EXCEL_EPOCH,
    FIRST_EXCEL_DAY,
    NO_DATE,
    TIME_OF_DAY,
    in_utc,
    parse_times,
    zone_of,
)
from hitless.inputs.traces.window import Window
from hitless.model.errors import InputError

_START = ("start", "cut", "startminute", "startminutes")
_END = ("end", "repair", "endminute", "endminutes")
_FIBRE = ("fibre", "fiber", "fibrenumber", "fibernumber", "fibreid", "fiberid")
_FIBRE_COUNT = ("fibres", "fibers")

_NUMBER = re.compile(r"[-+]?[\d.,'\s]+([eE][-+]?\d+)?")
"""A number with any decimal mark and grouping. A date with dots also matches."""
_DOTTED_DATE = re.compile(r"\d{1,2}\. ?\d{1,2}\. ?\d{2,4}")
_SMALL_NUMBER = re.compile(r"\d{0,4}([.,]\d*)?")
"""What cannot be a time among times: an empty cell, or a number below 10,000."""
_MOST_MINUTES = 1e7
"""About 19 years. A larger number is an epoch time, or a date such as 20240304."""
_NEAR_DAYS = 366
"""Numbers are a spreadsheet's days if they then lie this near to the trace."""


def read_cuts(path: Path, topology: Topology, window: Window, scenario: Scenario) -> CutTable:
    """Read a table of cuts, and place those that are dated in the run's own time."""
    tables = find_tables(read_input(path, scenario.encoding), _is_header).tables
    if not tables:
        raise InputError(
            f"{path}: expected a header with the columns source, target, start and end"
        )
    table, *others = tables
    warnings = [f"{other.name}: only the first table of cuts is read" for other in others]
    node_columns = [_column(table, SOURCE), _column(table, TARGET)]
    time_columns = [_column(table, _START), _column(table, _END)]
    moments = _moments(table, time_columns, window, scenario, warnings)
    if has_column(table.header, _FIBRE_COUNT):
        raise InputError(
            f"{table.header_place()}: give a row for each fibre that is cut, "
            "with its number from 1 in a column called fibre"
        )

    network = topology.network
    fibres = dict(zip(network.km, topology.fibres, strict=True))
    nodes = NodeIndex(network.names)
    rows = []
    for line, cells in table.rows():
        place = table.place(line)
        source, target = (nodes.find(cells[column], place) for column in node_columns)
        link = (source, target)
        if link not in network.km:
            raise InputError(f"{place}: there is no link {network.label(link)}")
        start, end = (moments[cells[column]] for column in time_columns)
        if not start < end:
            raise InputError(f"{place}: a cut starts before it ends")
        fibre = _fibre(table, cells, place, min(fibres[link], fibres[target, source]))
        rows.append((line, Cut(_in_minutes(start, window), _in_minutes(end, window), link, fibre)))
    if not rows:
        warnings.append(f"{table.name}: lists no cut")
    return CutTable(table.name, rows, warnings)


def _is_header(cells: list[str]) -> bool:
    return all(has_column(cells, words) for words in (SOURCE, TARGET, _START, _END))


def _column(table: Table, words: tuple[str, ...]) -> int:
    return next(column for column, title in enumerate(table.header) if bare(title) in words)


def _fibre(table: Table, cells: list[str], place: str, count: int) -> int:
    """The number of the fibre that a row cuts, of the `count` that the network gives its link."""
    cell = cells[_column(table, _FIBRE)] if has_column(table.header, _FIBRE) else ""
    if cell.lower() in ("", "all"):
        return WHOLE_LINK
    fibre = int(whole_number(cell) or 0)
    if not 1 <= fibre <= count:
        raise InputError(
            f"{place}: fibre {cell!r} is not a number from 1 to {count}, "
            "the fibres that the network gives this link"
        )
    return fibre


def _moments(
    table: Table, columns: list[int], window: Window, scenario: Scenario, warnings: list[str]
) -> Mapping[str, Any]:
    """What each text in these columns stands for: all are minutes, or all are datetimes."""
    cells = [(row[column], line, column) for line, row in table.rows() for column in columns]
    places = {text: table.place(line, column) for text, line, column in cells}
    if not all(map(_is_number, places)):
        for text, place in places.items():
            if _SMALL_NUMBER.fullmatch(text):
                raise InputError(f"{place}: give all starts and ends as times, or all as minutes")
        return _times(places, window, scenario)

    numbers = Numbers(table, columns, scenario.decimal)
    values = {text: numbers.one(text, line, column) for text, line, column in cells}
    titled_minutes = any("minute" in bare(table.header[column]) for column in columns)
    if titled_minutes or not values or not _are_dates(list(values.values()), window):
        return values

    warnings.append(
        f"{table.name}: its numbers are read as dates; for minutes, call a column start_minutes"
    )
    plain = {text: _plain_digits(value) for text, value in values.items()}
    times = _times({plain[text]: place for text, place in places.items()}, window, scenario)
    return {text: times[plain[text]] for text in places}


def _is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text)) and not _DOTTED_DATE.fullmatch(text)


def _plain_digits(value: float) -> str:
    """Without grouping, exponent or trailing zeros, so that `20240304` is still seen as a date."""
    return f"{value:f}".rstrip("0").rstrip(".")


def _are_dates(values: list[float], window: Window) -> bool:
    """Whether numbers are epoch times, compact dates or a spreadsheet's days, and not minutes."""
    if min(values) >= _MOST_MINUTES:
        return True
    earliest = _excel_day(window.times[0].item()) - _NEAR_DAYS
    latest = _excel_day(window.times[-1].item()) + _NEAR_DAYS
    return min(values) >= FIRST_EXCEL_DAY and any(earliest <= value <= latest for value in values)


def _excel_day(time: datetime) -> float:
    return (time - EXCEL_EPOCH) / timedelta(days=1)


def _times(places: dict[str, str], window: Window, scenario: Scenario) -> dict[str, datetime]:
    """Each text's time in UTC. A time of day alone is on the run's first day."""
    zone = zone_of(scenario.time_zone)
    times = {}
    for text, time in parse_times(places, scenario.date_order, tick=None).items():
        if TIME_OF_DAY.fullmatch(text):
            run_start = window.times[0].item().replace(tzinfo=UTC)
            first_day = run_start.astimezone(zone or UTC).date()
            time += first_day - NO_DATE.date()
        times[text] = in_utc(time, zone)
    return times


def _in_minutes(moment: float | datetime, window: Window) -> float:
    if isinstance(moment, datetime):
        return window.minute_of(moment)
    return moment
