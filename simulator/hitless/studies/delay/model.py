"""One step's integer program, (2) to (10), solved in two stages so that the small card term is not lost."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hitless.model.network import Hop, Route
from hitless.solvers import mathopt
from hitless.solvers.program import Effort, Program
from hitless.studies.delay.routes import Demand, Option, Routes

Routing = Mapping[Demand, Option]
_BLOCK, _HOT, _SLACK, _CARD = 10_000, 1000, 10, 1e-4
_STAY = 1e-5
"""Breaks ties toward staying, where only the demands that the first stage moves get a second one."""


@dataclass(frozen=True)
class Controller:
    routes: Routes
    wavelengths: int = 40
    high_util: float = 0.95
    ports_per_card: int = 1
    strict_ports: bool = False
    """Count the ports that the migration holds, not only those of the new routing."""
    use_slack: bool = True
    """Without it, this is the resource-only baseline."""
    move_for_cards: bool = True
    """Without it, cards are minimised only over the demands that are new or move anyway: quicker, not exact."""
    effort: Effort = Effort()  # noqa: RUF009

    def slack(self, demand: Demand, option: Option) -> float:
        return 1 - self.routes.delay(*option) / demand.limit_ms if demand.limit_ms else 0.0

    def decide(self, demands: Sequence[Demand], old: Routing) -> tuple[Routing, bool]:
        """The new routing, and whether both stages were solved to optimality."""

        def options(demand: Demand, cuttings: int | None) -> list[Option]:
            paths = self.routes.paths(demand.pair, demand.limit_ms)
            found = (option for path in paths for option in self.routes.cuttings(path)[:cuttings])
            return list(dict.fromkeys([*([old[demand]] if demand in old else []), *found]))

        # Where each demand fills a circuit, the fibres see only its path, so one cutting stands for all.
        whole = all(demand.rate == 1 for demand in (*demands, *old))
        stage = _Stage(
            self, {demand: options(demand, 1 if whole else None) for demand in demands}, old
        )
        staying = {demand: old[demand] for demand in demands if demand in old}
        first, proved = stage.solve(staying)
        settled = (
            {}
            if self.move_for_cards
            else {d: [option] for d, option in first.items() if old.get(d) == option}
        )
        stage = _Stage(
            self, {demand: settled.get(demand) or options(demand, None) for demand in demands}, old
        )
        stage.minimise_cards(self.objective(demands, first))
        second, also_proved = stage.solve(first)
        best = min(second, first, key=lambda found: self.cards(found, old))
        return best, proved and also_proved

    def objective(self, demands: Sequence[Demand], routing: Routing, cards: int = 0) -> float:
        """(2), recomputed from the routes."""
        used: Counter[Hop] = Counter()
        for path, count in _circuits(routing).items():
            used.update(dict.fromkeys(pairwise(path), count))
        hot = sum(count > math.floor(self.high_util * self.wavelengths) for count in used.values())
        slack = sum(self.slack(*entry) for entry in routing.items()) / max(
            1, sum(d.limit_ms is not None for d in demands)
        )
        blocking = _BLOCK * (len(demands) - len(routing)) + _HOT * hot / len(
            self.routes.network.links
        )
        return blocking + _SLACK * self.use_slack * slack + _CARD * cards

    def cards(self, routing: Routing, old: Routing) -> int:
        moved = {demand: option for demand, option in routing.items() if old.get(demand) != option}
        facing: Counter[Hop] = Counter()
        for path, count in (
            _circuits(old, moved) if self.strict_ports else _circuits(routing)
        ).items():
            facing[path[0], path[-1]] += count
        ports: Counter[int] = Counter()
        for v, u in {*facing, *(pair[::-1] for pair in facing)}:
            ports[v] += max(facing[v, u], facing[u, v])
        return sum(-(-count // self.ports_per_card) for count in ports.values())


def _loads(*routings: Routing) -> dict[Route, float]:
    loads: dict[Route, float] = {}
    for routing in routings:
        for demand, option in routing.items():
            loads |= {path: loads.get(path, 0.0) + demand.rate for path in option}
    return loads


def _circuits(*routings: Routing) -> dict[Route, int]:
    return {path: math.ceil(load - 1e-9) for path, load in _loads(*routings).items()}


class _Stage:
    def __init__(
        self, controller: Controller, options: Mapping[Demand, list[Option]], old: Routing
    ) -> None:
        self.controller, self.program = controller, Program()
        program, fibres = (
            self.program,
            {hop: k for k, hop in enumerate(controller.routes.network.km)},
        )
        self.choices = [(demand, option) for demand, found in options.items() for option in found]
        self.moves = np.array(
            [old.get(demand) != option for demand, option in self.choices], dtype=bool
        )
        weight = (
            _SLACK
            * controller.use_slack
            / max(1, sum(demand.limit_ms is not None for demand in options))
        )
        costs = [weight and weight * controller.slack(*choice) for choice in self.choices]
        self.use = program.variables(len(costs), upper=1, cost=costs, integer=True)
        # A running demand is never dropped: that would free nothing before the next step.
        blocked = program.variables(
            len(options), upper=[d not in old for d in options], cost=_BLOCK, integer=True
        )
        rows = program.rows(len(options), lower=1, upper=1)
        program.add(rows, blocked)
        program.add(np.repeat(rows, [len(found) for found in options.values()]), self.use)
        hot = program.variables(len(fibres), upper=1, cost=_HOT / len(fibres), integer=True)
        self.costs = program.cost.copy()
        program.cost[self.use] += _STAY * self.moves * (not controller.move_for_cards)

        old_load = _loads(old)
        self.paths = list(
            dict.fromkeys([*old_load, *(path for _, option in self.choices for path in option)])
        )
        index = {path: k for k, path in enumerate(self.paths)}
        choice, path = _pairs(
            [(k, index[path]) for k, (_, option) in enumerate(self.choices) for path in option]
        )
        rate = np.array([demand.rate for demand, _ in self.choices])[choice]
        whole = all(demand.rate == 1 for demand in (*options, *old))
        self.circuits, self.transition = program.variables(
            (2, len(index)), upper=controller.wavelengths, integer=not whole
        )
        before = np.array([old_load.get(path, 0.0) for path in self.paths])
        crossing, fibre = _pairs(
            [(k, fibres[hop]) for path, k in index.items() for hop in pairwise(path)]
        )
        calm = program.at_most(
            math.floor(controller.high_util * controller.wavelengths),
            (hot, -controller.wavelengths),
        )
        for counts, limit, weights, on_fibres in (
            (self.circuits, 0 * before, rate, calm),
            (
                self.transition,
                -before,
                rate * self.moves[choice],
                program.rows(len(fibres), upper=controller.wavelengths),
            ),
        ):
            # With whole wavelengths the counts equal the loads, which lets a solver drop them.
            rows = program.rows(len(index), lower=limit if whole else -np.inf, upper=limit)
            program.add(rows, counts, -1)
            program.add(rows[path], self.use[choice], weights)
            program.add(on_fibres[fibre], counts[crossing])

    def minimise_cards(self, reached: float) -> None:
        """Hold the other terms at what the first stage reached."""
        program, controller, size = (
            self.program,
            self.controller,
            self.controller.routes.network.size,
        )
        blocking = self.costs == _BLOCK
        blocked, rest = divmod(reached + 1e-6, _BLOCK)
        program.add(program.rows(1, upper=blocked), np.flatnonzero(blocking))
        program.add(
            program.rows(1, upper=1e3 * rest),
            np.flatnonzero(~blocking),
            1e3 * self.costs[~blocking],
        )
        program.cost[:] = 0
        upper = np.triu(np.ones((size, size)), 1)
        ports = program.variables((size, size), upper=np.where(upper, np.inf, 0), integer=True)
        ports = np.where(upper, ports, ports.T)  # Both ends of a node pair need the same number.
        sources, targets = _pairs([(path[0], path[-1]) for path in self.paths])
        counts = self.transition if controller.strict_ports else self.circuits
        program.add(program.at_most(0, (ports, -1))[sources, targets], counts)
        cards = program.variables(size, cost=1, integer=True)
        program.add(program.at_most(0, (cards, -controller.ports_per_card))[:, None], ports)

    def solve(self, fallback: Routing) -> tuple[Routing, bool]:
        outcome = mathopt.solve(self.program, "highs", self.controller.effort)
        if outcome.values is None:
            return fallback, False
        proved = (
            outcome.bound is not None and self.program.cost @ outcome.values - outcome.bound < 1e-6
        )
        return dict(self.choices[k] for k in np.flatnonzero(outcome.values[self.use] > 0.5)), bool(
            proved
        )


def _pairs(entries: list[tuple[int, int]]) -> np.ndarray:
    return np.array(entries, dtype=np.int64).reshape(-1, 2).T
