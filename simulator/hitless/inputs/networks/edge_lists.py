"""Edge lists without a header: two nodes on each line, and perhaps a length.

The numbers of nodes and links may come first. networkx puts the attributes in braces:

    4 4          Bonn Mainz 120          Bonn Mainz {'km': 120}
    1 2 300
"""

import ast
import re
from dataclasses import replace

from hitless.inputs.cells import is_missing, is_number, is_whole, split_suffix
from hitless.inputs.files import Document
from hitless.inputs.headless import Headless, find_headless
from hitless.inputs.names import bare
from hitless.inputs.networks.attributes import add_link
from hitless.inputs.networks.draft import Draft, DraftNode
from hitless.inputs.networks.lists import in_listing_order, lists_links, read_links
from hitless.inputs.tables import Table
from hitless.model.errors import InputError

_USUAL_COLUMNS = ["source", "target", "km"]
_WITH_ATTRIBUTES = re.compile(r"^(?P<source>\S+) (?P<target>\S+) (?P<attributes>\{.*\})$", re.M)


def recognises_attributes(document: Document) -> bool:
    """Whether a line is two nodes and a dictionary, as `networkx.write_edgelist` has it."""
    return bool(_WITH_ATTRIBUTES.search(document.head))


def read_with_attributes(document: Document) -> Draft:
    """The dictionaries are read as literals, which runs no code."""
    draft = Draft(document.name)
    for line, text in enumerate(map(str.strip, document.text.split("\n")), 1):
        if not text or text.startswith("#"):
            continue
        place = f"{document.name}, line {line}"
        edge = _WITH_ATTRIBUTES.fullmatch(text)
        attributes = edge and _literal(edge["attributes"])
        if not edge or not isinstance(attributes, dict):
            raise InputError(f"{place}: expected two nodes and a dictionary of plain values")
        add_link(draft, edge["source"], edge["target"], attributes, place)
    names = {name for link in draft.links for name in (link.source, link.target)}
    draft.nodes = in_listing_order([DraftNode(name, name) for name in sorted(names)])
    return draft


def read_edge_list(document: Document, decimal: str | None, columns: str | None) -> Draft | None:
    """The network in a table without a header, if there is one. `columns` names its columns."""
    found = find_headless(document, _is_edge if columns is None else _has_number_or_pair)
    if len(found) != 1 or (any(found[0].table.header) and not columns):
        return None
    table, counts = _below_counts(found[0])
    titles = _titles(table, columns)
    draft = Draft(document.name)
    read_links(replace(table, header=titles), draft, decimal, adds_nodes=True)
    if not columns and draft.links:
        first = draft.links[0]
        draft.warnings.append(
            f"has no header, so its columns are read as {', '.join(titles)} (--link-columns), "
            f"from the link {first.source}-{first.target} on"
        )
    _check_counts(draft, counts)
    return draft


def _literal(text: str) -> object:
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return None


def _is_edge(cells: list[str]) -> bool:
    if len(cells) == 2:
        return is_number(cells[0]) == is_number(cells[1])
    digits, _unit = split_suffix(cells[-1])
    return is_number(digits.replace(" ", "")) or is_missing(cells[-1])


def _has_number_or_pair(cells: list[str]) -> bool:
    return len(cells) == 2 or any(map(is_number, cells))


def _below_counts(found: Headless) -> tuple[Table, list[int]]:
    """The table without a first row of counts, and the counts: of nodes, and perhaps of links."""
    table, above = found
    counts = [int(cell) for cells in above if all(map(is_whole, cells)) for cell in cells]
    (line, first), *others = table.rows()
    ends = {name for _, cells in [(line, first), *others] for name in cells[:2]}
    for cells in above:
        if len(cells) == 2 and set(cells) & ends and not all(map(is_whole, cells)):
            raise InputError(f"{table.name}: link {'-'.join(cells)} has no length, as others do")
    if not counts and len(first) == 2 and all(map(is_whole, first)):
        names = {name for _, cells in others for name in cells}
        if list(map(int, first)) == [len(names), len(others)]:
            return replace(table, header_line=line), [len(names), len(others)]
    return table, counts


def _titles(table: Table, columns: str | None) -> list[str]:
    width = len(table.header)
    if columns:
        titles = [title.strip() for title in columns.split(",")]
        if len(titles) != width or not lists_links(titles):
            raise InputError(
                f"{table.name}: has {width} columns, so --link-columns needs {width} names, "
                "with source and target among them"
            )
        return [title if bare(title) else "" for title in titles]
    if _is_matrix(table):
        raise InputError(
            f"{table.name}: looks like a square matrix; a network is a list with a line for each "
            "link, such as 'source, target, km' (if it is one, give --link-columns)"
        )
    if width > len(_USUAL_COLUMNS):
        raise InputError(
            f"{table.name}: has {width} columns and no header; say which is which with "
            "--link-columns, such as id,source,target,km, with - for one to ignore"
        )
    return _USUAL_COLUMNS[:width]


def _is_matrix(table: Table) -> bool:
    rows = [cells for _, cells in table.rows()]
    if len(rows) != len(table.header) or len(rows) < len(_USUAL_COLUMNS):
        return False
    return not any(cells[row].strip("0.") for row, cells in enumerate(rows))


def _check_counts(draft: Draft, counts: list[int]) -> None:
    """A count of links may be of lines, or of both directions where a line stands for both."""
    lines = len(draft.links)
    if len(counts) > 1 and lines not in (counts[1], 2 * counts[1], counts[1] / 2):
        raise InputError(f"{draft.origin}: promises {counts[1]} links, but has {lines}")
    if counts and counts[0] not in (len(draft.nodes), lines if len(counts) == 1 else None):
        draft.warnings.append(f"promises {counts[0]} nodes, but its links have {len(draft.nodes)}")
