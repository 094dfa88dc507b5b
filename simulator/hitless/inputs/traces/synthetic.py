"""Seeded synthetic traffic with the daily shape and the burstiness of SNDlib's measured traces.

docs/inputs.md gives the calibration.
"""

import math
from datetime import datetime

import numpy as np

from hitless.inputs.networks.topology import Topology
from hitless.inputs.traces.trace import Trace
from hitless.model.errors import InputError
from hitless.model.network import shortest_distances
from hitless.model.units import Floats

MONDAY = datetime(2024, 1, 1)
_PERIOD = 900
_MAX_ENTRIES = 3 * 10**8
_WEEKEND = 0.82
_NOISE = ((0.34, 0.6), (0.33, 0.97))
"""Each demand's log-normal noise, as (deviation, correlation over 15 minutes): bursts, and slow drift."""
_NODE_NOISE = (0.08, 0.95)


def synthetic_trace(
    topology: Topology, days: float, seed: int, start: datetime | None = None
) -> Trace:
    size, count = topology.network.size, math.ceil(days * 86400 / _PERIOD)
    if count * size * size > _MAX_ENTRIES:
        raise InputError(
            f"days: {days:g} synthetic days of {size} nodes would not fit in memory; use repeat"
        )
    rng = np.random.default_rng([seed, 1])
    base = _base(topology, rng)
    times = np.datetime64(start or MONDAY, "s") + np.arange(count) * np.timedelta64(_PERIOD, "s")
    activity = _activity(topology, (times - np.datetime64(MONDAY)) / np.timedelta64(1, "h"))

    layers = [(*pair, (size, size)) for pair in _NOISE] + [
        (*_NODE_NOISE, (size, 1)),
        (*_NODE_NOISE, (1, size)),
    ]
    noise = [rng.standard_normal(shape) for _, _, shape in layers]
    # The largest demands add up many users, so they are the calmest.
    calm = 1 / np.sqrt(1 + base / (0.05 * base.sum()))
    matrices = np.empty((count, size, size))
    for k in range(count):
        exponent = np.zeros((size, size))
        for state, (deviation, memory, shape) in zip(noise, layers, strict=True):
            state[...] = memory * state + math.sqrt(1 - memory**2) * rng.standard_normal(shape)
            exponent += deviation * calm * state - (deviation * calm) ** 2 / 2
        matrices[k] = base * np.add.outer(activity[k], activity[k]) / 2 * np.exp(exponent)
    return Trace("synthetic", times, matrices, unit_known=False, period=_PERIOD, synthetic=True)


def _base(topology: Topology, rng: np.random.Generator) -> Floats:
    """The static demands, mirrored where they are listed one way; else a gravity model on node degrees."""
    network, size = topology.network, topology.network.size
    adjacency = np.full((size, size), np.inf)
    for hop in network.km:
        adjacency[hop] = 1
    if topology.demands is not None:
        base = np.where(topology.demands > 0, topology.demands, topology.demands.T)
    else:
        mass = np.isfinite(adjacency).sum(axis=1) * rng.lognormal(0, 0.5, size)
        base = np.outer(mass, mass)
    connected: Floats = base * np.isfinite(shortest_distances(adjacency)) * (1 - np.eye(size))
    return connected


def _activity(topology: Topology, hours: Floats) -> Floats:
    """Each node's level over time. The clock is that of the network's middle."""
    network = topology.network
    zones = np.zeros(network.size)
    if network.geographic and network.positions:
        longitudes = np.array(network.positions)[:, 0]
        zones = (longitudes - np.median(longitudes)) / 15
    swing = 0.5 if np.ptp(zones) < 1.5 else 0.2  # A national network sleeps all at once.
    local = hours[:, None] + zones
    daily = 1 + swing * np.cos(2 * np.pi * (local - 16) / 24)
    # The weekend fades in and out during the quiet hours of Saturday and Monday.
    weekend = np.clip((26 - np.abs((local - 4) % 168 - 144)) / 4, 0, 1)
    level: Floats = daily * (1 - (1 - _WEEKEND) * weekend)
    return level
