"""The annealing loop over sets of virtual links."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hitless.engines.anneal.routing import (
    NO_PATH,
    Routing,
    add_link,
    begin,
    flows_of,
    new_routing,
    remove_link,
    reroute,
    start_search,
    undo,
)
from hitless.engines.bitsets import put
from hitless.engines.compiling import Table, inline, inner, kernel, table
from hitless.engines.ledger import Ledger, commit, fit, needed, roll_back, total_cost, touch
from hitless.model.flows import Flows
from hitless.model.units import Bools, Floats, Ints

SAME = 1e-9
"""Costs this close are equal: the rest is rounding."""


@dataclass(frozen=True)
class Schedule:
    """The published cooling and stopping rules."""

    max_moves: int
    max_accepted: int
    patience: int
    temperature: float = 2.0
    cooling: float = 0.95
    flat_span: float = 0.001

    @classmethod
    def for_size(cls, nodes: int) -> "Schedule":
        return cls(1000, 50, 2000) if nodes <= 22 else cls(2000, 500, 8000)


class _Search(NamedTuple):
    links: Ints
    """The feasible links, the active ones first."""
    waiting: Ints
    state: Table
    stale: Bools
    """Whether a pair's path has changed since the best state; `stale_pairs` lists those."""
    stale_pairs: Ints
    best_links: Ints
    best_hops: Table
    best_path: Table


class Annealing:
    """One run of the annealer, advanced by batches of random numbers."""

    def __init__(self, ledger: Ledger, demands: Floats, active: Bools, schedule: Schedule) -> None:
        self.ledger, self.routing = ledger, new_routing(demands)
        feasible, chosen = ledger.link["feasible"], active.ravel()
        links = np.concatenate([np.flatnonzero(chosen), np.flatnonzero(feasible & ~chosen)])
        state = table(
            1,
            max_moves="i8", max_accepted="i8", patience="i8", temperature="f8", cooling="f8", flat_span="f8",
            offered="f8", active="i8", cost="f8", moves="i8", stage_moves="i8", stage_accepted="i8",
            since_fall="i8", block_low="f8", block_high="f8", done="?",
            best_cost="f8", best_blocks="?", best_active="i8", stale="i8",
        )  # fmt: skip
        for name, value in vars(schedule).items():
            state[name] = value
        state["offered"], state["active"], state["done"] = (
            demands.sum(),
            chosen.sum(),
            not len(links),
        )
        pairs = demands.size
        self._search = _Search(
            links, np.zeros_like(links), state, np.zeros(pairs, dtype=bool), np.zeros(pairs, dtype=np.int64),
            links.copy(), self.routing.hops.copy(), self.routing.path.copy(),
        )  # fmt: skip
        self.state = state[0]
        _start(self._search, self.routing, ledger)

    def advance(self, draws: Floats) -> None:
        """Make one move for each row of three uniform numbers, or until the schedule ends."""
        _anneal(self._search, self.routing, self.ledger, draws)

    def best(self) -> tuple[Ints, Flows]:
        """The best state's active links and flows."""
        search = self._search
        flows = flows_of(self.routing.demand, search.best_hops, search.best_path)
        return search.best_links[: self.state["best_active"]], flows


@kernel
def _start(search: _Search, routing: Routing, ledger: Ledger) -> None:
    state = search.state[0]
    for k in range(state.active):
        link = ledger.link[search.links[k]]
        put(routing.outgoing, link.source, link.target, True)
    for s in range(ledger.size):
        start_search(routing, s)
        expanded, reached = 0, 1
        for t in range(ledger.size):
            if t != s:
                expanded, reached = reroute(routing, ledger, s, t, expanded, reached)
    state.cost = state.block_low = state.block_high = _price(search, routing, ledger)
    state.best_cost, state.best_blocks = math.inf, True
    _keep(search, routing, ledger)


