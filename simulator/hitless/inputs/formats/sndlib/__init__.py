"""SNDlib's native and XML formats, each of which holds both networks and demand matrices."""

import re

from hitless.inputs.files import Document
from hitless.inputs.formats.sndlib.content import Content, seconds_in
from hitless.inputs.formats.sndlib.native import parse_native
from hitless.inputs.formats.sndlib.quick import read_plain_matrix
from hitless.inputs.formats.sndlib.xml import parse_sndlib_xml
from hitless.inputs.markup import looks_like_xml
from hitless.inputs.networks.draft import Draft
from hitless.inputs.traces.collector import Collector, Matrix

_SECTION = re.compile(r"^\s*(NODES|DEMANDS)\s*\(", re.MULTILINE)


def recognises(document: Document) -> bool:
    """Whether it names SNDlib near its start, or has one of SNDlib's sections there."""
    if document.data.startswith(b"?SNDlib"):  # Spares decoding each file of a long trace.
        return True
    head = document.head
    if looks_like_xml(document):
        return "sndlib" in head or "<networkStructure" in head
    return "?SNDlib" in head or bool(_SECTION.search(head))


def read_network(document: Document) -> Draft:
    """The nodes, links and static demands."""
    return _parse(document).draft


def read_matrix(document: Document, collector: Collector) -> None:
    """Collect the file's demands as one matrix, with its time, unit and period."""
    if read_plain_matrix(document, collector):
        return
    draft, meta = _parse(document)
    period = seconds_in(meta.get("granularity", ""))
    matrix = Matrix(draft.demands, meta.get("time"), meta.get("unit"), period)
    collector.add_matrix(matrix, document.name)


def _parse(document: Document) -> Content:
    if looks_like_xml(document):
        return parse_sndlib_xml(document)
    return parse_native(document)
