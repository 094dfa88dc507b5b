"""REPETITA's .graph and .demands files, which refer to nodes by their number."""

from collections.abc import Iterator

from hitless.inputs.files import Document
from hitless.inputs.markup import number
from hitless.inputs.names import NodeIndex
from hitless.inputs.networks.draft import Draft, DraftDemand, DraftLink, DraftNode
from hitless.inputs.traces.collector import Matrix
from hitless.model.errors import InputError


def _section(document: Document, name: str, width: int) -> Iterator[tuple[str, list[str]]]:
    """A line with the name and a count, a line of column names, and then that many rows."""
    lines = [
        (k, words) for k, line in enumerate(document.text.split("\n"), 1) if (words := line.split())
    ]
    start = next(
        (k for k, (_, words) in enumerate(lines) if words[0] == name and len(words) == 2), None
    )
    if start is None:
        raise InputError(f"{document.name}: has no {name} section")
    count = int(number(lines[start][1][1], f"{document.name}, line {lines[start][0]}"))
    rows, after = lines[start + 2 : start + 2 + count], lines[start + 2 + count :][:1]
    if len(rows) < count or (after and len(after[0][1]) > 2):
        raise InputError(
            f"{document.name}, line {lines[start][0]}: {name} does not have the {count} rows it promises"
        )
    for line, words in rows:
        if len(words) != width:
            raise InputError(
                f"{document.name}, line {line}: expected {width} fields in {name}, not {len(words)}"
            )
        yield f"{document.name}, line {line}", words


def read_repetita_network(document: Document) -> Draft:
    draft = Draft(document.name, directed=True)
    for k, (place, (label, *position)) in enumerate(_section(document, "NODES", 3)):
        x, y = (number(value, place, signed=True) for value in position)
        draft.nodes.append(DraftNode(str(k), label, (x, y)))
    draft.links = [
        DraftLink(words[1], words[2], place) for place, words in _section(document, "EDGES", 6)
    ]
    return draft


def read_repetita_matrix(document: Document, nodes: NodeIndex) -> Matrix:
    rows = list(_section(document, "DEMANDS", 4))
    used = {word for _, words in rows for word in words[1:3]}
    names = (
        {word: word for word in used}
        if nodes.growing
        else {str(k): name for k, name in enumerate(nodes.listed)}
    )
    own_graph = all(name.startswith(f"{k}_") for k, name in names.items())
    if not used <= set(names) or (len(used) < len(names) and not own_graph):
        raise InputError(
            f"{document.name}: numbers {len(used)} nodes, and the network has {len(names)}; "
            "give its .graph file as --network"
        )
    demands = [
        DraftDemand(names[words[1]], names[words[2]], number(words[3], place), place)
        for place, words in rows
    ]
    return Matrix(demands, None, "kbps", synthetic=True)
