"""A lower bound on the mean power of any method that carries all the traffic.

Each step is bounded alone, with free changes and with ports and channels to spare. So the bound
holds whatever the circuits before, and for every design.
"""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from hitless.campaigns.cluster import Job
from hitless.campaigns.jobs import Work, case_call
from hitless.engines.registry import check_size
from hitless.inputs.scenario import defaults_of
from hitless.model.errors import InputError
from hitless.model.network import Hardware
from hitless.model.power import Penalties
from hitless.model.step import Step
from hitless.results.campaign_folder import write_study_result
from hitless.results.records import Row
from hitless.simulation.description import digest, key_of
from hitless.simulation.dimensioning import UNLIMITED
from hitless.simulation.setup import Case

_MATRICES_A_JOB = 4


def bounding_work(case: Case, inputs_key: str) -> list[Work]:
    """The window's measured matrices, a few at a time, so that all workers help and little can be lost."""
    try:
        check_size("milp", case.network.size)
    except InputError as error:
        raise InputError(f"--bound uses the exact model, but {error}") from None
    any_design = case.baseline().with_settings(**defaults_of("design", "design_seed"))
    name = digest(key_of(any_design), case.scenario.time_limit)
    counted = np.flatnonzero(case.weights).tolist()
    batches = (
        counted[first : first + _MATRICES_A_JOB]
        for first in range(0, len(counted), _MATRICES_A_JOB)
    )
    return [
        Work(
            digest("power bound", name, batch),
            len(batch),
            [],
            partial(_job, case, inputs_key, batch),
        )
        for batch in batches
    ]


def _job(
    case: Case, inputs_key: str, matrices: list[int], path: Path, report: Callable[[int], None]
) -> Job:
    rows = yield case_call(case, inputs_key, _bounds, matrices)
    write_study_result(path, {}, rows, {"key": path.name})


def _bounds(case: Case, matrices: list[int]) -> list[Row]:
    from hitless.engines.milp.bounds import bound_without_blocking

    network = case.network
    plenty = Hardware((UNLIMITED,) * network.size, (UNLIMITED,) * len(network.links))
    weights = case.weights
    rows = []
    for index in matrices:
        step = Step(network, plenty, case.power, Penalties(change=0.0), case.traffic(index))
        bound = bound_without_blocking(step, case.scenario.time_limit)
        power = case.power.reported(bound) if math.isfinite(bound) else None
        rows.append({"step": index, "weight": int(weights[index]), "power_bound": power})
    return rows
