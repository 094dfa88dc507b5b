"""What the controller is told about a coming interval."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hitless.model.errors import HitlessError
from hitless.model.flows import Flows
from hitless.model.units import Floats
from hitless.simulation.forecasting import HISTORY_DAYS, LEAD, Forecaster, Recent, Seasonal
from hitless.simulation.headroom import relevance, with_headroom
from hitless.simulation.setup import Case


@dataclass(frozen=True, eq=False)
class Forecast:
    demands: Floats
    past: tuple[Floats, Floats] | None = None
    """The actual traffic and its forecasts in the last steps that have ended; None if it is no guess."""


class Outlook:
    """Forecasts depend on the past traffic alone, so a resumed run makes the same ones."""

    def __init__(self, case: Case, own: Forecaster | None) -> None:
        self.case, day = case, max(1, round(1440 / case.scenario.interval))
        named: dict[str, Forecaster] = {"recent": Recent(), "seasonal": Seasonal(day)}
        self.forecaster = own or named.get(case.scenario.forecast)
        self.day, self.history_steps = day, max(HISTORY_DAYS * day, 48)
        self.error_steps = min(max(7 * day, 24), 2_000_000 // case.network.size**2)
        self._predicted = lru_cache(self.error_steps + 2 * LEAD)(self._predict)

    def forecast(self, index: int) -> Forecast:
        case = self.case
        if self.forecaster is None:
            return Forecast(case.traffic(index))
        if index < LEAD:  # Nothing is measured yet, so plan for what the hardware was bought for.
            return Forecast(case.design_matrix / max(1.0, case.scenario.dimensioning))
        ended = range(max(LEAD, index - LEAD + 1 - self.error_steps), index - LEAD + 1)
        predicted = np.array([self._predicted(k) for k in ended]).reshape(
            -1, case.network.size, case.network.size
        )
        return Forecast(self._predicted(index), (case.traffic_of(ended), predicted))

    def _predict(self, index: int) -> Floats:
        assert self.forecaster is not None
        history = self.case.traffic_of(
            range(max(0, index - LEAD + 1 - self.history_steps), index - LEAD + 1)
        )
        matrix = np.array(self.forecaster.forecast(history, LEAD), dtype=np.float64)
        if matrix.shape != history.shape[1:] or not (np.isfinite(matrix) & (matrix >= 0)).all():
            raise HitlessError(
                f"step {index}: the forecast is not a {history.shape[1:]} matrix of volumes of 0 or more"
            )
        return matrix

    def demands(self, forecast: Forecast, routing: Flows | None) -> Floats:
        scenario = self.case.scenario
        if forecast.past is None or scenario.headroom == "none":
            return forecast.demands
        on_links = routing if scenario.headroom == "links" else None
        actual, predicted = forecast.past
        weights = relevance(LEAD + np.arange(max(len(actual), 1.0))[::-1], self.day)
        peak = actual.max(axis=0, initial=0)
        return with_headroom(
            forecast.demands, actual - predicted, weights, peak, on_links, scenario.risk
        )
