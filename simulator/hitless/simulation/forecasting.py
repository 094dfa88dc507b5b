"""Forecasts from what has been measured, and the headroom that their past errors call for."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse

from hitless.model.flows import Flows
from hitless.model.units import Floats

LEAD = 3
"""Step k's forecast is due 1.5 intervals before it, when step k - 3 is the last that has ended."""
_HISTORY_DAYS, _ERROR_DAYS = 8, 3
_FIRST_MARGIN, _FEW_ERRORS = 0.25, 4
"""Until this many errors are known, each demand gets a flat margin."""


class Forecaster(Protocol):
    """Anything that predicts a matrix. It keeps nothing from one call to the next."""

    def forecast(self, history: Floats, ahead: int) -> Floats:
        """`history` has the matrices measured so far, oldest first; the one wanted is `ahead` after its last."""
        ...


class Recent:
    """The last measurements, each counting half as much as the one after it."""

    def forecast(self, history: Floats, ahead: int) -> Floats:
        last = history[-6:]
        return np.asarray(np.average(last, axis=0, weights=2.0 ** np.arange(len(last))))


@dataclass(frozen=True)
class Seasonal:
    """The recent level, moved as the network's total moved on earlier days, and drawn toward those days."""

    steps_a_day: int
    pull: float = 0.15

    def forecast(self, history: Floats, ahead: int) -> Floats:
        recent, now = Recent().forecast(history, ahead), len(history) - 1
        days = [k for k in now - self.steps_a_day * np.arange(1, _HISTORY_DAYS) if 5 <= k <= now - ahead - 1]
        if not days:
            return recent
        then = np.array([Recent().forecast(history[: k + 1], ahead).sum() for k in days])
        later = np.array([history[k + ahead - 1 : k + ahead + 2].mean(axis=0) for k in days])
        if not then.all():
            return recent
        trend = np.median(later.sum(axis=(1, 2)) / then)
        usual = np.median(later * (recent.sum() / then)[:, None, None], axis=0)
        return np.asarray((1 - self.pull) * trend * recent + self.pull * usual)


def kept_steps(steps_a_day: int) -> tuple[int, int]:
    """How many measurements a forecaster sees at most, and how many past errors set the headroom."""
    return max(_HISTORY_DAYS * steps_a_day, 48), min(max(_ERROR_DAYS * steps_a_day, 24), 500)


def with_headroom(forecast: Floats, errors: Floats, routing: Flows | None, risk: float) -> Floats:
    """Add what would have held the loss on full links to the share `risk` of traffic, given past errors.

    With a routing, errors are summed on its virtual links, where they partly cancel. Each link's headroom is
    then shared among its demands by their variance, so that every engine can plan for it. Without one, each
    demand is covered alone.
    """
    if len(errors) < _FEW_ERRORS:
        return forecast * (1 + _FIRST_MARGIN)
    size, errors = len(forecast), errors.reshape(len(errors), -1)
    variance = (errors**2).mean(axis=0)
    shares = _shares(routing, size) if routing else sparse.eye_array(size * size, format="coo")
    link_errors = shares.tocsr() @ errors.T
    spread = np.sqrt((link_errors**2).mean(axis=1))
    low, high = 0.0, 30.0
    for _ in range(16):
        middle = (low + high) / 2
        lost = np.maximum(link_errors - middle * spread[:, None], 0).sum() / len(errors)
        low, high = (middle, high) if lost > risk * forecast.sum() else (low, middle)
    per_variance = high * spread / np.maximum(shares @ variance, 1e-300)
    # A demand gets the mean over its links; one without a path, the most that any got.
    weight = shares.T @ np.ones(len(spread))
    rate = np.where(weight > 0, shares.T @ per_variance / np.maximum(weight, 1e-300), np.inf)
    margin = np.minimum(np.where(variance > 0, rate, 0) * variance, high * np.sqrt(variance))
    return np.asarray(forecast + margin.reshape(size, size))


def _shares(routing: Flows, size: int) -> "sparse.coo_array":
    """The share of each demand (column) that each virtual link in use (row) carries."""
    owner, tails, heads = routing.hops
    sources, targets = routing.ends
    _, rows = np.unique(tails * size + heads, return_inverse=True)
    parts = routing.scaled_to(np.ones((size, size))).volumes[owner]
    return sparse.coo_array((parts, (rows, (sources * size + targets)[owner])), (rows.max() + 1, size * size))
