"""The rules that circuits and flows must keep. A breach raises `InvalidConfiguration`."""

from collections import Counter, deque
from collections.abc import Collection

import numpy as np

from hitless.model.configuration import Circuit
from hitless.model.delay import MS_PER_KM, link_km, path_km, too_long
from hitless.model.errors import InvalidConfiguration
from hitless.model.flows import Flows
from hitless.model.network import Hardware, Network, Route
from hitless.model.units import TOLERANCE, Floats, Ints

_End = tuple[int, int]
"""One end of a circuit: a node, and the number of a port pair there."""

_passed: deque[tuple[Collection[Circuit], Hardware, Network]] = deque(maxlen=4)
"""The last sets of circuits that passed. A step has its own audited several times, and those of
always on never change."""


def audit_circuits(network: Network, hardware: Hardware, circuits: Collection[Circuit]) -> None:
    """Check that these circuits can all be lit at once: their routes, channels and ports."""
    if (circuits, hardware, network) in list(_passed):
        return
    routes = [circuit.route for circuit in circuits]
    for route in set(routes):
        _audit_route(network, route)
    used = network.channels_taken(routes).tolist()
    for hop, taken, channels in zip(network.km, used, hardware.channels, strict=True):
        if taken > channels:
            raise InvalidConfiguration(
                f"link {network.label(hop)} has {channels} channels but carries {taken} circuits"
            )
    _audit_ports(network, hardware, circuits)
    if isinstance(circuits, frozenset):  # Any other collection may change.
        _passed.append((circuits, hardware, network))


def _audit_route(network: Network, route: Route) -> None:
    try:
        links, km = network.along(route)
    except KeyError:
        links, km = (), 0.0
    if not links and (len(route) < 2 or min(route) < 0 or max(route) >= network.size):
        raise InvalidConfiguration(f"route {route} does not join two nodes of the network")
    if len(set(route)) != len(route):
        raise InvalidConfiguration(f"route {network.label(route)} loops")
    if not links:
        raise InvalidConfiguration(f"route {network.label(route)} uses a missing link")
    if len(links) > 1 and km > network.reach_km + TOLERANCE:
        raise InvalidConfiguration(
            f"route {network.label(route)} is {km:g} km long, beyond the reach"
        )


def _audit_ports(network: Network, hardware: Hardware, circuits: Collection[Circuit]) -> None:
    outputs = [(route[0], pair) for route, pair, _ in circuits]
    inputs = [(route[-1], pair) for route, _, pair in circuits]
    installed = [range(count) for count in hardware.port_pairs]
    for ends in (outputs, inputs):
        for node, pair in ends:
            if pair not in installed[node]:
                raise _port_fault(network, (node, pair), "is not installed")
        if len(set(ends)) < len(ends):
            ((shared, _),) = Counter(ends).most_common(1)
            raise _port_fault(network, shared, "has a port that two circuits hold")
    sends_to = dict(zip(outputs, inputs, strict=True))
    for source, target in sends_to.items():
        if sends_to.get(target, source) != source:
            raise _port_fault(network, target, "faces two remote pairs")


def _port_fault(network: Network, end: _End, fault: str) -> InvalidConfiguration:
    node, pair = end
    return InvalidConfiguration(f"port pair {pair} of {network.names[node]} {fault}")


def audit_paths(network: Network, flows: Flows) -> None:
    """Check that flows take simple paths between the network's nodes, with sound volumes."""
    size = network.size
    unknown_nodes = (flows.nodes < 0) | (flows.nodes >= size)
    if (flows.lengths < 2).any() or unknown_nodes.any():
        raise InvalidConfiguration("a flow does not join two nodes of the network")

    numbers = np.arange(len(flows))
    sound = np.isfinite(flows.volumes) & (flows.volumes >= 0)
    _refuse(network, flows, numbers[~sound], "has a negative or endless volume")

    # A visit is a flow and a node in one number, so sorting puts a second visit beside the first.
    visits = np.sort(np.repeat(numbers, flows.lengths) * size + flows.nodes)
    repeated = visits[1:][visits[1:] == visits[:-1]]
    _refuse(network, flows, repeated // size, "loops")


def audit_flows(network: Network, demands: Floats, flows: Flows) -> None:
    """Check that flows take simple paths of feasible virtual links, and exceed no demand."""
    audit_paths(network, flows)
    owners, tails, heads = flows.hops
    unrouted = owners[~network.feasible[tails, heads]]
    _refuse(network, flows, unrouted, "uses a virtual link that has no route")

    surplus = flows.carried(network.size) - demands
    too_much = np.flatnonzero(surplus[flows.ends] > TOLERANCE)
    _refuse(network, flows, too_much, "carries more than is demanded")


def _refuse(network: Network, flows: Flows, culprits: Ints, fault: str) -> None:
    if len(culprits):
        raise _flow_fault(network, flows, culprits[0], fault)


def audit_delay(
    network: Network, circuits: Collection[Circuit], flows: Flows, km_limits: Floats
) -> None:
    """Check that no flow with traffic travels farther than its demand may."""
    late = np.flatnonzero(too_long(network, circuits, flows, km_limits) & (flows.volumes > 0))
    if len(late):
        first = late[0]
        delay_ms = path_km(flows, link_km(network, circuits))[first] * MS_PER_KM
        raise _flow_fault(network, flows, first, f"takes {delay_ms:.3g} ms, beyond its limit")


def _flow_fault(network: Network, flows: Flows, number: int, fault: str) -> InvalidConfiguration:
    path, _ = list(flows)[number]
    return InvalidConfiguration(f"flow {network.label(path)} {fault}")
