"""Plain lists of links and nodes, as CSV files or the sheets of a workbook."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from hitless.inputs.files import Document
from hitless.inputs.names import NodeIndex, bare, folded
from hitless.inputs.networks.attributes import (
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
_NODE_COLUMNS = _Columns(LABEL, (*LONGITUDE, *LATITUDE, *PORTS, "x", "y"))
_TIMES = ("time", "timestamp", "date", "datetime")
"""With one of these columns, sources and targets belong to a trace."""


def read_lists(documents: Iterable[Document], origin: str, decimal: str | None) -> Draft | None:
    """The network in one list of links and at most one of nodes. None if there is neither."""
    tables = [table for document in documents for table in find_tables(document, _is_list).tables]
    untimed = [table for table in tables if not has_column(table.header, _TIMES)]
    link_lists = [table for table in untimed if _lists_links(table.header)]
    node_lists = [table for table in tables if not _lists_links(table.header)]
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
    _read_links(link_lists[0], draft, decimal, adds_nodes=not node_lists)
    return draft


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
    draft.warnings += extra.warnings


def _updated(node: DraftNode, listed: DraftNode) -> DraftNode:
    """A node with what a list says of it. Only one that is known by its key takes a new label."""
    if listed.label and node.label == node.key == listed.key:
        node = node._replace(label=listed.label)
    if listed.position:
        node = node._replace(position=listed.position)
    if listed.port_pairs is not None:
        node = node._replace(port_pairs=listed.port_pairs)
    return node


def _lists_links(header: list[str]) -> bool:
    return has_column(header, SOURCE) and has_column(header, TARGET)


def _lists_nodes(header: list[str]) -> bool:
    return has_column(header, LABEL + KEY) and has_column(header, _NODE_COLUMNS.numbers)


def _is_list(header: list[str]) -> bool:
    return _lists_links(header) or _lists_nodes(header)


def _read_nodes(table: Table, draft: Draft, decimal: str | None) -> None:
    draft.warnings += _check_header(table, _NODE_COLUMNS)
    for place, record in _records(table, _NODE_COLUMNS, decimal):
        add_node(draft, _node_name(record, KEY + LABEL, place), record, place)


def _read_links(table: Table, draft: Draft, decimal: str | None, *, adds_nodes: bool) -> None:
    """If `adds_nodes`, there is no list of nodes, so each new name is one."""
    keys = {folded(node.label or node.key): node.key for node in draft.nodes}

    def key_of(name: str) -> str:
        if adds_nodes and folded(name) not in keys:
            keys[folded(name)] = name
            draft.nodes.append(DraftNode(name, name))
        return keys.get(folded(name), name)

    draft.warnings += _check_header(table, _LINK_COLUMNS)
    for place, record in _records(table, _LINK_COLUMNS, decimal):
        source = key_of(_node_name(record, SOURCE, place))
        target = key_of(_node_name(record, TARGET, place))
        add_link(draft, source, target, record, place)
    if adds_nodes:  # So that the order of the rows does not matter.
        draft.nodes.sort(key=lambda node: folded(node.key))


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


def _records(table: Table, columns: _Columns, decimal: str | None) -> Iterator[tuple[str, _Record]]:
    """Each row's place and cells, with the numbers among them read."""
    keys = list(map(bare, table.header))
    numeric = [column for column, key in enumerate(keys) if key in columns.numbers]
    numbers = Numbers(table, numeric, decimal)
    for line, cells in table.rows():
        record: _Record = dict(zip(keys, cells, strict=True))
        for column in numeric:
            if cells[column]:
                record[keys[column]] = numbers.one(cells[column], line, column, signed=True)
        yield table.place(line), record


def _node_name(record: _Record, titles: tuple[str, ...], place: str) -> str:
    """The first of these columns that is filled."""
    for title in titles:
        if record.get(title):
            return str(record[title])
    raise InputError(f"{place}: a node's name is empty")
