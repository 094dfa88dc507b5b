"""A network's file, of any format, where a trace is expected."""

from hitless.inputs.files import Document
from hitless.inputs.networks.reading import format_of
from hitless.inputs.traces.collector import Collector, Matrix


def recognises(document: Document) -> bool:
    """Whether one of the formats for networks does."""
    return format_of(document) is not None


def read(document: Document, collector: Collector) -> None:
    """Collect its demands as one matrix, unless it merely lies among the files of a trace."""
    if not collector.is_whole_trace(document.name):
        collector.warn(f"{document.name} is a network, and is ignored")
        return
    network_format = format_of(document)
    assert network_format is not None
    draft = network_format.read(document)
    labels = {node.key: node.label or node.key for node in draft.nodes}
    demands = [
        demand._replace(
            source=labels.get(demand.source, demand.source),
            target=labels.get(demand.target, demand.target),
        )
        for demand in draft.demands
    ]
    collector.add_matrix(Matrix(demands), document.name)
