"""How far traffic travels."""

from collections.abc import Iterable

import numpy as np

from hitless.model.configuration import Circuit
from hitless.model.flows import Flows
from hitless.model.network import Network
from hitless.model.units import TOLERANCE, Bools, Floats

MS_PER_KM = 0.0049


def link_km(network: Network, circuits: Iterable[Circuit]) -> Floats:
    """Each virtual link's length: its longest circuit's, or without circuits its best route's."""
    km = np.full((network.size, network.size), -1.0)
    for route in {circuit.route for circuit in circuits}:
        km[route[0], route[-1]] = max(km[route[0], route[-1]], network.length(route))
    return np.where(km < 0, network.route_km, km)


def path_km(flows: Flows, lengths: Floats) -> Floats:
    owner, sources, targets = flows.hops
    return np.bincount(owner, lengths[sources, targets], len(flows)).astype(np.float64)


def too_long(
    network: Network, circuits: Iterable[Circuit], flows: Flows, km_limits: Floats
) -> Bools:
    """Which flows take a longer way than their demand's limit."""
    return path_km(flows, link_km(network, circuits)) > km_limits[flows.ends] + TOLERANCE


def delay_figures(network: Network, circuits: Iterable[Circuit], flows: Flows) -> dict[str, float]:
    """Means weigh by traffic. Stretch is a path's length over the shortest fibre path's."""
    real = flows.volumes > TOLERANCE
    if not real.any():
        return {
            "mean_delay_ms": 0.0,
            "worst_delay_ms": 0.0,
            "mean_stretch": 1.0,
            "worst_stretch": 1.0,
        }
    km, shortest = (
        path_km(flows, link_km(network, circuits))[real],
        network.shortest_km[flows.ends][real],
    )
    stretch, weights = (
        np.divide(km, shortest, out=np.ones_like(km), where=shortest > 0),
        flows.volumes[real],
    )
    return {
        "mean_delay_ms": MS_PER_KM * float(np.average(km, weights=weights)),
        "worst_delay_ms": MS_PER_KM * float(km.max()),
        "mean_stretch": float(np.average(stretch, weights=weights)),
        "worst_stretch": float(stretch.max()),
    }
