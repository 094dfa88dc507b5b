"""The facts that `hitless inspect` reports."""

from typing import Any

from hitless.inputs.loading import load_named_trace, load_topology, needs_network
from hitless.inputs.networks.topology import Topology
from hitless.inputs.scenario import Scenario
from hitless.inputs.traces.measured import with_window
from hitless.inputs.traces.nodes import array_order
from hitless.inputs.traces.quality import Quality, assess
from hitless.inputs.traces.trace import Trace, stamp
from hitless.inputs.traces.window import requested_span


def inspect_inputs(scenario: Scenario) -> dict[str, Any]:
    """The facts of the network and of the trace, as far as the scenario names them."""
    facts: dict[str, Any] = {"network": None, "links": 0}
    warnings = []
    if needs_network(scenario):
        topology = load_topology(scenario)
        facts = {"network": scenario.network} | _network_facts(topology)
        warnings += topology.warnings
    if "trace" in scenario.model_fields_set:
        trace, names = load_named_trace(scenario)
        span = requested_span(trace, with_window(scenario))
        quality = assess(trace, names, scenario.outlier_factor, scenario.interval_seconds, span)
        facts.setdefault("node_names", names)
        facts |= {"nodes": len(names), "trace": scenario.trace} | _trace_facts(trace, quality)
        warnings += trace.warnings + quality.warnings(trace.origin)
    return facts | {"warnings": warnings}


def _network_facts(topology: Topology) -> dict[str, Any]:
    """A link and its reverse count once, but each has its own fibres."""
    network = topology.network
    lengths = network.km.values()
    return {
        "nodes": network.size,
        "links": len(network.links) // 2,
        "fibres": sum(topology.fibres),
        "total_km": round(sum(lengths) / 2, 6),
        "shortest_km": min(lengths),
        "longest_km": max(lengths),
        "installed_port_pairs": sum(filter(None, topology.installed_ports)) or None,
        "node_names": array_order(topology.listed),
    }


def _trace_facts(trace: Trace, quality: Quality) -> dict[str, Any]:
    times = trace.times[quality.usable]
    return {
        "synthetic": trace.synthetic,
        "first": stamp(times[0]),
        "last": stamp(times[-1]),
        "unit": "Mbit/s" if trace.unit_known else None,
        **quality.facts(),
    }
