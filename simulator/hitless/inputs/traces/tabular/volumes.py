"""The unit of a table's volumes."""

from hitless.inputs.rates import unit_in
from hitless.inputs.tables import Table
from hitless.inputs.traces.collector import Collector


def column_factor(table: Table, column: int, collector: Collector) -> float:
    """What turns a column into Mbit/s, or 1 without a unit. Its title beats the lines above."""
    stated = unit_in(table.header[column]) or unit_in(table.preamble)
    return collector.factor(stated, table.header_place(column))
