"""The annealing loop over sets of virtual links.

A state is a set of active links. Every demand takes a fewest-hop path over them, and each link gets
the circuits that its load needs. A move removes one active link or adds one other, with equal
chance, and is accepted by the Metropolis rule. The temperature falls after each stage of moves. The
run ends when the cost has not fallen for a long time, or has hardly varied.

Invariant: between moves, the routing and the ledger describe the active links, and the best state
so far is saved. A state without blocking beats any with it; otherwise the cost decides.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hitless.engines.anneal.routing import (
    Paths,
    Routing,
    add_link,
    begin,
    copy_path,
    flows_of,
    new_routing,
    no_paths,
    remove_link,
    route_all,
    set_active,
    undo,
    widened,
)
from hitless.engines.booking import SAME_COST, commit, fit, needed, roll_back, total_cost, touch
from hitless.engines.compiling import inline, inner, kernel
from hitless.engines.ledger import Ledger
from hitless.engines.records import Record, Rows, as_table
from hitless.engines.references import by_reference
from hitless.model.flows import Flows
from hitless.model.units import Bools, Floats, Ints

DRAWS_PER_MOVE = 3
"""A move's random numbers pick its kind, pick its link, and decide whether it is accepted."""
_REMOVAL_CHANCE = 0.5
_MOST_NODES_OF_SHORT_SCHEDULE = 22


@dataclass(frozen=True)
class Schedule:
    """The published cooling and stopping rules."""

    max_moves: int
    """A stage ends after this many moves,"""
    max_accepted: int
    """or after this many accepted ones."""
    patience: int
    """The run ends after this many moves in a row that did not lower the cost."""
    temperature: float = 2.0
    """That of the first stage, in the power model's unit."""
    cooling: float = 0.95
    """Each stage's temperature over that of the stage before."""
    flat_span: float = 0.001
    """It also ends if the cost varies by less than this share in a span of `patience` moves."""

    @classmethod
    def for_size(cls, nodes: int) -> "Schedule":
        """The published schedule for a network of so many nodes."""
        if nodes <= _MOST_NODES_OF_SHORT_SCHEDULE:
            return cls(max_moves=1000, max_accepted=50, patience=2000)
        return cls(max_moves=2000, max_accepted=500, patience=8000)


class State(Record):
    """Where a run stands. Costs and the temperature are in the power model's unit."""

    active: int
    """The number of active links."""
    cost: float
    """The present state's cost."""
    temperature: float
    """That of this stage."""
    moves: int
    """The moves made so far, accepted or not."""
    stage_moves: int
    """Those of this stage."""
    stage_accepted: int
    """Those of this stage that were accepted."""
    since_fall: int
    """The moves since the last that lowered the cost."""
    span_low: float
    """The lowest cost in this span of `Schedule.patience` moves."""
    span_high: float
    """The highest cost in it."""
    done: bool
    """Whether the schedule has ended."""
    best_blocks: bool
    """Whether the best state has an overloaded link or a demand without a path."""
    best_cost: float
    """The best state's cost."""
    best_active: int
    """The number of its links."""
    stale: int
    """The number of entries in `_Search.stale_pairs`."""


class _Search(NamedTuple):
    """Everything that a move reads and changes."""

    ledger: Ledger
    """The links' loads and circuits, and their cost."""
    routing: Routing
    """The paths over the active links."""
    schedule: Rows[Schedule]
    """One row."""
    state: Rows[State]
    """One row."""
    offered: float
    """The sum of all demands, in circuit equivalents."""
    links: Ints
    """The links that may be active, with the active ones first."""
    best_links: Ints
    """The best state's active links, followed by entries without meaning."""
    best_paths: Paths
    """Its paths, by pair."""
    stale_pairs: Ints
    """The pairs whose path has changed since the best state."""
    is_stale: Bools
    """By pair: whether `stale_pairs` lists it."""
    short_links: Ints
    """Scratch: the sort keys of the links that need more circuits."""


