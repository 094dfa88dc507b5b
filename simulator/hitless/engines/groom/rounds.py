"""With a time limit, `groom` cools several times, and trims what each cooling has found."""

from collections.abc import Callable
from typing import NamedTuple

from hitless.engines.booking import fitted_counts
from hitless.engines.deadline import Deadline
from hitless.engines.groom.cooling import Cooling
from hitless.engines.groom.search import Found, Rank
from hitless.engines.groom.trimming import price, trim
from hitless.engines.inventory import Inventory, Plan

_ROUND_SECONDS_PER_PAIR = 0.001
"""A time limit gives one round for each such time for each ordered pair of nodes."""
_MOST_ROUNDS = 30
"""More time than these need makes each round longer."""
_MOST_TRIMMED_NODES = 60
"""On larger networks the linear program is too slow for what it saves."""
_TRIMMING_SECONDS = 1.4e-5
"""With less time than this times the cube of the nodes, all of it goes to cooling."""
_COOLING_SHARE = 0.8
"""The share of a round that goes to cooling, if trimming follows."""
_TRIMMING_SHARE = 0.9
"""The share of the rest that goes to trimming."""
_PATIENCE = 0.25
"""The share of a time limit after which a search that still blocks makes way for the rescue."""


class _Result(NamedTuple):
    rank: Rank
    plan: Plan


def has_time_to_trim(size: int, seconds: float) -> bool:
    """Whether trimming pays within this time, on a network of this size."""
    return size <= _MOST_TRIMMED_NODES and seconds >= _TRIMMING_SECONDS * size**3


def plan_of(inventory: Inventory, found: Found) -> Plan:
    """A state's flows, with the circuits that they need."""
    return Plan(fitted_counts(inventory, found.flows), found.flows)


def best_of_rounds(
    inventory: Inventory,
    cooling: Cooling,
    deadline: Deadline,
    may_trim: bool,
    may_rescue: Callable[[], bool],
) -> Plan:
    """Search until the deadline. A search that keeps blocking ends early if `may_rescue()`."""
    seconds = deadline.left or 0.0
    trims = may_trim and has_time_to_trim(inventory.size, seconds)
    fitting = round(seconds / (_ROUND_SECONDS_PER_PAIR * inventory.size**2))
    results: list[_Result] = []

    def is_stuck() -> bool:
        always_blocked = all(result.rank.blocks for result in results) and cooling.blocks
        return always_blocked and deadline.progress >= _PATIENCE and may_rescue()

    for rounds_left in range(min(max(fitting, 1), _MOST_ROUNDS), 0, -1):
        this_round = deadline.share(1 / rounds_left)
        found = cooling.by_clock(this_round.share(_COOLING_SHARE if trims else 1), is_stuck)
        result = _Result(found.rank, plan_of(inventory, found))
        if trims and not found.rank.blocks:
            result = _trimmed(inventory, result, this_round.share(_TRIMMING_SHARE))
        results.append(result)
        if deadline.passed or is_stuck():
            break
        cooling.forget_best()
    return min(results, key=lambda result: result.rank).plan


def _trimmed(inventory: Inventory, result: _Result, deadline: Deadline) -> _Result:
    plan = trim(inventory, result.plan, deadline)
    saved = price(inventory, result.plan.counts) - price(inventory, plan.counts)
    return _Result(Rank(blocks=False, cost=result.rank.cost - saved), plan)
