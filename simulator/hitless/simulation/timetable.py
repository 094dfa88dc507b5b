"""When a run forecasts, decides, switches and reacts. Times are the clock's."""

from dataclasses import dataclass

from hitless.inputs.scenario import Scenario
from hitless.simulation.clock import MINUTE, interval_of
from hitless.simulation.plant import Durations

_EARLIEST_FORECAST = 1.5
"""The intervals before its step at which the thesis makes a forecast. None is made sooner."""


@dataclass(frozen=True)
class Timetable:
    """With T the interval, step k's traffic flows from kT to (k + 1)T."""

    interval: int
    durations: Durations
    lead: int | None
    """Step k is planned from the steps up to k - lead. None if the forecast is perfect."""
    reaction: int | None
    """How long the controller takes to see a new matrix or a cut. None if it never reacts."""

    @classmethod
    def of(cls, scenario: Scenario, foreseen: bool) -> "Timetable":
        """A perfect forecast needs no measurement, so it has no lead."""
        minutes = scenario.react_minutes
        return cls(
            interval=interval_of(scenario),
            durations=Durations.of(scenario),
            lead=None if foreseen else scenario.lead,
            reaction=None if minutes is None else round(minutes * MINUTE),
        )

    def begin(self, index: int) -> int:
        """When the step's matrix arrives."""
        return index * self.interval

    def forecast_at(self, index: int) -> int:
        """Not before the last step that the forecast uses has ended."""
        earliest = self.begin(index) - int(_EARLIEST_FORECAST * self.interval)
        if self.lead is None:
            return earliest
        return max(earliest, self.begin(index - self.lead + 1))

    def decision_at(self, index: int) -> int:
        """In time for the circuits to be ready when the step begins, if the forecast is."""
        return max(self.begin(index) - self.durations.set_up, self.forecast_at(index))
