"""Read a trace from a file, folder or archive."""

import re
from datetime import datetime
from pathlib import Path

import numpy as np

from hitless.inputs.files import documents
from hitless.inputs.names import NodeIndex
from hitless.inputs.sndlib import is_sndlib, parse_sndlib
from hitless.inputs.traces.trace import Trace
from hitless.inputs.traces.wide import read_wide
from hitless.model.errors import InputError


def read_trace(path: Path, nodes: NodeIndex) -> Trace:
    times, matrices = [], []
    for document in documents(path):
        if not is_sndlib(document):
            return read_wide(document, nodes)
        file = parse_sndlib(document)
        digits = re.sub(r"\D", "", file.meta.get("time", "2000"))
        times.append(
            datetime.strptime(
                digits + "00000101"[len(digits) :] + "0000"[max(0, len(digits) - 8) :], "%Y%m%d%H%M"
            )
        )
        matrix = np.zeros((len(nodes.names),) * 2)
        for source, target, volume, place in file.draft.demands:
            matrix[nodes.find(source, place), nodes.find(target, place)] += volume
        matrices.append(matrix)
    if not matrices:
        raise InputError(f"{path}: holds no matrices")
    return Trace(str(path), np.array(times, dtype="datetime64[s]"), np.array(matrices))
