"""GNPy's workbook, whose sheets `Nodes` and `Links` list every amplifier site and every span.

As in GNPy's JSON, the nodes are the ROADMs, and a link is the chain of spans between two of them.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from hitless.inputs.names import bare
from hitless.inputs.networks.draft import Draft, DraftLink, DraftNode
from hitless.inputs.numbers import Numbers
from hitless.inputs.tables import Table
from hitless.model.errors import InputError

_COLUMNS = {"nodes": {"city", "type"}, "links": {"nodea", "nodez", "distancekm", "fibertype"}}
"""What each of the two sheets has at least."""
_DEFAULT_KM = 80.0
"""GNPy's length of a span that states none."""
_IN_LINE = 2
"""A site with so many spans only amplifies or joins them, unless its type is ROADM."""


class _Span(NamedTuple):
    """One direction of a row of `Links`."""

    line: int
    """The row."""
    end: str
    """The site that it leads to."""
    km: float
    """Its length in this direction."""


def recognises(tables: Sequence[Table]) -> bool:
    """Whether these are a workbook's tables, with both of GNPy's sheets among them."""
    return len(_sheets(tables)) == len(_COLUMNS)


def read(tables: Sequence[Table], origin: str, decimal: str | None) -> Draft:
    """The ROADMs, and the links between them."""
    sheets = _sheets(tables)
    draft = Draft(origin, directed=True)
    sites = _sites(sheets["nodes"], decimal)
    spans = _spans(sheets["links"], decimal, draft)
    listed = {node.key for node, _ in sites}
    for site, leaving in spans.items():
        if site not in listed:
            raise InputError(f"{sheets['links'].place(leaving[0].line)}: unknown node {site!r}")

    draft.nodes = [
        node for node, kind in sites if kind == "ROADM" or len(spans[node.key]) != _IN_LINE
    ]
    roadms = {node.key for node in draft.nodes}
    for node in draft.nodes:
        for span in spans[node.key]:
            place = sheets["links"].place(span.line)
            km = span.km
            while span.end not in roadms:
                (span,) = (other for other in spans[span.end] if other.line != span.line)
                km += span.km
            draft.links.append(DraftLink(node.key, span.end, place, km))
    if passed := len(sites) - len(draft.nodes):
        draft.warnings.append(f"{passed} sites without a ROADM are parts of links, and not nodes")
    return draft


def _sheets(tables: Sequence[Table]) -> dict[str, Table]:
    return {
        title: table
        for table in tables
        for title, columns in _COLUMNS.items()
        if bare(table.sheet.title) == title and columns <= set(map(bare, table.header))
    }


def _columns(table: Table, *keys: str) -> list[int]:
    """Every column with one of these titles, in the order of the keys."""
    titles = list(map(bare, table.header))
    return [column for key in keys for column, title in enumerate(titles) if title == key]


def _sites(table: Table, decimal: str | None) -> list[tuple[DraftNode, str]]:
    """Each site with its type."""
    city = _columns(table, "city")[0]
    kind = _columns(table, "type")[0]
    coordinates = _columns(table, "longitude", "latitude")
    numbers = Numbers(table, coordinates, decimal)
    sites = []
    for line, cells in table.rows():
        node = DraftNode(cells[city], cells[city])
        if len(coordinates) == 2 and all(cells[column] for column in coordinates):
            x, y = (numbers.one(cells[column], line, column, signed=True) for column in coordinates)
            node = node._replace(position=(x, y))
        sites.append((node, cells[kind].upper()))
    return sites


def _spans(table: Table, decimal: str | None, draft: Draft) -> dict[str, list[_Span]]:
    """The spans that leave each site. The way back is as long, unless its own column says."""
    ends = [_columns(table, key)[0] for key in ("nodea", "nodez")]
    distances = _columns(table, "distancekm")
    numbers = Numbers(table, distances, decimal)
    spans = defaultdict(list)
    assumed = 0
    for line, cells in table.rows():
        a, z = (cells[column] for column in ends)
        if a == z:
            raise InputError(f"{table.place(line)}: a span needs two different sites")
        given = [numbers.one(cells[column], line, column) for column in distances if cells[column]]
        if not cells[distances[0]]:
            given.insert(0, _DEFAULT_KM)
            assumed += 1
        spans[a].append(_Span(line, z, given[0]))
        spans[z].append(_Span(line, a, given[-1]))
    if assumed:
        draft.warnings.append(f"{assumed} spans without a length get GNPy's {_DEFAULT_KM:g} km")
    return spans
