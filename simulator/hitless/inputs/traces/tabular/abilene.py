"""The original Abilene files, X01 to X24, by Yin Zhang: a week each, and a line each five minutes.

A line has five values for each of the 144 pairs: the measurement, then four estimates of it. The
layout, the unit and the dates are those of the data set's own notes.
"""

import re
from datetime import datetime, timedelta

import numpy as np

from hitless.inputs.numbers import Numbers
from hitless.inputs.rates import Unit
from hitless.inputs.tables import Table
from hitless.inputs.traces.collector import Collector
from hitless.model.errors import InputError

_NODES = (
    "ATLA-M5", "ATLAng", "CHINng", "DNVRng", "HSTNng", "IPLSng",
    "KSCYng", "LOSAng", "NYCMng", "SNVAng", "STTLng", "WASHng",
)  # fmt: skip
_VALUES_A_PAIR = 5
_WIDTH = _VALUES_A_PAIR * len(_NODES) ** 2
_PERIOD_SECONDS = 300
_UNIT = Unit(100 * 8 / 1e6 / _PERIOD_SECONDS)
"""100 bytes in five minutes, since one packet in 100 was sampled."""
_FIRST_DAYS = (
    "03-01", "03-08", "04-02", "04-09", "04-22", "05-01", "05-08", "05-15",
    "05-22", "05-29", "06-05", "06-12", "06-19", "06-26", "07-03", "07-10",
    "07-17", "07-24", "07-31", "08-07", "08-13", "08-21", "08-28", "09-04",
)  # fmt: skip
"""Of each file, in 2004."""
_FILE_NAME = re.compile(r"X(\d\d)(\.|$)")


def fits(table: Table) -> bool:
    """Whether a table without a header is as wide as these files are."""
    return len(table.header) == _WIDTH


def read(table: Table, collector: Collector) -> None:
    """Collect the measurements, and pass over the estimates."""
    nodes = np.array(_nodes(table, collector))
    columns = range(0, _WIDTH, _VALUES_A_PAIR)
    numbers = Numbers(table, columns, "point")
    factor = collector.units.factor(_UNIT, table.name)
    start = _start(table)
    if start is None:
        collector.tick = collector.tick or _PERIOD_SECONDS
    collector.periods.add(_PERIOD_SECONDS)
    collector.warn(
        "is read as the original Abilene data: the first of each pair's five values, "
        "in 100 bytes per 5 minutes"
    )
    for row, (line, cells) in enumerate(table.rows()):
        time = str(start + timedelta(seconds=row * _PERIOD_SECONDS)) if start else None
        matrix = collector.new_matrix(time, table.place(line))
        counts = numbers.plain_row(cells)
        if counts is None:
            counts = np.array([numbers.one(cells[column], line, column) for column in columns])
        collector.add(matrix, nodes[:, None], nodes, factor * counts.reshape(len(nodes), -1))


def _nodes(table: Table, collector: Collector) -> list[int]:
    """By Abilene's names, or else in the order of a network of as many nodes."""
    nodes = collector.nodes
    if nodes.growing or all(nodes.get(name) is not None for name in _NODES):
        return [nodes.find(name, table.name) for name in _NODES]
    if len(nodes.names) != len(_NODES):
        raise InputError(
            f"{table.name}: has {_WIDTH} values a line, as the original files of Abilene's "
            f"{len(_NODES)} nodes do, but the network has {len(nodes.names)}; "
            "give --network abilene"
        )
    return collector.unnamed_nodes(len(_NODES))


def _start(table: Table) -> datetime | None:
    named = _FILE_NAME.match(table.sheet.title)
    if not named or not 1 <= int(named[1]) <= len(_FIRST_DAYS):
        return None
    return datetime.fromisoformat(f"2004-{_FIRST_DAYS[int(named[1]) - 1]}")