class Annealing:
    """One run of the annealer from the `active` links, advanced by batches of random numbers."""

    def __init__(self, ledger: Ledger, demands: Floats, active: Bools, schedule: Schedule) -> None:
        active_links = np.flatnonzero(active)
        other_links = np.flatnonzero(ledger.link["feasible"] & ~active.ravel())
        links = np.concatenate([active_links, other_links])
        state = State.table()
        state["active"] = len(active_links)
        state["temperature"] = schedule.temperature
        state["done"] = len(links) == 0
        state["best_blocks"] = True
        state["best_cost"] = math.inf
        self.state = state[0]
        """Where the run stands."""
        self._search = _Search(
            ledger=ledger,
            routing=new_routing(demands),
            schedule=as_table(schedule),
            state=state,
            offered=float(demands.sum()),
            links=links,
            best_links=links.copy(),
            best_paths=no_paths(ledger.size),
            stale_pairs=np.zeros(demands.size, dtype=np.int64),
            is_stale=np.zeros(demands.size, dtype=bool),
            short_links=np.zeros_like(links),
        )
        while not _start(self._search):
            self._widen()

    def advance(self, draws: Floats) -> None:
        """Make one move for each row of three uniform numbers, or until the schedule ends."""
        while (made := _anneal(self._search, draws)) < len(draws):
            self._widen()
            draws = draws[made:]

    def _widen(self) -> None:
        routing = self._search.routing
        self._search = self._search._replace(
            routing=routing._replace(
                paths=widened(routing.paths), old_paths=widened(routing.old_paths)
            ),
            best_paths=widened(self._search.best_paths),
        )

    def best(self) -> tuple[Ints, Flows]:
        """The best state's active links and flows."""
        search = self._search
        links = search.best_links[: self.state.best_active]
        return links, flows_of(search.routing.demand, search.best_paths)


@kernel
def _start(search: _Search) -> bool:
    """Route and price the first state. False if its paths need wider rows."""
    search = by_reference(search)
    state = search.state[0]
    for k in range(state.active):
        link = search.ledger.link[search.links[k]]
        set_active(search.routing, link.source, link.target, True)
    begin(search.routing)
    route_all(search.routing, search.ledger)
    if search.routing.tally[0].too_long:
        undo(search.routing)
        roll_back(search.ledger)
        return False
    _fit_circuits(search)
    state.cost = _cost(search)
    state.span_low = state.cost
    state.span_high = state.cost
    _keep(search)
    return True


@kernel
def _anneal(search: _Search, draws: Floats) -> int:
    """Returns the number of draws, or the row of the first whose move needs wider rows."""
    search = by_reference(search)
    state = search.state[0]
    for row in range(len(draws)):
        if state.done:
            break
        inactive = len(search.links) - state.active
        if inactive == 0 or (state.active > 0 and draws[row, 0] < _REMOVAL_CHANCE):
            place = int(draws[row, 1] * state.active)
        else:
            place = state.active + int(draws[row, 1] * inactive)
        _toggle(search, place, draws[row, 2])
        if search.routing.tally[0].too_long:
            return row
    return len(draws)


@inline
def _toggle(search: _Search, place: int, luck: float) -> None:
    """One move: remove or add the link `search.links[place]`. `luck` is a uniform number."""
    ledger = search.ledger
    routing = search.routing
    state = search.state[0]
    link = ledger.link[search.links[place]]
    was_active = place < state.active
    begin(routing)
    if was_active:
        remove_link(routing, ledger, link.source, link.target)
    else:
        add_link(routing, ledger, link.source, link.target)
    _fit_circuits(search)

    cost = _cost(search)
    rise = cost - state.cost
    accepted = rise <= SAME_COST or luck < math.exp(-rise / state.temperature)
    # Beyond the published rule, the first state without blocking is taken whatever it costs.
    if state.best_blocks and not _blocks(search):
        accepted = True
    too_long = routing.tally[0].too_long
    if accepted and not too_long:
        _change_sides(search, place)
        state.cost = cost
        _keep(search)
    else:
        set_active(routing, link.source, link.target, was_active)
        undo(routing)
        roll_back(ledger)
    if not too_long:
        _follow_schedule(search, accepted, rise < -SAME_COST)


