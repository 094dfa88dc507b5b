"""How far traffic travels, and how long light takes for that."""

from collections.abc import Iterable

import numpy as np

from hitless.model.configuration import Circuit
from hitless.model.flows import Flows
from hitless.model.network import Network
from hitless.model.units import TOLERANCE, Bools, Floats

MS_PER_KM = 0.0049
"""The propagation delay of fibre."""


def link_km(network: Network, circuits: Iterable[Circuit]) -> Floats:
    """Each virtual link's length: its longest circuit's, or without circuits its best route's."""
    longest = np.full((network.size, network.size), -1.0)
    routes = {circuit.route for circuit in circuits}
    sources = [route[0] for route in routes]
    targets = [route[-1] for route in routes]
    if routes:
        np.maximum.at(longest, (sources, targets), list(map(network.length, routes)))
    return np.where(longest < 0, network.route_km, longest)


def path_km(flows: Flows, lengths: Floats) -> Floats:
    """The length of each flow's path, given the virtual links' lengths in km."""
    owners, tails, heads = flows.hops
    return np.bincount(owners, lengths[tails, heads], len(flows)).astype(np.float64)


def too_long(
    network: Network, circuits: Iterable[Circuit], flows: Flows, km_limits: Floats
) -> Bools:
    """Which flows take a longer way than their demand's limit."""
    return path_km(flows, link_km(network, circuits)) > km_limits[flows.ends] + TOLERANCE


def delay_figures(network: Network, circuits: Iterable[Circuit], flows: Flows) -> dict[str, float]:
    """The mean and the worst delay and stretch. Means weigh by traffic.

    Stretch is a path's length over the shortest fibre path's.
    """
    carrying = flows.volumes > TOLERANCE
    if not carrying.any():
        return {
            "mean_delay_ms": 0.0,
            "worst_delay_ms": 0.0,
            "mean_stretch": 1.0,
            "worst_stretch": 1.0,
        }
    km = path_km(flows, link_km(network, circuits))[carrying]
    shortest = network.shortest_km[flows.ends][carrying]
    stretch = np.divide(km, shortest, out=np.ones_like(km), where=shortest > 0)
    volumes = flows.volumes[carrying]
    return {
        "mean_delay_ms": MS_PER_KM * float(np.average(km, weights=volumes)),
        "worst_delay_ms": MS_PER_KM * float(km.max()),
        "mean_stretch": float(np.average(stretch, weights=volumes)),
        "worst_stretch": float(stretch.max()),
    }
