"""The paper's two traffic models: a synthetic day, and the average week of a trace."""

from collections.abc import Sequence

import numpy as np

from hitless.inputs.loading import load_topology, load_trace
from hitless.inputs.scenario import Scenario
from hitless.inputs.traces.quality import assess
from hitless.model.errors import InputError
from hitless.model.units import Floats

_DAY_HOURS = 24
_WEEK_HOURS = 7 * _DAY_HOURS
_HOUR_SECONDS = 3600
_A_MONDAY = np.datetime64("2024-01-01")
"""The hours of the week count from its start."""

_HEAVY_SHARE = 0.2
"""The share of the node pairs whose traffic is twice that of the others."""
_NOISE = (0.8, 1.2)
"""The range of the random factor on each demand in each slot."""
_DAWN_HOUR = 6
"""When the night ends."""
_NIGHT_ACTIVITY = 0.1
"""The traffic at night, as a share of the peak."""
_STEEPNESS = 10
"""The exponent of the activity curve. The larger it is, the longer traffic stays near its peak."""
_WORKING_DAYS = 5
"""The days of a week before its weekend."""
_WEEKEND_ACTIVITY = 0.5
"""The traffic at a weekend, as a share of a working day's."""


def synthetic(size: int, slot_hours: int, days: int, seed: int) -> Floats:
    """A matrix for each slot, by equation (4)."""
    rng = np.random.default_rng([seed, size])
    base = 1 - np.eye(size)
    pairs = np.flatnonzero(base)
    heavy = rng.choice(pairs, round(_HEAVY_SHARE * len(pairs)), replace=False)
    base.flat[heavy] = 2

    slots = _DAY_HOURS * days // slot_hours
    middle_hours = (np.arange(slots) + 0.5) * slot_hours
    noise = rng.uniform(*_NOISE, (slots, size, size))
    return np.asarray(base * _activity(middle_hours)[:, None, None] * noise)


def _activity(hours: Floats) -> Floats:
    """The share of the peak at these hours of the week. The curve and the weekends are ours."""
    day, hour = np.divmod(hours, _DAY_HOURS)
    phase = np.pi * (hour - _DAWN_HOUR) / (_DAY_HOURS - _DAWN_HOUR)
    by_day = 1 - (1 - _NIGHT_ACTIVITY) * np.cos(phase) ** _STEEPNESS
    of_hour = np.where(hour <= _DAWN_HOUR, _NIGHT_ACTIVITY, by_day)
    of_day = np.where(day >= _WORKING_DAYS, _WEEKEND_ACTIVITY, 1)
    return np.asarray(of_hour * of_day)


def average_week(network: str, trace: str) -> tuple[Floats, bool]:
    """The mean matrix of each hour of the week that a trace has, and whether it is synthetic."""
    scenario = Scenario(network=network, trace=trace)
    topology = load_topology(scenario)
    names = topology.network.names
    whole = load_trace(scenario, topology)
    usable = assess(whole, names, scenario.outlier_factor, _HOUR_SECONDS).usable

    hours = (whole.times[usable] - _A_MONDAY) // np.timedelta64(1, "h") % _WEEK_HOURS
    covered = np.unique(hours)
    if len(covered) % _DAY_HOURS:
        raise InputError(
            f"{trace}: covers {len(covered)} hours of the week, but whole days are needed"
        )
    week = np.array([whole.matrices[usable[hours == hour]].mean(axis=0) for hour in covered])
    week = _with_one_atlanta(week, names)
    between_nodes = 1 - np.eye(week.shape[1])
    return week * between_nodes, whole.synthetic


def _with_one_atlanta(matrices: Floats, names: Sequence[str]) -> Floats:
    """The paper's Abilene has one node in Atlanta, where the trace has two."""
    if "ATLAM5" not in names or "ATLAng" not in names:
        return matrices
    dropped = names.index("ATLAM5")
    merge = np.eye(len(names))
    merge[names.index("ATLAng"), dropped] = 1
    merge = np.delete(merge, dropped, axis=0)
    return merge @ matrices @ merge.T


def scaled(matrices: Floats, load: float) -> Floats:
    """The matrices times one factor, so that the busiest slot's mean demand is `load`."""
    size = matrices.shape[1]
    busiest_total = matrices.sum(axis=(1, 2)).max()
    return np.asarray(matrices * load * size * (size - 1) / busiest_total)
