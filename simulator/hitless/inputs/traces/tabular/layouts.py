"""Recognise a table's layout by its header, and read it. A new layout goes into `LAYOUTS`."""

from collections.abc import Callable
from typing import NamedTuple

from hitless.inputs.files import Document
from hitless.inputs.names import NodeIndex
from hitless.inputs.tables import Table, find_tables
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.tabular import long, square, wide
from hitless.inputs.traces.tabular.titles import Header
from hitless.model.errors import InputError


class Layout(NamedTuple):
    """One way to arrange traffic in rows and columns."""

    fits: Callable[[Header, NodeIndex], bool]
    """Whether a row is such a table's header. It also sees title rows, and must not raise."""
    read: Callable[[Table, Header, Collector], None]
    """Hands the table's matrices to the collector."""


LAYOUTS = (
    Layout(square.fits, square.read),
    Layout(long.fits, long.read),
    Layout(wide.fits, wide.read),
)
"""The first that fits counts. Square is before long, which would take nodes called `A` and `B` for
its columns of sources and targets."""


def layout_of(header: Header, nodes: NodeIndex) -> Layout | None:
    """The layout that has such a header, if any has."""
    for layout in LAYOUTS:
        if layout.fits(header, nodes):
            return layout
    return None


def read_tables(document: Document, collector: Collector) -> None:
    """Collect the matrices of a text file's table, or of each sheet of a workbook."""

    def is_header(cells: list[str]) -> bool:
        return layout_of(Header(cells), collector.nodes) is not None

    tables, other_sheets = find_tables(document, is_header)
    if not tables:
        raise InputError(
            f"{document.name}: not a trace that Hitless knows. A table needs a header such as "
            "'time, A->B, ...' with the network's nodes, or 'time, source, target, value'"
        )
    for name in other_sheets:
        collector.warnings.append(f"{name}: has no header of a trace, and is ignored")
    for table in tables:
        collector.synthetic |= "synthetic" in table.preamble.lower()
        header = Header(table.header)
        layout = layout_of(header, collector.nodes)
        assert layout is not None
        layout.read(table, header, collector)
