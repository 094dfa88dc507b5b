"""Read everything that a scenario names."""

import hashlib
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from hitless.inputs.cut_files import read_cuts
from hitless.inputs.cuts import CutTable
from hitless.inputs.files import checksum, read_input
from hitless.inputs.networks.graphs import from_graph
from hitless.inputs.networks.lists import add_node_list
from hitless.inputs.networks.reading import is_file, read_draft
from hitless.inputs.networks.topology import Topology, build_topology
from hitless.inputs.scenario import Scenario
from hitless.inputs.traces.arrays import read_array, read_frame
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.measured import fetch, with_window
from hitless.inputs.traces.nodes import TraceNodes
from hitless.inputs.traces.reading import read_trace
from hitless.inputs.traces.synthetic import synthetic_trace
from hitless.inputs.traces.trace import MINUTES_A_DAY, Trace
from hitless.inputs.traces.window import Window, cut_window
from hitless.model.units import Floats

Matrices = pd.DataFrame | Floats
"""A trace that is given from Python, in place of the scenario's."""

INPUT_KEYS = (
    "network", "reach_km", "trace", "start", "days", "gaps", "outlier_factor", "interval",
    "nodes", "link_km", "coordinates", "unit", "period", "date_order", "time_zone", "decimal",
    "encoding", "cuts", "link_columns", "layout", "first_node", "variable",
)  # fmt: skip
"""The settings that `Inputs` depend on; synthetic ones also on the seed and their length."""


@dataclass(frozen=True, eq=False)
class Inputs:
    """The network and its traffic. Scenarios that differ in other ways can share them."""

    topology: Topology
    """The network, with what is installed."""
    window: Window
    """The traffic of each interval, before it is scaled to a load."""
    checksums: dict[str, str]
    """The SHA-256 of each file by its setting, and under `as_read` that of what they gave."""
    cuts: CutTable
    """The scripted cuts, of which there may be none."""

    @property
    def warnings(self) -> list[str]:
        """Everything that reading assumed, changed or left out."""
        return self.topology.warnings + self.window.warnings + self.cuts.warnings


def load_topology(scenario: Scenario, graph: "nx.Graph[Any] | None" = None) -> Topology:
    """The scenario's network, or `graph` in its place, with what a list of nodes adds."""
    if graph is None:
        draft = read_draft(
            scenario.network, scenario.encoding, scenario.decimal, scenario.link_columns
        )
    else:
        draft = from_graph(graph, "graph")
    if scenario.nodes:
        node_list = read_input(Path(scenario.nodes), scenario.encoding)
        add_node_list(draft, node_list, scenario.decimal)
    if scenario.coordinates:
        draft.geographic = scenario.coordinates == "degrees"
    planar = scenario.coordinates == "km"
    return build_topology(draft, scenario.reach_km, scenario.link_km, planar)


def synthetic_days(scenario: Scenario) -> float:
    """The length of a synthetic trace: as asked, or else the whole days that the steps need."""
    if scenario.days:
        return scenario.days
    minutes = (scenario.steps or 1) * scenario.interval
    return math.ceil(minutes / MINUTES_A_DAY / scenario.repeat)


def load_trace(scenario: Scenario, topology: Topology, matrices: Matrices | None = None) -> Trace:
    """The scenario's whole trace, or `matrices` in its place, on the nodes of `topology`."""
    nodes = TraceNodes(
        topology.network.names, topology.listed, topology.addresses, scenario.first_node
    )
    if matrices is not None:
        return _given_trace(matrices, nodes, scenario)
    if scenario.trace == "synthetic":
        days = synthetic_days(scenario)
        return synthetic_trace(topology, days, scenario.seed_of_traffic, scenario.start)
    return read_trace(_trace_path(scenario), nodes, scenario)


def needs_network(scenario: Scenario) -> bool:
    """False only if the scenario names a trace's file and no network, not even the default."""
    return "network" in scenario.model_fields_set or scenario.trace in ("synthetic", "measured")


def load_named_trace(scenario: Scenario) -> tuple[Trace, tuple[str, ...]]:
    """A trace and its nodes, which are its own unless the scenario names a network."""
    if needs_network(scenario):
        topology = load_topology(scenario)
        return load_trace(scenario, topology), topology.network.names
    nodes = TraceNodes()
    trace = read_trace(Path(scenario.trace), nodes, scenario)
    return trace, nodes.names


def load_inputs(scenario: Scenario, topology: Topology, matrices: Matrices | None = None) -> Inputs:
    """The window of traffic and the cuts that go with a topology, and the checksums of all."""
    trace = load_trace(scenario, topology, matrices)
    window = cut_window(trace, topology.network.names, with_window(scenario))

    checksums = {"as_read": _content_checksum(topology, window)}
    if is_file(scenario.network):
        checksums["network"] = checksum(Path(scenario.network))
    if scenario.nodes:
        checksums["nodes"] = checksum(Path(scenario.nodes))
    if matrices is None and scenario.trace != "synthetic":
        checksums["trace"] = checksum(_trace_path(scenario))

    cuts = CutTable()
    if scenario.cuts:
        cuts = read_cuts(Path(scenario.cuts), topology, window, scenario)
        checksums["cuts"] = checksum(Path(scenario.cuts))
    return Inputs(topology, window, checksums, cuts)


def _given_trace(matrices: Matrices, nodes: TraceNodes, scenario: Scenario) -> Trace:
    collector = Collector("trace", nodes, scenario)
    if isinstance(matrices, pd.DataFrame):
        read_frame(matrices, collector)
    else:
        read_array(np.asarray(matrices), collector.origin, collector)
    return collector.trace()


def _trace_path(scenario: Scenario) -> Path:
    if scenario.trace == "measured":
        return fetch(scenario)
    return Path(scenario.trace)


def _content_checksum(topology: Topology, window: Window) -> str:
    """The same for the same network and traffic, whichever files or objects they came from."""
    hardware = (topology.fibres, topology.installed_ports, topology.installed_fibres)
    content = hashlib.sha256(repr((topology.network, *hardware)).encode())
    content.update(window.times.tobytes())
    content.update(window.matrices.data)
    return content.hexdigest()
