"""Seeded synthetic traffic with the daily shape and the burstiness of SNDlib's measured traces.

A demand's volume is its base volume, times the mean activity of its two nodes at that time, times
log-normal noise with a mean of 1. docs/inputs.md compares the result with the measured traces.
"""

import math
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np

from hitless.inputs.limits import MAX_DAYS, MAX_VALUES
from hitless.inputs.networks.topology import Topology
from hitless.inputs.traces.trace import SECOND, SECONDS_A_DAY, Trace
from hitless.model.errors import InputError
from hitless.model.network import Network, shortest_distances
from hitless.model.units import Floats

MONDAY = datetime(2024, 1, 1)
"""Where the traffic begins unless a start is given, and where its weeks are counted from."""

_PERIOD_SECONDS = 900
"""The time from one matrix to the next."""
_RANDOM_STREAM = 1
"""Keeps these draws apart from others with the same seed, such as those of random cuts."""

_MASS_DEVIATION = 0.5
"""The log-normal spread of the gravity model's masses around the nodes' degrees."""
_CALM_SHARE = 0.05
"""A demand with this share of all traffic has half the variance of a tiny one."""

_HOURS_A_DAY = 24
_HOURS_A_WEEK = 7 * _HOURS_A_DAY
_DEGREES_AN_HOUR = 360 / _HOURS_A_DAY
_BUSIEST_HOUR = 16
"""In local time."""
_QUIETEST_HOUR = 4
"""In local time. The weekend lasts from this hour on Saturday to this hour on Monday."""
_NATIONAL_HOURS = 1.5
"""A network whose local times differ by less than this sleeps all at once."""
_NATIONAL_SWING = 0.5
"""How far such a network's activity rises above its daily mean, and falls below it."""
_CONTINENTAL_SWING = 0.2
"""The same for a wider network."""
_WEEKEND_LEVEL = 0.82
"""The activity at the weekend, over that of a working day."""
_FADE_HOURS = 4
"""How long the weekend takes to fade in, and out."""


class _Noise(NamedTuple):
    """A first-order autoregressive process in the logarithm of the volumes."""

    deviation: float
    """Its standard deviation, for a tiny demand."""
    memory: float
    """Its correlation from one matrix to the next."""
    by_source: bool = True
    """Whether demands from different sources draw apart."""
    by_target: bool = True
    """Whether demands to different targets draw apart."""

    def shape(self, size: int) -> tuple[int, int]:
        """That of its draws, which broadcasts to a matrix of `size` nodes."""
        rows = size if self.by_source else 1
        columns = size if self.by_target else 1
        return rows, columns


_NOISES = (
    _Noise(deviation=0.34, memory=0.6),  # A demand's bursts.
    _Noise(deviation=0.33, memory=0.97),  # Its slow drift.
    _Noise(deviation=0.08, memory=0.95, by_target=False),  # All that a node sends.
    _Noise(deviation=0.08, memory=0.95, by_source=False),  # All that it receives.
)


def synthetic_trace(
    topology: Topology, days: float, seed: int, start: datetime | None = None
) -> Trace:
    """Traffic without a unit. A longer trace of the same seed and start begins with a shorter."""
    size = topology.network.size
    count = math.ceil(days * SECONDS_A_DAY / _PERIOD_SECONDS)
    if days > MAX_DAYS:
        raise InputError(
            f"days: {days:g} synthetic days pass the limit of {MAX_DAYS:,}; use repeat"
        )
    if count * size * size > MAX_VALUES:
        raise InputError(
            f"days: {days:g} synthetic days of {size} nodes would not fit in memory; use repeat"
        )
    times = np.datetime64(start or MONDAY, "s") + np.arange(count) * _PERIOD_SECONDS * SECOND
    hours = (times - np.datetime64(MONDAY)) / np.timedelta64(1, "h")

    rng = np.random.default_rng([seed, _RANDOM_STREAM])
    base = _base_volumes(topology, rng)
    noise = _noise_factors(base, rng)
    matrices = np.empty((count, size, size))
    for index, activity in enumerate(_activity(topology.network, hours)):
        matrices[index] = base * np.add.outer(activity, activity) / 2 * next(noise)
    return Trace(
        "synthetic", times, matrices, unit_known=False, period=_PERIOD_SECONDS, synthetic=True
    )


def _base_volumes(topology: Topology, rng: np.random.Generator) -> Floats:
    """The static demands, mirrored where they are listed one way; else a gravity model."""
    size = topology.network.size
    hops = np.full((size, size), np.inf)
    for hop in topology.network.km:
        hops[hop] = 1
    if topology.demands is not None:
        volumes = np.where(topology.demands > 0, topology.demands, topology.demands.T)
    else:
        degrees = np.isfinite(hops).sum(axis=1)
        masses = degrees * rng.lognormal(0, _MASS_DEVIATION, size)
        volumes = np.outer(masses, masses)
    connected = np.isfinite(shortest_distances(hops))
    np.fill_diagonal(connected, False)
    base: Floats = volumes * connected
    return base


def _noise_factors(base: Floats, rng: np.random.Generator) -> Iterator[Floats]:
    """What multiplies each demand, for one matrix after another."""
    # The largest demands add up many users, so they are the calmest.
    calm = 1 / np.sqrt(1 + base / (_CALM_SHARE * base.sum()))
    states = [rng.standard_normal(noise.shape(len(base))) for noise in _NOISES]
    while True:
        exponent = np.zeros_like(base)
        for noise, state in zip(_NOISES, states, strict=True):
            innovation = math.sqrt(1 - noise.memory**2) * rng.standard_normal(state.shape)
            state[...] = noise.memory * state + innovation
            deviation = noise.deviation * calm
            exponent += deviation * state - deviation**2 / 2  # The second term keeps the mean.
        yield np.exp(exponent)


def _activity(network: Network, hours: Floats) -> Floats:
    """The level by time and node. `hours` count from a Monday's start in the network's middle."""
    hours_ahead = np.zeros(network.size)
    if network.geographic and network.positions:
        longitudes = np.array(network.positions)[:, 0]
        hours_ahead = (longitudes - np.median(longitudes)) / _DEGREES_AN_HOUR
    is_national = np.ptp(hours_ahead) < _NATIONAL_HOURS
    swing = _NATIONAL_SWING if is_national else _CONTINENTAL_SWING

    local = hours[:, None] + hours_ahead
    daily = 1 + swing * np.cos(2 * np.pi * (local - _BUSIEST_HOUR) / _HOURS_A_DAY)
    weekly = 1 - (1 - _WEEKEND_LEVEL) * _weekend(local)
    level: Floats = daily * weekly
    return level


def _weekend(local: Floats) -> Floats:
    """1 for the hours within a day of Sunday's quietest, 0 for the others, and a ramp between."""
    into_week = (local - _QUIETEST_HOUR) % _HOURS_A_WEEK
    from_middle = np.abs(into_week - 6 * _HOURS_A_DAY)
    faded_out_at = _HOURS_A_DAY + _FADE_HOURS / 2
    return np.clip((faded_out_at - from_middle) / _FADE_HOURS, 0, 1)
