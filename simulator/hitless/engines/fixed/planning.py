"""Plan the `fixed` engine: search for a routing, build its circuits, and try it against the design.

The plan is a configuration like a design's, with each link's circuits at their most. The engine
itself is then resource scaling on that plan.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.engines.fixed.cooling import best_chain, default_work
from hitless.engines.fixed.ports import busiest_ports_first
from hitless.engines.fixed.search import Chain
from hitless.engines.fixed.series import new_series
from hitless.engines.horizon import Horizon, link_sizes
from hitless.engines.inventory import Inventory
from hitless.engines.realisation import Site
from hitless.engines.scaling import ScalingEngine
from hitless.model.configuration import Configuration, count_circuits
from hitless.model.delivery import arriving_shares
from hitless.model.evaluation import evaluate
from hitless.model.flows import Flows
from hitless.model.step import Budget
from hitless.model.units import TOLERANCE, Floats

_PINNED_SHARE = 0.3
"""The share of work and time for a search that has to be made again with pinned fibre routes."""
_FULL_TRAFFIC_SHARE = 0.5
"""Where the design blocks, the share of the time for trying to carry all the traffic."""


def plan_fixed(
    horizon: Horizon, design: Configuration, budget: Budget, fixed_effort: float = 1.0
) -> Configuration:
    """The plan of least loss, then least mean power, that blocks only where the design does.

    The design is one of the candidates, so the result is never worse than resource scaling.
    `fixed_effort` multiplies the search's work.
    """
    deadline = Deadline(budget.time_limit)
    planner = _Planner(horizon, budget, fixed_effort)
    designed = _Trial.of(design, horizon)

    first_deadline = deadline.share(_FULL_TRAFFIC_SHARE if designed.blocks else 1)
    searched = _Trial.of(planner.plan_for(horizon.matrices, design.flows, first_deadline), horizon)
    trials = [designed, searched]
    if designed.blocks and searched.blocks:
        # The hardware is too small, so aim only for the traffic that the design carries.
        modest = planner.plan_for(_within_design(design, horizon.matrices), design.flows, deadline)
        trials.append(_Trial.of(modest, horizon))

    clean_steps = designed.lost == 0
    allowed = [trial for trial in trials if not trial.lost[clean_steps].any()]
    return min(allowed, key=lambda trial: trial.rank(horizon)).plan


class _Built(NamedTuple):
    plan: Configuration
    """A routing, with the circuits that found ports and channels."""
    complete: bool
    """Whether those are all that the matrices need which it was planned for."""


@dataclass(frozen=True)
class _Planner:
    horizon: Horizon
    """The real traffic, and the hardware."""
    budget: Budget
    """The seed and the threads. Time comes from each call's deadline."""
    effort: float
    """The multiple of the default work."""

    def plan_for(self, matrices: Floats, start: Flows, deadline: Deadline) -> Configuration:
        """A plan that carries these matrices, if the search finds one."""
        peak = replace(self.horizon.step, demands=matrices.max(axis=0))
        inventory = Inventory(peak)
        first_share = 1 - _PINNED_SHARE if inventory.channels_may_bind() else 1
        chain = self._search(inventory, matrices, start, 1.0, deadline.share(first_share))
        built = self._build(inventory, chain.best(), matrices)
        if built.complete or chain.rank.shortage:
            return built.plan
        # The ports suffice, so it was channels that ran out. On pinned routes they are counted.
        pinned = Inventory(peak, pin_routes=True)
        chain = self._search(pinned, matrices, chain.best(), _PINNED_SHARE, deadline.share(1))
        return self._build(inventory, chain.best(), matrices).plan

    def _search(
        self, inventory: Inventory, matrices: Floats, start: Flows, share: float, deadline: Deadline
    ) -> Chain:
        priced = self.horizon.weights > 0
        series = new_series(matrices, priced, np.random.default_rng(self.budget.seed))
        demand_count = int(np.count_nonzero(inventory.demands))
        work = share * self.effort * default_work(demand_count, series)
        return best_chain(inventory, series, start, self.budget, work, deadline)

    def _build(self, inventory: Inventory, routing: Flows, matrices: Floats) -> _Built:
        """Set up what these matrices need, and with any hardware left what the real ones do."""
        site = Site(inventory)
        needed = link_sizes(routing, matrices).max(axis=0)
        site.set_up_all(needed)
        complete = len(site.active) == needed.sum()

        real_sizes = link_sizes(routing, self.horizon.matrices)
        site.set_up_all(real_sizes.max(axis=0) - count_circuits(site.active, inventory.size))
        circuits = frozenset(site.active)
        if inventory.step.power.real_cards:
            circuits = busiest_ports_first(circuits, real_sizes, self.horizon.weights)
        return _Built(Configuration(circuits, routing), complete)


@dataclass(frozen=True, eq=False)
class _Trial:
    """The evaluator's word on resource scaling with one plan."""

    plan: Configuration
    """A routing, and the circuits that it may light."""
    lost: Floats
    """The traffic that does not arrive in each step, in circuit equivalents."""
    power: Floats
    """The power in each step."""

    @classmethod
    def of(cls, plan: Configuration, horizon: Horizon) -> "_Trial":
        """Run the plan through the window."""
        engine = ScalingEngine(plan)
        lost = []
        power = []
        for matrix in horizon.matrices:
            step = replace(horizon.step, demands=matrix)
            evaluation = evaluate(step, engine.solve(step, Budget()).configuration)
            lost.append(evaluation.lost)
            power.append(evaluation.power)
        return cls(plan, np.array(lost), np.array(power))

    @property
    def blocks(self) -> bool:
        """Whether any step loses traffic."""
        return bool(self.lost.any())

    def rank(self, horizon: Horizon) -> tuple[int, float]:
        """Lower is better: the loss, rounded so that equal losses tie, and then the power."""
        loss = round(float(horizon.weights @ self.lost) / TOLERANCE)
        return loss, float(horizon.weights @ self.power)


def _within_design(design: Configuration, matrices: Floats) -> Floats:
    """The matrices, with each demand cut back to what the design's routing is sure to carry."""
    _, size, _ = matrices.shape
    counts = count_circuits(design.circuits, size)
    shares = np.ones_like(matrices)
    for matrix, share_of_demand in zip(matrices, shares, strict=True):
        share_of_flow = arriving_shares(design.flows.scaled_to(matrix), counts)
        np.minimum.at(share_of_demand, design.flows.ends, share_of_flow)
    return matrices * shares
