"""Read everything that a scenario names."""

import hashlib
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from hitless.inputs.cuts import CutTable, read_cuts
from hitless.inputs.files import checksum, read_document
from hitless.inputs.names import NodeIndex
from hitless.inputs.networks.graphs import from_graph
from hitless.inputs.networks.lists import add_node_list
from hitless.inputs.networks.reading import is_file, read_draft
from hitless.inputs.networks.topology import Topology, build_topology
from hitless.inputs.scenario import Scenario
from hitless.inputs.traces.arrays import read_array, read_frame
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.measured import fetch, with_window
from hitless.inputs.traces.reading import read_trace
from hitless.inputs.traces.synthetic import synthetic_trace
from hitless.inputs.traces.trace import Trace
from hitless.inputs.traces.window import Window, cut_window
from hitless.model.units import Floats

Matrices = pd.DataFrame | Floats

INPUT_KEYS = (
    "network", "reach_km", "trace", "start", "days", "gaps", "outlier_factor", "interval",
    "nodes", "link_km", "coordinates", "unit", "period", "date_order", "time_zone", "decimal", "encoding", "cuts",
)  # fmt: skip
"""The settings that `Inputs` depend on; synthetic ones also on the seed and their length."""


@dataclass(frozen=True, eq=False)
class Inputs:
    """The network and its traffic. Scenarios that differ in other ways can share them."""

    topology: Topology
    window: Window
    checksums: dict[str, str]
    cuts: CutTable

    @property
    def warnings(self) -> list[str]:
        return self.topology.warnings + self.window.warnings + self.cuts.warnings


def load_topology(scenario: Scenario, graph: "nx.Graph[Any] | None" = None) -> Topology:
    encoding, decimal = scenario.encoding, scenario.decimal
    draft = (
        read_draft(scenario.network, encoding, decimal)
        if graph is None
        else from_graph(graph, "graph")
    )
    if scenario.nodes:
        add_node_list(
            draft, read_document(Path(scenario.nodes))._replace(encoding=encoding), decimal
        )
    if scenario.coordinates:
        draft.geographic = scenario.coordinates == "degrees"
    return build_topology(draft, scenario.reach_km, scenario.link_km, scenario.coordinates == "km")


def synthetic_days(scenario: Scenario) -> float:
    """As asked; else one day, or the whole days that the steps need."""
    return scenario.days or math.ceil(
        (scenario.steps or 1) * scenario.interval / 1440 / scenario.repeat
    )


def load_trace(scenario: Scenario, topology: Topology, matrices: Matrices | None = None) -> Trace:
    nodes = NodeIndex(topology.network.names, listed=topology.listed)
    if matrices is not None:
        collector = Collector("trace", nodes, scenario)
        if isinstance(matrices, pd.DataFrame):
            read_frame(matrices, collector)
        else:
            read_array(np.asarray(matrices), "trace", collector)
        return collector.trace()
    if scenario.trace == "synthetic":
        return synthetic_trace(
            topology, synthetic_days(scenario), scenario.seed_of_traffic, scenario.start
        )
    return read_trace(
        fetch(scenario) if scenario.trace == "measured" else Path(scenario.trace), nodes, scenario
    )


def load_named_trace(scenario: Scenario) -> tuple[Trace, tuple[str, ...]]:
    """A trace and its nodes, which are its own unless the scenario names a network."""
    if "network" in scenario.model_fields_set or scenario.trace in ("synthetic", "measured"):
        topology = load_topology(scenario)
        return load_trace(scenario, topology), topology.network.names
    nodes = NodeIndex((), growing=True)
    return read_trace(Path(scenario.trace), nodes, scenario), nodes.names


def load_inputs(scenario: Scenario, topology: Topology, matrices: Matrices | None = None) -> Inputs:
    window = cut_window(
        load_trace(scenario, topology, matrices), topology.network.names, with_window(scenario)
    )
    network = repr(
        (topology.network, topology.fibres, topology.installed_ports, topology.installed_fibres)
    )
    content = hashlib.sha256(network.encode() + window.times.tobytes())
    content.update(window.matrices.data)
    checksums = {"as_read": content.hexdigest()}
    if is_file(scenario.network):
        checksums["network"] = checksum(Path(scenario.network))
    if scenario.nodes:
        checksums["nodes"] = checksum(Path(scenario.nodes))
    if matrices is None and scenario.trace != "synthetic":
        checksums["trace"] = checksum(
            fetch(scenario) if scenario.trace == "measured" else Path(scenario.trace)
        )
    cuts = CutTable()
    if scenario.cuts:
        cuts = read_cuts(Path(scenario.cuts), topology.network, window, scenario)
        checksums["cuts"] = checksum(Path(scenario.cuts))
    return Inputs(topology, window, checksums, cuts)
