"""The ledger and its kernels against circuits that are really built and priced by the evaluator."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from hitless import Circuit, Configuration, Flows
from hitless.engines import booking
from hitless.engines.inventory import Inventory
from hitless.engines.ledger import counts_of, new_ledger
from hitless.model.power import FLAT, HIERARCHICAL, Penalties
from hitless.model.units import TOLERANCE, circuits_for
from tests.kernels.recount import (
    built,
    check_ledger,
    circuit_cost,
    close_to,
    evaluated,
    link_states,
)
from tests.kernels.support import badly_paired, bare_step, interpreted_only, ring_step

pytestmark = interpreted_only

SIZE = 5
MOVES = 25
CARD_PER_PAIR = replace(FLAT, line_card=1.0, pairs_per_card=1)
INVENTORIES = {
    "flat": lambda: Inventory(ring_step(0)),
    "cards": lambda: Inventory(ring_step(1)),
    "few ports": lambda: Inventory(ring_step(3, ports=4)),
    "few channels": lambda: Inventory(ring_step(2, channels=3), pin_routes=True),
    "badly paired": lambda: Inventory(badly_paired(ring_step(1, ports=5))),
}


@pytest.fixture(params=INVENTORIES)
def inventory(request):
    return INVENTORIES[request.param]()


def change_loads(ledger, inventory, loads, rng):
    """Give a few links other loads, some of them twice, and return all loads."""
    loads = loads.copy()
    for link in rng.choice(np.flatnonzero(inventory.step.network.feasible), 4).tolist():
        load = rng.choice([0.0, 1.0, 3 * rng.random()])
        booking.add_load(ledger, link, load - loads.flat[link])
        booking.fit(ledger, link)
        loads.flat[link] = load
    return loads


def busy_ledger(inventory, **prices):
    ledger = new_ledger(inventory, **prices)
    rng = np.random.default_rng(0)
    loads = np.zeros((SIZE, SIZE))
    for _ in range(4):
        loads = change_loads(ledger, inventory, loads, rng)
    booking.commit(ledger)
    return ledger, loads


@pytest.mark.parametrize("whole", [0, 1, 37])
@pytest.mark.parametrize("rest", [-1e-12, 0, 0.9 * TOLERANCE, 1.1 * TOLERANCE, 0.5])
def test_a_load_needs_the_circuits_that_the_evaluator_asks_for(whole, rest):
    assert booking.needed(whole + rest) == circuits_for(np.array(whole + rest))


def test_moves_keep_the_account_and_undoing_restores_it(inventory):
    ledger = new_ledger(inventory)
    rng = np.random.default_rng(1)
    loads = np.zeros((SIZE, SIZE))
    check_ledger(ledger, inventory, loads)
    for _ in range(MOVES):
        before = link_states(ledger)
        changed = change_loads(ledger, inventory, loads, rng)
        check_ledger(ledger, inventory, changed)
        journal = ledger.journal[: ledger.totals[0].journal_length]
        assert sorted(journal) == np.flatnonzero(ledger.link["touched"]).tolist()
        if rng.random() < 0.5:
            booking.commit(ledger)
            loads = changed
        else:
            booking.roll_back(ledger)
            assert link_states(ledger) == before
        check_ledger(ledger, inventory, loads)
        assert not ledger.link["touched"].any()


@pytest.mark.parametrize(
    ("ports", "volume", "expected"),
    [
        (9, 0.0, (1, 0.2, 0)),
        (9, -0.1, (1, 0.1, 0)),
        (9, -0.2, (1, 0, 0)),
        (9, -1.2, (0, 0, 0)),
        (9, 0.1, (2, 0, 0)),
        (1, 0.1, (1, 0, 0.3)),
    ],
    ids=["the same", "less", "just full", "empty", "more", "more without a port"],
)
def test_a_loan_shrinks_with_the_load_and_ends_if_the_load_outgrows_it(ports, volume, expected):
    inventory = Inventory(bare_step({(0, 1): 1.0}, ports=ports))
    loads = inventory.demands.copy()
    ledger = new_ledger(inventory)
    booking.start_from(ledger, loads)
    cost = booking.total_cost(ledger)
    booking.touch(ledger, 1)
    booking.set_borrowed(ledger, 1, 0.3)
    assert booking.spare(ledger, 1) == close_to(0.3)
    assert booking.total_cost(ledger) == cost
    booking.book_loads(ledger, np.array([1]), np.array([0.2]))
    loads[0, 1] += 0.2
    before = link_states(ledger)

    booking.add_load(ledger, 1, volume)
    booking.fit(ledger, 1)
    link = ledger.link[1]
    assert (link.circuits, link.borrowed, link.excess) == close_to(expected)
    check_ledger(ledger, inventory, loads + volume * (loads > 0))
    booking.roll_back(ledger)
    assert link_states(ledger) == before
    check_ledger(ledger, inventory, loads)


def test_previous_circuits_on_different_pairs_do_not_share_them():
    inventory = INVENTORIES["badly paired"]()
    for there, back in product(range(4), repeat=2):
        loads = Flows.of([((0, 1), there), ((1, 0), back)]).loads(SIZE)
        ledger = new_ledger(inventory)
        booking.start_from(ledger, loads)
        assert (counts_of(ledger) == loads).all()
        check_ledger(ledger, inventory, loads)


def test_undoing_passes_no_nodes_ports_on_the_way():
    """The link that gets its circuits back comes first in the journal."""
    inventory = Inventory(bare_step({(0, 1): 3.0}, ports=3))
    ledger = new_ledger(inventory)
    booking.start_from(ledger, inventory.demands)
    for link, volume in [(1, -3.0), (2, 3.0)]:
        booking.add_load(ledger, link, volume)
        booking.fit(ledger, link)
    booking.roll_back(ledger)
    check_ledger(ledger, inventory, inventory.demands)


def test_room_is_the_most_circuits_that_can_be_built(inventory):
    ledger, _ = busy_ledger(inventory)
    for link in range(SIZE**2):
        counts = counts_of(ledger)
        counts.flat[link] = booking.room(ledger, link)
        assert built(inventory, counts) is not None
        counts.flat[link] += 1
        assert built(inventory, counts) is None


def test_the_guards_circuits_keep_their_ports_while_they_are_off():
    guard = Configuration(frozenset(Circuit((0, 1), pair, pair) for pair in (0, 1)), Flows.of())
    ledger = new_ledger(Inventory(bare_step({}, ports=3, reserve=guard)))
    assert [booking.room(ledger, link) for link in (1, 2, SIZE)] == [3, 1, 3]


def test_the_total_cost_is_the_evaluators_plus_the_first_hops(inventory):
    ledger, loads = busy_ledger(inventory)
    direct = Flows.of((pair, load) for pair, load in np.ndenumerate(loads) if load)
    step = replace(inventory.step, demands=loads)
    cost = evaluated(Inventory(step), counts_of(ledger), direct).cost
    assert booking.total_cost(ledger) == close_to(cost + step.power.transit * loads.sum())


def test_guidance_is_booked_apart_from_the_cost():
    inventory = INVENTORIES["cards"]()
    ledger, loads = busy_ledger(inventory, guide=np.square)
    pairs = ledger.node["pairs"]
    check_ledger(ledger, inventory, loads)
    assert ledger.totals[0].guidance == close_to(sum(pairs**2 - HIERARCHICAL.node_power(pairs)))


def test_the_last_port_goes_to_the_link_of_fewer_fibre_hops_until_it_is_idle():
    inventory = Inventory(bare_step({(0, 2): 0.5, (0, 4): 0.5}, ports=1))
    ledger = new_ledger(inventory)
    booking.start_from(ledger, inventory.demands)
    assert np.argwhere(counts_of(ledger)).tolist() == [[0, 4]]
    assert booking.spare(ledger, 2) == -0.5

    booking.book_loads(ledger, np.array([4, 2]), np.array([-0.5, 0.0]))
    assert np.argwhere(counts_of(ledger)).tolist() == [[0, 2]]
    assert booking.spare(ledger, 2) == 0.5
    assert ledger.totals[0].overloaded == 0


def test_previous_circuits_that_are_kept_stay_lit_when_their_traffic_goes(inventory):
    ledger = new_ledger(inventory)
    booking.keep_previous(ledger)
    links = np.flatnonzero(inventory.previous)
    for volume in (2.5, -2.5):
        booking.book_loads(ledger, links, np.full(len(links), volume))
    assert (counts_of(ledger) == inventory.previous).all()


def check_fitted_counts(previous_back, volume, power, change):
    """From two previous circuits 0->1 and some back, `fitted_counts` keeps the cheapest choice."""
    flows = {(0, 1): volume}
    previous = {Circuit((0, 1), pair, pair) for pair in range(2)}
    previous |= {Circuit((1, 0), pair, pair) for pair in range(previous_back)}
    step = bare_step(flows, power=power, penalties=Penalties(change=change))
    inventory = Inventory(replace(step, previous=frozenset(previous)))
    costs = []
    for there, back in product(range(int(volume > 0), 3), range(3)):
        counts = np.zeros((SIZE, SIZE), dtype=np.int64)
        counts[0, 1] = there
        counts[1, 0] = back
        costs.append(circuit_cost(inventory, counts))
    fitted = booking.fitted_counts(inventory, Flows.of(flows.items()))
    assert fitted[0, 1] >= volume
    assert circuit_cost(inventory, fitted) == close_to(min(costs))


@pytest.mark.parametrize("previous_back", [0, 1, 2])
@pytest.mark.parametrize("volume", [0.0, 0.5])
@pytest.mark.parametrize("change", [1.0, 2.5, 3.5, 6.0])
def test_fitted_counts_are_the_cheapest_that_carry_the_flows(previous_back, volume, change):
    """At a change price of 3.5, two opposite circuits pay for their cards, but one does not."""
    check_fitted_counts(previous_back, volume, CARD_PER_PAIR, change)


def test_fitted_counts_keep_no_circuit_that_only_its_reverse_pays_for():
    check_fitted_counts(1, 0.5, CARD_PER_PAIR, 3.5)
