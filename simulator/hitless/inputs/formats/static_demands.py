"""A network's file, of any format, where a trace is expected, and Net2Plan's matrices."""

import re

from hitless.inputs.cells import is_whole
from hitless.inputs.files import Document
from hitless.inputs.limits import MAX_NODES
from hitless.inputs.networks.draft import Draft
from hitless.inputs.networks.reading import format_of
from hitless.inputs.traces.collector import Collector, Matrix
from hitless.model.errors import InputError

_PLACEHOLDER = re.compile(r"(Node ?\d+)?")
"""What Net2Plan calls the nodes of a matrix, which it applies to a design by their order."""


def recognises(document: Document) -> bool:
    """Whether one of the formats for networks does."""
    return format_of(document) is not None


def read(document: Document, collector: Collector) -> None:
    """Collect its demands as one matrix, unless it is a network among the files of a trace."""
    network_format = format_of(document)
    assert network_format is not None
    is_alone = collector.is_whole_trace(document.name)
    may_be_matrix = is_alone or network_format.name == "Net2Plan"
    draft = network_format.read(document) if may_be_matrix else None
    if draft is None or (draft.links and not is_alone):
        collector.warn(f"{document.name} is a network, and is ignored")
        return
    if not draft.demands:
        raise InputError(f"{document.name}: is a network without demands; give it as --network")
    names = _names(draft, collector)
    demands = [
        demand._replace(
            source=names.get(demand.source, demand.source),
            target=names.get(demand.target, demand.target),
        )
        for demand in draft.demands
    ]
    collector.add_matrix(Matrix(demands), document.name)


def _names(draft: Draft, collector: Collector) -> dict[str, str]:
    """The name for each of the file's keys: its label, or else the network's node in its place."""
    nodes = collector.nodes
    labels = {node.key: node.label or node.key for node in draft.nodes}
    are_placeholders = all(_PLACEHOLDER.fullmatch(node.label or "") for node in draft.nodes)
    are_known = labels and all(nodes.get(node.label or "") is not None for node in draft.nodes)
    if draft.links or nodes.growing or are_known or not are_placeholders:
        return labels

    keys = list(labels)
    if not keys:  # The first format lists no nodes, and counts them from 0.
        ends = [key for demand in draft.demands for key in (demand.source, demand.target)]
        count = 1 + max((int(key) for key in ends if is_whole(key)), default=0)
        keys = [str(key) for key in range(min(count, MAX_NODES))]
    if len(keys) != len(nodes.names):
        raise InputError(
            f"{draft.origin}: is a matrix of {len(keys)} nodes without names, "
            f"but the network has {len(nodes.names)}"
        )
    positions = collector.unnamed_nodes(len(keys))
    return {key: nodes.names[node] for key, node in zip(keys, positions, strict=True)}
