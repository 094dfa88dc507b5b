"""Steps and solutions as plain values, ready for `json.dump`."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from hitless.inputs.power_files import PowerFields
from hitless.inputs.validation import LARGEST_AMOUNT
from hitless.model.configuration import Circuit, Configuration
from hitless.model.evaluation import Solution
from hitless.model.step import Step

STEP_FORMAT = "hitless-step/1"
SOLUTION_FORMAT = "hitless-solution/1"

_Object = dict[str, Any]


def step_document(step: Step) -> dict[str, Any]:
    """The step as `read_step` reads it. Previous flows are only a hint, and are left out."""
    names = step.network.names
    document = {
        "format": STEP_FORMAT,
        "nodes": _nodes(step),
        "links": _links(step),
        "reach_km": step.network.reach_km,
        "power": PowerFields.of(step.power).model_dump(exclude_unset=True),
        "penalties": asdict(step.penalties),
        "demands": _demands(step),
        "previous": _circuits(names, step.previous),
    }
    if step.reserve:
        document["reserve"] = _configuration(names, step.reserve)
    if step.km_limits is not None:  # JSON has no infinity.
        document["km_limits"] = np.minimum(step.km_limits, LARGEST_AMOUNT).tolist()
    if step.max_utilisation < 1:
        document["max_utilisation"] = step.max_utilisation
    if step.protect != "none":
        document["protect"] = step.protect
    return document


def solution_document(step: Step, solution: Solution) -> dict[str, Any]:
    """A solution's cost and status, with its circuits and flows."""
    return {
        "format": SOLUTION_FORMAT,
        "cost": solution.cost,
        "bound": solution.bound,
        "status": solution.status,
        "solve_seconds": solution.solve_seconds,
        **_configuration(step.network.names, solution.configuration),
    }


def _nodes(step: Step) -> list[_Object]:
    nodes = zip(step.network.names, step.hardware.port_pairs, strict=True)
    return [{"name": name, "port_pairs": pairs} for name, pairs in nodes]


def _links(step: Step) -> list[_Object]:
    names = step.network.names
    links = zip(step.network.links, step.hardware.channels, strict=True)
    return [
        {"source": names[source], "target": names[target], "km": km, "channels": channels}
        for (source, target, km), channels in links
    ]


def _demands(step: Step) -> list[_Object]:
    names = step.network.names
    return [
        {
            "source": names[source],
            "target": names[target],
            "volume": float(step.demands[source, target]),
        }
        for source, target in np.argwhere(step.demands).tolist()
    ]


def _circuits(names: tuple[str, ...], circuits: Iterable[Circuit]) -> list[_Object]:
    return [
        {
            "route": [names[node] for node in circuit.route],
            "source_pair": int(circuit.source_pair),
            "target_pair": int(circuit.target_pair),
        }
        for circuit in sorted(circuits)
    ]


def _configuration(names: tuple[str, ...], configuration: Configuration) -> _Object:
    flows = [
        {"path": [names[node] for node in path], "volume": volume}
        for path, volume in configuration.flows
        if volume > 0
    ]
    return {"circuits": _circuits(names, configuration.circuits), "flows": flows}
