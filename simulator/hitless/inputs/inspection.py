"""The facts that `hitless inspect` reports."""

from typing import Any

from hitless.inputs.loading import load_topology, load_trace
from hitless.inputs.scenario import Scenario
from hitless.inputs.traces.quality import assess
from hitless.inputs.traces.trace import stamp
from hitless.inputs.traces.window import requested_span


def inspect_inputs(scenario: Scenario) -> dict[str, Any]:
    """The network's facts, and the trace's if the scenario names one."""
    topology = load_topology(scenario)
    network, warnings = topology.network, topology.warnings
    facts: dict[str, Any] = {
        "network": scenario.network,
        "nodes": network.size,
        "links": len(network.links) // 2,
        "fibres": sum(topology.fibres),
        "shortest_km": min(network.km.values(), default=None),
        "longest_km": max(network.km.values(), default=None),
        "node_names": network.names,
    }
    if "trace" in scenario.model_fields_set:
        trace = load_trace(scenario, topology)
        span = requested_span(trace, scenario)
        quality = assess(trace, network.names, scenario.outlier_factor, scenario.interval_seconds, span)
        first, last = trace.times[quality.usable[[0, -1]]]
        facts |= {
            "trace": scenario.trace,
            "synthetic": trace.synthetic,
            "first": stamp(first),
            "last": stamp(last),
        }
        facts |= {"unit": "Mbit/s" if trace.unit_known else None} | quality.facts()
        warnings = warnings + trace.warnings + quality.warnings(trace.origin)
    return facts | {"warnings": warnings}
