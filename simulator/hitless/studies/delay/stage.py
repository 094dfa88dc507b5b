"""One step's integer program, (2) to (10), over the options that each demand is offered."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from hitless.model.units import Floats, Ints
from hitless.solvers import mathopt
from hitless.solvers.program import Effort, Program
from hitless.studies.delay.routes import Demand, Option, Routing
from hitless.studies.delay.rules import (
    BLOCKING_WEIGHT,
    HOT_WEIGHT,
    Rules,
    fill_circuits,
    path_loads,
    slack_divisor,
)

Offers = Mapping[Demand, list[Option]]
"""The options that each demand may choose from."""

_MOVE_COST = 1e-5
"""Breaks ties toward leaving a demand where it is."""
_OBJECTIVE_NOISE = 1e-6
"""Objectives that differ by less are equal."""
_ROW_SCALE = 1e3
"""Enlarges the row that holds the hot fibres and the slack, against the solver's tolerance."""


class Stage:
    """A program that minimises all of the objective but the cards, until `minimise_cards`."""

    def __init__(self, rules: Rules, offers: Offers, old: Routing) -> None:
        self._rules = rules
        self._program = Program()
        self._choices = [(demand, option) for demand in offers for option in offers[demand]]
        """Each demand with each of its options."""
        self._moves = np.array(
            [old.get(demand) != option for demand, option in self._choices], dtype=bool
        )
        """Whether a choice is another than the demand has now."""
        self._use = self._add_choices(offers, old)
        """The 0/1 variable of each choice."""

        fibres = len(rules.routes.network.km)
        hot = self._program.variables(fibres, upper=1, cost=HOT_WEIGHT / fibres, integer=True)
        self._costs = self._program.cost.copy()
        """What the variables so far add to the objective, without any tie-break."""

        old_loads = path_loads(old)
        offered = (path for _, option in self._choices for path in option)
        self._paths = list(dict.fromkeys([*old_loads, *offered]))
        """The circuit paths that are lit now or on offer."""
        self._whole = fill_circuits([*offers, *old])
        """If so, circuits equal loads, and a solver can drop their variables."""
        counts = self._program.variables(
            (2, len(self._paths)), upper=rules.wavelengths, integer=not self._whole
        )
        self._circuits = counts[0]
        """The variables for the circuits on each path under the new routing."""
        self._transition = counts[1]
        """The same during the migration, when old and new routes are both lit."""
        self._add_capacity(hot, np.array([old_loads.get(path, 0.0) for path in self._paths]))

    def _add_choices(self, offers: Offers, old: Routing) -> Ints:
        """(3): a demand takes one option or is blocked. Returns the variables of the choices."""
        program = self._program
        weight = self._rules.slack_weight / slack_divisor(offers)
        costs = [0.0] * len(self._choices)
        if weight:
            costs = [weight * self._rules.slack(*choice) for choice in self._choices]
        use = program.variables(len(costs), upper=1, cost=costs, integer=True)

        # A running demand is never dropped: that would free nothing before the next step.
        waiting = [demand not in old for demand in offers]
        blocked = program.variables(len(offers), upper=waiting, cost=BLOCKING_WEIGHT, integer=True)
        just_one = program.rows(len(offers), lower=1, upper=1)
        program.add(just_one, blocked)
        program.add(np.repeat(just_one, [len(options) for options in offers.values()]), use)
        return use

    def _add_capacity(self, hot: Ints, old_loads: Floats) -> None:
        """(4) to (7): circuits hold their traffic, and fibres hold their circuits."""
        program = self._program
        rules = self._rules
        path_numbers = {path: k for k, path in enumerate(self._paths)}
        fibre_numbers = {fibre: k for k, fibre in enumerate(rules.routes.network.km)}
        # Each choice beside each path that it rides, and each path beside each fibre it crosses.
        riders, ridden = _columns(
            [
                (k, path_numbers[path])
                for k, (_, option) in enumerate(self._choices)
                for path in option
            ]
        )
        crossers, crossed = _columns(
            [(k, fibre_numbers[hop]) for path, k in path_numbers.items() for hop in pairwise(path)]
        )

        def carry(circuits: Ints, rates: Floats, limit: Floats) -> None:
            """On each path, the chosen rates less the circuits stay within the limit."""
            lower = limit if self._whole else -np.inf
            enough = program.rows(len(circuits), lower=lower, upper=limit)
            program.add(enough, circuits, -1)
            program.add(enough[ridden], self._use[riders], rates[riders])

        cool_or_hot = program.at_most(rules.cool_wavelengths, (hot, -rules.wavelengths))
        program.add(cool_or_hot[crossed], self._circuits[crossers])
        room_to_migrate = program.rows(len(hot), upper=rules.wavelengths)
        program.add(room_to_migrate[crossed], self._transition[crossers])

        rates = np.array([demand.rate for demand, _ in self._choices])
        carry(self._circuits, rates, limit=np.zeros_like(old_loads))
        # A demand that stays is in the old loads already.
        carry(self._transition, rates * self._moves, limit=-old_loads)

    def prefer_staying(self) -> None:
        """Of equally good routings, take one that moves few demands."""
        self._program.cost[self._use] += _MOVE_COST * self._moves

    def minimise_cards(self, reached: float) -> None:
        """Make the cards the objective, and hold the other terms at the value `reached`."""
        self._hold_objective(reached)
        program = self._program
        program.cost[:] = 0

        size = self._rules.routes.network.size
        above_diagonal = np.triu(np.ones((size, size)), 1)
        most = np.where(above_diagonal, np.inf, 0)
        ports = program.variables((size, size), upper=most, integer=True)
        ports = np.where(above_diagonal, ports, ports.T)  # Both ends of a pair need as many.

        sources, targets = _columns([(path[0], path[-1]) for path in self._paths])
        circuits = self._transition if self._rules.strict_ports else self._circuits
        enough_ports = program.at_most(0, (ports, -1))
        program.add(enough_ports[sources, targets], circuits)

        cards = program.variables(size, cost=1, integer=True)
        enough_cards = program.at_most(0, (cards, -self._rules.ports_per_card))
        program.add(enough_cards[:, None], ports)

    def _hold_objective(self, reached: float) -> None:
        """Blocking has a row of its own, since its weight would drown the other terms."""
        program = self._program
        blocking = self._costs == BLOCKING_WEIGHT
        blocked, rest = divmod(reached + _OBJECTIVE_NOISE, BLOCKING_WEIGHT)
        no_more_blocked = program.rows(1, upper=blocked)
        program.add(no_more_blocked, np.flatnonzero(blocking))
        no_worse = program.rows(1, upper=_ROW_SCALE * rest)
        program.add(no_worse, np.flatnonzero(~blocking), _ROW_SCALE * self._costs[~blocking])

    def solve(self, effort: Effort, fallback: Routing) -> tuple[Routing, bool]:
        """The best routing found, or else the fallback, and whether it is proved optimal."""
        outcome = mathopt.solve(self._program, "highs", effort)
        if outcome.values is None:
            return fallback, False
        chosen = np.flatnonzero(outcome.values[self._use] > 0.5)
        routing = dict(self._choices[k] for k in chosen)
        if outcome.bound is None:
            return routing, False
        gap = self._program.cost @ outcome.values - outcome.bound
        return routing, bool(gap < _OBJECTIVE_NOISE)


def _columns(pairs: list[tuple[int, int]]) -> Ints:
    """The firsts and the seconds of these pairs, even if there are none."""
    return np.array(pairs, dtype=np.int64).reshape(-1, 2).T