@kernel
def _anneal(search: _Search, routing: Routing, ledger: Ledger, draws: Floats) -> None:
    state, links = search.state[0], search.links
    for row in range(len(draws)):
        if state.done:
            return
        removing = state.active == len(links) or (state.active > 0 and draws[row, 0] < 0.5)
        first, choices = (
            (0, state.active) if removing else (state.active, len(links) - state.active)
        )
        k = first + int(draws[row, 1] * choices)
        link = ledger.link[links[k]]
        u, v = int(link.source), int(link.target)
        begin(routing)
        if removing:
            remove_link(routing, ledger, u, v)
        else:
            add_link(routing, ledger, u, v)
        cost = _price(search, routing, ledger)
        rise = cost - state.cost
        accepted = rise <= SAME or draws[row, 2] < math.exp(-rise / state.temperature)
        # Ours: the first state without blocking is taken, whatever it costs.
        accepted |= state.best_blocks and ledger.book[0].overloaded + routing.state[0].unrouted == 0
        if accepted:
            border = state.active - 1 if removing else state.active
            links[k], links[border] = links[border], links[k]
            state.active += -1 if removing else 1
            state.cost = cost
            _keep(search, routing, ledger)
        else:
            put(routing.outgoing, u, v, removing)
            undo(routing)
            roll_back(ledger)
        _follow_schedule(search, accepted, rise < -SAME)


@inner
def _price(search: _Search, routing: Routing, ledger: Ledger) -> float:
    """Fit the circuits to the new loads: surplus ones go, then missing ones come, fewest fibre hops first."""
    book, unrouted = ledger.book[0], routing.state[0]
    if book.overloaded:
        for k in range(search.state[0].active):
            if ledger.link[search.links[k]].excess > 0:
                touch(ledger, search.links[k])
    cells, waiting = ledger.size * ledger.size, 0
    for k in range(book.touched):
        e = ledger.journal[k]
        if needed(ledger.link[e].load) <= ledger.link[e].count:
            fit(ledger, e)
            continue
        key, place = ledger.link[e].fibre_hops * cells + e, waiting
        while place > 0 and search.waiting[place - 1] > key:
            search.waiting[place], place = search.waiting[place - 1], place - 1
        search.waiting[place], waiting = key, waiting + 1
    for k in range(waiting):
        fit(ledger, search.waiting[k] % cells)
    lost = unrouted.unrouted_volume if unrouted.unrouted else 0.0
    first_hops = book.transit * (search.state[0].offered - lost)
    return float(
        total_cost(ledger)
        - first_hops
        + book.unroutable * unrouted.unrouted
        + book.blocked_traffic * lost
    )


@inner
def _keep(search: _Search, routing: Routing, ledger: Ledger) -> None:
    """Commit a move, and remember the state if it is the best so far."""
    state = search.state[0]
    commit(ledger)
    for row in range(routing.state[0].saved):
        pair = routing.saved_pair[row]
        if not search.stale[pair]:
            search.stale[pair], search.stale_pairs[state.stale] = True, pair
            state.stale += 1
    blocks = ledger.book[0].overloaded + routing.state[0].unrouted > 0
    if blocks > state.best_blocks or (
        blocks == state.best_blocks and state.cost >= state.best_cost - SAME
    ):
        return
    state.best_cost, state.best_blocks, state.best_active = state.cost, blocks, state.active
    for k in range(state.active):
        search.best_links[k] = search.links[k]
    for row in range(state.stale):
        pair = search.stale_pairs[row]
        search.stale[pair], search.best_hops[pair] = False, routing.hops[pair]
        if routing.hops[pair] != NO_PATH:
            for k in range(routing.hops[pair] + 1):
                search.best_path[pair, k] = routing.path[pair, k]
    state.stale = 0


@inline
def _follow_schedule(search: _Search, accepted: bool, fell: bool) -> None:
    state = search.state[0]
    state.moves += 1
    state.stage_moves += 1
    state.stage_accepted += accepted
    if state.stage_moves >= state.max_moves or state.stage_accepted >= state.max_accepted:
        state.temperature *= state.cooling
        state.stage_moves = state.stage_accepted = 0
    state.since_fall = 0 if fell else state.since_fall + 1
    state.block_low, state.block_high = (
        min(state.block_low, state.cost),
        max(state.block_high, state.cost),
    )
    state.done = state.since_fall >= state.patience
    if state.moves % state.patience == 0:
        state.done |= state.block_high - state.block_low < state.flat_span * state.block_low
        state.block_low = state.block_high = state.cost
