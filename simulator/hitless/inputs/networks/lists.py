"""Plain lists of links and nodes, as CSV files or the sheets of a workbook."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from hitless.inputs.cells import is_blank, is_missing, is_number, is_total, split_suffix
from hitless.inputs.files import Document
from hitless.inputs.names import (
    NodeIndex,
    are_numbered,
    bare,
    findings,
    folded,
    natural_order,
    whole_number,
)
from hitless.inputs.networks.attributes import (
    ADDRESSES,
    FIBRES,
    KEY,
    LABEL,
    LATITUDE,
    LENGTHS,
    LONGITUDE,
    PORTS,
    SOURCE,
    TARGET,
    add_link,
    add_node,
)
from hitless.inputs.networks.draft import Draft, DraftNode
from hitless.inputs.numbers import Numbers
from hitless.inputs.roles import describes_network, has_lengths, is_timed
from hitless.inputs.tables import Table, find_tables, has_column
from hitless.inputs.validation import suggestion
from hitless.model.errors import InputError

_Record = dict[str, Any]
"""A row's cells, by the bare titles of their columns."""


class _Columns(NamedTuple):
    """The bare titles that one kind of list may have."""

    texts: tuple[str, ...]
    """Of the columns that name nodes."""
    numbers: tuple[str, ...]
    """Of those that hold numbers."""


_LINK_COLUMNS = _Columns(SOURCE + TARGET, (*LENGTHS, *FIBRES))
_NODE_COLUMNS = _Columns(LABEL + ADDRESSES, (*LONGITUDE, *LATITUDE, *PORTS, "x", "y"))
_TOTALS = ("total", "totals", "grandtotal")
"""The labels of a total that are never a site's name."""


def find_lists(documents: Iterable[Document]) -> list[Table]:
    """The tables that have the columns of a list of links or of nodes."""
    tables = (table for document in documents for table in find_tables(document, is_list).tables)
    return [table for table in tables if not _is_first_link(table)]


def read_lists(tables: list[Table], origin: str, decimal: str | None) -> Draft | None:
    """The network in one list of links and at most one of nodes. None if there is neither."""
    untimed = [table for table in tables if not is_timed(table)]
    link_lists = [table for table in untimed if lists_links(table.header)]
    node_lists = [table for table in tables if not lists_links(table.header)]
    # Demands and cuts have sources and targets too.
    for is_likelier in (describes_network, has_lengths, _lists_no_cuts):
        link_lists = list(filter(is_likelier, link_lists)) or link_lists
    if len(link_lists) > 1 or len(node_lists) > 1:
        names = "; ".join(table.name for table in link_lists + node_lists)
        raise InputError(f"{origin}: holds several lists of one kind: {names}")
    if node_lists and not link_lists:
        raise InputError(f"{origin}: lists only nodes; give it as --nodes, beside a --network")
    if not link_lists:
        return None

    draft = Draft(origin)
    if node_lists:
        _read_nodes(node_lists[0], draft, decimal)
    read_links(link_lists[0], draft, decimal, adds_nodes=not node_lists)
    return draft


def in_listing_order(nodes: list[DraftNode]) -> list[DraftNode]:
    """Nodes that only links name: by their numbers if they have any, or else by their names."""
    if are_numbered(node.key for node in nodes):
        return sorted(nodes, key=lambda node: natural_order(node.key))
    return sorted(nodes, key=lambda node: folded(node.key))


def add_node_list(draft: Draft, document: Document, decimal: str | None) -> None:
    """Give a network's nodes the coordinates and ports of a list."""
    tables = find_tables(document, _lists_nodes).tables
    if not tables:
        raise InputError(
            f"{document.name}: expected a header with name, and longitude, latitude or port_pairs"
        )
    extra = Draft(document.name)
    _read_nodes(tables[0], extra, decimal)

    by_key = NodeIndex([node.key for node in draft.nodes])
    by_label = NodeIndex([node.label or node.key for node in draft.nodes])
    seen = set()
    for node in extra.nodes:
        name = node.label or node.key
        row = by_key.get(node.key)
        if row is None or by_label.get(name) is not None:
            row = by_label.find(name, document.name)
        if row in seen:
            raise InputError(f"{document.name}: node {node.key!r} is listed twice")
        seen.add(row)
        draft.nodes[row] = _updated(draft.nodes[row], node)
    if extra.geographic is not None:
        draft.geographic = extra.geographic
    draft.warnings += extra.warnings + [
        f"in {document.name}, {text}" for text in document.encoding_warnings
    ]


def _updated(node: DraftNode, listed: DraftNode) -> DraftNode:
    """A node with what a list says of it. Only one that is known by its key takes a new label."""
    if listed.label and node.label == node.key == listed.key:
        node = node._replace(label=listed.label)
    if listed.position:
        node = node._replace(position=listed.position)
    if listed.port_pairs is not None:
        node = node._replace(port_pairs=listed.port_pairs)
    if listed.addresses:
        node = node._replace(addresses=listed.addresses)
    return node


