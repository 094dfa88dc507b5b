"""Plan the `fixed` engine: search for a routing, build its circuits, and check it against the design.

The plan is a configuration like a design's, with each link's circuits at their most. The engine
itself is then resource scaling on that plan.
"""

import threading
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.engines.fixed.search import Chain
from hitless.engines.fixed.series import Series, new_series
from hitless.engines.fixed.tuning import Tuning
from hitless.engines.horizon import Horizon, link_sizes
from hitless.engines.inventory import Inventory
from hitless.engines.realisation import Site
from hitless.engines.scaling import ScalingEngine
from hitless.model.configuration import Circuit, Configuration, count_circuits
from hitless.model.delivery import arriving_shares
from hitless.model.evaluation import evaluate
from hitless.model.flows import Flows
from hitless.model.step import Budget
from hitless.model.units import TOLERANCE, Floats, Ints
from hitless.solvers.background import Job

_WORK_A_DEMAND = 1e8
"""For a window of one day, in columns gone through. A core does 2e9 to 3e9 a second."""
_MOST_WORK = 2.2e11
_FEW_DEMANDS = 130
"""With fewer demands than this, each also has fewer paths worth trying, and gets less work."""
_DAY_COLUMNS = 96
_FIXED_COLUMNS = 160
"""The part of a move's time that does not grow with the window."""
_UNPRICED_TIMES = 4
"""Steps that only have to fit earn work up to this multiple of the priced ones."""
_STAGES = 400
"""The temperatures of a cooling, at least."""
_LONGEST_STAGE = 2e8
"""Work between two looks at the clock and at Ctrl-C."""
_SECOND_SEARCH = 0.3
"""The share of the work for a search that has to be made again with pinned fibre routes."""


def default_work(demands: int, series: Series) -> float:
    """The work of one search. It grows with the demands and with the window."""
    columns = min(series.part.shape[1], _UNPRICED_TIMES * series.priced)
    window = (_FIXED_COLUMNS + columns) / (_FIXED_COLUMNS + _DAY_COLUMNS)
    return min(_WORK_A_DEMAND * demands * min(1.0, demands / _FEW_DEMANDS) * window, _MOST_WORK)


def _cool(chain: Chain, work: float, deadline: Deadline, stop: threading.Event) -> Chain:
    """By the clock if there is a deadline, else by the work."""
    stages = max(_STAGES, round(work / _LONGEST_STAGE))
    stage = 0
    while not stop.is_set() and chain.movable:
        progress = stage / stages if deadline.seconds is None else deadline.progress
        if progress >= 1:
            break
        chain.advance(int(work / stages), progress)
        stage += 1
    return chain


@dataclass(frozen=True)
class _Planner:
    horizon: Horizon
    budget: Budget
    effort: float

    def search(
        self, inventory: Inventory, matrices: Floats, start: Flows, share: float, deadline: Deadline
    ) -> Chain:
        """Each thread runs a chain of its own, and the best one counts."""
        seeds = (
            np.random.SeedSequence(self.budget.seed)
            .generate_state(self.budget.threads, np.uint64)
            .tolist()
        )
        series = new_series(
            matrices, self.horizon.weights > 0, np.random.default_rng(self.budget.seed)
        )
        work = share * self.effort * default_work(int(np.count_nonzero(inventory.demands)), series)
        stop = threading.Event()

        def run(seed: int) -> Chain:
            return _cool(Chain(inventory, series, start, Tuning(), seed), work, deadline, stop)

        # Even one chain runs in a thread, since its first call compiles, where Ctrl-C cannot reach.
        jobs = [Job(partial(run, seed), stop.set) for seed in seeds]
        return min((job.result() for job in jobs), key=lambda chain: chain.rank)

    def plan_for(self, matrices: Floats, start: Flows, deadline: Deadline) -> Configuration:
        """A plan that carries these matrices, if the search finds one."""
        peak = replace(self.horizon.step, demands=matrices.max(axis=0))
        inventory = Inventory(peak)
        first_share = 1 - _SECOND_SEARCH if inventory.channels_may_bind() else 1
        chain = self.search(inventory, matrices, start, 1.0, deadline.share(first_share))
        plan, whole = self._build(inventory, chain.best(), matrices)
        if whole or chain.rank.shortage:
            return plan
        # The ports suffice, so it was channels that ran out.
        pinned = Inventory(peak, pin_routes=True)
        chain = self.search(pinned, matrices, chain.best(), _SECOND_SEARCH, deadline.share(1))
        return self._build(inventory, chain.best(), matrices)[0]

    def _build(
        self, inventory: Inventory, routing: Flows, matrices: Floats
    ) -> tuple[Configuration, bool]:
        """The circuits, and whether all that `matrices` need were built. Spare hardware serves the real traffic."""
        site = Site(inventory)
        needed = link_sizes(routing, matrices).max(axis=0)
        site.set_up_all(needed)
        whole = len(site.active) == needed.sum()
        sizes = link_sizes(routing, self.horizon.matrices)
        site.set_up_all(sizes.max(axis=0) - count_circuits(site.active, inventory.size))
        circuits = frozenset(site.active)
        if inventory.step.power.real_cards:
            circuits = _busiest_ports_first(circuits, sizes, self.horizon.weights)
        return Configuration(circuits, routing), whole


