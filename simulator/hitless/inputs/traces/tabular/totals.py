"""The rows of a table that only add up others, or that a failed formula has left without a name."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from hitless.inputs.cells import is_missing, is_total
from hitless.inputs.tables import Rows, Table
from hitless.inputs.traces.collector import Collector


def is_total_of(label: str, collector: Collector) -> bool:
    """Whether a label heads a total. A node may be called Sum or Min."""
    return is_total(label) and collector.nodes.get(label) is None


def without_totals(table: Table, labels: Sequence[int], collector: Collector) -> Table:
    """The table without the rows that one of the columns `labels` marks as such, with a warning."""

    @cache
    def is_left_out(label: str) -> bool:
        if is_total_of(label, collector):
            collector.warn(f"rows of totals are left out: {label!r}")
            return True
        if label.startswith("#") and is_missing(label):
            collector.warn(f"rows with {label} for a time or a node are left out as missing data")
            return True
        return False

    def rows() -> Rows:
        for line, cells in table.sheet.rows():
            marks = (cells[column] for column in labels if column < len(cells))
            if line > table.header_line and not any(map(is_left_out, marks)):
                yield line, cells

    return replace(table, sheet=table.sheet._replace(rows=rows))
