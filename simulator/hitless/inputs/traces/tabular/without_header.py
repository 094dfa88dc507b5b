"""Tell the layout of a table whose header says nothing, from its shape and the network's size.

Where several layouts fit, the user is asked.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice

from hitless.inputs.cells import is_blank, is_missing, is_number, split_suffix
from hitless.inputs.names import whole_number
from hitless.inputs.rates import unit_called
from hitless.inputs.tables import Table
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.tabular import abilene, flat, long, unlabelled
from hitless.inputs.traces.tabular.titles import Header
from hitless.model.errors import InputError

_LONG_TITLES = ["date", "time", "source", "target", "value"]
"""A long table without a header has the last three of these columns, or more."""
_FEWEST_LONG_COLUMNS = 3
_SAMPLE_ROWS = 30

_Readings = dict[str, Callable[[], None]]
"""What would read the table, for each value of `--layout` that fits it."""


def is_volume(cell: str) -> bool:
    """Whether it is a number, perhaps with a unit, or a sign of missing data."""
    digits, suffix = split_suffix(cell)
    has_unit = not suffix or unit_called(suffix) is not None
    return (is_number(digits.replace(" ", "")) and has_unit) or is_missing(cell)


def is_row(cells: list[str]) -> bool:
    """Whether a row ends with a volume, as in every layout."""
    return is_volume(cells[-1]) or is_blank(cells[-1])


def read(table: Table, collector: Collector) -> None:
    """Collect the table's matrices in the one layout that fits."""
    if abilene.fits(table):
        abilene.read(table, collector)
        return
    readings = _readings(table, collector)
    wanted = collector.scenario.layout
    if wanted:
        readings = {wanted: readings[wanted]} if wanted in readings else {}
    if not readings:
        raise InputError(f"{table.name}: {_misfit(table, collector)}")
    if len(readings) > 1:
        advice = ", or give its --network" if collector.nodes.growing else ""
        raise InputError(
            f"{table.name}: has no header, and its shape fits several layouts; "
            f"say which with --layout {' or '.join(readings)}{advice}"
        )
    (reading,) = readings.values()
    reading()


def _readings(table: Table, collector: Collector) -> _Readings:
    size = None if collector.nodes.growing else len(collector.nodes.names)
    chosen = collector.scenario.layout
    readings: _Readings = {}
    if square := unlabelled.shape_of(table, size):
        readings["square"] = partial(unlabelled.read, square, collector)
        if not chosen and unlabelled.has_empty_diagonal(square):
            return readings
    if line := flat.shape_of(table, size):
        readings["flat"] = partial(flat.read, table, line, collector)
    if ends := _ends_if_long(table):
        if not any(map(is_number, ends)):
            return {"long": partial(_read_long, table, collector)}
        are_known = all(collector.nodes.get(name) is not None for name in ends)
        may_count = size is None or all(int(whole_number(name) or 0) <= size for name in ends)
        if are_known or chosen or (may_count and not readings):
            readings["long"] = partial(_read_long, table, collector)
    if not chosen and not square:
        _refuse_other_square(table, size)
    return readings


def _refuse_other_square(table: Table, size: int | None) -> None:
    """One matrix of 16 nodes must not pass for 16 matrices of four."""
    square = unlabelled.shape_of(table, None) if flat.shape_of(table, size) else None
    if square and square.size > 2 and unlabelled.has_empty_diagonal(square):
        raise InputError(
            f"{table.name}: looks like a square matrix of {square.size} nodes, but the network "
            f"has {size}; if each line is a whole matrix, give --layout flat"
        )


def _ends_if_long(table: Table) -> list[str]:
    """The names in the first rows, if they can be a time, a source, a target and a volume."""
    if not _FEWEST_LONG_COLUMNS <= len(table.header) <= len(_LONG_TITLES) or any(table.header):
        return []
    ends = [name for _, cells in islice(table.rows(), _SAMPLE_ROWS) for name in cells[-3:-1]]
    are_names = all(whole_number(name) or not (is_blank(name) or is_volume(name)) for name in ends)
    return ends if are_names else []


def _read_long(table: Table, collector: Collector) -> None:
    titles = _LONG_TITLES[-len(table.header) :]
    collector.warn(f"has no header, so its columns are read as {', '.join(titles)}")
    long.read(replace(table, header=titles), Header(titles), collector)


def _misfit(table: Table, collector: Collector) -> str:
    rows = sum(1 for _ in table.rows())
    width = len(table.header)
    layout = collector.scenario.layout
    found = f"has {rows} rows of {width} values and no header that Hitless knows"
    if layout:
        found += f", which --layout {layout} does not fit"
    if collector.nodes.growing:
        return f"{found}; give its --network"
    size = len(collector.nodes.names)
    cause = (
        f"{found}. For the network's {size} nodes, a matrix is {size} rows of {size}, or one row "
        f"of {size**2} or {size * (size - 1)}, perhaps after a time"
    )
    if other := flat.shape_of(table, None):
        cause += f". These rows would fit {other.size} nodes"
    return cause