@inline
def _change_sides(search: _Search, place: int) -> None:
    """Move an entry of `search.links` across the border between active links and the others."""
    state = search.state[0]
    if place < state.active:
        state.active -= 1
        border = state.active
    else:
        border = state.active
        state.active += 1
    moved = search.links[place]
    search.links[place] = search.links[border]
    search.links[border] = moved


@inner
def _fit_circuits(search: _Search) -> None:
    """Surplus circuits go first. Then missing ones come, on links of fewer fibre hops first."""
    ledger = search.ledger
    totals = ledger.totals[0]
    if totals.overloaded:  # This move may free the ports that an overloaded link lacks.
        for k in range(search.state[0].active):
            if ledger.link[search.links[k]].excess > 0:
                touch(ledger, search.links[k])
    links = len(ledger.link)
    short = 0
    for k in range(totals.journal_length):
        e: int = ledger.journal[k]
        link = ledger.link[e]
        if needed(link.load) <= link.circuits:
            fit(ledger, e)
        else:
            _insert_sorted(search.short_links, short, link.fibre_hops * links + e)
            short += 1
    for k in range(short):
        fit(ledger, search.short_links[k] % links)


@inline
def _insert_sorted(keys: Ints, count: int, key: int) -> None:
    """Add a key to the `count` first ones, which are in rising order."""
    place = count
    while place > 0 and keys[place - 1] > key:
        keys[place] = keys[place - 1]
        place -= 1
    keys[place] = key


@inline
def _cost(search: _Search) -> float:
    """The evaluator's cost of the present state."""
    prices = search.ledger.prices[0]
    tally = search.routing.tally[0]
    # Without unrouted demands, their running sum holds only rounding.
    lost = tally.unrouted_volume if tally.unrouted else 0.0
    first_hops = prices.transit * (search.offered - lost)
    routed = total_cost(search.ledger) - first_hops
    return routed + prices.unroutable_demand * tally.unrouted + prices.blocked_traffic * lost


@inline
def _blocks(search: _Search) -> bool:
    return search.ledger.totals[0].overloaded > 0 or search.routing.tally[0].unrouted > 0


@inner
def _keep(search: _Search) -> None:
    """Commit a move, and save the state if it is the best so far."""
    state = search.state[0]
    routing = search.routing
    commit(search.ledger)
    for row in range(routing.tally[0].rerouted):
        pair = routing.rerouted[row]
        if not search.is_stale[pair]:
            search.is_stale[pair] = True
            search.stale_pairs[state.stale] = pair
            state.stale += 1
    blocks = _blocks(search)
    no_cheaper = state.cost >= state.best_cost - SAME_COST
    if blocks > state.best_blocks or (blocks == state.best_blocks and no_cheaper):
        return

    state.best_blocks = blocks
    state.best_cost = state.cost
    state.best_active = state.active
    for k in range(state.active):
        search.best_links[k] = search.links[k]
    for row in range(state.stale):
        pair = search.stale_pairs[row]
        search.is_stale[pair] = False
        copy_path(routing.paths, pair, search.best_paths, pair)
    state.stale = 0


@inline
def _follow_schedule(search: _Search, accepted: bool, fell: bool) -> None:
    """Count a move, and end the stage or the run if it is time. `fell`: it lowered the cost."""
    schedule = search.schedule[0]
    state = search.state[0]
    state.moves += 1
    state.stage_moves += 1
    state.stage_accepted += accepted
    if state.stage_moves >= schedule.max_moves or state.stage_accepted >= schedule.max_accepted:
        state.temperature *= schedule.cooling
        state.stage_moves = 0
        state.stage_accepted = 0

    state.since_fall = 0 if fell else state.since_fall + 1
    state.done = state.since_fall >= schedule.patience

    state.span_low = min(state.span_low, state.cost)
    state.span_high = max(state.span_high, state.cost)
    if state.moves % schedule.patience == 0:
        if state.span_high - state.span_low < schedule.flat_span * state.span_low:
            state.done = True
        state.span_low = state.cost
        state.span_high = state.cost
