"""Node-link and adjacency JSON, as networkx and topohub write them. A step file also passes."""

from collections.abc import Iterator
from typing import Any

from hitless.inputs.networks.attributes import add_link, add_node
from hitless.inputs.networks.draft import Draft, DraftDemand
from hitless.inputs.numbers import number
from hitless.model.errors import InputError


def read_node_link(data: dict[str, Any], origin: str) -> Draft:
    """The network in a parsed file. `origin` is what messages call it."""
    links_key = "links" if "links" in data else "edges"
    nodes = _objects(data, "nodes", origin)
    links = _objects(data, links_key, origin)
    is_step_file = "reach_km" in data
    draft = Draft(origin, directed=data.get("directed") is True or is_step_file)

    # Without ids, links name their nodes, or count them from 0.
    by_name = any(isinstance(link.get("source"), str) for link in links)
    for index, node in enumerate(nodes):
        without_id = node.get("name", index) if by_name else index
        add_node(draft, node.get("id", without_id), node, f"{origin}, nodes[{index}]")
    for index, link in enumerate(links):
        place = f"{origin}, {links_key}[{index}]"
        if "source" not in link or "target" not in link:
            raise InputError(f"{place}: needs a source and a target")
        add_link(draft, link["source"], link["target"], link, place)
    draft.demands.extend(_demands(data, origin))
    return draft


def read_adjacency(data: dict[str, Any], origin: str) -> Draft:
    """The same for a list of neighbours for each node, which has each direction of a link."""
    nodes = _objects(data, "nodes", origin)
    neighbours = data["adjacency"]
    if not isinstance(neighbours, list) or len(neighbours) != len(nodes):
        raise InputError(f"{origin}: adjacency: expected a list for each of the {len(nodes)} nodes")
    draft = Draft(origin, directed=True)
    for index, node in enumerate(nodes):
        key = node.get("id", index)
        add_node(draft, key, node, f"{origin}, nodes[{index}]")
        name = f"adjacency[{index}]"
        for link in _objects({name: neighbours[index]}, name, origin):
            if "id" not in link:
                raise InputError(f"{origin}, {name}: each neighbour needs an id")
            add_link(draft, key, link["id"], link, f"{origin}, {name}")
    return draft


def _objects(data: dict[str, Any], key: str, origin: str) -> list[dict[str, Any]]:
    entries = data.get(key)
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(f"{origin}: {key}: expected a list of objects")
    return entries


def _demands(data: dict[str, Any], origin: str) -> Iterator[DraftDemand]:
    """topohub's `graph.demands`, by source and target. Anything else there is passed over."""
    graph = _object_or_empty(data.get("graph"))
    for source, row in _object_or_empty(graph.get("demands")).items():
        place = f"{origin}, graph.demands.{source}"
        for target, volume in _object_or_empty(row).items():
            yield DraftDemand(source, target, number(volume, place), place)


def _object_or_empty(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}
