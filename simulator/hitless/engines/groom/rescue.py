"""What `groom` tries when its search ends with blocking.

The usual penalties are so high that a search which blocks only ever goes downhill, and sticks. So
it searches again with mild ones, which let it pass through overloads. On small steps the exact
model then looks for any solution without blocking.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, takewhile
from typing import NamedTuple

import numpy as np

from hitless.engines.booking import fitted_counts
from hitless.engines.deadline import Deadline
from hitless.engines.groom.search import Chain, default_work
from hitless.engines.groom.tuning import Tuning
from hitless.engines.inventory import Inventory, Plan
from hitless.model.flows import Flows
from hitless.model.network import shortest_distances
from hitless.model.power import Penalties
from hitless.model.step import Step
from hitless.model.units import TOLERANCE, capacity_of


class _Attempt(NamedTuple):
    """The prices of one mild search, in units of one circuit's power."""

    blocked_link: float
    """For each overloaded link."""
    blocked_traffic: float
    """For each circuit equivalent of excess."""
    load_price: float
    """For each circuit equivalent on each link."""


_ATTEMPTS = (
    _Attempt(blocked_link=0.2, blocked_traffic=1.7, load_price=0.7),
    _Attempt(blocked_link=0.05, blocked_traffic=3.4, load_price=0.38),
    _Attempt(blocked_link=0.4, blocked_traffic=2.6, load_price=0.38),
    _Attempt(blocked_link=0.2, blocked_traffic=1.7, load_price=0.7),
)
"""They differ, since no one setting suits every step."""
_EFFORT = 5
"""The most work of each attempt, as a multiple of a step's default work."""
_TEMPERATURES = np.geomspace(0.45, 0.15, 20)
"""The stages of each attempt, in units of one circuit's power."""

_MOST_FLOWS = 1600
"""The exact model is tried up to this many flow variables, which 12 nodes never pass."""
_BRANCH_NODES = 1000
"""Without a time limit, the solver gives up after this many branch-and-bound nodes."""
_SEARCH_SHARE = 0.5
"""The share of the time that the mild searches get, if the exact model is to follow."""
_SOLVER_SHARE = 0.9
"""The share of the rest that the solver gets. Its answer then has to be routed."""


def unavoidable(inventory: Inventory) -> bool:
    """Whether a quick count proves that the step must block.

    It must if a demand has no path, or a node has too few ports or channels for its own traffic.
    """
    step = inventory.step
    channels = np.zeros_like(inventory.demands)
    for hop, installed in zip(step.network.km, step.hardware.channels, strict=True):
        channels[hop] = installed
    hops = shortest_distances(np.where(channels > 0, 1.0, np.inf))
    if inventory.demands[np.isinf(hops)].any():
        return True
    # Each of a node's demands and links may be off by the tolerance.
    ignorable = 2 * inventory.size * TOLERANCE
    for axis in (0, 1):  # What arrives at each node, then what leaves it.
        traffic = inventory.demands.sum(axis) - ignorable
        circuits = np.minimum(inventory.ports, channels.sum(axis))
        if (traffic > capacity_of(circuits)).any():
            return True
    return False


def rescue_plans(
    inventory: Inventory, stuck: Flows, seed: int, deadline: Deadline
) -> Iterator[Plan]:
    """One attempt after another, for as long as the caller asks.

    The first goes on from the `stuck` flows, and the others start afresh.
    """
    rng = np.random.default_rng(seed)
    exact = _exactly_solvable(inventory.step)
    searching = deadline.share(_SEARCH_SHARE if exact else 1)
    start: Flows | None = stuck
    for attempt in _attempts(searching):
        yield _mild_search(inventory, attempt, int(rng.integers(2**63)), start, searching)
        start = None
    if exact and not deadline.passed and (plan := _exact(inventory, deadline)):
        yield plan


def _attempts(deadline: Deadline) -> Iterator[_Attempt]:
    """Each attempt once or, with a time limit, in turn until the time is up."""
    if deadline.seconds is None:
        return iter(_ATTEMPTS)
    return takewhile(lambda _: not deadline.passed, cycle(_ATTEMPTS))


def _mild_search(
    inventory: Inventory, attempt: _Attempt, seed: int, start: Flows | None, deadline: Deadline
) -> Plan:
    """Search with the attempt's prices, until a stage has found a state without blocking."""
    step = inventory.step
    unit = step.power.circuit_in_full or 1.0
    penalties = Penalties(
        change=0.0,
        blocked_link=unit * attempt.blocked_link,
        blocked_traffic=unit * attempt.blocked_traffic,
    )
    mild = Inventory(replace(step, penalties=penalties), pin_routes=bool(inventory.pinned))
    chain = Chain(mild, Tuning(load_price=attempt.load_price), seed, start)
    work = _EFFORT * default_work(inventory.size) // len(_TEMPERATURES)
    for temperature in _TEMPERATURES:
        if not chain.rank.blocks or deadline.passed:
            break
        chain.advance(work, temperature, attempt.load_price)
    chain.repay()
    flows = chain.best()
    return Plan(fitted_counts(inventory, flows), flows)


def _exactly_solvable(step: Step) -> bool:
    flow_variables = step.network.size * int(step.network.feasible.sum())
    return flow_variables <= _MOST_FLOWS


def _exact(inventory: Inventory, deadline: Deadline) -> Plan | None:
    """Any solution without blocking. A solver finds one far sooner if cost does not matter."""
    from hitless.engines.milp.model import Model
    from hitless.solvers import mathopt
    from hitless.solvers.program import Effort

    model = Model(inventory, None)
    model.program.cost[:] = 0
    if deadline.seconds is None:
        effort = Effort(work=_BRANCH_NODES)
    else:
        effort = Effort(deadline.share(_SOLVER_SHARE).seconds)
    values = mathopt.solve(model.program, "highs", effort).values
    if values is None:
        return None
    return model.plan(values, deadline.left)
