"""Forecasts from what has been measured."""

from collections import deque
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hitless.model.units import Floats

HISTORY_DAYS = 8
"""How far back a forecaster is shown the traffic."""
_RECENT_STEPS = 6
_FADING = 2.0
"""In the recent level, each matrix counts this many times as much as the one before it."""
_FADING_FOR_THE_NEXT_STEP = 4.0
"""The same for a forecast of only one step ahead, of which the newest matrix tells more."""
_KEPT_ANSWERS = 4
"""More than the steps by which a run's forecasts are ever ahead of its opponent's."""


class Forecaster(Protocol):
    """Anything that predicts a matrix. It keeps nothing from one call to the next."""

    def forecast(self, history: Floats, ahead: int) -> Floats:
        """Predict the matrix `ahead` steps after the last and newest of `history`."""
        ...


class AskedOnce:
    """Any forecaster, whose last answers are kept, since a run and its opponent ask the same."""

    def __init__(self, forecaster: Forecaster) -> None:
        self._forecaster = forecaster
        self._answers: deque[tuple[Floats, int, Floats]] = deque(maxlen=_KEPT_ANSWERS)

    def forecast(self, history: Floats, ahead: int) -> Floats:
        """The forecaster's answer."""
        for known_history, known_ahead, answer in self._answers:
            if known_ahead == ahead and np.array_equal(known_history, history):
                return answer
        answer = _as_array(self._forecaster.forecast(history, ahead))
        self._answers.append((history, ahead, answer))
        return answer


def _as_array(answer: object) -> Floats:
    """A copy. What is not an array of numbers becomes an empty one, which a run then refuses."""
    try:
        return np.array(answer, dtype=np.float64)
    except (TypeError, ValueError):
        return np.zeros(0)


def _recent_level(history: Floats, ahead: int) -> Floats:
    last = history[-_RECENT_STEPS:]
    fading = _FADING_FOR_THE_NEXT_STEP if ahead == 1 else _FADING
    return np.asarray(np.average(last, axis=0, weights=fading ** np.arange(len(last))))


class Recent:
    """The last measurements, of which the newer ones count more."""

    def forecast(self, history: Floats, ahead: int) -> Floats:
        """Their weighted mean."""
        return _recent_level(history, ahead)


@dataclass(frozen=True)
class Seasonal:
    """The recent level, moved as the total moved on earlier days, and drawn toward those days."""

    steps_a_day: int
    pull: float = 0.05
    """The weight of the earlier days' own matrices."""

    def _same_time_before(self, now: int, ahead: int) -> list[int]:
        """The steps at this time of day that have a recent level, and a known future."""
        earlier = [now - self.steps_a_day * days for days in range(1, HISTORY_DAYS)]
        return [step for step in earlier if _RECENT_STEPS - 1 <= step <= now - ahead - 1]

    def forecast(self, history: Floats, ahead: int) -> Floats:
        """Just the recent level, until a whole day has been seen."""
        recent = _recent_level(history, ahead)
        earlier = self._same_time_before(len(history) - 1, ahead)
        levels_then = [_recent_level(history[: step + 1], ahead) for step in earlier]
        totals_then = np.array([level.sum() for level in levels_then])
        if not earlier or not totals_then.all():
            return recent
        # What came `ahead` steps later on each of those days, smoothed over three steps.
        outcomes = np.array(
            [history[step + ahead - 1 : step + ahead + 2].mean(axis=0) for step in earlier]
        )
        trend = np.median(outcomes.sum(axis=(1, 2)) / totals_then)
        to_todays_level = recent.sum() / totals_then
        usual = np.median(outcomes * to_todays_level[:, None, None], axis=0)
        return np.asarray((1 - self.pull) * trend * recent + self.pull * usual)
