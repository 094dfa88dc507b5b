"""The paper's two traffic models."""

import numpy as np

from hitless.inputs.loading import load_topology, load_trace
from hitless.inputs.scenario import Scenario
from hitless.inputs.traces.quality import assess
from hitless.model.errors import InputError
from hitless.model.units import Floats


def synthetic(size: int, slot_hours: int, days: int, seed: int) -> Floats:
    """Equation (4). The activity curve is ours, as are the halved weekends."""
    rng, pairs = np.random.default_rng([seed, size]), np.flatnonzero(1 - np.eye(size))
    base = 1 - np.eye(size)
    base.flat[rng.choice(pairs, round(0.2 * len(pairs)), replace=False)] = 2
    day, hour = np.divmod((np.arange(24 * days // slot_hours) + 0.5) * slot_hours, 24)
    activity = np.where(hour <= 6, 0.1, 1 - 0.9 * np.cos(np.pi * (hour - 6) / 18) ** 10) * np.where(
        day >= 5, 0.5, 1
    )
    return np.asarray(
        base * activity[:, None, None] * rng.uniform(0.8, 1.2, (len(day), size, size))
    )


def average_week(network: str, trace: str) -> tuple[Floats, bool]:
    """The mean of each hour of the week that the whole trace has, and whether that trace is synthetic."""
    scenario = Scenario(network=network, trace=trace)
    topology = load_topology(scenario)
    read, names = load_trace(scenario, topology), topology.network.names
    usable = assess(read, names, scenario.outlier_factor, 3600).usable
    hours = (read.times[usable] - np.datetime64("2024-01-01")) // np.timedelta64(1, "h") % 168
    if len(np.unique(hours)) % 24:
        raise InputError(
            f"{trace}: covers {len(np.unique(hours))} hours of the week, but whole days are needed"
        )
    week = np.array(
        [read.matrices[usable[hours == hour]].mean(axis=0) for hour in np.unique(hours)]
    )
    if {"ATLAM5", "ATLAng"} <= set(names):  # The paper's Abilene has one node in Atlanta.
        merge = np.eye(len(names))
        merge[names.index("ATLAng"), names.index("ATLAM5")] = 1
        merge = np.delete(merge, names.index("ATLAM5"), axis=0)
        week = merge @ week @ merge.T
    return week * (1 - np.eye(week.shape[1])), read.synthetic


def scaled(matrices: Floats, load: float) -> Floats:
    """So that the mean demand of the busiest slot is `load` lightpaths."""
    size = matrices.shape[1]
    return np.asarray(matrices * load * size * (size - 1) / matrices.sum(axis=(1, 2)).max())
