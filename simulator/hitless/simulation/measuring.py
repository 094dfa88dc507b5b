"""Measure one interval of traffic. A new metric's value is recorded here."""

from dataclasses import dataclass

import simpy

from hitless.model.network import Hop
from hitless.model.units import TOLERANCE
from hitless.simulation.carrying import Carrying
from hitless.simulation.case import Case
from hitless.simulation.clock import Meter, Process, interval_of, until
from hitless.simulation.controller import Decision
from hitless.simulation.fibres import Fibres, links_under, sparing


@dataclass(frozen=True, eq=False)
class Interval:
    """One step, from the moment that its circuits take over."""

    case: Case
    fibres: Fibres
    index: int
    decided_at: int
    decision: Decision
    uncut: Decision
    """What the twin without cuts decided. Before the first cut, it is the same decision."""
    foreseen: bool
    """Whether the actual traffic is what was planned for."""

    def _carrying(self, decision: Decision) -> Carrying:
        offered = self.case.traffic(self.index)
        return Carrying(decision.step, decision.solution, offered, self.foreseen)

    def _at_the_start(self, carrying: Carrying) -> dict[str, float]:
        """The figures that are taken once."""
        figures = {"offered": float(self.case.traffic(self.index).sum())}
        figures |= carrying.path_figures()
        if self.case.scenario.resilience:
            figures["worst_cut_loss"] = carrying.worst_cut_loss()
        if self.case.scenario.max_utilisation < 1:
            figures["above_limit"] = self.decision.solution.evaluation.above_limit
        return figures

    def _levels(self, carrying: Carrying) -> dict[str, float]:
        """The figures that a cut can change, and that are averaged over the interval."""
        found = carrying.evaluation
        levels = {
            "transit": self.case.power.transit * found.transit,
            "blocked": found.lost,
            "excess": found.blocked,
        }
        if self.case.km_limits is not None:
            levels["late"] = carrying.late()
        return levels

    def _links_in_use(self) -> set[Hop]:
        """The links under either decision's circuits, and under those that a cut has just taken."""
        own = self.decision.solution.configuration.circuits
        twins = self.uncut.solution.configuration.circuits
        return links_under(own | twins | self.decision.dropped)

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
        carrying = self._carrying(self.decision)
        uncut = carrying if self.uncut is self.decision else self._carrying(self.uncut)
        lost_anyway = uncut.evaluation.lost

        figures = self._at_the_start(carrying)
        meters: dict[str, Meter] = {}
        for next_event in (*self.fibres.events(begin, end), end):
            now = int(env.now)
            cut_since_decision = self.fibres.down(self.decided_at, now)
            carrying.keep_only(sparing(carrying.now.circuits, cut_since_decision))
            levels = self._levels(carrying)
            if scenario.has_cuts:
                levels |= self._cut_levels(carrying.evaluation.lost, lost_anyway, now)
            for name, level in levels.items():
                meters.setdefault(name, Meter(env, length)).set(level)
            yield until(env, next_event)

        figures |= {name: meter.read() for name, meter in meters.items()}
        figures["blocked"] = min(figures["blocked"], figures["offered"])  # A sum may round up.
        if scenario.has_cuts:
            figures["cuts"] = self.fibres.counted(begin, end, scenario.warmup * length)
        return figures
