"""`anneal`'s loop against the evaluator, the Metropolis rule and the published schedule."""

import math
from dataclasses import replace

import numpy as np
import pytest

from hitless.engines.anneal import routing as routes
from hitless.engines.anneal.routing import flows_of
from hitless.engines.anneal.search import DRAWS_PER_MOVE, Annealing, Schedule
from hitless.engines.inventory import Inventory
from hitless.engines.ledger import counts_of, new_ledger
from hitless.model.network import Hardware, Network
from hitless.model.power import Penalties
from tests.kernels.recount import ROUNDING, check_ledger, close_to, evaluated, link_states
from tests.kernels.support import bare_step, interpreted_only, members, ring_step

pytestmark = interpreted_only

SIZE = 5
MOVES = 60
ENDLESS = Schedule(max_moves=10**6, max_accepted=10**6, patience=10**6)
REMOVE = 0.0
ADD = 0.9
"""These two are a move's first random number."""
LUCKY = 0.0
UNLUCKY = 1 - 1e-12
"""These two are its last."""


class Case:
    """A run, by default from the links along the fibres."""

    def __init__(self, step, active=None, schedule=ENDLESS):
        self.inventory = Inventory(step)
        self.ledger = new_ledger(self.inventory)
        if active is None:
            active = step.network.fibre_hops == 1
        self.run = Annealing(self.ledger, self.inventory.demands, active, schedule)
        self.state = self.run.state
        self.routing = self.run._search.routing

    def move(self, *draws):
        self.run.advance(np.array([draws]))

    def active(self):
        neighbours = members(self.routing.tree.neighbours)
        return {tail * SIZE + head for tail, heads in enumerate(neighbours) for head in heads}

    def flows(self):
        return flows_of(self.routing.demand, self.routing.paths)

    def rank(self):
        found = evaluated(self.inventory, counts_of(self.ledger), self.flows())
        return found.blocks, found.cost


def only(*hops):
    active = np.zeros((SIZE, SIZE), dtype=bool)
    for hop in hops:
        active[hop] = True
    return active


@pytest.mark.parametrize(("seed", "ports"), [(0, 9), (1, 9), (2, 3), (3, 4)])
def test_each_state_costs_what_the_evaluator_says_and_the_best_is_saved(seed, ports):
    step = ring_step(seed, ports=ports)
    case = Case(step, Inventory(step).previous > 0)
    passed = [(case.rank(), case.active(), dict(case.flows()))]
    for draws in np.random.default_rng(seed).random((MOVES, DRAWS_PER_MOVE)):
        before = link_states(case.ledger)
        case.move(*draws)
        rank = case.rank()
        check_ledger(case.ledger, case.inventory, case.flows().loads(SIZE))
        assert case.state.cost == close_to(rank[1])
        assert set(case.run._search.links[: case.state.active]) == case.active()
        if case.active() == passed[-1][1]:
            assert link_states(case.ledger) == before
        passed.append((rank, case.active(), dict(case.flows())))

    blocks, cost = min(rank for rank, _, _ in passed)
    links, flows = case.run.best()
    assert cost < passed[0][0][1]
    assert (case.state.best_blocks, case.state.best_cost) == (blocks, close_to(cost))
    assert ((blocks, close_to(cost)), set(links), dict(flows)) in passed


@pytest.mark.parametrize(("factor", "accepted"), [(0.999, True), (1.001, False)])
def test_a_rise_is_accepted_with_the_metropolis_chance(factor, accepted):
    """Without the link 0->2, its demand takes two new circuits instead of one."""
    step = bare_step({(0, 2): 0.5})
    rise = step.power.circuit + step.penalties.change + 0.5 * step.power.transit
    case = Case(step, only((0, 1), (0, 2), (1, 2)))
    case.move(REMOVE, 0.5, factor * math.exp(-rise / ENDLESS.temperature))
    assert dict(case.flows()) == {(0, 1, 2) if accepted else (0, 2): 0.5}


