"""From any reader's draft to a network. Each rule that changes something on the way warns."""

from dataclasses import dataclass, field

import networkx as nx
import numpy as np

from hitless.inputs.names import findings
from hitless.inputs.networks.draft import Draft, Position
from hitless.inputs.networks.geography import Geography
from hitless.inputs.networks.links import merge_links
from hitless.inputs.networks.nodes import Nodes
from hitless.model.network import Link, Network
from hitless.model.units import Floats


@dataclass(frozen=True, eq=False)
class Topology:
    """A network, with what else its file said."""

    network: Network
    """Its nodes are in the order of their names, and every link has its reverse."""
    fibres: tuple[int, ...]
    """The fewest fibres of each link: its parallel links."""
    installed_ports: tuple[int | None, ...]
    """Each node's port pairs, where the user says what is installed."""
    installed_fibres: tuple[int | None, ...]
    """Each link's fibres, where the user says what is installed."""
    demands: Floats | None = None
    """The file's static demands by source and target, in its own unit, if it has any."""
    warnings: list[str] = field(default_factory=list)
    """What was assumed, changed or left out."""
    listed: tuple[str, ...] = ()
    """The nodes' names in the file's order."""
    addresses: dict[str, str] = field(default_factory=dict)
    """The name of the node that has each IP address."""
    positions: tuple[Position | None, ...] = ()
    """Each node's position where the file gives one. The network's own fill the gaps, to draw."""


def build_topology(
    draft: Draft, reach_km: float, link_km: float | None = None, planar: bool = False
) -> Topology:
    """Apply the rules for nodes, positions and links.

    `link_km` is for links that neither the file nor coordinates give a length. If `planar`, the
    positions are kilometres.
    """
    nodes = Nodes(draft)
    positions = [node.position for node in nodes.drafts]
    geography = Geography.of(positions, draft.geographic, in_km=planar)
    merged, link_warnings = merge_links(draft, nodes, geography, link_km)
    links = {hop: merged[hop] for hop in sorted(merged)}
    network = Network(
        names=nodes.names,
        links=tuple(Link(*hop, link.km) for hop, link in links.items()),
        reach_km=reach_km,
        positions=geography.layout(links),
        geographic=geography.in_degrees,
    )
    installed_fibres = [link.fibres if link.fibres_stated else None for link in links.values()]
    warnings = draft.warnings + nodes.warnings + link_warnings + _about_connectivity(network)
    return Topology(
        network,
        fibres=tuple(link.fibres for link in links.values()),
        installed_ports=tuple(node.port_pairs for node in nodes.drafts),
        installed_fibres=tuple(installed_fibres),
        demands=_demand_matrix(draft, nodes),
        warnings=[f"{draft.origin}: {text}" for text in warnings],
        listed=nodes.listed,
        addresses=nodes.addresses,
        positions=tuple(geography.positions),
    )


def _about_connectivity(network: Network) -> list[str]:
    graph = nx.Graph(list(network.km))
    isolated = [name for node, name in enumerate(network.names) if node not in graph]
    warnings = findings({"isolated nodes are kept, and any traffic of theirs is blocked": isolated})
    parts = nx.number_connected_components(graph)
    if parts > 1:
        warnings.append(f"the network has {parts} parts, and traffic between them is blocked")
    return warnings


def _demand_matrix(draft: Draft, nodes: Nodes) -> Floats | None:
    size = len(nodes.names)
    matrix = np.zeros((size, size))
    for demand in sorted(draft.demands):  # So that no sum depends on the file's order.
        matrix[nodes.ends(demand)] += demand.volume
    np.fill_diagonal(matrix, 0.0)
    return matrix if matrix.any() else None
