"""The rules that circuits and flows must keep."""

from collections import Counter
from collections.abc import Collection
from itertools import pairwise

import numpy as np

from hitless.model.configuration import Circuit
from hitless.model.delay import MS_PER_KM, link_km, path_km, too_long
from hitless.model.errors import InvalidConfiguration
from hitless.model.flows import Flows
from hitless.model.network import Hardware, Hop, Network, Route
from hitless.model.units import TOLERANCE, Bools, Floats

_End = tuple[int, int]


def audit_circuits(network: Network, hardware: Hardware, circuits: Collection[Circuit]) -> None:
    """Check that these circuits can all be lit at once."""
    used: Counter[Hop] = Counter()
    for route, count in Counter(circuit.route for circuit in circuits).items():
        _audit_route(network, route)
        for hop in pairwise(route):
            used[hop] += count
    for hop, channels in zip(network.km, hardware.channels, strict=True):
        if used[hop] > channels:
            raise InvalidConfiguration(
                f"link {network.label(hop)} has {channels} channels but carries {used[hop]} circuits"
            )
    _audit_ports(network, hardware, circuits)


def _audit_route(network: Network, route: Route) -> None:
    if len(route) < 2 or min(route) < 0 or max(route) >= network.size:
        raise InvalidConfiguration(f"route {route} does not join two nodes of the network")
    if len(set(route)) != len(route):
        raise InvalidConfiguration(f"route {network.label(route)} loops")
    try:
        km = network.length(route)
    except KeyError:
        raise InvalidConfiguration(f"route {network.label(route)} uses a missing link") from None
    if len(route) > 2 and km > network.reach_km + TOLERANCE:
        raise InvalidConfiguration(
            f"route {network.label(route)} is {km:g} km long, beyond the reach"
        )


def _audit_ports(network: Network, hardware: Hardware, circuits: Collection[Circuit]) -> None:
    outputs: set[_End] = set()
    inputs: set[_End] = set()
    facing: dict[_End, _End] = {}
    for route, source_pair, target_pair in circuits:
        source, target = (route[0], source_pair), (route[-1], target_pair)
        for end, far, held in ((source, target, outputs), (target, source, inputs)):
            node, pair = end
            if pair not in range(hardware.port_pairs[node]):
                fault = "is not installed"
            elif end in held:
                fault = "has a port that two circuits hold"
            elif facing.setdefault(end, far) != far:
                fault = "faces two remote pairs"
            else:
                held.add(end)
                continue
            raise InvalidConfiguration(f"port pair {pair} of {network.names[node]} {fault}")


def audit_flows(network: Network, demands: Floats, flows: Flows) -> None:
    """Check that flows follow simple paths of feasible virtual links, and carry no more than is asked."""
    size = network.size
    if (flows.lengths < 2).any() or ((flows.nodes < 0) | (flows.nodes >= size)).any():
        raise InvalidConfiguration("a flow does not join two nodes of the network")

    def refuse(faulty: Bools, owners: np.ndarray, fault: str) -> None:
        if faulty.any():
            path, _ = list(flows)[owners[faulty][0]]
            raise InvalidConfiguration(f"flow {network.label(path)} {fault}")

    every = np.arange(len(flows))
    refuse(
        ~(np.isfinite(flows.volumes) & (flows.volumes >= 0)),
        every,
        "has a negative or endless volume",
    )
    visits = np.sort(np.repeat(every, flows.lengths) * size + flows.nodes)
    refuse(visits[1:] == visits[:-1], visits[1:] // size, "loops")
    owners, sources, targets = flows.hops
    refuse(~network.feasible[sources, targets], owners, "uses a virtual link that has no route")
    surplus = flows.carried(size) - demands
    refuse(surplus[flows.ends] > TOLERANCE, every, "carries more than is demanded")


def audit_delay(
    network: Network, circuits: Collection[Circuit], flows: Flows, km_limits: Floats
) -> None:
    for k in np.flatnonzero(too_long(network, circuits, flows, km_limits) & (flows.volumes > 0))[
        :1
    ]:
        km = path_km(flows, link_km(network, circuits))
        path, _ = list(flows)[k]
        raise InvalidConfiguration(
            f"flow {network.label(path)} takes {km[k] * MS_PER_KM:.3g} ms, beyond its limit"
        )
