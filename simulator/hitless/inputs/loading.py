"""Read everything that a scenario names."""

import hashlib
import math
from dataclasses import dataclass
from pathlib import Path

from hitless.inputs.files import checksum
from hitless.inputs.names import NodeIndex
from hitless.inputs.networks.reading import read_draft
from hitless.inputs.networks.topology import Topology, build_topology
from hitless.inputs.scenario import Scenario
from hitless.inputs.traces.reading import read_trace
from hitless.inputs.traces.synthetic import synthetic_trace
from hitless.inputs.traces.trace import Trace
from hitless.inputs.traces.window import Window, cut_window


@dataclass(frozen=True, eq=False)
class Inputs:
    """The network and its traffic. Scenarios that differ in other ways can share them."""

    topology: Topology
    window: Window
    checksums: dict[str, str]

    @property
    def warnings(self) -> list[str]:
        return self.topology.warnings + self.window.warnings


def load_topology(scenario: Scenario) -> Topology:
    return build_topology(read_draft(scenario.network), scenario.reach_km)


def synthetic_days(scenario: Scenario) -> float:
    """As asked; else one day, or the whole days that the steps need."""
    return scenario.days or math.ceil((scenario.steps or 1) * scenario.interval / 1440 / scenario.repeat)


def load_trace(scenario: Scenario, topology: Topology) -> Trace:
    if scenario.trace == "synthetic":
        return synthetic_trace(topology, synthetic_days(scenario), scenario.seed, scenario.start)
    return read_trace(Path(scenario.trace), NodeIndex(topology.network.names))


def load_inputs(scenario: Scenario, topology: Topology) -> Inputs:
    window = cut_window(load_trace(scenario, topology), topology.network.names, scenario)
    as_read = {"network": repr((topology.network, topology.fibres)).encode(), "trace": window.matrices.data}
    checksums = {}
    for key, content in as_read.items():
        name = getattr(scenario, key)
        is_file = Path(name).is_file() or (key == "trace" and name != "synthetic" and Path(name).is_dir())
        checksums[key] = checksum(Path(name)) if is_file else hashlib.sha256(content).hexdigest()
    return Inputs(topology, window, checksums)
