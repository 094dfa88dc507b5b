"""Plain lists of links and nodes, as CSV files or the sheets of a workbook."""

from collections.abc import Iterable, Iterator
from typing import Any

from hitless.inputs.files import Document
from hitless.inputs.names import NodeIndex, bare, folded
from hitless.inputs.networks import attributes as names
from hitless.inputs.networks.draft import Draft, DraftNode
from hitless.inputs.numbers import Numbers
from hitless.inputs.tables import Table, find_tables
from hitless.inputs.validation import suggestion
from hitless.model.errors import InputError

_LINK_NUMBERS = (*names.LENGTHS, *names.FIBRES)
_NODE_NUMBERS = (*names.LONGITUDE, *names.LATITUDE, *names.PORTS, "x", "y")


def _lists_links(header: list[str]) -> bool:
    keys = set(map(bare, header))
    return not keys.isdisjoint(names.SOURCE) and not keys.isdisjoint(names.TARGET)


def _lists_nodes(header: list[str]) -> bool:
    keys = set(map(bare, header))
    return not keys.isdisjoint(names.LABEL + names.KEY) and not keys.isdisjoint(_NODE_NUMBERS)


def _records(
    table: Table,
    texts: tuple[str, ...],
    numeric: tuple[str, ...],
    decimal: str | None,
    warnings: list[str],
) -> Iterator[tuple[str, dict[str, Any]]]:
    keys = list(map(bare, table.header))
    for title, key in zip(table.header, keys, strict=True):
        if key in texts + numeric and keys.count(key) > 1:
            raise InputError(f"{table.place(table.header_line)}: column {title!r} appears twice")
        if key and key not in texts + numeric + names.KEY + names.LABEL:
            warnings.append(f"column {title!r} is ignored{suggestion(key, numeric)}")
    columns = [k for k, key in enumerate(keys) if key in numeric]
    numbers = Numbers(table, columns, decimal)
    for line, cells in table.rows():
        values: dict[str, Any] = dict(zip(keys, cells, strict=True))
        values |= {
            keys[k]: numbers.one(cells[k], line, k, signed=True) for k in columns if cells[k]
        }
        yield table.place(line), values


def _text(values: dict[str, Any], keys: tuple[str, ...], place: str) -> str:
    text = next((str(values[key]) for key in keys if values.get(key)), None)
    if text is None:
        raise InputError(f"{place}: a node's name is empty")
    return text


def _read_nodes(table: Table, draft: Draft, decimal: str | None) -> None:
    for place, values in _records(table, names.LABEL, _NODE_NUMBERS, decimal, draft.warnings):
        names.add_node(draft, _text(values, names.KEY + names.LABEL, place), values, place)


def read_lists(found: Iterable[Document], origin: str, decimal: str | None) -> Draft:
    """One list of links, and at most one of nodes."""
    tables = [
        t for d in found for t in find_tables(d, lambda h: _lists_links(h) or _lists_nodes(h))[0]
    ]
    timed = ("time", "timestamp", "date", "datetime")
    links = [
        t for t in tables if _lists_links(t.header) and set(map(bare, t.header)).isdisjoint(timed)
    ]
    nodes = [t for t in tables if not _lists_links(t.header)]
    if len(links) > 1 or len(nodes) > 1:
        raise InputError(
            f"{origin}: holds several lists of one kind: {'; '.join(t.name for t in links + nodes)}"
        )
    if not links:
        raise InputError(
            f"{origin}: "
            + ("lists only nodes; give it as --nodes, beside a --network" if nodes else _UNKNOWN)
        )
    draft = Draft(origin)
    for table in nodes:
        _read_nodes(table, draft, decimal)
    keys = {folded(node.label or node.key): node.key for node in draft.nodes}
    for place, values in _records(
        links[0], names.SOURCE + names.TARGET, _LINK_NUMBERS, decimal, draft.warnings
    ):
        ends = [_text(values, side, place) for side in (names.SOURCE, names.TARGET)]
        for end in ends:
            if not nodes and folded(end) not in keys:
                keys[folded(end)] = end
                draft.nodes.append(DraftNode(end, end))
        source, target = (keys.get(folded(end), end) for end in ends)
        names.add_link(draft, source, target, values, place)
    if not nodes:  # So that the order of the rows does not matter.
        draft.nodes.sort(key=lambda node: folded(node.key))
    return draft


def add_node_list(draft: Draft, document: Document, decimal: str | None) -> None:
    """Give a network's nodes the coordinates and ports of a list."""
    tables, extra = find_tables(document, _lists_nodes)[0], Draft(document.name)
    if not tables:
        raise InputError(
            f"{document.name}: expected a header with name, and longitude, latitude or port_pairs"
        )
    _read_nodes(tables[0], extra, decimal)
    by_key, by_label = (
        NodeIndex([n.key for n in draft.nodes]),
        NodeIndex([n.label or n.key for n in draft.nodes]),
    )
    seen = set()
    for node in extra.nodes:
        k = by_label.get(node.label or node.key)
        k = by_key.get(node.key) if k is None else k
        k = by_label.find(node.label or node.key, document.name) if k is None else k
        if k in seen:
            raise InputError(f"{document.name}: node {node.key!r} is listed twice")
        seen.add(k)
        old = draft.nodes[k]
        ports = old.port_pairs if node.port_pairs is None else node.port_pairs
        label = node.label if node.label and old.label == old.key == node.key else old.label
        draft.nodes[k] = old._replace(
            label=label, position=node.position or old.position, port_pairs=ports
        )
    draft.geographic = draft.geographic if extra.geographic is None else extra.geographic
    draft.warnings += extra.warnings


_UNKNOWN = (
    "not a network that Hitless knows. It reads SNDlib, GML, GraphML, node-link JSON, GNPy, Net2Plan, TOTEM, "
    "REPETITA, and tables whose header has the columns source and target"
)
