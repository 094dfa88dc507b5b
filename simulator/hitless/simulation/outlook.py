"""What the controller is told about a coming interval."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hitless.engines.making import MOST_CIRCUITS
from hitless.model.errors import HitlessError
from hitless.model.flows import Flows
from hitless.model.units import Floats
from hitless.simulation.case import Case
from hitless.simulation.forecasting import HISTORY_DAYS, Forecaster, Recent, Seasonal
from hitless.simulation.headroom import relevance, with_headroom

_MINUTES_A_DAY = 1440
_LEAST_HISTORY = 48
"""The steps that a forecaster is shown, however long they are."""
_ERROR_DAYS = 7
_LEAST_ERRORS = 24
_MOST_ERROR_ENTRIES = 2_000_000
"""Headroom uses a week's errors, within these limits on their steps and on all their entries."""
_MOST_OVERSHOOT = 5
"""A forecast may be this multiple of the most traffic that a run takes."""


class Past(NamedTuple):
    """The last steps that have ended: their traffic, and what had been forecast for them."""

    actual: Floats
    predicted: Floats


@dataclass(frozen=True, eq=False)
class Forecast:
    """The demands that are expected in one step."""

    demands: Floats
    past: Past | None = None
    """None if the demands are no guess, and so need no headroom."""


class Outlook:
    """Forecasts depend on the past traffic alone, so a resumed run makes the same ones."""

    def __init__(self, case: Case, own: Forecaster | None) -> None:
        self._case = case
        self._lead = case.scenario.lead
        self._overhang = int(self._lead == 1 and case.scenario.set_up_minutes > 0)
        """1 if a plan must also carry the next step's traffic, while that step's is being set up.
        Its headroom is then for the larger error of that later step."""
        self._steps_a_day = day = max(1, round(_MINUTES_A_DAY / case.scenario.interval))
        named: dict[str, Forecaster] = {"recent": Recent(), "seasonal": Seasonal(day)}
        self._forecaster = own or named.get(case.scenario.forecast)
        self._history_steps = max(HISTORY_DAYS * day, _LEAST_HISTORY)
        affordable = _MOST_ERROR_ENTRIES // case.network.size**2
        self._error_steps = min(max(_ERROR_DAYS * day, _LEAST_ERRORS), affordable)
        self._predicted = lru_cache(self._error_steps + 2 * self._lead + 1)(self._predict)

    @property
    def perfect(self) -> bool:
        """Whether the controller knows the actual traffic."""
        return self._forecaster is None

    def forecast(self, index: int) -> Forecast:
        """For step `index`, from the steps that have ended when it is due."""
        case = self._case
        if self.perfect:
            return Forecast(case.traffic(index))
        if index < self._lead:  # Nothing is measured yet, so plan for the design's peaks.
            return Forecast(case.design_matrix / max(1.0, case.scenario.dimensioning))
        first_unknown = index - self._lead + 1
        oldest = max(self._lead + self._overhang, first_unknown - self._error_steps)
        judged = range(oldest, first_unknown)
        actual = case.traffic_of(judged)
        predicted = np.array([self._predicted(step - self._overhang) for step in judged])
        return Forecast(self._predicted(index), Past(actual, predicted.reshape(actual.shape)))

    def _predict(self, index: int) -> Floats:
        assert self._forecaster is not None
        first_unknown = index - self._lead + 1
        known = range(max(0, first_unknown - self._history_steps), first_unknown)
        history = self._case.traffic_of(known)
        matrix = np.array(self._forecaster.forecast(history, self._lead), dtype=np.float64)
        shape = history.shape[1:]
        if matrix.shape != shape or not (np.isfinite(matrix) & (matrix >= 0)).all():
            raise HitlessError(
                f"step {index}: the forecast is not a {shape} matrix of volumes of 0 or more"
            )
        if matrix.sum() > _MOST_OVERSHOOT * MOST_CIRCUITS:
            raise HitlessError(
                f"step {index}: the forecast fills {matrix.sum():.3g} circuits, far more than the "
                f"limit of {MOST_CIRCUITS:,}; it must be in the unit of the history"
            )
        return matrix

    def demands(self, forecast: Forecast, routing: Flows | None) -> Floats:
        """What the engine is to plan for: the forecast with headroom, given the present routing."""
        scenario = self._case.scenario
        if forecast.past is None or scenario.headroom == "none":
            return forecast.demands
        actual, predicted = forecast.past
        ages = self._lead + np.arange(max(len(actual), 1.0))[::-1]
        return with_headroom(
            forecast.demands,
            errors=actual - predicted,
            weights=relevance(ages, self._steps_a_day),
            peak=actual.max(axis=0, initial=0),
            routing=routing if scenario.headroom == "links" else None,
            risk=scenario.risk,
        )
