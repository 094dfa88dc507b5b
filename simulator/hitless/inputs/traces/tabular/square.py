"""Square tables: one matrix, with a row for each source and a column for each target.

Its time is in the file's name, if anywhere. The corner may name the unit:

    Gbit/s, A, B
    A,      0, 12.5
    B,      3, 0
"""

from hitless.inputs.names import NodeIndex, bare
from hitless.inputs.numbers import Numbers
from hitless.inputs.tables import Table
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.tabular.titles import CLOCKS, TOTALS, Header
from hitless.inputs.traces.tabular.volumes import column_factor
from hitless.inputs.traces.times import time_in_name
from hitless.model.errors import InputError

_SOURCES = 0
"""The column that names each row's node. Its title is the corner."""


def fits(header: Header, nodes: NodeIndex) -> bool:
    """Whether two or more titles after the corner are nodes, and at most one is something else."""
    titles = header.titles[1:]
    named = sum(nodes.get(title) is not None for title in titles)
    has_time = any(nodes.get(header.titles[column]) is None for column in header.columns(CLOCKS))
    return named >= max(2, len(titles) - 1) and not has_time


def read(table: Table, header: Header, collector: Collector) -> None:
    """Collect the matrix, without any row or column of totals."""
    nodes = collector.nodes
    unread = [_SOURCES, *header.columns(TOTALS)]
    columns = [column for column in range(len(header.titles)) if column not in unread]
    targets = [nodes.find(header.titles[column], table.header_place()) for column in columns]
    numbers = Numbers(table, columns, collector.scenario.decimal)
    factor = column_factor(table, _SOURCES, collector)
    matrix = collector.new_matrix(time_in_name(table.name), table.name)

    if len(set(targets)) < len(targets):
        raise InputError(f"{table.header_place()}: a node is listed twice")
    sources = set()
    for line, cells in table.rows():
        if bare(cells[_SOURCES]) in TOTALS:
            continue
        source = nodes.find(cells[_SOURCES], table.place(line))
        if source in sources:
            raise InputError(f"{table.place(line)}: a node is listed twice")
        sources.add(source)
        collector.add(matrix, source, targets, factor * numbers.row(cells, line))
