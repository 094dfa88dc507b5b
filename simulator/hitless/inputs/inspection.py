"""The facts that `hitless inspect` reports."""

from typing import Any

from hitless.inputs.loading import load_named_trace, load_topology
from hitless.inputs.scenario import Scenario
from hitless.inputs.traces.measured import with_window
from hitless.inputs.traces.quality import assess
from hitless.inputs.traces.trace import stamp
from hitless.inputs.traces.window import requested_span


def inspect_inputs(scenario: Scenario) -> dict[str, Any]:
    """The facts of the network and of the trace, as far as the scenario names them."""
    given = scenario.model_fields_set
    facts: dict[str, Any] = {"network": None, "links": 0}
    warnings = []
    if "network" in given or scenario.trace in ("synthetic", "measured"):
        topology = load_topology(scenario)
        network, warnings = topology.network, topology.warnings
        facts = {
            "network": scenario.network,
            "nodes": network.size,
            "links": len(network.links) // 2,
            "fibres": sum(topology.fibres),
            "total_km": round(sum(network.km.values()) / 2, 6),
            "shortest_km": min(network.km.values()),
            "longest_km": max(network.km.values()),
            "installed_port_pairs": sum(filter(None, topology.installed_ports)) or None,
            "node_names": topology.listed,
        }
    if "trace" in given:
        trace, names = load_named_trace(scenario)
        span = requested_span(trace, with_window(scenario))
        quality = assess(trace, names, scenario.outlier_factor, scenario.interval_seconds, span)
        first, last = trace.times[quality.usable[[0, -1]]]
        facts.setdefault("node_names", names)
        facts |= {"nodes": len(names), "trace": scenario.trace, "synthetic": trace.synthetic}
        facts |= {
            "first": stamp(first),
            "last": stamp(last),
            "unit": "Mbit/s" if trace.unit_known else None,
        }
        facts |= quality.facts()
        warnings = warnings + trace.warnings + quality.warnings(trace.origin)
    return facts | {"warnings": warnings}
