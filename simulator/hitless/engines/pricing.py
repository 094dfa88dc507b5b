"""Give a solver prices that it can work with, whatever those of the step are.

A solver's tolerances are absolute, so it takes tiny prices for 0. And it rounds, so beside a huge
change penalty it loses the power's digits. Either way its bound can be false. So unless the prices
are ordinary, they are fitted to the cost of a known solution:

1. A price far above that cost is lowered. No solution gets dearer, so a bound stays a bound.
2. All are divided by a power of two, which is exact, to make that cost about `_SOLVERS_COST`.
3. A bound is multiplied back, and lowered by more than the solver's rounding.
"""

import math
from dataclasses import astuple, dataclass, replace

from hitless.model.evaluation import COST_PRECISION
from hitless.model.power import Penalties
from hitless.model.step import Step

_LEAST_ORDINARY_CIRCUIT = 0.1
"""Prices are ordinary if a circuit, with its share of cards and chassis, draws at least this."""
_MOST_ORDINARY_PRICE = 1e5
"""And if no power figure or penalty is above this."""
_SOLVERS_COST = 2**13
"""Far above a solver's tolerances, and far below where its rounding reaches them."""
_MOST_FOR_AN_ITEM = 2
"""In known costs. No better solution pays this even once, so nothing is lost by stopping here."""
_MOST_FOR_A_VOLUME = 1e4
"""In known costs. It is higher, since a solution may pay for a small part of a circuit's volume."""
_MARGIN = COST_PRECISION / 10
"""The share of the known cost that is taken off a bound. An optimum still meets it."""


@dataclass(frozen=True)
class Pricing:
    """A step as a solver gets it, and the way back for what that proves."""

    step: Step
    """The step with the solver's prices. It has the same solutions."""
    unit: float = 1.0
    """What 1 of the solver's cost is in the step's own."""
    margin: float = 0.0
    """What the solver's rounding may have added to a bound, in the step's own cost."""

    def true_bound(self, proved: float) -> float:
        """A bound for the step's own prices, given one for the solver's."""
        return max(0.0, proved * self.unit - self.margin)


def pricing_for(step: Step, known_cost: float | None = None) -> Pricing:
    """Prices for a solver, given the cost of the best known solution if there is one."""
    if _is_ordinary(step):
        return Pricing(step)
    cost = known_cost or _rough_cost(step)
    _, exponent = math.frexp(cost / _SOLVERS_COST)
    unit = math.ldexp(1.0, exponent)

    def for_an_item(price: float) -> float:
        return min(price, _MOST_FOR_AN_ITEM * cost) / unit

    def for_a_volume(price: float) -> float:
        return min(price, _MOST_FOR_A_VOLUME * cost) / unit

    power = replace(
        step.power,
        port=for_an_item(step.power.port),
        line_card=for_an_item(step.power.line_card),
        chassis=for_an_item(step.power.chassis),
        transit=for_a_volume(step.power.transit),
    )
    penalties = Penalties(
        change=for_an_item(step.penalties.change),
        blocked_link=for_an_item(step.penalties.blocked_link),
        blocked_traffic=for_a_volume(step.penalties.blocked_traffic),
        unroutable_demand=for_an_item(step.penalties.unroutable_demand),
    )
    return Pricing(replace(step, power=power, penalties=penalties), unit, _MARGIN * cost)


def _is_ordinary(step: Step) -> bool:
    power = step.power
    prices = (power.port, power.line_card, power.chassis, power.transit, *astuple(step.penalties))
    return power.circuit_in_full >= _LEAST_ORDINARY_CIRCUIT and max(prices) <= _MOST_ORDINARY_PRICE


def _rough_cost(step: Step) -> float:
    """About the power of carrying the traffic, with a circuit, card and chassis at every node."""
    power = step.power
    at_the_nodes = step.network.size * (power.circuit + power.line_card + power.chassis)
    for_the_traffic = float(step.demands.sum()) * (power.circuit_in_full + power.transit)
    return at_the_nodes + for_the_traffic or 1.0
