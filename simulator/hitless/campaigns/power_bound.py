"""A lower bound on the mean power of any method that carries all the traffic.

Each step is bounded alone, with free changes and with ports and channels to spare. So the bound
holds whatever the circuits before, and for every design.
"""

import math
from functools import partial
from pathlib import Path

import numpy as np

from hitless.campaigns.simulations import case_call
from hitless.campaigns.work import Job, Report, Work
from hitless.engines.making import check_size
from hitless.inputs.scenario import defaults_of
from hitless.model.errors import InputError
from hitless.model.power import Penalties
from hitless.model.step import Step
from hitless.registry import EXACT
from hitless.results.campaign_folder import write_study_result
from hitless.results.records import Row
from hitless.simulation.case import Case
from hitless.simulation.description import digest, key_of
from hitless.simulation.dimensioning import unlimited_hardware

_MATRICES_A_JOB = 4
"""Few, so that all workers help and an interrupt loses little."""


def bounding_work(case: Case) -> list[Work]:
    """The work of bounding each matrix that counts toward the means."""
    try:
        check_size(EXACT, case.network.size)
    except InputError as error:
        raise InputError(f"--bound uses the exact model, but {error}") from None
    any_design = case.baseline().with_settings(**defaults_of("design", "design_seed"))
    name = digest(key_of(any_design), case.scenario.time_limit)
    counted = np.flatnonzero(case.weights).tolist()
    work = []
    for first in range(0, len(counted), _MATRICES_A_JOB):
        matrices = counted[first : first + _MATRICES_A_JOB]
        key = digest("power bound", name, matrices)
        work.append(Work(key, len(matrices), [], partial(_job, case, matrices)))
    return work


def _job(case: Case, matrices: list[int], path: Path, report: Report) -> Job:
    rows = yield case_call(case, _bounds, matrices)
    write_study_result(path, {}, rows, {"key": path.name})


def _bounds(case: Case, matrices: list[int]) -> list[Row]:
    from hitless.engines.milp.bounds import bound_without_blocking

    hardware = unlimited_hardware(case.network)
    weights = case.weights
    rows = []
    for index in matrices:
        step = Step(case.network, hardware, case.power, Penalties(change=0.0), case.traffic(index))
        bound = bound_without_blocking(step, case.scenario.time_limit)
        power = case.power.reported(bound) if math.isfinite(bound) else None
        rows.append({"step": index, "weight": int(weights[index]), "power_bound": power})
    return rows
