"""Steps and their solutions as JSON documents."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict

from hitless.inputs.power_files import PowerFields
from hitless.inputs.validation import Amount, Count, read_json, require_format, suggestion, validate
from hitless.model.audit import audit_circuits, audit_flows
from hitless.model.configuration import Circuit, Configuration
from hitless.model.errors import HitlessError, InputError
from hitless.model.evaluation import Solution
from hitless.model.flows import Flows
from hitless.model.network import Hardware, Link, Network
from hitless.model.power import Penalties
from hitless.model.step import Step

STEP_FORMAT = "hitless-step/1"
SOLUTION_FORMAT = "hitless-solution/1"


class _Entry(BaseModel):
    """Outside scripts may add keys of their own. Every key of ours is required, so a typo still shows."""

    model_config = ConfigDict(strict=False, extra="ignore")


class _Node(_Entry):
    name: str
    port_pairs: Count


class _Link(_Entry):
    source: str
    target: str
    km: Amount
    channels: Count


class _Demand(_Entry):
    source: str
    target: str
    volume: Amount


class _Circuit(_Entry):
    route: list[str]
    source_pair: Count
    target_pair: Count


class _Penalties(_Entry):
    change: Amount
    blocked_link: Amount
    blocked_traffic: Amount
    unroutable_demand: Amount


class _Flow(_Entry):
    path: list[str]
    volume: Amount


class _Reserve(_Entry):
    circuits: list[_Circuit]
    flows: list[_Flow]


class _StepFile(_Entry):
    nodes: list[_Node]
    links: list[_Link]
    reach_km: Amount
    power: PowerFields
    penalties: _Penalties
    demands: list[_Demand]
    previous: list[_Circuit]
    reserve: _Reserve | None = None
    km_limits: list[list[Amount]] | None = None


def read_step(path: str | Path) -> Step:
    """Read a step file, and check that its previous circuits fit its hardware."""
    data = read_json(Path(path))
    require_format(data, STEP_FORMAT, path)
    file = validate(_StepFile, data, str(path))
    try:
        return _step(file)
    except HitlessError as error:
        raise InputError(f"{path}: {error}") from None


def _step(file: _StepFile) -> Step:
    names = tuple(node.name for node in file.nodes)
    index = {name: k for k, name in enumerate(names)}
    if not names:
        raise InputError("nodes: there are none")

    def nodes(place: str, *wanted: str) -> tuple[int, ...]:
        for name in wanted:
            if name not in index:
                raise InputError(f"{place}: unknown node {name!r}{suggestion(name, names)}")
        if len(set(wanted)) != len(wanted):
            raise InputError(f"{place}: names the same node twice")
        return tuple(index[name] for name in wanted)

    links = []
    for k, link in enumerate(file.links):
        source, target = nodes(f"links[{k}]", link.source, link.target)
        links.append(Link(source, target, link.km))
    network = Network(names, tuple(links), file.reach_km)
    hardware = Hardware(
        tuple(n.port_pairs for n in file.nodes), tuple(link.channels for link in file.links)
    )
    demands = np.zeros((len(names), len(names)))
    for k, demand in enumerate(file.demands):
        demands[nodes(f"demands[{k}]", demand.source, demand.target)] += demand.volume

    def circuits(place: str, listed: list[_Circuit]) -> list[Circuit]:
        return [
            Circuit(nodes(f"{place}[{k}]", *c.route), c.source_pair, c.target_pair)
            for k, c in enumerate(listed)
        ]

    previous, reserve = circuits("previous", file.previous), None
    if file.reserve:
        flows = Flows.of(
            (nodes("reserve.flows", *flow.path), flow.volume) for flow in file.reserve.flows
        )
        reserve = Configuration(
            frozenset(circuits("reserve.circuits", file.reserve.circuits)), flows
        )
    try:
        audit_circuits(network, hardware, previous)
        if reserve:
            audit_circuits(network, hardware, reserve.circuits.union(previous))
            audit_flows(network, np.full_like(demands, np.inf), reserve.flows)
    except HitlessError as error:
        raise InputError(f"previous{' and reserve' if reserve else ''}: {error}") from None
    if file.km_limits is not None and list(map(len, file.km_limits)) != [len(names)] * len(names):
        raise InputError("km_limits: needs a row and a column for each node")
    limits = None if file.km_limits is None else np.array(file.km_limits)
    power, penalties = file.power.model(), Penalties(**file.penalties.model_dump())
    return Step(
        network, hardware, power, penalties, demands, frozenset(previous), None, reserve, limits
    )


def _circuits(names: tuple[str, ...], circuits: Iterable[Circuit]) -> list[dict[str, Any]]:
    return [
        {
            "route": [names[node] for node in route],
            "source_pair": int(source),
            "target_pair": int(target),
        }
        for route, source, target in sorted(circuits)
    ]


def _configuration(names: tuple[str, ...], configuration: Configuration) -> dict[str, Any]:
    flows = [
        {"path": [names[node] for node in path], "volume": v}
        for path, v in configuration.flows
        if v > 0
    ]
    return {"circuits": _circuits(names, configuration.circuits), "flows": flows}


def step_document(step: Step) -> dict[str, Any]:
    names, hardware = step.network.names, step.hardware
    extras: dict[str, Any] = (
        {"reserve": _configuration(names, step.reserve)} if step.reserve else {}
    )
    if step.km_limits is not None:
        extras["km_limits"] = np.minimum(step.km_limits, 1e12).tolist()
    return {
        "format": STEP_FORMAT,
        "nodes": [
            {"name": n, "port_pairs": p} for n, p in zip(names, hardware.port_pairs, strict=True)
        ],
        "links": [
            {"source": names[source], "target": names[target], "km": km, "channels": channels}
            for (source, target, km), channels in zip(
                step.network.links, hardware.channels, strict=True
            )
        ],
        "reach_km": step.network.reach_km,
        "power": PowerFields.of(step.power).model_dump(exclude_unset=True),
        "penalties": asdict(step.penalties),
        "demands": [
            {
                "source": names[source],
                "target": names[target],
                "volume": float(step.demands[source, target]),
            }
            for source, target in np.argwhere(step.demands).tolist()
        ],
        "previous": _circuits(names, step.previous),
    } | extras


def solution_document(step: Step, solution: Solution) -> dict[str, Any]:
    return {
        "format": SOLUTION_FORMAT,
        "cost": solution.cost,
        "bound": solution.bound,
        "status": solution.status,
        "solve_seconds": solution.solve_seconds,
    } | _configuration(step.network.names, solution.configuration)
