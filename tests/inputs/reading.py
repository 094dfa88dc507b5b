"""A small network and trace, and ways to write and read files of them."""

import io
from pathlib import Path

import numpy as np
import openpyxl

from hitless import Scenario
from hitless.inputs.loading import load_named_trace, load_topology

NAMES = ["Alder", "Birch", "Cedar", "Larch"]
TIMES = ["2024-03-04 00:00", "2024-03-04 00:15", "2024-03-04 00:30"]


def series(size=4, count=3):
    """Whole volumes that all differ, with empty diagonals."""
    volumes = 100 + np.random.default_rng(size).permutation(count * size * size)
    return volumes.reshape(count, size, size) * (1 - np.eye(size, dtype=int))


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def ring(names):
    return lines([["source", "target", "km"], *zip(names, names[1:], [100] * 99, strict=False)])


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def saved(save, *arguments, **named):
    content = io.BytesIO()
    save(content, *arguments, **named)
    return content.getvalue()


def write(name, content):
    """In the current folder, which the fixture `here` makes a scratch one."""
    path = Path(name)
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def trace_of(content, name="trace.csv", nodes_=NAMES, **options):
    """The trace on a line of these nodes, or without a network if there are none."""
    if nodes_:
        options = {"network": write("net.csv", ring(nodes_))} | options
    if content is not None:
        write(name, content)
    return load_named_trace(Scenario(trace=name, **options))[0]


def topology_of(content, name="net.txt", **options):
    return load_topology(Scenario(network=write(name, content), **options))


def lengths(topology):
    network = topology.network
    names = network.names
    return {f"{names[a]}-{names[b]}": km for (a, b), km in network.km.items() if a < b}


def said(read):
    return " ".join(read.warnings)
