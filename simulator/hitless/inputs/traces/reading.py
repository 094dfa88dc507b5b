"""Read a trace from a file, folder or archive, recognising each file by its content."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from hitless.inputs.archives import documents
from hitless.inputs.files import Document
from hitless.inputs.foreign import refuse_foreign
from hitless.inputs.formats import matlab, numpy_files, repetita, sndlib, static_demands, totem
from hitless.inputs.scenario import Scenario
from hitless.inputs.traces import cache
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.nodes import TraceNodes
from hitless.inputs.traces.tabular.layouts import read_tables
from hitless.inputs.traces.trace import Trace


class TraceFormat(NamedTuple):
    """One way to write demand matrices down."""

    recognises: Callable[[Document], bool]
    """Whether a file looks like one of these. It sees files of every kind, and must not raise."""
    read: Callable[[Document, Collector], None]
    """Hands the file's matrices to the collector."""


TRACE_FORMATS = (
    TraceFormat(numpy_files.recognises, numpy_files.read),
    TraceFormat(matlab.recognises, matlab.read),
    TraceFormat(sndlib.recognises, sndlib.read_matrix),
    TraceFormat(totem.recognises_matrix, totem.read_matrix),
    TraceFormat(repetita.recognises_matrix, repetita.read_matrix),
    TraceFormat(static_demands.recognises, static_demands.read),
)
"""The first that recognises a file reads it. A file that none recognises is read as a table.

A new format goes above `static_demands`, which takes any JSON object for a network.
"""


def read_trace(path: Path, nodes: TraceNodes, scenario: Scenario) -> Trace:
    """The matrices of every file at `path`. A large archive is read once, and then cached."""
    cached = cache.path_for(path, nodes, scenario)
    if cached and (trace := cache.load(cached, str(path))):
        return trace
    collector = Collector(str(path), nodes, scenario)
    files = 0
    for document in documents(path, scenario.encoding):
        files += 1
        _read(document, collector)
    trace = collector.trace()
    if cached and files >= cache.FEWEST_FILES:
        cache.store(cached, trace)
    return trace


def _read(document: Document, collector: Collector) -> None:
    refuse_foreign(document.name, document.data)
    collector.file = document.name
    readers = (known.read for known in TRACE_FORMATS if known.recognises(document))
    read = next(readers, read_tables)
    read(document, collector)
    if collector.nodes.growing:  # Else the network's names hold, and a garbled one is refused.
        for warning in document.encoding_warnings:
            collector.warn(warning)
