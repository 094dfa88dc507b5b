"""The headroom that past forecast errors call for: extra volume that the engine plans for.

1. Sum each past step's errors on the virtual links that the demands share. There they partly
   cancel. A link's *shortfall* is by how much its traffic passed its forecast.
2. A link's *spread* is the typical size of its shortfalls.
3. Every link gets the same multiple of its spread as headroom: the least one with which the past
   would have lost no more than the allowed share of the traffic. That assumes the worst: each
   link's capacity is just its forecast and headroom, and a loss counts on every link it crosses.
4. Engines plan for demands, not links. So each link's headroom is shared out among the demands
   whose errors caused its shortfalls. A demand gets the mean of what its links ask of it, so a link
   gets only about its own headroom. A demand that has no path yet gets none.

Volumes are in circuit equivalents.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from hitless.model.flows import Flows
from hitless.model.units import Floats

_FEW_ERRORS = 4
_FIRST_MARGIN = 0.25
"""Until `_FEW_ERRORS` errors are known, each demand gets this share on top."""
_ABOVE_PEAK = 1.1
"""No demand is expected to pass this multiple of the most that it has reached so far."""
_LEAST_SURPRISE = 0.1
"""But a demand may always pass its forecast by this share of it."""
_MOST_SPREADS = 16.0
"""The largest multiple. It is taken even if it does not meet the risk."""
_HALVINGS = 12
"""The rounds of bisection, which find the multiple to within 0.004."""
_TINY = 1e-300
"""Keeps 0 / 0 at 0."""

_FADING_A_DAY = 2
"""An error's weight as a recent one is exp(-this * its age in days)."""
_TIME_OF_DAY_WIDTH = 0.1
"""In days, so 2.4 hours: the width of the bell curve that weighs errors by their time of day."""
_ANY_HOUR = 1e-6
"""Keeps the weights by hour from all being 0."""
_BLEND = (0.3, 0.3, 0.4)
"""Of the weights for all errors alike, for recent ones, and for those of the same hour."""


def relevance(ages: Floats, steps_a_day: int) -> Floats:
    """Weights, which sum to 1, for errors that lie these numbers of steps before the coming one."""
    days = ages / steps_a_day
    alike = np.ones_like(days)
    recent = np.exp(-_FADING_A_DAY * (days - days.min()))
    off_the_hour = (days + 0.5) % 1 - 0.5  # In days, to the nearest step at the same time of day.
    same_hour = np.exp(-((off_the_hour / _TIME_OF_DAY_WIDTH) ** 2)) + _ANY_HOUR
    parts = zip(_BLEND, (alike, recent, same_hour), strict=True)
    return np.asarray(sum(share * weights / weights.sum() for share, weights in parts))


def _link_shares(routing: Flows | None, size: int) -> "sparse.coo_array":
    """The share of each demand (column) on each link in use (row). With no routing or an empty
    one, each demand is a link of its own."""
    if not routing:
        return sparse.eye_array(size * size, format="coo")
    shares = routing.share_matrix(size)
    used, rows = np.unique(shares.row, return_inverse=True)
    return sparse.coo_array((shares.data, (rows, shares.col)), (len(used), size * size))


def _least_multiple(expected_loss: Callable[[float], float], at_most: float) -> float:
    """By bisection, which ends on the safe side, where a root finder may end on either."""
    too_small = 0.0
    enough = _MOST_SPREADS
    for _ in range(_HALVINGS):
        middle = (too_small + enough) / 2
        if expected_loss(middle) > at_most:
            too_small = middle
        else:
            enough = middle
    return enough


def _mean_over_links(shares: "sparse.coo_array", asked: Floats) -> Floats:
    """For each demand, the mean of what its links ask of it. `asked` is by entry of `shares`."""
    demands = shares.shape[1]
    total = np.bincount(shares.col, shares.data * asked, demands)
    weight = np.bincount(shares.col, shares.data, demands)
    return np.asarray(total / np.maximum(weight, _TINY))


def with_headroom(
    forecast: Floats,
    errors: Floats,
    weights: Floats,
    peak: Floats,
    routing: Flows | None,
    risk: float,
) -> Floats:
    """The forecast matrix with headroom, so that full links lose the share `risk` of the traffic.

    `errors` has a matrix of actual less forecast traffic for each past step, and `weights` its
    relevance. `peak` is each demand's most so far. `routing` says which demands share a link.
    """
    if len(errors) < _FEW_ERRORS:
        return forecast * (1 + _FIRST_MARGIN)
    size = len(forecast)
    largest_error = np.maximum(_ABOVE_PEAK * peak - forecast, _LEAST_SURPRISE * forecast)
    errors = np.minimum(errors, largest_error)
    errors = errors.reshape(len(errors), -1)  # By past step and demand.
    shares = _link_shares(routing, size)
    shortfalls = np.maximum(shares.tocsr() @ errors.T, 0)  # By link and past step.
    # The third moment, since rare jumps cause most of the loss.
    moment = shortfalls**3 @ weights
    spread = np.cbrt(moment)

    def expected_loss(multiple: float) -> float:
        uncovered = np.maximum(shortfalls - multiple * spread[:, None], 0)
        return float((uncovered @ weights).sum())

    multiple = _least_multiple(expected_loss, at_most=risk * forecast.sum())

    # A shortfall is the sum of share * error over the link's demands. So with
    #     blame = sum over past steps of weight * shortfall^2 * the demand's error,
    # a link's moment is the sum of share * blame. Its headroom, multiple * spread, is divided
    # in the same way. Below, k is one demand on one link, and t a past step.
    severity = shortfalls**2 * weights
    blame = np.einsum("kt,tk->k", severity[shares.row], errors[:, shares.col])
    spread_per_moment = spread / np.maximum(moment, _TINY)
    asked = np.maximum(multiple * blame * spread_per_moment[shares.row], 0)
    return np.asarray(forecast + _mean_over_links(shares, asked).reshape(size, size))