def lists_links(header: list[str]) -> bool:
    """Whether a header has columns for both ends of a link."""
    return has_column(header, SOURCE) and has_column(header, TARGET)


def _lists_nodes(header: list[str]) -> bool:
    return has_column(header, LABEL + KEY) and has_column(header, _NODE_COLUMNS.numbers + ADDRESSES)


def _lists_no_cuts(table: Table) -> bool:
    return not has_column(table.header, ("start",))


def is_list(header: list[str]) -> bool:
    """Whether a header is that of a list of links or of nodes."""
    if any(map(is_number, header)):  # Such as the link `A, B, 300`.
        return False
    return lists_links(header) or _lists_nodes(header)


def _is_first_link(table: Table) -> bool:
    """Whether a header such as `A, B` is a link, because those are nodes of the other rows."""
    if len(table.header) > 2 or any(len(title) > 1 for title in table.header):
        return False
    return any(set(cells) & set(table.header) for _, cells in table.rows())


def _read_nodes(table: Table, draft: Draft, decimal: str | None) -> None:
    draft.warnings += _check_header(table, _NODE_COLUMNS)
    for place, record in _records(table, _NODE_COLUMNS, decimal, draft.warnings):
        name = _node_name(record, KEY + LABEL, place)
        add_node(draft, name, record, place)


def read_links(table: Table, draft: Draft, decimal: str | None, *, adds_nodes: bool) -> None:
    """Add a list's links. If `adds_nodes`, there is no list of nodes, so each new name is one."""
    keys = {folded(node.label or node.key): node.key for node in draft.nodes}

    def key_of(name: str) -> str:
        if "." in name:  # A column of floats, as NumPy writes one.
            name = whole_number(name) or name
        if adds_nodes and folded(name) not in keys:
            keys[folded(name)] = name
            draft.nodes.append(DraftNode(name, name))
        return keys.get(folded(name), name)

    draft.warnings += _check_header(table, _LINK_COLUMNS)
    for place, record in _records(table, _LINK_COLUMNS, decimal, draft.warnings):
        source = key_of(_node_name(record, SOURCE, place))
        target = key_of(_node_name(record, TARGET, place))
        add_link(draft, source, target, record, place)
    if adds_nodes:  # So that the order of the rows does not matter.
        draft.nodes = in_listing_order(draft.nodes)


def _check_header(table: Table, columns: _Columns) -> list[str]:
    """Refuse a column that comes twice, and give a warning for each that is not read."""
    read = columns.texts + columns.numbers
    keys = list(map(bare, table.header))
    warnings = []
    for title, key in zip(table.header, keys, strict=True):
        if key in read and keys.count(key) > 1:
            raise InputError(f"{table.header_place()}: column {title!r} appears twice")
        if key and key not in read + KEY + LABEL:
            warnings.append(f"column {title!r} is ignored{suggestion(key, columns.numbers)}")
    return warnings


def _records(
    table: Table, columns: _Columns, decimal: str | None, warnings: list[str]
) -> Iterator[tuple[str, _Record]]:
    """Each row's place and cells, with the numbers among them read. Totals are left out."""
    keys = list(map(bare, table.header))
    numeric = [column for column, key in enumerate(keys) if key in columns.numbers]
    naming = [column for column, key in enumerate(keys) if key in columns.texts]
    numbers = Numbers(table, numeric, decimal)
    missing = []
    for line, cells in table.rows():
        is_unnamed = not all(cells[column] for column in naming)
        if any(map(is_total, cells)) and (is_unnamed or bare(cells[0]) in _TOTALS):
            warnings.append(f"{table.place(line)} is a total, and is left out")
            continue
        record: _Record = dict(zip(keys, cells, strict=True))
        for column in numeric:
            if is_missing(cells[column]):
                missing.append(table.place(line, column))
            record[keys[column]] = _number_in(cells[column], line, column, numbers)
        yield table.place(line), record
    warnings += findings({"missing values, such as #N/A, count as not given": missing})


def _number_in(cell: str, line: int, column: int, numbers: Numbers) -> float | None:
    """A length with a unit of its own, such as `300 km`, comes in the unit of its column."""
    if is_blank(cell) or is_missing(cell):
        return None
    column_km = LENGTHS.get(bare(numbers.table.header[column]))
    digits, suffix = split_suffix(cell)
    own_km = suffix and LENGTHS.get(f"length{bare(suffix)}")
    if column_km and own_km:
        return numbers.one(digits, line, column) * own_km / column_km
    return numbers.one(cell, line, column, signed=True)


def _node_name(record: _Record, titles: tuple[str, ...], place: str) -> str:
    """The first of these columns that is filled."""
    for title in titles:
        if record.get(title):
            return str(record[title])
    raise InputError(f"{place}: a node's name is empty")
