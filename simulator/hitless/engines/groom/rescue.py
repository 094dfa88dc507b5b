"""What `groom` tries when its search ends with blocking.

The usual penalties are so high that a search which blocks only ever goes downhill, and sticks. So
it searches again with mild ones, which let it pass through overloads. On small steps the exact
model then looks for any solution without blocking.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.engines.groom.search import Chain, default_work
from hitless.engines.groom.tuning import Tuning
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.ledger import fitted_counts
from hitless.model.flows import Flows
from hitless.model.network import shortest_distances
from hitless.model.power import Penalties
from hitless.model.step import Step
from hitless.model.units import TOLERANCE


class _Attempt(NamedTuple):
    """Prices are in units of one circuit's power."""

    overloaded_link: float
    excess: float
    load_price: float


_ATTEMPTS = (
    _Attempt(0.2, 1.7, 0.7),
    _Attempt(0.05, 3.4, 0.38),
    _Attempt(0.4, 2.6, 0.38),
    _Attempt(0.2, 1.7, 0.7),
)
"""They differ, since no one setting suits every step."""
_EFFORT = 5
"""Of each attempt, in steps' worth of work."""
_HEATS = np.geomspace(0.45, 0.15, 20)
_MOST_FLOWS = 1600
"""The exact model is tried up to this many flow variables, which 12 nodes never pass."""
_BRANCH_NODES = 1000


def unavoidable(inventory: Inventory) -> bool:
    """Whether a quick count proves that the step must block: no path, or too few ports or channels at a node."""
    step = inventory.step
    channels = np.zeros_like(inventory.demands)
    for hop, installed in zip(step.network.km, step.hardware.channels, strict=True):
        channels[hop] = installed
    hops = shortest_distances(np.where(channels > 0, 1.0, np.inf))
    if inventory.demands[np.isinf(hops)].any():
        return True
    ignorable = 2 * inventory.size * TOLERANCE
    return any(
        (
            inventory.demands.sum(axis) - ignorable
            > np.minimum(inventory.ports, channels.sum(axis))
        ).any()
        for axis in (0, 1)
    )


def _mild_search(
    inventory: Inventory, attempt: _Attempt, seed: int, start: Flows | None, deadline: Deadline
) -> Plan:
    """It stops at the first state without blocking."""
    step = inventory.step
    unit = step.power.circuit_in_full or 1.0
    penalties = Penalties(0.0, unit * attempt.overloaded_link, unit * attempt.excess)
    mild = Inventory(replace(step, penalties=penalties), pin_routes=bool(inventory.pinned))
    chain = Chain(mild, Tuning(load_price=attempt.load_price), seed, start)
    work = _EFFORT * default_work(inventory.size) // len(_HEATS)
    for heat in _HEATS:
        blocks, _ = chain.rank
        if not blocks or deadline.passed:
            break
        chain.advance(work, heat, heat)
    flows = chain.best()
    return Plan(fitted_counts(inventory, flows), flows)


def _exact(inventory: Inventory, deadline: Deadline) -> Plan | None:
    """Any solution without blocking. A solver finds one far sooner if it need not care for the cost."""
    from hitless.engines.milp.model import Model
    from hitless.solvers import mathopt
    from hitless.solvers.program import Effort

    model = Model(inventory, None)
    model.program.cost[:] = 0
    effort = (
        Effort(work=_BRANCH_NODES)
        if deadline.seconds is None
        else Effort(deadline.share(0.9).seconds)
    )
    values = mathopt.solve(model.program, "highs", effort).values
    return None if values is None else model.plan(values, deadline.left)


def _exactly_solvable(step: Step) -> bool:
    return step.network.size * int(step.network.feasible.sum()) <= _MOST_FLOWS


def rescue_plans(
    inventory: Inventory, stuck: Flows, seed: int, deadline: Deadline
) -> Iterator[Plan]:
    """One attempt after another, for as long as the caller asks. The first goes on from the `stuck` flows."""
    rng = np.random.default_rng(seed)
    exact = _exactly_solvable(inventory.step)
    searching = deadline.share(0.5 if exact else 1)
    for number in count():
        enough = number == len(_ATTEMPTS) if deadline.seconds is None else searching.passed
        if enough:
            break
        attempt = _ATTEMPTS[number % len(_ATTEMPTS)]
        yield _mild_search(
            inventory, attempt, int(rng.integers(2**63)), None if number else stuck, searching
        )
    if exact and not deadline.passed and (plan := _exact(inventory, deadline)):
        yield plan
