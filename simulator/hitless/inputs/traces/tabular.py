"""Traces in tables: wide (a column a demand), long (a row a demand and time), or one square matrix."""

import re
from array import array
from collections.abc import Callable

import numpy as np

from hitless.inputs.files import Document
from hitless.inputs.names import NodeIndex, bare
from hitless.inputs.networks.attributes import SOURCE, TARGET
from hitless.inputs.numbers import Numbers, unit_in
from hitless.inputs.tables import Table, find_tables
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.times import time_in_name
from hitless.model.errors import InputError

_CLOCK = (
    "time",
    "timestamp",
    "datetime",
    "ts",
    "t",
    "start",
    "starttime",
    "epoch",
    "unixtime",
    "timeofday",
)
_TICKS = {
    "minutes": 60,
    "minute": 60,
    "min": 60,
    "seconds": 1,
    "sec": 1,
    "s": 1,
    "hours": 3600,
    "hour": 3600,
    "h": 3600,
}
_COUNTERS = ("step", "interval", "slot", "period", "index")
_VOLUME = (
    "value",
    "volume",
    "traffic",
    "demand",
    "rate",
    "bandwidth",
    "bw",
    "load",
    "throughput",
    "bitrate",
    "",
)
_REMARKS = (
    "total",
    "sum",
    "comment",
    "comments",
    "note",
    "notes",
    "remark",
    "remarks",
    "id",
    "unnamed0",
    "",
)
_ARROW = re.compile(r"\s*(?:-+>|=>|\u2192|>)\s*")
_JOINT = re.compile(r"(?i)[ _]to[ _]|\s*[-\u2013_|:/.,;]+\s*|\s+")


def _key(title: str) -> str:
    return re.sub(r"(?<=.)(utc|gmt|local|ms)$", "", bare(unit_in(title)[1]))


def _pair(title: str, nodes: NodeIndex) -> list[tuple[int | None, int | None]]:
    """Every way to read a title as two nodes."""
    joints = list(_ARROW.finditer(title)) or list(_JOINT.finditer(title))
    ways = {
        (nodes.get(title[: joint.start()]), nodes.get(title[joint.end() :])) for joint in joints
    }
    return [way for way in ways if None not in way]


def _layout(header: list[str], nodes: NodeIndex) -> Callable[[Table, Collector], None] | None:
    keys = set(map(_key, header))
    if sum(nodes.get(title) is not None for title in header[1:]) >= max(
        2, len(header) - 2
    ) and not keys & {*_CLOCK}:
        return _square
    if keys & {*SOURCE} and keys & {*TARGET}:
        return _long
    pairs = sum(bool(_ARROW.search(title) or _pair(unit_in(title)[1], nodes)) for title in header)
    return (
        _wide
        if pairs and (keys & {*_CLOCK, "date"} or pairs >= sum(map(bool, header)) - 1 > 0)
        else None
    )


def read_tables(document: Document, collector: Collector) -> None:
    nodes = collector.nodes
    tables, others = find_tables(document, lambda header: _layout(header, nodes) is not None)
    if not tables:
        raise InputError(
            f"{document.name}: not a trace that Hitless knows. A table needs a header such as 'time, A->B, ...' "
            "with the network's nodes, or 'time, source, target, value'"
        )
    collector.warnings += [f"{name}: has no header of a trace, and is ignored" for name in others]
    for table in tables:
        collector.synthetic |= "synthetic" in table.titles.lower()
        read = _layout(table.header, nodes)
        assert read is not None
        read(table, collector)


def _time_columns(table: Table, collector: Collector) -> list[int]:
    """The date and the time of day, or the one column that has both or counts."""
    keys = list(map(_key, table.header))
    dates, clocks = (
        [k for k, key in enumerate(keys) if key in names] for names in (("date", "day"), _CLOCK)
    )
    if dates or clocks:
        first = next(table.rows(), (0, [""] * len(keys)))[1]
        time_only = clocks and re.fullmatch(r"\d{1,2}:\d\d[\d:. APMapm]*", first[clocks[0]])
        if clocks and first[clocks[0]] in ("0", "1") and not collector.tick:
            cells = {cells[clocks[0]] for _, cells in table.rows()}
            if cells <= set(map(str, range(len(cells) + 1))):
                return _counted(clocks[0], collector)
        return dates[:1] + clocks[:1] if time_only else (clocks or dates)[:1]
    for k, key in enumerate(keys):
        if tick := _TICKS.get(key.removeprefix("time")):
            collector.tick = tick
            return [k]
        if key in _COUNTERS:
            return _counted(k, collector)
    return []


def _counted(column: int, collector: Collector) -> list[int]:
    if not collector.tick:
        collector.tick = collector.scenario.interval_seconds
        collector.warn(
            f"counts its matrices, so they follow each other by {collector.tick / 60:g} minutes (--period)"
        )
    return [column]


def _time(cells: list[str], columns: list[int]) -> str:
    return (
        cells[columns[0]]
        if len(columns) == 1
        else " ".join(cells[k].removesuffix("T00:00:00") for k in columns)
    )


