"""Any input as our CSV: a trace in the wide form, a network as lists of links and nodes."""

import gzip
from pathlib import Path

import numpy as np

from hitless.inputs.loading import load_named_trace, load_topology
from hitless.inputs.scenario import Scenario
from hitless.inputs.traces.measured import with_window
from hitless.inputs.traces.trace import stamp
from hitless.inputs.traces.window import requested_span
from hitless.model.errors import InputError
from hitless.results.storage import check_target, csv_text, write_atomically


def _write(path: Path, text: str) -> None:
    write_atomically(
        path, gzip.compress(text.encode(), 6, mtime=0) if path.suffix == ".gz" else text
    )


def convert_trace(scenario: Scenario, out: Path, overwrite: bool) -> list[str]:
    """Every matrix of the window in time order, nothing repaired. Returns the reader's warnings."""
    check_target(out, overwrite)
    trace, names = load_named_trace(scenario)
    order, span = (
        np.argsort(trace.times, kind="stable"),
        requested_span(trace, with_window(scenario)),
    )
    if span:
        order = order[(trace.times[order] >= span.start) & (trace.times[order] < span.end)]
    if not len(order):
        raise InputError(f"{trace.origin}: has no matrix from {span}")
    pairs = np.nonzero(~np.eye(len(names), dtype=bool))
    lines = ["# synthetic traffic\n"] if trace.synthetic else []
    lines.append(
        csv_text([["time", *(f"{names[i]}->{names[j]}" for i, j in zip(*pairs, strict=True))]])
    )
    for k in order:
        lines.append(
            ",".join(
                [stamp(trace.times[k]), *(f"{v:.12g}" for v in trace.matrices[k][pairs].tolist())]
            )
            + "\n"
        )
    _write(out, "".join(lines))
    return trace.warnings


def nodes_path(out: Path) -> Path:
    return out.with_name(
        out.name.replace(".csv", ".nodes.csv") if ".csv" in out.name else f"{out.name}.nodes.csv"
    )


def convert_network(scenario: Scenario, out: Path, overwrite: bool) -> list[str]:
    for path in (out, nodes_path(out)):
        check_target(path, overwrite)
    topology = load_topology(scenario)
    network = topology.network
    links = dict(
        zip(
            network.km,
            zip(network.km.values(), topology.fibres, topology.installed_fibres, strict=True),
            strict=True,
        )
    )
    alike = all(facts == links[hop[::-1]] for hop, facts in links.items())
    rows = [
        (network.names[i], network.names[j], km, installed)
        for (i, j), (km, fibres, installed) in links.items()
        for _ in range(fibres if installed is None else 1)
        if i < j or not alike
    ]
    _write(out, csv_text([("source", "target", "km", "fibres"), *rows]))
    axes = ("longitude", "latitude") if network.geographic else ("x", "y")
    positions = network.positions or [(None, None)] * network.size
    linked = {node for hop in links for node in hop}
    order = map(network.names.index, topology.listed)  # Arrays without node names rely on it.
    nodes = [
        (network.names[k], *positions[k], topology.installed_ports[k]) for k in order if k in linked
    ]
    _write(nodes_path(out), csv_text([("name", *axes, "port_pairs"), *nodes]))
    return topology.warnings
