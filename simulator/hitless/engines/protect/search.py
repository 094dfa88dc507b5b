"""One chain of the protected search: its start, its cooling, and its best answer."""

import math
import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.engines.protect.building import built
from hitless.engines.protect.moves import anneal, begin
from hitless.engines.protect.paths import flows_in, route_everywhere, shorten
from hitless.engines.protect.state import INTACT
from hitless.engines.protect.tables import Layout
from hitless.engines.protect.tuning import Tuning
from hitless.model.configuration import Configuration
from hitless.model.flows import Flows
from hitless.model.units import Bools, Ints

_SLICES = 40
"""A cooling goes through this many temperatures. With a time limit, slices of that size go on."""
_FADING_FROM = 0.8
"""From this share of a cooling on, the guidance fades away, and the true cost is left."""
_MOST_NODES_WATCHED = 10
"""Up to this size, every new best state is kept. Beyond, that would take longer than the search,
so only the ends of the slices are looked at, from where the guidance fades."""
_LEAST_GAIN = 1e-6
"""A state must cost this much less than the best one, to replace it."""
_TIDY_ROUNDS = 3
"""How often the intact routing is shortened, before it is kept."""


class Rank(NamedTuple):
    """How good a state is. Lower is better."""

    overloads: bool
    """Whether the intact network has excess."""
    unprotected: bool
    """Whether any situation has."""
    cost: float
    """With the price of that excess."""


class Found(NamedTuple):
    """A state that is worth keeping."""

    rank: Rank
    counts: Ints
    """The lit circuits of each candidate."""
    routings: list[Flows]
    """Each situation's paths."""


class Chain:
    """Anneals from the circuits and flows of `start`, after adding the circuits that they lack."""

    def __init__(self, layout: Layout, start: Configuration, tuning: Tuning, seed: int) -> None:
        self._tuning = tuning
        self.state = layout.new_state(tuning, seed)
        route_everywhere(self.state, start.flows.scaled_to(layout.step.demands))
        begin(self.state, layout.rows_of(start.circuits))
        self.best = self._found(self._rank(anneal(self.state, 0.0, 0, 0.0)))
        """The best state so far."""

    def _rank(self, penalty: float) -> Rank:
        overloads = bool(self.state.situations[INTACT].excess)
        return Rank(overloads, penalty > 0, self.state.totals[0].cost + penalty)

    def _found(self, rank: Rank) -> Found:
        state = self.state
        for _ in range(_TIDY_ROUNDS):
            shorten(state, INTACT)
        routings = [flows_in(state, k) for k in range(len(state.situations))]
        return Found(rank, state.candidates["count"].astype(np.int64), routings)

    def advance(self, work: int, progress: float) -> None:
        """Do this much work at one point of a cooling, which goes from 0 to 1."""
        tuning = self._tuning
        totals = self.state.totals[0]
        cooled = (tuning.last_temperature / tuning.first_temperature) ** progress
        temperature = totals.scale * tuning.first_temperature * cooled
        totals.guidance_weight = min(1.0, (1 - progress) / (1 - _FADING_FROM))
        watched = self.state.size <= _MOST_NODES_WATCHED
        end = totals.work + work
        aim = self.best.rank.cost - _LEAST_GAIN if watched else -math.inf
        while totals.work < end:
            rank = self._rank(anneal(self.state, temperature, end, aim))
            better = rank._replace(cost=rank.cost + _LEAST_GAIN) < self.best.rank
            if better and (watched or progress >= _FADING_FROM):
                self.best = self._found(rank)
            aim = min(aim, rank.cost - _LEAST_GAIN)

    def cool(self, work: int, deadline: Deadline, stop: threading.Event) -> None:
        """Cool once: with this much work or, if there is a deadline, until then."""
        for progress in _schedule(deadline):
            if stop.is_set():
                return
            self.advance(work // _SLICES, progress)


def _schedule(deadline: Deadline) -> Iterator[float]:
    """The progress at which each slice begins."""
    if not deadline.timed:
        yield from np.linspace(0, 1, _SLICES).tolist()
        return
    while not deadline.passed:
        yield deadline.progress
    yield 1.0


def _over_feasible_links(flows: Flows, feasible: Bools) -> Flows:
    """Without the paths that the search has parked on a link that can have no circuit."""
    owners, tails, heads = flows.hops
    parked = set(owners[~feasible[tails, heads]].tolist())
    if not parked:
        return flows
    return Flows.of(flow for number, flow in enumerate(flows) if number not in parked)


def configuration_of(layout: Layout, found: Found) -> Configuration:
    """A state's circuits on ports, with its flows and its backups."""
    feasible = layout.step.network.feasible
    flows, *backups = (_over_feasible_links(routing, feasible) for routing in found.routings)
    circuits = built(layout.inventory, *layout.chosen(found.counts))
    return Configuration(circuits, flows, dict(zip(layout.demands_after, backups, strict=True)))
