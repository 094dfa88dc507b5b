"""Forecasts from what has been measured."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hitless.model.units import Floats

LEAD = 3
"""Step k's forecast is due 1.5 intervals before it, when step k - 3 is the last that has ended."""
HISTORY_DAYS = 8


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
    pull: float = 0.05

    def forecast(self, history: Floats, ahead: int) -> Floats:
        recent, now = Recent().forecast(history, ahead), len(history) - 1
        days = [
            k
            for k in now - self.steps_a_day * np.arange(1, HISTORY_DAYS)
            if 5 <= k <= now - ahead - 1
        ]
        if not days:
            return recent
        then = np.array([Recent().forecast(history[: k + 1], ahead).sum() for k in days])
        later = np.array([history[k + ahead - 1 : k + ahead + 2].mean(axis=0) for k in days])
        if not then.all():
            return recent
        trend = np.median(later.sum(axis=(1, 2)) / then)
        usual = np.median(later * (recent.sum() / then)[:, None, None], axis=0)
        return np.asarray((1 - self.pull) * trend * recent + self.pull * usual)
