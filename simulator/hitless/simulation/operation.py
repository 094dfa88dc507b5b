"""One network through one interval: plans take over, cuts strike, and the controller reacts.

Without reaction, traffic keeps the plan's shares however wrong the forecast was, and only what a
cut displaces moves, at once.

With reaction, nothing moves until the controller has *seen* the cause, which takes the reaction
time from the arrival of the matrix, and from each cut. It then does two things:

1. It moves the excess to lit circuits with room.
2. If the newest plan would still lose traffic, it asks the engine for another, under the rules of
   a step. That one takes over after the set-up time. A plan that is still being set up is
   *overtaken*: its circuits join the old ones, and its paths and tear-downs never happen.

When a plan takes over, it is first mended for all that the controller has seen by then.

Invariant: every change has ended by the next step's decision. So the circuits and paths of that
moment, the `handover`, are all that a run needs to go on.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import simpy

from hitless.model.configuration import Circuit, Configuration
from hitless.model.flows import Flows
from hitless.model.rerouting import churn
from hitless.model.step import Step
from hitless.model.units import TOLERANCE
from hitless.results.records import Decision
from hitless.simulation.carrying import Carrying
from hitless.simulation.clock import Process, settled, until
from hitless.simulation.controller import Controller
from hitless.simulation.fibres import LitSpan
from hitless.simulation.timetable import Timetable


class Operation:
    """The SimPy processes of one interval, which begins when this is made."""

    carrying: Carrying
    """The actual traffic, as it flows now."""
    as_planned: Carrying | None = None
    """The same when the first of this step's plans took over."""

    def __init__(
        self,
        env: simpy.Environment,
        timetable: Timetable,
        controller: Controller,
        decision: Decision,
        order: Callable[[frozenset[Circuit]], None],
    ) -> None:
        self._env = env
        self._timetable = timetable
        self._controller = controller
        self._fibres = controller.fibres
        self._order = order
        """Has the equipment change to these circuits."""
        index = decision.step.number
        self._begin = timetable.begin(index)
        self._end = timetable.begin(index + 1)
        self._decided_at = timetable.decision_at(index)
        self._next_decision_at = timetable.decision_at(index + 1)
        self._planned = replace(decision.step, hardware=controller.design.hardware)
        self._actual = replace(self._planned, demands=controller.case.traffic(index))
        self._paths = decision.step.previous_flows
        """Those that the controller last chose, against which churn counts."""
        self._made_at = {decision.step: self._decided_at}
        """When each of the `decisions` was made, by its step."""
        self._mended: dict[tuple[Step, frozenset[Circuit]], Carrying] = {}
        """By a plan's step and the circuits that it has left: how it carries the actual traffic."""

        self.decisions = [decision]
        """The step's own, and those of its reactions."""
        self.handover = decision.solution.configuration
        """What the next step's decision follows."""
        self.reacted = 0
        """How long after this step's own decision the circuits of the handover were chosen."""
        self.changed = env.event()
        """Happens whenever `carrying` changes."""
        self.reroutings = 0
        """How often the controller moved traffic off its plan."""
        self.rerouted_share = 0.0
        """The share of the traffic that changed its path, summed over all moves."""
        self.rerouted_demands = 0
        """The demands that it belongs to, summed in the same way."""

        self._start(decision)
        env.process(self._suffering_cuts())
        if timetable.reaction is not None:
            env.process(self._reacting(timetable.reaction))

    @property
    def reroutes_thoroughly(self) -> bool:
        """Routers on their own reroute greedily. A controller or a protection plan does better."""
        return self._timetable.reaction is not None or self._planned.protect != "none"

    def _start(self, decision: Decision) -> None:
        ready_at = self._decided_at + self._timetable.durations.set_up
        old_paths = decision.step.previous_flows
        if ready_at == self._begin or old_paths is None:
            self._take_over(decision)
            return
        # The old circuits carry the new traffic until the set-up has ended.
        old = Configuration(decision.step.previous | decision.dropped, old_paths)
        self._carry(Carrying.following(self._actual, old))
        self._drop_all_but(decision.step.previous)
        self._env.process(self._setting_up(decision, ready_at))

    def _setting_up(self, decision: Decision, ready_at: int) -> Process:
        yield until(self._env, ready_at)
        overtaken = decision.step is not self.decisions[-1].step
        if not overtaken:
            self._take_over(decision)
            return
        # Its old circuits stay until the reaction's plan takes over, so all of them can carry.
        self._carry(self.carrying.on(self._still_lit(self.carrying.circuits | decision.circuits)))
        self._reroute()

    def _suffering_cuts(self) -> Process:
        for moment in self._fibres.starts(self._begin + 1, self._end):
            yield until(self._env, moment)
            self._drop_all_but(self._still_lit(self.carrying.circuits))

    def _reacting(self, delay: int) -> Process:
        cuts = self._fibres.starts(self._begin - delay, self._end - delay)
        for cause in sorted({self._begin, *cuts}):
            yield until(self._env, cause + delay)
            yield settled(self._env)
            if self._has_seen(self._begin):
                self._reroute()
                self._set_up_more()
            else:
                self._reroute_for_the_forecast()

    def _has_seen(self, moment: int) -> bool:
        delay = self._timetable.reaction
        return delay is not None and self._env.now >= moment + delay

    def _span_of(self, decision: Decision) -> LitSpan:
        """A reaction that is still being weighed is of this moment."""
        now = int(self._env.now)
        return LitSpan(self._decided_at, self._made_at.get(decision.step, now), now)

    def _surviving(self, decision: Decision) -> frozenset[Circuit]:
        """The circuits of a plan that no cut has taken."""
        return self._fibres.surviving(decision.circuits, self._span_of(decision))

    def _still_lit(self, circuits: frozenset[Circuit]) -> frozenset[Circuit]:
        """Of these, those that cuts have left of the newest plan and of what it follows."""
        newest = self.decisions[-1]
        span = self._span_of(newest)
        return circuits & self._fibres.surviving(newest.circuits, span, newest.step.previous)

    def _carry(self, carrying: Carrying) -> None:
        self.carrying = carrying
        happened, self.changed = self.changed, self._env.event()
        happened.succeed()

    def _choose_paths(self, paths: Flows) -> None:
        """Count a move's churn, and hand its paths on if the next decision is still to come."""
        if self._paths:
            moved, demands = churn(self._paths, paths, self._actual.network.size)
            total = float(paths.volumes.sum())
            self.rerouted_share += moved / total if total else 0.0
            self.rerouted_demands += demands
        self._paths = paths
        if self._env.now < self._next_decision_at:
            self.handover = Configuration(self.decisions[-1].circuits, paths)
            self.reacted = self._made_at[self.decisions[-1].step] - self._decided_at

    def _drop_all_but(self, circuits: frozenset[Circuit]) -> None:
        if circuits == self.carrying.circuits:
            return
        if self._timetable.reaction is None:
            self._carry(self.carrying.rerouted_on(circuits, thoroughly=self.reroutes_thoroughly))
        else:
            self._carry(self.carrying.on(circuits))

    def _take_over(self, decision: Decision) -> None:
        plan = decision.solution.configuration
        if self._has_seen(self._begin):
            self._carry(self._mended_for_the_matrix(decision))
            self._choose_paths(self.carrying.configuration.flows)
        else:
            if self._timetable.lead is None:
                self._carry(Carrying(self._actual, plan, decision.solution.evaluation))
            else:
                self._carry(Carrying.following(self._actual, plan))
            self._choose_paths(plan.flows)
            self._drop_all_but(self._surviving(decision))
            if any(map(self._has_seen, self._fibres.starts(self._decided_at, self._end))):
                self._reroute_for_the_forecast()
        self.as_planned = self.as_planned or self.carrying

    def _mended_for_the_matrix(self, decision: Decision) -> Carrying:
        """The actual traffic on what cuts have left of a plan, rerouted if it does not fit."""
        circuits = self._surviving(decision)
        key = decision.step, circuits
        if key not in self._mended:
            left = Configuration(circuits, decision.solution.configuration.flows)
            self._mended[key] = _relieved(Carrying.following(self._actual, left))
        return self._mended[key]

    def _reroute(self) -> None:
        mended = _relieved(self.carrying)
        if mended is not self.carrying:
            self.reroutings += 1
            self._carry(mended)
            self._choose_paths(mended.configuration.flows)

    def _reroute_for_the_forecast(self) -> None:
        """Around a cut that the controller has seen, while it has not yet seen the matrix."""
        expected = Carrying.following(self._planned, self.carrying.configuration)
        mended = _relieved(expected)
        if mended is not expected:
            self.reroutings += 1
            self._carry(Carrying.following(self._actual, mended.configuration))
            self._choose_paths(mended.configuration.flows)

    def _set_up_more(self) -> None:
        now = int(self._env.now)
        durations = self._timetable.durations
        if now + durations.total >= self._next_decision_at:
            return
        newest = self.decisions[-1]
        span = self._span_of(newest)
        carries_already = now >= span.lit_at + durations.set_up
        outlook = self.carrying if carries_already else self._mended_for_the_matrix(newest)
        if not outlook.lost:
            return

        # A change that is under way keeps its old circuits until the new change has ended too.
        under_way = now < span.lit_at + durations.total
        lit = newest.circuits | newest.step.previous if under_way else newest.circuits
        last = Configuration(lit, outlook.configuration.flows)
        demands = np.maximum(self._planned.demands, self._actual.demands)
        reaction = self._controller.react(self.decisions, span, demands, last)
        if self._mended_for_the_matrix(reaction).lost > outlook.lost - TOLERANCE:
            return
        self.decisions[-1] = newest.overtaken() if under_way else newest
        self.decisions.append(reaction)
        self._made_at[reaction.step] = now
        self._order(reaction.circuits)
        self._env.process(self._setting_up(reaction, now + durations.set_up))


def _relieved(carrying: Carrying) -> Carrying:
    """The same object, unless rerouting loses less."""
    if not carrying.lost:
        return carrying
    mended = carrying.rerouted_on(carrying.circuits, thoroughly=True)
    return mended if mended.lost < carrying.lost else carrying