def _busiest_ports_first(
    circuits: frozenset[Circuit], sizes: Ints, weights: Ints
) -> frozenset[Circuit]:
    """Number each node's port pairs by how long they are lit, so that its last cards can sleep."""
    facing: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
    for circuit in circuits:
        source, target = circuit.link
        facing[source, target].add(circuit.source_pair)
        facing[target, source].add(circuit.target_pair)
    by_node: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for (node, other), pairs in facing.items():
        active = np.maximum(sizes[:, node, other], sizes[:, other, node])
        for place, pair in enumerate(sorted(pairs)):
            by_node[node].append((-int(weights @ (active > place)), pair))
    numbers = {
        (node, pair): k
        for node, found in by_node.items()
        for k, (_, pair) in enumerate(sorted(found))
    }
    return frozenset(
        Circuit(route, numbers[route[0], source_pair], numbers[route[-1], target_pair])
        for route, source_pair, target_pair in circuits
    )


@dataclass(frozen=True, eq=False)
class _Trial:
    """The evaluator's word on resource scaling with one plan, in each step of the window."""

    plan: Configuration
    lost: Floats
    power: Floats

    @classmethod
    def of(cls, plan: Configuration, horizon: Horizon) -> "_Trial":
        engine = ScalingEngine(plan)
        steps = (replace(horizon.step, demands=matrix) for matrix in horizon.matrices)
        found = [evaluate(step, engine.solve(step, Budget()).configuration) for step in steps]
        return cls(
            plan, np.array([one.lost for one in found]), np.array([one.power for one in found])
        )


def _within_design(design: Configuration, matrices: Floats) -> Floats:
    """The matrices, with each demand cut back to what the design's routing is sure to carry of it."""
    size = matrices.shape[1]
    counts = count_circuits(design.circuits, size)
    shares = np.ones_like(matrices)
    for matrix, share in zip(matrices, shares, strict=True):
        np.minimum.at(
            share, design.flows.ends, arriving_shares(design.flows.scaled_to(matrix), counts)
        )
    return matrices * shares


def plan_fixed(
    horizon: Horizon, design: Configuration, budget: Budget, effort: float = 1.0
) -> Configuration:
    """The plan of least loss, then least mean power, among those that block only where the design does.

    The design is one of the candidates, so the result is never worse than resource scaling.
    """
    deadline = Deadline(budget.time_limit)
    planner = _Planner(horizon, budget, effort)
    designed = _Trial.of(design, horizon)
    design_blocks = designed.lost.any()
    plan = planner.plan_for(
        horizon.matrices, design.flows, deadline.share(0.5 if design_blocks else 1)
    )
    trials = [designed, _Trial.of(plan, horizon)]
    if design_blocks and trials[-1].lost.any():
        plan = planner.plan_for(_within_design(design, horizon.matrices), design.flows, deadline)
        trials.append(_Trial.of(plan, horizon))

    def rank(trial: _Trial) -> tuple[int, float]:
        return round(float(horizon.weights @ trial.lost) / TOLERANCE), float(
            horizon.weights @ trial.power
        )

    allowed = [trial for trial in trials if not trial.lost[designed.lost == 0].any()]
    return min(allowed, key=rank).plan
