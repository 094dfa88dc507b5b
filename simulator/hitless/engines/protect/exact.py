"""The exact model of a protected step, for `milp` on small networks.

It has a variable for each claimed circuit and for the new circuits on each route, and one flow
model for the intact network and for each cut. Its solutions are those that block nothing, keep the
maximum utilisation and are protected, so its bound holds for those.
"""

import math
from collections import defaultdict
from itertools import pairwise, product

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.engines.inventory import Inventory
from hitless.engines.pricing import pricing_for
from hitless.engines.protect.building import built
from hitless.engines.protect.routes import routes_of
from hitless.engines.protect.tables import usable_ports
from hitless.engines.traffic import Traffic
from hitless.model.configuration import Circuit, Configuration, count_circuits
from hitless.model.evaluation import evaluate
from hitless.model.flows import Flows
from hitless.model.network import Hop
from hitless.model.protection import IGNORED_LOSS, demands_after_cuts, fibre_of, surviving_counts
from hitless.model.step import Budget, Engine, Proposal, Step
from hitless.model.units import CIRCUIT_CAPACITY, TOLERANCE, Floats, Ints, capacity_of
from hitless.solvers import mathopt
from hitless.solvers.program import Effort, Program

_START_SHARE = 0.1
"""The share of a time limit for the heuristic's start."""
_SOLVER_SHARE = 0.9
"""The share of the rest for the solver. What remains is for routing its answer."""
_DEFAULT_NODES = 2000
"""The branch-and-bound nodes without a time limit."""


class ProtectedModel:
    """A protected step as a program."""

    def __init__(self, step: Step) -> None:
        self._step = step
        self._inventory = Inventory(step)
        self._ports = usable_ports(self._inventory)
        self._claimed = sorted(step.claimed)
        self._new_routes = routes_of(step).routes
        self._routes = [circuit.route for circuit in self._claimed] + list(self._new_routes)
        self._sources = np.array([route[0] for route in self._routes], dtype=np.int64)
        self._targets = np.array([route[-1] for route in self._routes], dtype=np.int64)
        self.program = Program()
        """All variables and rows."""

        self._lit = self._add_circuits()
        """A variable for each of `_routes`: its lit circuits."""
        self._add_channels()
        self._add_ports()
        # The evaluator ignores a tiny excess on every link, so a true bound must allow for that.
        ignored = IGNORED_LOSS + TOLERANCE * step.network.feasible.sum()
        self._add_situation(None, np.maximum(self._inventory.demands - ignored, 0))
        for cut, demands in demands_after_cuts(step).items():
            self._add_situation(cut, np.maximum(demands - ignored, 0))

    def _add_circuits(self) -> Ints:
        step = self._step
        change = step.penalties.change
        changes = np.ones(len(self._routes))
        changes[: len(self._claimed)] -= [2 * (old in step.previous) for old in self._claimed]
        most = np.minimum(self._ports[self._sources], self._ports[self._targets])
        most[: len(self._claimed)] = 1
        self.program.offset += change * len(step.previous)
        prices = step.power.circuit + change * changes
        return self.program.variables(len(most), upper=most, cost=prices, integer=True)

    def _add_channels(self) -> None:
        free = self._inventory.free_channels
        most = np.minimum(list(free.values()), self._ports.sum())
        rows = dict(zip(free, self.program.rows(len(free), upper=most), strict=True))
        for route, lit in zip(self._new_routes, self._lit[len(self._claimed) :], strict=True):
            self.program.add(np.array([rows[hop] for hop in pairwise(route)]), lit)

    def _add_ports(self) -> None:
        """A new circuit takes the free half of a claimed port pair, or a fresh pair at each end."""
        program = self.program
        power = self._step.power
        size = self._step.network.size
        free_pairs = self._ports - self._inventory.claimed_pairs.sum(axis=1)
        fresh_fit = program.rows(size, upper=free_pairs)
        cards = program.variables(size, cost=power.line_card, integer=True)
        chassis = program.variables(size, cost=power.chassis, integer=True)
        active_fit = program.at_most(0, (cards, -power.pairs_per_card))
        program.at_most(0, (cards, 1), (chassis, -power.cards_per_chassis))

        new_have_ports = program.rows((size, size), upper=0)
        new = slice(len(self._claimed), None)
        program.add(new_have_ports[self._sources[new], self._targets[new]], self._lit[new])
        lower, higher = np.triu_indices(size, 1)
        fresh = program.variables(len(lower), integer=True)
        for near, far in ((lower, higher), (higher, lower)):
            program.add(new_have_ports[near, far], fresh, -1)
            program.add(fresh_fit[near], fresh)
            program.add(active_fit[near], fresh)

        for numbers in _by_port_pairs(self._claimed):
            source, target = self._claimed[numbers[0]].link
            active = program.variables(1, upper=1, integer=True)
            program.at_most(0, (self._lit[numbers], 1), (active, -1))
            program.add(active_fit[[source, target]], active)
            if len(numbers) == 1:
                program.add(new_have_ports[target, source], active, -1)

    def _add_situation(self, cut: Hop | None, demands: Floats) -> None:
        """Flows over the circuits that survive a cut, or over all if there is none."""
        program = self.program
        step = self._step
        size = step.network.size
        fibres = [set(map(fibre_of, pairwise(route))) for route in self._routes]
        alive = np.flatnonzero([cut not in under for under in fibres])
        sources = self._sources[alive]
        targets = self._targets[alive]
        capacity = CIRCUIT_CAPACITY * (1.0 if cut else step.max_utilisation)
        numbers, link_of_route = np.unique(sources * size + targets, return_inverse=True)
        traffic = Traffic(
            program, 0.0 if cut else step.power.transit, demands, divmod(numbers, size)
        )
        program.add(traffic.capacity[link_of_route], self._lit[alive], -capacity)

        # Whole circuits must leave every set of nodes. These rows make the proof much shorter.
        inside = np.array(list(product((False, True), repeat=size)))
        leaving = ((inside @ demands) * ~inside).sum(axis=1)
        rows = program.rows(len(inside), lower=np.ceil(leaving / capacity))
        borders, crossing = np.nonzero(inside[:, sources] & ~inside[:, targets])
        program.add(rows[borders], self._lit[alive][crossing])

    def circuits(self, values: Floats) -> frozenset[Circuit]:
        """A solution's circuits, on ports."""
        counts = np.rint(values[self._lit]).astype(np.int64).tolist()
        claimed = [circuit for circuit, lit in zip(self._claimed, counts, strict=False) if lit]
        new = dict(zip(self._new_routes, counts[len(self._claimed) :], strict=True))
        return built(self._inventory, claimed, new)


