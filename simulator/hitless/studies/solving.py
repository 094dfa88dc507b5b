"""What the studies' solves share: how long they may work, and how their bounds are read."""

import numpy as np

from hitless.solvers.program import Effort, Outcome

_BOUND_NOISE = 1e-6
"""How far a solver's bound may pass a whole number and still be rounded down to it."""


def time_or_work(time_limit: float | None, work: float, seed: int = 0) -> Effort:
    """A limit of repeatable work, unless a time limit in seconds replaces it."""
    if time_limit:
        return Effort(seconds=time_limit, seed=seed)
    return Effort(work=work, seed=seed)


def whole_bound(outcome: Outcome) -> float:
    """The bound on an objective that is a count: 0 if none is proved, infinite if infeasible."""
    return float(np.ceil((outcome.bound or 0) - _BOUND_NOISE))