def test_the_first_state_without_blocking_is_taken_whatever_it_costs():
    free_blocking = Penalties(blocked_traffic=0.0, unroutable_demand=0.0)
    case = Case(bare_step({(0, 1): 0.5}, penalties=free_blocking), only())
    assert case.state.cost == 0
    case.move(REMOVE, 0.0, UNLUCKY)  # With nothing to remove, it adds the first link.
    assert dict(case.run.best()[1]) == {(0, 1): 0.5}

    case.move(REMOVE, 0.0, UNLUCKY)
    assert case.state.cost == close_to(0)
    assert dict(case.run.best()[1]) == {(0, 1): 0.5}


def test_with_every_link_active_a_move_removes_one():
    step = bare_step({(0, 1): 0.5})
    case = Case(step, step.network.feasible)
    before = case.active()
    case.move(ADD, 0.99, LUCKY)
    assert before - case.active() == {max(before)}


def test_the_last_port_goes_to_the_link_of_fewer_fibre_hops_and_then_to_the_overloaded_one():
    case = Case(bare_step({(0, 2): 0.9, (0, 4): 0.1}, ports=1), only((0, 2), (0, 4)))
    assert np.argwhere(counts_of(case.ledger)).tolist() == [[0, 4]]
    case.move(REMOVE, 0.99, LUCKY)
    assert np.argwhere(counts_of(case.ledger)).tolist() == [[0, 2]]


def test_a_network_without_links_needs_no_move():
    apart = {"network": Network(tuple("ABCDE"), ()), "hardware": Hardware((9,) * SIZE, ())}
    case = Case(bare_step({(0, 1): 0.5}, **apart))
    case.move(ADD, 0.5, LUCKY)
    assert case.state.moves == 0
    assert case.state.cost == close_to(case.rank()[1])


def history(schedule):
    """The finished run, its costs from the start on, and whether each move was accepted."""
    case = Case(ring_step(0), schedule=schedule)
    costs = [case.state.cost]
    accepted = []
    for draws in np.random.default_rng(0).random((5 * MOVES, DRAWS_PER_MOVE)):
        before = case.active()
        was_done = case.state.done
        case.move(*draws)
        if not was_done:
            costs.append(case.state.cost)
            accepted.append(case.active() != before)
    assert case.state.moves == len(accepted)
    return case, np.array(costs), accepted


def test_a_stage_ends_after_its_moves():
    case, _, accepted = history(replace(ENDLESS, max_moves=7))
    stages = len(accepted) // 7
    assert case.state.temperature == close_to(ENDLESS.temperature * ENDLESS.cooling**stages)


def test_a_stage_ends_after_its_accepted_moves():
    case, _, accepted = history(replace(ENDLESS, max_accepted=7))
    stages = sum(accepted) // 7
    assert case.state.temperature == close_to(ENDLESS.temperature * ENDLESS.cooling**stages)


def test_a_run_ends_when_the_cost_has_not_fallen_for_long():
    patience = 12
    _, costs, _ = history(replace(ENDLESS, patience=patience, flat_span=0.0))
    falls = np.diff(costs) < -ROUNDING
    story = "".join("v" if fell else "-" for fell in falls)
    assert "v" in story
    assert story.index("-" * patience) == len(story) - patience


def test_a_run_ends_after_the_first_span_in_which_the_cost_hardly_varies():
    patience = 20
    flat_span = 0.1
    _, costs, _ = history(replace(ENDLESS, patience=patience, flat_span=flat_span))
    spans = np.lib.stride_tricks.sliding_window_view(costs, patience + 1)[::patience]
    *earlier, last = np.ptp(spans, axis=1) / spans.min(axis=1)
    assert len(costs) == len(spans) * patience + 1
    assert last < flat_span <= min(earlier)


@pytest.mark.parametrize("from_fibres", [False, True])
def test_rows_that_grow_with_the_paths_change_no_result(monkeypatch, from_fibres):
    inventory = Inventory(ring_step(3, 9))
    start = (inventory.step.network.fibre_hops == 1) & from_fibres
    draws = np.random.default_rng(0).random((60, 3))

    def annealed(width):
        monkeypatch.setattr(routes, "_FIRST_WIDTH", width)
        run = Annealing(new_ledger(inventory), inventory.demands, start, Schedule.for_size(9))
        run.advance(draws)
        links, flows = run.best()
        assert max(flows.lengths) > 2
        return links.tolist(), dict(flows), run.state.moves

    assert annealed(2) == annealed(9)
