"""What a step file holds, and the checks that make a `Step` of it."""

from pathlib import Path

import numpy as np
from pydantic import BaseModel, ConfigDict

from hitless.inputs.power_files import PowerFields
from hitless.inputs.step_files.writing import STEP_FORMAT
from hitless.inputs.validation import Amount, Count, read_json, require_format, suggestion, validate
from hitless.model.audit import audit_circuits, audit_flows
from hitless.model.configuration import Circuit, Configuration
from hitless.model.errors import HitlessError, InputError
from hitless.model.flows import Flows
from hitless.model.network import Hardware, Link, Network
from hitless.model.power import Penalties
from hitless.model.step import Protection, Step
from hitless.model.units import Floats


class _Entry(BaseModel):
    """Outside scripts may add keys of their own. Ours are required, so a typo still shows."""

    model_config = ConfigDict(strict=False, extra="ignore")


class _Node(_Entry):
    name: str
    """What the rest of the file calls it."""
    port_pairs: Count
    """How many are installed."""


class _Link(_Entry):
    source: str
    """The node that it leaves. Each direction is listed on its own."""
    target: str
    """The node that it enters."""
    km: Amount
    """Its length."""
    channels: Count
    """How many circuits it has room for."""


class _Demand(_Entry):
    source: str
    """The node that sends."""
    target: str
    """The node that receives."""
    volume: Amount
    """In circuit equivalents. Entries for the same pair add up."""


class _Circuit(_Entry):
    route: list[str]
    """Its nodes along the fibres."""
    source_pair: Count
    """The port pair at its first node, counted from 0."""
    target_pair: Count
    """The port pair at its last node."""


class _Penalties(_Entry):
    change: Amount
    """The price of setting up or tearing down one circuit, in the power model's unit."""
    blocked_link: Amount
    """The price of a virtual link with more traffic than its circuits carry."""
    blocked_traffic: Amount
    """The price of one circuit equivalent of blocked traffic."""
    unroutable_demand: Amount
    """The price of a demand that is left without a path."""


class _Flow(_Entry):
    path: list[str]
    """The routers that it passes, from its source to its target."""
    volume: Amount
    """In circuit equivalents."""


class _Reserve(_Entry):
    circuits: list[_Circuit]
    """These have to fit the hardware beside the previous and the new ones."""
    flows: list[_Flow]
    """How they carry the traffic that they were designed for."""


class _StepFile(_Entry):
    nodes: list[_Node]
    """Their order gives their numbers."""
    links: list[_Link]
    """The fibre links."""
    reach_km: Amount
    """The longest route of two or more links."""
    power: PowerFields
    """What the equipment draws."""
    penalties: _Penalties
    """What changes and blocking cost."""
    demands: list[_Demand]
    """The traffic to carry."""
    previous: list[_Circuit]
    """The circuits that are up when the step begins."""
    reserve: _Reserve | None = None
    """The configuration that the guard keeps one step away."""
    km_limits: list[list[Amount]] | None = None
    """The longest way that each demand may take, by source and target."""
    max_utilisation: Amount = 1.0
    """The share of its circuits' capacity that a virtual link may be planned to fill."""
    protect: Protection = "none"
    """What the solution must survive."""


class _Numbering:
    """Turns a file's node names into numbers. Unlike in a table, the spelling has to be exact."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self._numbers = {name: node for node, name in enumerate(names)}

    def nodes(self, place: str, *names: str) -> tuple[int, ...]:
        """The numbers of nodes that all have to be known, and different."""
        for name in names:
            if name not in self._numbers:
                raise InputError(f"{place}: unknown node {name!r}{suggestion(name, self._numbers)}")
        if len(set(names)) != len(names):
            raise InputError(f"{place}: names the same node twice")
        return tuple(self._numbers[name] for name in names)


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
    if not names:
        raise InputError("nodes: there are none")
    numbering = _Numbering(names)
    network = Network(names, _links(file, numbering), file.reach_km)
    hardware = Hardware(
        port_pairs=tuple(node.port_pairs for node in file.nodes),
        channels=tuple(link.channels for link in file.links),
    )
    demands = _demands(file, numbering)
    previous = _circuits("previous", file.previous, numbering)
    reserve = _reserve(file, numbering)
    _audit(network, hardware, previous, reserve)
    return Step(
        network,
        hardware,
        power=file.power.model(),
        penalties=Penalties(**file.penalties.model_dump()),
        demands=demands,
        previous=frozenset(previous),
        reserve=reserve,
        km_limits=_km_limits(file),
        max_utilisation=file.max_utilisation,
        protect=file.protect,
    )


def _links(file: _StepFile, numbering: _Numbering) -> tuple[Link, ...]:
    links = []
    for index, link in enumerate(file.links):
        source, target = numbering.nodes(f"links[{index}]", link.source, link.target)
        links.append(Link(source, target, link.km))
    return tuple(links)


def _demands(file: _StepFile, numbering: _Numbering) -> Floats:
    size = len(file.nodes)
    demands = np.zeros((size, size))
    for index, demand in enumerate(file.demands):
        pair = numbering.nodes(f"demands[{index}]", demand.source, demand.target)
        demands[pair] += demand.volume
    return demands


def _circuits(place: str, entries: list[_Circuit], numbering: _Numbering) -> list[Circuit]:
    circuits = []
    for index, entry in enumerate(entries):
        route = numbering.nodes(f"{place}[{index}]", *entry.route)
        circuits.append(Circuit(route, entry.source_pair, entry.target_pair))
    return circuits


def _reserve(file: _StepFile, numbering: _Numbering) -> Configuration | None:
    if file.reserve is None:
        return None
    flows = Flows.of(
        (numbering.nodes("reserve.flows", *flow.path), flow.volume) for flow in file.reserve.flows
    )
    circuits = _circuits("reserve.circuits", file.reserve.circuits, numbering)
    return Configuration(frozenset(circuits), flows)


def _audit(
    network: Network, hardware: Hardware, previous: list[Circuit], reserve: Configuration | None
) -> None:
    """The previous and the reserve's circuits have to fit the hardware together."""
    try:
        audit_circuits(network, hardware, previous)
        if reserve:
            audit_circuits(network, hardware, reserve.circuits.union(previous))
            any_demands = np.full((network.size, network.size), np.inf)
            audit_flows(network, any_demands, reserve.flows)
    except HitlessError as error:
        place = "previous and reserve" if reserve else "previous"
        raise InputError(f"{place}: {error}") from None


def _km_limits(file: _StepFile) -> Floats | None:
    if file.km_limits is None:
        return None
    size = len(file.nodes)
    if len(file.km_limits) != size or any(len(row) != size for row in file.km_limits):
        raise InputError("km_limits: needs a row and a column for each node")
    return np.array(file.km_limits)
