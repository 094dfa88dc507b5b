"""How much work a search for a fixed routing gets, and the cooling of its chains."""

import threading
from functools import partial

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.engines.fixed.search import Chain
from hitless.engines.fixed.series import Series
from hitless.engines.fixed.tuning import Tuning
from hitless.engines.inventory import Inventory
from hitless.model.flows import Flows
from hitless.model.step import Budget
from hitless.solvers.background import Job

_WORK_PER_DEMAND = 1e8
"""For a window of one day, in columns gone through. A core does 2e9 to 3e9 a second."""
_MOST_WORK = 2.2e11
"""So that no search at the default effort takes more than about two minutes."""
_FEW_DEMANDS = 130
"""With fewer demands than this, each also has fewer paths worth trying, and gets less work."""
_DAY_COLUMNS = 96
"""The steps in a day, at the default interval."""
_OVERHEAD_COLUMNS = 160
"""The part of a move's time that does not grow with the window."""
_MOST_COLUMNS_PER_PRICED = 4
"""Steps that only have to fit earn work too, up to this multiple of the priced ones in all."""
_LEAST_STAGES = 400
"""A cooling has at least this many temperatures."""
_LONGEST_STAGE = 2e8
"""Work between two looks at the clock and at Ctrl-C."""


def default_work(demands: int, series: Series) -> float:
    """The work of one search. It grows with the number of demands and with the window."""
    _, all_columns = series.part.shape
    columns = min(all_columns, _MOST_COLUMNS_PER_PRICED * series.priced)
    window_factor = (_OVERHEAD_COLUMNS + columns) / (_OVERHEAD_COLUMNS + _DAY_COLUMNS)
    size_factor = min(1.0, demands / _FEW_DEMANDS)
    return min(_WORK_PER_DEMAND * demands * size_factor * window_factor, _MOST_WORK)


def best_chain(
    inventory: Inventory,
    series: Series,
    start: Flows,
    budget: Budget,
    work: float,
    deadline: Deadline,
) -> Chain:
    """Cool a chain in each of the budget's threads, and return the best."""
    stop = threading.Event()

    def run(seed: int) -> Chain:
        chain = Chain(inventory, series, start, Tuning(), seed)
        _cool(chain, work, deadline, stop)
        return chain

    seeds = np.random.SeedSequence(budget.seed).generate_state(budget.threads, np.uint64)
    # Even one chain runs in a thread, since its first call compiles, where Ctrl-C cannot reach.
    jobs = [Job(partial(run, seed), stop.set) for seed in seeds.tolist()]
    return min((job.result() for job in jobs), key=lambda chain: chain.rank)


def _cool(chain: Chain, work: float, deadline: Deadline, stop: threading.Event) -> None:
    """By the clock if there is a time limit, else by the work."""
    stages = max(_LEAST_STAGES, round(work / _LONGEST_STAGE))
    stage = 0
    while not stop.is_set() and chain.movable:
        progress = deadline.progress if deadline.timed else stage / stages
        if progress >= 1:
            break
        chain.advance(int(work / stages), progress)
        stage += 1
