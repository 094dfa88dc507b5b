"""How `groom` solves a protected step: it runs the chains, and sees that carrying comes first."""

import threading
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.engines.protect.search import Chain, Found, configuration_of
from hitless.engines.protect.tables import Layout
from hitless.engines.protect.tuning import Tuning
from hitless.engines.utilisation import WithinUtilisation
from hitless.model.configuration import Configuration
from hitless.model.evaluation import evaluate
from hitless.model.flows import Flows
from hitless.model.network import Hardware, Link, Network
from hitless.model.power import FLAT, Penalties
from hitless.model.step import Budget, Engine, Proposal, Step
from hitless.model.units import TOLERANCE
from hitless.solvers.background import Job

_WORK_PER_NODE_AND_SITUATION = 32_000
"""The default work, in the units of `Totals.work`."""
_FIRST_STEP_EFFORT = 4
"""The factor on the work where no circuit is lit yet. Later steps inherit what it finds."""

# Shares of the time that is left when each phase begins.
_SEARCH_SHARE = 0.85
"""For a search. The rest is for building its answer, and for the phases that may follow."""
_CARRIER_SHARE = 0.4
"""For finding circuits that carry the traffic without protection."""
_LEAST_SECONDS = 1e-3
"""What that gets even when no time is left."""


@dataclass(frozen=True)
class ProtectingEngine:
    """Anneals circuits and their routes. Each thread runs a chain, and the best one counts."""

    carrier: Engine
    """An engine for steps without protection. It gives a new start where the search overloads."""
    effort: float = 1.0
    """The multiple of the default work that it does without a time limit."""
    tuning: Tuning = field(default_factory=Tuning)
    """The search's settings."""

    def solve(self, step: Step, budget: Budget) -> Proposal:
        """The best configuration that it finds, from the circuits and paths of the step before."""
        start = Configuration(step.previous, step.previous_flows or Flows.of())
        return Proposal(self.improved(step, start, budget))

    def improved(self, step: Step, start: Configuration, budget: Budget) -> Configuration:
        """Search from a valid configuration, which need not be protected or carry anything."""
        deadline = Deadline(budget.time_limit)
        layout = Layout(step, start.circuits)
        found = self._search(layout, start, budget, deadline)
        first = configuration_of(layout, found)
        if not found.rank.unprotected:
            return first

        # The search may have spent scarce ports badly. One that starts lean often does better.
        seconds = deadline.share(_CARRIER_SHARE).seconds
        time_limit = None if seconds is None else max(seconds, _LEAST_SECONDS)
        lean = self._carrying(step, replace(budget, time_limit=time_limit))
        lean_step = step
        if evaluate(replace(step, protect="none"), lean).above_limit:
            lean_step = replace(step, max_utilisation=1.0)  # It cannot be kept anyway.
        layout = Layout(lean_step, lean.circuits)
        second = configuration_of(layout, self._search(layout, lean, budget, deadline))
        return _best(step, first, second, lean)

    def _carrying(self, step: Step, budget: Budget) -> Configuration:
        carrier = WithinUtilisation(self.carrier) if step.max_utilisation < 1 else self.carrier
        return carrier.solve(replace(step, protect="none"), budget).configuration

    def _work(self, layout: Layout) -> int:
        step = layout.step
        situations = 1 + len(layout.demands_after)
        work = _WORK_PER_NODE_AND_SITUATION * step.network.size * situations
        return round(work * self.effort * (1 if step.previous else _FIRST_STEP_EFFORT))

    def _search(
        self, layout: Layout, start: Configuration, budget: Budget, deadline: Deadline
    ) -> Found:
        stop = threading.Event()
        seeds = np.random.SeedSequence(budget.seed).generate_state(budget.threads, np.uint64)
        own_seed, *other_seeds = seeds.tolist()
        own_deadline = deadline.share(_SEARCH_SHARE)

        def search(seed: int) -> Found:
            chain = Chain(layout, start, self.tuning, seed)
            chain.cool(self._work(layout), own_deadline, stop)
            return chain.best

        try:
            others = [Job(partial(search, seed)) for seed in other_seeds]
            results = [search(own_seed), *(job.result() for job in others)]
            return min(results, key=lambda found: found.rank)
        finally:
            stop.set()  # After Ctrl-C, this ends the other threads.


def _best(step: Step, *answers: Configuration) -> Configuration:
    """The first in rank among those that block the least.

    If all block, the rank would prefer the cheapest, which protects nothing. So the first is taken.
    """
    intact = replace(step, protect="none")
    blocked = {answer: evaluate(intact, answer).blocked for answer in answers}
    least = min(blocked.values())
    carrying = [answer for answer in answers if blocked[answer] <= least + TOLERANCE]
    if least:
        return carrying[0]
    return min(carrying, key=lambda answer: evaluate(step, answer).rank)


@cache
def compile_kernels() -> None:
    """Search on a toy step, in a thread so that Ctrl-C gets through."""
    network = Network(("a", "b"), (Link(0, 1, 1.0), Link(1, 0, 1.0)))
    step = Step(network, Hardware((1, 1), (1, 1)), FLAT, Penalties(), np.ones((2, 2)))
    nothing = Configuration(frozenset(), Flows.of())
    Job(partial(Chain, Layout(step, ()), nothing, Tuning(), 0)).result()
