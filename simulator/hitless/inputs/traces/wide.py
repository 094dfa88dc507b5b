"""A CSV file with one row a matrix and one `source->target` column a demand."""

import csv

import numpy as np

from hitless.inputs.files import Document
from hitless.inputs.markup import number
from hitless.inputs.names import NodeIndex
from hitless.inputs.traces.trace import Trace
from hitless.model.errors import InputError


def read_wide(document: Document, nodes: NodeIndex) -> Trace:
    lines = document.text.rstrip("\n").split("\n")
    rows, size = csv.reader(lines), len(nodes.names)
    header = next(rows, [])
    if len(header) < 2 or not all("->" in name for name in header[1:]):
        raise InputError(f"{document.name}, line 1: expected the columns time, source->target, ...")
    ends = [
        [nodes.find(end, f"{document.name}, line 1") for end in name.split("->", 1)] for name in header[1:]
    ]
    sources, targets = np.array(ends).T
    times, matrices = np.zeros(len(lines) - 1, "datetime64[s]"), np.zeros((len(lines) - 1, size, size))
    for k, row in enumerate(rows):
        place = f"{document.name}, line {k + 2}"
        if len(row) != len(header):
            raise InputError(f"{place}: has {len(row)} fields, and the header {len(header)}")
        try:
            times[k] = np.datetime64(row[0])
        except ValueError:
            raise InputError(f"{place}: {row[0]!r} is not a time") from None
        matrices[k, sources, targets] = [number(cell, place) for cell in row[1:]]
    return Trace(document.name, times, matrices)
