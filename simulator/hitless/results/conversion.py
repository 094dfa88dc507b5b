"""Any input as our CSV: a trace in the wide form, a network as lists of links and nodes."""

import gzip
import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from hitless.inputs.loading import load_named_trace, load_topology
from hitless.inputs.names import findings
from hitless.inputs.networks.topology import Topology
from hitless.inputs.scenario import Scenario
from hitless.inputs.traces.measured import with_window
from hitless.inputs.traces.trace import Trace, stamp
from hitless.inputs.traces.window import requested_span
from hitless.model.errors import InputError
from hitless.model.units import Ints
from hitless.results.storage import check_target, csv_text, write_atomically

_MISSING = "#N/A"
"""What spreadsheets and pandas both take for a missing value."""
_COMPRESSION_LEVEL = 6
"""That of the gzip command, which is much faster than the most and nearly as small."""


def _write(path: Path, text: str) -> None:
    if path.suffix == ".gz":
        # Without a time in it, the same input gives the same bytes.
        write_atomically(path, gzip.compress(text.encode(), _COMPRESSION_LEVEL, mtime=0))
    else:
        write_atomically(path, text)


def _in_time_order(trace: Trace, scenario: Scenario) -> Ints:
    """The indices of the matrices within the scenario's window."""
    order = np.argsort(trace.times, kind="stable")
    span = requested_span(trace, with_window(scenario))
    if span:
        times = trace.times[order]
        order = order[(times >= span.start) & (times < span.end)]
    if not len(order):
        raise InputError(f"{trace.origin}: has no matrix from {span}")
    return order


def convert_trace(scenario: Scenario, out: Path, overwrite: bool) -> list[str]:
    """Write every matrix of the window in time order, unrepaired. Returns the reader's warnings."""
    check_target(out, overwrite)
    trace, names = load_named_trace(scenario)
    pairs = np.nonzero(~np.eye(len(names), dtype=bool))
    demands = [f"{names[source]}->{names[target]}" for source, target in zip(*pairs, strict=True)]

    lines = ["# synthetic traffic\n"] if trace.synthetic else []
    lines.append(csv_text([["time", *demands]]))
    trace.matrices[tuple(trace.unknown.T)] = math.nan
    for k in _in_time_order(trace, scenario):
        volumes = map(_cell, trace.matrices[k][pairs].tolist())
        lines.append(",".join([stamp(trace.times[k]), *volumes]) + "\n")
    _write(out, "".join(lines))
    incomplete = list(map(stamp, np.unique(trace.times[trace.unknown[:, 0]])))
    return trace.warnings + findings(
        {f"{trace.origin}: missing volumes stay {_MISSING}": incomplete}
    )


def _cell(volume: float) -> str:
    return _MISSING if math.isnan(volume) else f"{volume:.12g}"


def nodes_path(out: Path) -> Path:
    """Where the list of nodes goes, beside the list of links in `out`."""
    if ".csv" in out.name:
        return out.with_name(out.name.replace(".csv", ".nodes.csv"))
    return out.with_name(f"{out.name}.nodes.csv")


def _link_rows(topology: Topology) -> Iterator[tuple[object, ...]]:
    """A header and the links. If every link is the same both ways, one direction is listed."""
    network = topology.network
    facts = zip(network.km.values(), topology.fibres, topology.installed_fibres, strict=True)
    links = dict(zip(network.km, facts, strict=True))
    symmetric = all(links[source, target] == links[target, source] for source, target in links)

    yield "source", "target", "km", "fibres"
    for (source, target), (km, parallel_links, installed) in links.items():
        if source < target or not symmetric:
            # Without a count of installed fibres, only repeating the row keeps parallel links.
            for _ in range(parallel_links if installed is None else 1):
                yield network.names[source], network.names[target], km, installed


def _node_rows(topology: Topology) -> Iterator[tuple[object, ...]]:
    """A header and the linked nodes, in the input's order, which arrays without names rely on."""
    network = topology.network
    coordinates = ("longitude", "latitude") if network.geographic else ("x", "y")
    stated = topology.positions if network.positions else [None] * network.size
    positions = [position or (None, None) for position in stated]
    linked = {node for hop in network.km for node in hop}

    addresses = defaultdict(list)
    for address, name in topology.addresses.items():
        addresses[name].append(address)

    yield "name", *coordinates, "port_pairs", *["address"] * bool(addresses)
    for node in map(network.names.index, topology.listed):
        if node in linked:
            name = network.names[node]
            row = (name, *positions[node], topology.installed_ports[node])
            yield (*row, " ".join(addresses[name])) if topology.addresses else row


def convert_network(scenario: Scenario, out: Path, overwrite: bool) -> list[str]:
    """Write the links to `out`, and the nodes beside it. Returns the reader's warnings."""
    for path in (out, nodes_path(out)):
        check_target(path, overwrite)
    topology = load_topology(scenario)
    _write(out, csv_text(_link_rows(topology)))
    _write(nodes_path(out), csv_text(_node_rows(topology)))
    return topology.warnings