def _by_port_pairs(circuits: list[Circuit]) -> list[list[int]]:
    """The circuits' positions, in groups of the one or two that share their port pairs."""
    groups = defaultdict(list)
    for number, (route, source_pair, target_pair) in enumerate(circuits):
        groups[min((route[0], source_pair), (route[-1], target_pair))].append(number)
    return list(groups.values())


def _least_transit(capacity: Floats, demands: Floats) -> Flows | None:
    program = Program()
    traffic = Traffic(program, 1.0, demands, np.nonzero(capacity))
    program.row_upper[traffic.capacity] = capacity[traffic.links]
    values = mathopt.solve(program, "glop", Effort()).values
    return None if values is None else traffic.read(values)


def _routed(step: Step, circuits: frozenset[Circuit]) -> Configuration | None:
    """These circuits with flows and backups for the true demands; None if the flows do not fit."""
    size = step.network.size
    usable = step.max_utilisation * capacity_of(count_circuits(circuits, size))
    flows = _least_transit(usable, Inventory(step).demands)
    if flows is None:
        return None
    demands = demands_after_cuts(step)
    backups = {}
    for cut, counts in surviving_counts(circuits, demands, size).items():
        backup = _least_transit(capacity_of(counts), demands[cut])
        if backup is not None:
            backups[cut] = backup
    return Configuration(circuits, flows, backups)


def _cost_if_sound(step: Step, answer: Configuration) -> float:
    """Infinite for an answer that blocks, is not protected, or passes the maximum utilisation."""
    found = evaluate(step, answer)
    return math.inf if found.blocks or found.unprotected or found.above_limit else found.cost


def solve_exactly(step: Step, budget: Budget, heuristic: Engine) -> Proposal:
    """The better of the heuristic's answer and HiGHS's, with a bound if that answer has one."""
    deadline = Deadline(budget.time_limit)
    start_budget = Budget(budget.seed, budget.threads, deadline.share(_START_SHARE).seconds)
    best = heuristic.solve(step, start_budget).configuration
    cost = _cost_if_sound(step, best)

    pricing = pricing_for(step, cost if cost < math.inf else None)
    model = ProtectedModel(pricing.step)
    nodes = None if deadline.timed else _DEFAULT_NODES
    effort = Effort(deadline.share(_SOLVER_SHARE).seconds, nodes, seed=budget.seed)
    cutoff = evaluate(pricing.step, best).cost if cost < math.inf else None
    outcome = mathopt.solve(model.program, "highs", effort, cutoff=cutoff)

    # The heuristic does not route with the least transit, so its circuits are routed again too.
    candidates = [best.circuits]
    if outcome.values is not None:
        candidates.append(model.circuits(outcome.values))
    for circuits in candidates:
        answer = _routed(step, circuits)
        if answer and _cost_if_sound(step, answer) < cost:
            best = answer
            cost = _cost_if_sound(step, answer)

    if cost == math.inf:
        return Proposal(best, fallback=True)
    if outcome.bound is None or outcome.infeasible or not routes_of(step).complete:
        return Proposal(best)
    return Proposal(best, pricing.true_bound(outcome.bound))
