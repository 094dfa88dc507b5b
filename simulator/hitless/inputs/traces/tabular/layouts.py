"""Recognise a table's layout by its header, and read it. A new layout goes into `LAYOUTS`."""

from collections.abc import Callable
from typing import NamedTuple

from hitless.inputs.files import Document
from hitless.inputs.foreign import refuse_without_text
from hitless.inputs.headless import find_headless
from hitless.inputs.networks.lists import is_list
from hitless.inputs.roles import describes_network
from hitless.inputs.tables import Table, find_tables
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.nodes import TraceNodes
from hitless.inputs.traces.tabular import long, pmacct, square, wide, without_header
from hitless.inputs.traces.tabular.titles import Header
from hitless.inputs.workbooks import is_workbook
from hitless.model.errors import InputError


class Layout(NamedTuple):
    """One way to arrange traffic in rows and columns."""

    fits: Callable[[Header, TraceNodes], bool]
    """Whether a row is such a table's header. It also sees title rows, and must not raise."""
    read: Callable[[Table, Header, Collector], None]
    """Hands the table's matrices to the collector."""


_SQUARE = Layout(square.fits, square.read)
LAYOUTS = (
    _SQUARE,
    Layout(pmacct.fits, pmacct.read),
    Layout(long.fits, long.read),
    Layout(wide.fits, wide.read),
)
"""The first that fits counts. Square is before long, which would take nodes called `A` and `B` for
its columns of sources and targets."""


def layout_of(cells: list[str], nodes: TraceNodes) -> Layout | None:
    """The layout that has such a header, if any has."""
    # A row that ends with a volume is data, unless nodes are numbered and it heads a square table.
    layouts = [_SQUARE] if without_header.is_volume(cells[-1]) else LAYOUTS
    header = Header(cells)
    return next((layout for layout in layouts if layout.fits(header, nodes)), None)


def read_tables(document: Document, collector: Collector) -> None:
    """Collect the matrices of a text file's table, or of each sheet of a workbook.

    Lists of links and sites that lie among the traffic are passed over.
    """
    if not is_workbook(document):
        refuse_without_text(document.name, document.head)
    nodes = collector.nodes
    among_others = is_workbook(document) or not collector.is_whole_trace(document.name)

    def is_header(cells: list[str]) -> bool:
        return bool(layout_of(cells, nodes)) or (among_others and is_list(cells))

    tables, unread = find_tables(document, is_header)
    of_network = [table for table in tables if among_others and _is_not_traffic(table, nodes)]
    headed = [table for table in tables if table not in of_network and _is_headed(table, nodes)]
    for table in headed:
        layout = layout_of(table.header, nodes)
        assert layout is not None
        _note_if_synthetic(table, collector)
        layout.read(table, Header(table.header), collector)
    unread += [table.name for table in tables if table not in of_network + headed]

    headless = []
    if not headed and (unread or not tables):
        known = {table.name for table in of_network}
        found = find_headless(document, without_header.is_row)
        headless = [table for table, _ in found if table.name not in known]
    for table in headless:
        if among_others and describes_network(table):
            of_network.append(table)
        else:
            _note_if_synthetic(table, collector)
            without_header.read(table, collector)

    if not (headed or headless or of_network):
        raise _unknown(document)
    for table in of_network:
        collector.passed_over.append(table.name)
    for name in sorted(set(unread) - {table.name for table in headless}):
        collector.warnings.append(f"{name}: has no header of a trace, and is ignored")


def _is_not_traffic(table: Table, nodes: TraceNodes) -> bool:
    return describes_network(table) or layout_of(table.header, nodes) is None


def _is_headed(table: Table, nodes: TraceNodes) -> bool:
    """Where nodes are numbered, a row of volumes can pass for a square table's header."""
    layout = layout_of(table.header, nodes)
    return layout is not None and (layout is not _SQUARE or square.is_labelled(table, nodes))


def _note_if_synthetic(table: Table, collector: Collector) -> None:
    collector.synthetic |= "synthetic" in table.preamble.lower()


def _unknown(document: Document) -> InputError:
    return InputError(
        f"{document.name}: not a trace that Hitless knows. A table needs a header such as "
        "'time, A->B, ...' with the network's nodes, or 'time, source, target, value', "
        "or else only numbers"
    )
