"""Measure one interval of traffic. A new metric's value is recorded here."""

from dataclasses import dataclass

import simpy

from hitless.model.network import Hop
from hitless.model.units import TOLERANCE
from hitless.simulation.case import Case
from hitless.simulation.clock import Meter, Process, interval_of, until
from hitless.simulation.fibres import Fibres, links_under
from hitless.simulation.operation import Operation


@dataclass(frozen=True, eq=False)
class Interval:
    """One step, from the moment that its traffic arrives."""

    case: Case
    fibres: Fibres
    index: int
    decided_at: int
    own: Operation
    uncut: Operation
    """That of the twin without cuts. Before the first cut, it is the same one."""

    def _taken_once(self) -> dict[str, float]:
        """The figures of the plan, and the counts of the whole interval."""
        scenario = self.case.scenario
        own = self.own
        assert own.as_planned
        figures = {
            "offered": float(self.case.traffic(self.index).sum()),
            "rerouted_share": own.rerouted_share,
            "rerouted_demands": own.rerouted_demands,
        }
        figures |= own.as_planned.delay_figures()
        if scenario.resilience:
            thoroughly = own.reroutes_thoroughly
            figures["worst_cut_loss"] = own.as_planned.worst_cut_loss(thoroughly=thoroughly)
        if scenario.max_utilisation < 1:
            figures["above_limit"] = own.decisions[0].solution.evaluation.above_limit
        if scenario.protect != "none":
            figures["unprotected"] = own.decisions[0].solution.evaluation.unprotected
        if scenario.react_minutes is not None:
            figures["reroutings"] = own.reroutings
            figures["extra_set_ups"] = len(own.decisions) - 1
        return figures

    def _levels(self, now: int) -> dict[str, float]:
        """The figures that can change within the interval, and are averaged over it."""
        carrying = self.own.carrying
        found = carrying.evaluation
        levels = {
            "transit": self.case.power.transit * found.transit,
            "blocked": found.lost,
            "excess": found.blocked,
        }
        if self.case.km_limits is not None:
            levels["late"] = carrying.late()
        if self.case.scenario.has_cuts:
            levels |= self._cut_levels(found.lost, self.uncut.carrying.lost, now)
        return levels

    def _links_in_use(self) -> set[Hop]:
        """The links under either side's circuits, and under those that a cut has just taken."""
        decisions = self.own.decisions + self.uncut.decisions
        circuits = [decision.circuits | decision.dropped for decision in decisions]
        return links_under(frozenset().union(*circuits))

    def _cut_levels(self, lost: float, lost_anyway: float, now: int) -> dict[str, float]:
        """What of the present loss is due to cuts."""
        extra = lost - lost_anyway
        if extra <= TOLERANCE:
            return {"cut_loss": 0.0, "outage_minutes": 0.0}
        in_use = self._links_in_use()
        # Where both runs lose, they differ by chance too, so a cut must have met some circuit.
        caused = not lost_anyway or bool(in_use & self.fibres.down(self.decided_at, now))
        recovering = bool(in_use & self.fibres.down(now, now))
        return {
            "cut_loss": extra if caused else 0.0,
            "outage_minutes": self.case.scenario.interval if recovering else 0.0,
        }

    def measure(self, env: simpy.Environment) -> Process:
        """A process that lasts the interval, and returns its figures by their columns."""
        scenario = self.case.scenario
        length = interval_of(scenario)
        begin = self.index * length
        end = begin + length

        meters: dict[str, Meter] = {}
        while (now := int(env.now)) < end:
            for name, level in self._levels(now).items():
                meters.setdefault(name, Meter(env, length)).set(level)
            cut_or_repair = until(env, min(self.fibres.events(now, end), default=end))
            yield cut_or_repair | self.own.changed | self.uncut.changed

        figures = self._taken_once() | {name: meter.read() for name, meter in meters.items()}
        figures["blocked"] = min(figures["blocked"], figures["offered"])  # A sum may round up.
        if scenario.has_cuts:
            figures["cuts"] = self.fibres.counted(begin, end, scenario.warmup * length)
        return figures
