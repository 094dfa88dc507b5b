"""Square tables: one matrix, with a row for each source and a column for each target.

Its time is in the file's name, if anywhere. The corner may name the unit:

    Gbit/s, A, B
    A,      0, 12.5
    B,      3, 0
"""

from hitless.inputs.cells import is_number, is_total
from hitless.inputs.tables import Table
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.nodes import TraceNodes
from hitless.inputs.traces.tabular.titles import CLOCKS, Header
from hitless.inputs.traces.tabular.totals import is_total_of, without_totals
from hitless.inputs.traces.tabular.volumes import Volumes
from hitless.inputs.traces.times import time_in_name
from hitless.model.errors import InputError

_SOURCES = 0
"""The column that names each row's node. Its title is the corner."""


def fits(header: Header, nodes: TraceNodes) -> bool:
    """Whether two or more titles after the corner are nodes, and at most one is something else."""
    named = 0
    others = 0
    for title in header.titles[1:]:
        if nodes.get(title) is not None:
            named += 1
        elif title and not is_total(title):
            others += 1
        if others > 1:
            return False
    has_time = any(nodes.get(header.titles[column]) is None for column in header.columns(CLOCKS))
    return named >= 2 and not has_time


def is_labelled(table: Table, nodes: TraceNodes) -> bool:
    """Whether a table that `fits` has names on top and on the left, and not volumes."""
    corner, *titles = table.header
    labels = [cells[_SOURCES] for line, cells in table.sheet.rows() if line > table.header_line]
    if not all(map(is_number, filter(None, titles[:2]))):
        if is_number(titles[-1]) and nodes.get(titles[-1]) is None:
            return False  # A time, two nodes and their volume.
        return not labels or not is_number(labels[0]) or nodes.get(corner) is None
    if corner and not any(map(str.isdigit, corner)):
        return True
    is_whole_matrix = bool(corner) and len(table.header) == len(nodes.names)
    sources = {nodes.get(label) for label in labels if not is_total(label)}
    targets = {nodes.get(title) for title in titles if not is_total(title)}
    return sources == targets and len(labels) <= len(titles) + 1 and not is_whole_matrix


def read(table: Table, header: Header, collector: Collector) -> None:
    """Collect the matrix, without any row or column of totals."""
    nodes = collector.nodes
    table = without_totals(table, [_SOURCES], collector)
    columns = []
    for column, title in enumerate(header.titles[1:], 1):
        if is_total_of(title, collector):
            collector.warn(f"columns of totals are left out: {title!r}")
        else:
            columns.append(column)
    targets = [nodes.find(header.titles[column], table.header_place()) for column in columns]
    if len(set(targets)) < len(targets):
        raise InputError(f"{table.header_place()}: a node is listed twice")
    volumes = Volumes(table, columns, collector, corner=_SOURCES)
    matrix = collector.new_matrix(time_in_name(table.name), table.name)

    sources = set()
    for line, cells in table.rows():
        source = nodes.find(cells[_SOURCES], table.place(line))
        if source in sources:
            raise InputError(f"{table.place(line)}: a node is listed twice")
        sources.add(source)
        collector.add(matrix, source, targets, volumes.row(cells, line))
