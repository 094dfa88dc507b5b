"""The `milp` engine: the exact model, started from the heuristics, with a bound proved beside it."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.engines.groom.engine import GroomEngine
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.milp.bounds import certify
from hitless.engines.milp.model import Model
from hitless.engines.milp.routing import route
from hitless.engines.realisation import realise_or_replan
from hitless.model.configuration import Configuration, count_circuits
from hitless.model.evaluation import evaluate
from hitless.model.step import Budget, Engine, Proposal, Step
from hitless.model.units import Bools
from hitless.solvers import cpsat, mathopt
from hitless.solvers.background import Job
from hitless.solvers.program import Effort

_SCALE = 20_000
"""CP-SAT's units in one circuit, unless that would take a row's sum past 2^31."""
_WHOLE = 1500
"""Up to this many flow variables, the whole model is solved; beyond, neighbourhoods of the best solution."""
_ROUNDS, _SAT_WORK, _BRANCH_WORK = 2, 0.4, 20
"""The default work: neighbourhoods, and for each CP-SAT's deterministic seconds or another solver's nodes."""


@dataclass(frozen=True)
class MilpEngine:
    anneal: Engine
    groom: GroomEngine
    solver: str = "cp-sat"
    printed: bool = False

    def solve(self, step: Step, budget: Budget) -> Proposal:
        deadline, inventory = Deadline(budget.time_limit), Inventory(step)
        search = _Search(self, inventory, budget)
        search.start(deadline.share(0.1))
        # A second thread proves the bound meanwhile. Alone, the search and the proof take turns.
        prove = partial(certify, inventory, search.best)
        proof = Job(partial(prove, deadline.share(0.96))) if budget.threads > 1 else None
        search.improve(deadline.share(0.9 if proof else 0.4))
        certificate = (
            proof.result() if proof else certify(inventory, search.best, deadline.share(0.93))
        )
        for plan in certificate.plans:
            search.offer(plan, deadline.share(0.5))
        search.least_transit(deadline)
        bound = certificate.bound_for(search.evaluation)
        return Proposal(search.best, bound, fallback=not search.solver_answered)


class _Search:
    """Holds the best configuration so far, which only a better one replaces."""

    best: Configuration

    def __init__(self, engine: MilpEngine, inventory: Inventory, budget: Budget) -> None:
        self.engine, self.inventory, self.step, self.budget = (
            engine,
            inventory,
            inventory.step,
            budget,
        )
        self.rng = np.random.default_rng(budget.seed)
        self.solver_answered = False

    def start(self, deadline: Deadline) -> None:
        self.best = self._heuristic(self.engine.anneal, deadline.share(0.3), self.budget.threads)
        self.evaluation = evaluate(self.step, self.best)
        self._keep(
            self._heuristic(replace(self.engine.groom, effort=5), deadline, self.budget.threads)
        )

    def _heuristic(
        self, engine: Engine, deadline: Deadline, threads: int, warm: bool = False
    ) -> Configuration:
        step = replace(self.step, previous_flows=self.best.flows) if warm else self.step
        seconds = None if deadline.left is None else max(deadline.left, 1e-3)
        return engine.solve(
            step, Budget(int(self.rng.integers(2**31)), threads, seconds)
        ).configuration

    def _keep(self, found: Configuration) -> None:
        evaluation = evaluate(self.step, found)
        if evaluation.rank < self.evaluation.rank:
            self.best, self.evaluation = found, evaluation

    def _plan(self) -> Plan:
        return Plan(count_circuits(self.best.circuits, self.inventory.size), self.best.flows)

    def offer(self, plan: Plan, deadline: Deadline) -> None:
        """Build a plan. `groom` repairs one whose circuits find no fibre, or that rounding left too tight."""

        def repair(inventory: Inventory) -> Plan:
            quick = Deadline(None) if deadline.seconds is None else deadline.share(0.1)
            return self.engine.groom.plan(
                inventory, replace(self.budget, threads=1), quick, plan.flows
            )

        found = realise_or_replan(self.inventory, plan, repair)
        self._keep(found)
        if evaluate(self.step, found).blocks and not self.evaluation.blocks:
            self._keep(realise_or_replan(self.inventory, repair(self.inventory), repair))

    def least_transit(self, deadline: Deadline) -> None:
        if not self.evaluation.blocks and self.inventory.size <= 30 and not deadline.passed:
            flows = route(self.inventory, self._plan().counts, deadline.left)
            self._keep(self.best if flows is None else Configuration(self.best.circuits, flows))

    def improve(self, deadline: Deadline) -> None:
        variables = self.inventory.size * int(self.step.network.feasible.sum())
        if deadline.seconds is not None and variables > _WHOLE // 4 and not self.engine.printed:
            self._keep(
                self._heuristic(
                    self.engine.groom, deadline.share(0.3 if variables < 25_000 else 0.7), 1, True
                )
            )
        if self.engine.printed or variables <= _WHOLE:
            self._solve(None, deadline)
            return
        rounds = 0
        while not deadline.passed if deadline.seconds is not None else rounds < _ROUNDS:
            self._solve(self._neighbourhood(), deadline.share(min(1.0, 3 / (deadline.left or 3))))
            rounds += 1

    def _neighbourhood(self) -> Bools:
        """The links whose circuits may change: those of one node, and those among a few that it talks to."""
        size, counts = self.inventory.size, self._plan().counts
        centre = int(self.rng.integers(size))
        near = (counts + counts.T)[centre] > 0
        chosen = np.zeros(size, dtype=bool)
        chosen[[centre, *np.argsort(-self.rng.random(size) - near)[:5]]] = True
        in_use = counts + self.inventory.previous > 0
        return np.asarray(np.outer(chosen, chosen) | ((chosen[:, None] | chosen) & in_use))

    def _solve(self, free: Bools | None, deadline: Deadline) -> None:
        """First without blocking; with it only if that gives nothing and the best so far blocks."""
        blocks = self.evaluation.blocks
        for blocking in (False, True) if blocks else (False,):
            share = deadline.share(0.5) if blocks and not blocking else deadline
            plan = None if deadline.passed else self._run(free, blocking, share)
            if plan:
                self.solver_answered = True
                self.offer(plan, deadline)
                return

    def _run(self, free: Bools | None, blocking: bool, deadline: Deadline) -> Plan | None:
        inventory, solver, start = self.inventory, self.engine.solver, self._plan()
        scale = (
            max(1, min(_SCALE, int(2**29 / (inventory.demands.sum() + 1))))
            if solver == "cp-sat"
            else None
        )
        allowed = None
        if free is not None:
            used = (start.counts + inventory.previous > 0) | (start.flows.loads(inventory.size) > 0)
            allowed = (free | used) & self.step.network.feasible
        hinted = start if blocking == self.evaluation.blocks else None
        model = Model(
            inventory,
            hinted,
            allowed=allowed,
            blocking=blocking,
            printed=self.engine.printed,
            scale=scale,
        )
        if free is not None:
            fixed = ~free[model.equipment.links]
            variables = model.equipment.circuits[fixed]
            model.program.lower[variables] = model.program.upper[variables] = start.counts[
                model.equipment.links
            ][fixed]
        work = None if deadline.seconds is not None else _SAT_WORK if scale else _BRANCH_WORK
        seed, threads = int(self.rng.integers(2**31)), max(1, self.budget.threads - 1)
        effort = Effort(deadline.share(0.9).seconds, work, threads, seed)
        if scale:
            outcome = cpsat.solve(model.program, effort, hint=model.hint())
        else:
            outcome = mathopt.solve(
                model.program, "scip" if solver == "scip" else "highs", effort, hint=model.hint()
            )
        if outcome.values is None:
            return None
        if (
            hinted
            and not blocking
            and (model.equipment.read(outcome.values)[0] == start.counts).all()
        ):
            return start
        return model.plan(outcome.values, deadline.left)
