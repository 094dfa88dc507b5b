"""Which columns of a table say when a row was measured.

A row's time stays text here. The collector reads all of them at the end, when it can tell their
spelling. Where they are small numbers, the functions here set its `tick`: the seconds in one unit
of such a time. A unit in the column's title beats `--period`, which beats the run's interval.
"""

from hitless.inputs.cells import is_whole
from hitless.inputs.names import bare
from hitless.inputs.tables import Table
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.tabular.titles import CLOCKS, COUNTERS, DATES, ELAPSED, Header
from hitless.inputs.traces.times import TIME_OF_DAY

_MIDNIGHT = "T00:00:00"
"""What a workbook adds to a cell that holds only a date."""
_HOURS = ("hour", "h")
_MINUTES = ("minute", "min")
"""Beside a date, these columns give the time of day."""


def find_time_columns(table: Table, header: Header, collector: Collector) -> list[int]:
    """Those of a date and a time of day or its hour and minute; one of times or steps; or none."""
    if header.has(DATES + CLOCKS):
        return _dates_and_clocks(table, header, collector)
    for column, key in enumerate(header.keys):
        unit = key.removeprefix("time")  # As in `Time (min)`.
        if unit in ELAPSED:
            collector.tick = ELAPSED[unit]
            return [column]
        if key in COUNTERS:
            count_in_intervals(collector)
            return [column]
    return []


def time_of(cells: list[str], time_columns: list[int]) -> str | None:
    """A row's time as one text, or None if the table has no times."""
    if not time_columns:
        return None
    if len(time_columns) == 1:
        return cells[time_columns[0]]
    date, clock, *minute = (cells[column].removesuffix(_MIDNIGHT) for column in time_columns)
    if is_whole(clock):
        clock = f"{clock}:{(minute or ['0'])[0]:0>2}"
    return f"{date} {clock}"


def count_in_intervals(collector: Collector) -> None:
    """Let numbered matrices follow each other by the run's interval, unless a period is known."""
    if collector.tick:
        return
    collector.tick = collector.scenario.interval_seconds
    collector.tick_is_assumed = True
    minutes = collector.tick / 60
    collector.warn(
        f"counts its matrices, so they follow each other by {minutes:g} minutes (--period)"
    )


def _dates_and_clocks(table: Table, header: Header, collector: Collector) -> list[int]:
    """The first row shows whether a column such as `time` needs a date, or numbers the steps."""
    dates = header.columns(DATES)
    clocks = header.columns(CLOCKS)
    first_row = _first_row(table)
    if not clocks:
        hours = header.columns(_HOURS)[:1]
        minutes = header.columns(_MINUTES)[:1] if hours else []
        return dates[:1] + hours + minutes
    clock = clocks[0]
    if bare(header.titles[clock]).endswith("ms"):
        collector.tick = ELAPSED["ms"]
    if TIME_OF_DAY.fullmatch(first_row[clock]):
        return [*dates[:1], clock]
    may_count = first_row[clock] in ("0", "1") and not collector.tick
    if may_count and _counts_up(table, clock):
        count_in_intervals(collector)
    return [clock]


def _first_row(table: Table) -> list[str]:
    """Its cells, which are empty if the table has no rows."""
    for _, cells in table.rows():
        return cells
    return [""] * len(table.header)


def _counts_up(table: Table, column: int) -> bool:
    """Whether a column's different values count from 0 or from 1, in any order."""
    values = {cells[column] for _, cells in table.rows()}
    return values <= set(map(str, range(len(values) + 1)))