def _factor(table: Table, column: int, collector: Collector) -> float:
    stated = unit_in(table.header[column])[0] or unit_in(table.titles)[0]
    return collector.factor(stated, table.place(table.header_line, column))


def _wide(table: Table, collector: Collector) -> None:
    nodes, when = collector.nodes, _time_columns(table, collector)
    columns: dict[tuple[int | None, int | None], int] = {}
    for k, title in enumerate(table.header):
        place, name = table.place(table.header_line, k), unit_in(title)[1]
        if k in when:
            continue
        ways = _pair(name, nodes)
        if not ways and len(ends := _ARROW.split(name)) == 2:
            ways = [(nodes.find(ends[0], place), nodes.find(ends[1], place))]
        if len(ways) == 1 and ways[0] in columns:
            raise InputError(f"{place}: repeats the demand of column {columns[ways[0]] + 1}")
        if len(ways) == 1:
            columns[ways[0]] = k
        elif not when and not columns and any(cells[k] for _, cells in table.rows()):
            counts = all(cells[k] == str(row) for row, (_, cells) in enumerate(table.rows()))
            when = _counted(k, collector) if counts else [k]
        elif ways or _key(title) not in (*_REMARKS, *_CLOCK, *_COUNTERS, "date", "day"):
            raise InputError(
                f"{place}: is not one pair of the network's nodes; write it as source->target"
            )
        elif title or (columns and any(cells[k] for _, cells in table.rows())):
            collector.warn(f"column {title or k + 1!r} is ignored")
    sources, targets = np.array(list(columns)).T
    factors = np.array([_factor(table, k, collector) for k in columns.values()])
    numbers = Numbers(table, list(columns.values()), collector.scenario.decimal)
    for line, cells in table.rows():
        row = collector.new_matrix(_time(cells, when) if when else None, table.place(line))
        if "" in cells and 0 < sum(not cells[k] for k in numbers.columns) < len(columns):
            collector.warn("empty cells in a filled row count as no traffic")
        collector.add(row, sources, targets, factors * numbers.row(cells, line))


def _long(table: Table, collector: Collector) -> None:
    keys, when = list(map(_key, table.header)), _time_columns(table, collector)
    source, target = (
        next(k for k, key in enumerate(keys) if key in names) for names in (SOURCE, TARGET)
    )
    others = [
        k for k, title in enumerate(table.header) if title and k not in (source, target, *when)
    ]
    volumes = [k for k in others if keys[k] in _VOLUME] or [
        k for k in others if unit_in(table.header[k])[0]
    ]
    if len(volumes) != 1:
        raise InputError(
            f"{table.place(table.header_line)}: needs exactly one column of volumes, such as 'value'"
        )
    column, unit = volumes[0], next((k for k in others if keys[k] in ("unit", "units")), None)
    for k in set(others) - {column, unit}:
        collector.warn(f"column {table.header[k]!r} is ignored")
    numbers, find = Numbers(table, volumes, collector.scenario.decimal), collector.nodes.find
    factor = _factor(table, column, collector) if unit is None else 1.0

    rows: dict[tuple[str | None, bool], int] = {}
    seen: dict[int, dict[tuple[int, int], float]] = {}
    entries, values = array("q"), array("d")
    for line, cells in table.rows():
        place, time = table.place(line), _time(cells, when) if when else time_in_name(table.name)
        pair = find(cells[source], place), find(cells[target], place)
        volume = factor * numbers.one(cells[column] or "0", line, column)
        if unit is not None:
            volume *= collector.factor(unit_in(cells[unit])[0], place)
        # With a time zone, a demand may come twice for one time: when clocks go back.
        for again in (False, True) if collector.zone else (False,):
            if (time, again) not in rows:
                rows[time, again] = collector.new_matrix(time, place)
            known = seen.setdefault(rows[time, again], {})
            if pair not in known:
                known[pair] = volume
                entries.extend((rows[time, again], *pair))
                values.append(volume)
                break
        else:
            if known[pair] != volume:
                raise InputError(
                    f"{place}: gives {cells[source]}->{cells[target]} a second volume for one time; "
                    "add such rows up, or for a clock change give --time-zone"
                )
            collector.warn("has duplicate rows, which count once")
    if values:
        matrices, sources, targets = np.array(entries).reshape(-1, 3).T
        collector.add(matrices, sources, targets, np.array(values))


def _square(table: Table, collector: Collector) -> None:
    """Rows are sources and columns are targets."""
    find, header = collector.nodes.find, table.place(table.header_line)
    columns = [
        k for k, title in enumerate(table.header) if k and _key(title) not in ("total", "sum")
    ]
    targets = [find(table.header[k], header) for k in columns]
    numbers, factor = (
        Numbers(table, columns, collector.scenario.decimal),
        _factor(table, 0, collector),
    )
    row, sources = collector.new_matrix(time_in_name(table.name), table.name), []
    for line, cells in table.rows():
        if bare(cells[0]) not in ("total", "sum"):
            sources.append(find(cells[0], table.place(line)))
            if len(set(sources)) < len(sources) or len(set(targets)) < len(targets):
                raise InputError(f"{table.place(line)}: a node is listed twice")
            collector.add(row, sources[-1], targets, factor * numbers.row(cells, line))
