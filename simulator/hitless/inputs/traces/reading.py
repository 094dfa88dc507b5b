"""Read a trace from a file, folder or archive, recognising each file by its content."""

import contextlib
import hashlib
import json
import re
import tempfile
import zipfile
from importlib.metadata import version
from pathlib import Path

import numpy as np

from hitless.inputs.files import Document, cache_folder, checksum, documents
from hitless.inputs.names import NodeIndex
from hitless.inputs.networks.reading import reader_for
from hitless.inputs.numbers import unit_in
from hitless.inputs.repetita import read_repetita_matrix
from hitless.inputs.scenario import Scenario
from hitless.inputs.sndlib import is_sndlib, parse_sndlib
from hitless.inputs.totem import read_totem_matrix
from hitless.inputs.traces.arrays import is_numpy, read_numpy
from hitless.inputs.traces.collector import Collector, Matrix
from hitless.inputs.traces.tabular import read_tables
from hitless.inputs.traces.times import time_in_name
from hitless.inputs.traces.trace import Trace

_CACHE_FROM = 1000
"""An archive of this many files is read once, and then kept as an array."""
_NATIVE = re.compile(
    rb"\?SNDlib native.*?\nMETA \(\s+granularity\s*= (\w+)\s+time\s*= ([\d-]+)\s+unit\s*= (\w+)\s",
    re.DOTALL,
)


def read_trace(path: Path, nodes: NodeIndex, scenario: Scenario) -> Trace:
    cached = _cache_path(path, nodes, scenario)
    if cached and (trace := _load(cached, str(path))):
        return trace
    collector, count = Collector(str(path), nodes, scenario), 0
    for document in documents(path, scenario.encoding):
        count += 1
        _read(document, collector, alone=document.name == str(path))
    trace = collector.trace()
    if cached and count >= _CACHE_FROM:
        _store(cached, trace)
    return trace


def _read(document: Document, collector: Collector, alone: bool) -> None:
    if _read_plain_native(document, collector):
        return
    if is_numpy(document):
        read_numpy(document, collector)
        return
    if is_sndlib(document):
        file = parse_sndlib(document)
        period = _seconds(file.meta.get("granularity", ""))
        matrix = Matrix(file.draft.demands, file.meta.get("time"), file.meta.get("unit"), period)
    elif re.search(r"(?s)\A<.*<(\w+:)?(IntraTM|TrafficMatrixFile)", document.head):
        matrix = read_totem_matrix(document)
    elif re.match(r"DEMANDS\s+\d", document.head):
        matrix = read_repetita_matrix(document, collector.nodes)
    elif (reader := reader_for(document)) and not alone:
        collector.warn(f"{document.name} is a network, and is ignored")
        return
    elif reader:
        draft = reader(document)
        labels = {node.key: node.label or node.key for node in draft.nodes}
        matrix = Matrix(
            [
                d._replace(source=labels.get(d[0], d[0]), target=labels.get(d[1], d[1]))
                for d in draft.demands
            ]
        )
    else:
        read_tables(document, collector)
        return
    pairs = {demand[:2] for demand in matrix.demands}
    if alone and len(pairs) > 2 and not any(pair[::-1] in pairs for pair in pairs):
        collector.warn("lists each demand one way only, and the other way is left at zero")
    collector.add_matrix(
        matrix._replace(time=matrix.time or time_in_name(document.name)), document.name
    )


def _seconds(granularity: str) -> int | None:
    found = re.fullmatch(r"(\d+)(min|hour|day)", granularity)
    return int(found[1]) * {"min": 60, "hour": 3600, "day": 86400}[found[2]] if found else None


def _read_plain_native(document: Document, collector: Collector) -> bool:
    """The quick way through a native matrix as SNDlib writes it. Anything unusual is left to the parser."""
    meta, start = _NATIVE.match(document.data), document.data.find(b"\nDEMANDS (\n")
    end = document.data.find(b"\n)", start)
    if not meta or start < 0 or end < 0 or b"#" in (section := document.data[start + 10 : end]):
        return False
    try:
        words = section.decode().split()
        sources, targets = (list(map(collector.nodes.get, words[k::8])) for k in (2, 3))
        volumes = np.array(words[6::8], dtype=np.float64)
    except ValueError:
        return False
    regular = words and len(words) == 8 * words[1::8].count("(") == 8 * words[4::8].count(")")
    if (
        not regular
        or None in sources
        or None in targets
        or not (volumes.min() >= 0 and volumes.max() < np.inf)
    ):
        return False
    granularity, time, unit = (part.decode() for part in meta.groups())
    collector.periods.add(_seconds(granularity))
    factor = collector.factor(unit_in(unit)[0], document.name)
    collector.add(
        collector.new_matrix(time, document.name),
        np.array(sources),
        np.array(targets),
        factor * volumes,
    )
    return True


def _cache_path(path: Path, nodes: NodeIndex, scenario: Scenario) -> Path | None:
    if nodes.growing or not path.is_file():
        return None
    options = scenario.model_dump(
        include={"unit", "period", "date_order", "time_zone", "decimal", "encoding", "interval"}
    )
    key = json.dumps([checksum(path), nodes.listed, options, version("hitless")])
    return cache_folder("traces") / f"{hashlib.sha256(key.encode()).hexdigest()[:24]}.npz"


def _load(path: Path, origin: str) -> Trace | None:
    try:
        with np.load(path) as data:
            facts = json.loads(str(data["facts"]))
            warnings = [origin + text for text in facts.pop("warnings")]
            return Trace(origin, data["times"], data["matrices"], warnings=warnings, **facts)
    except (OSError, ValueError, EOFError, KeyError, zipfile.BadZipFile):
        return None


def _store(path: Path, trace: Trace) -> None:
    """A cache that cannot be written only costs time."""
    facts = {"unit_known": trace.unit_known, "period": trace.period, "synthetic": trace.synthetic}
    text = json.dumps(
        facts | {"warnings": [text.removeprefix(trace.origin) for text in trace.warnings]}
    )
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            np.savez(
                Path(scratch, path.name), times=trace.times, matrices=trace.matrices, facts=text
            )
            Path(scratch, path.name).replace(path)
