"""How long a study's solver may work."""

from hitless.solvers.program import Effort


def time_or_work(time_limit: float | None, work: float, seed: int = 0) -> Effort:
    """A limit of repeatable work, unless a time limit in seconds replaces it."""
    if time_limit:
        return Effort(seconds=time_limit, seed=seed)
    return Effort(work=work, seed=seed)
