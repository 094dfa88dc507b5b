"""`groom`'s searches for a path against networkx, and its prices against the evaluator."""

import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest

from hitless import Circuit
from hitless.engines.groom.board import FEEDERS, NO_LINK, REACHED
from hitless.engines.groom.moving import lift
from hitless.engines.groom.paths import cheapest_path, opening_price, within_limit
from hitless.engines.groom.spare import bridge, mark_feeders, note_spare, spare_path
from hitless.engines.groom.tuning import Tuning
from hitless.model.power import HIERARCHICAL
from tests.kernels.grooming import SIZE, SLIVER, Case, link
from tests.kernels.recount import circuit_cost, close_to
from tests.kernels.support import FAR_KM, NEAR_KM, interpreted_only, members, wraps_round

pytestmark = interpreted_only

TRUE_PRICES = {"price_noise": 0.0, "pair_weight": 1.0, "smoothing": 0.0}
"""With this tuning, a circuit costs the search what it costs the evaluator."""


def graph_of(matrix):
    return nx.from_numpy_array(matrix, create_using=nx.DiGraph)


def added_cost(case, hop):
    """The evaluator's price of one more circuit, but never below 0."""
    more = case.counts()
    more[hop] += 1
    added = circuit_cost(case.inventory, more) - circuit_cost(case.inventory, case.counts())
    return max(added, 0)


@wraps_round
@pytest.mark.parametrize("size", [8, 70], ids=["one word", "two words"])
def test_searches_over_spare_capacity_find_what_networkx_does(size):
    rng = np.random.default_rng(size)
    hops = [tuple(rng.choice(size, 2, replace=False).tolist()) for _ in range(3 * size)]
    volumes = [0.3, 0.6, 1.5, 0.9, 1.0, 1 - SLIVER / 2]
    case = Case.of({hop: rng.choice(volumes) for hop in hops}, size, ports=40)
    board = case.board
    graph = graph_of(case.spare() > SLIVER)
    lengths = set()
    for _ in range(60):
        source, target = rng.choice(size, 2, replace=False).tolist()
        length = spare_path(board, source, target, 0.5)
        lengths.add(length)
        if nx.has_path(graph, source, target):
            assert list(case.found_path(length)) in nx.all_shortest_paths(graph, source, target)
            continue
        assert length == 0
        mark_feeders(board, target)
        reached = nx.descendants(graph, source) | {source}
        feeders = nx.ancestors(graph, target) | {target}
        assert members(board.marks)[REACHED] == reached
        assert members(board.marks)[FEEDERS] == feeders
        bridges = {tail * size + head for tail, head in hops if tail in reached and head in feeders}
        assert bridge(board, target) in (bridges or {NO_LINK})
    assert lengths >= {0, 1, 2, 3}


def test_each_full_link_that_alone_is_in_the_way_is_as_likely_to_be_the_bridge():
    """The way over 3 and 4 has two full links."""
    full = dict.fromkeys([(0, 5), (1, 5), (1, 2), (0, 3), (3, 4), (4, 0)], 1.0)
    board = Case.of(full | {(0, 1): 0.5, (2, 5): 0.5, (4, 5): 0.5}).board
    assert not spare_path(board, 0, 5, 0.1)
    drawn = Counter(divmod(bridge(board, 5), SIZE) for _ in range(300))
    assert drawn == pytest.approx(dict.fromkeys([(0, 5), (1, 5), (1, 2)], 100), abs=25)


@pytest.mark.parametrize(("volume", "middles"), [(0.9, {3}), (0.3, {2, 3}), (0.05, {1, 2, 3})])
def test_a_spare_path_is_any_that_takes_the_whole_volume_or_else_the_widest(volume, middles):
    """The ways from 0 to 4 over 1, 2 and 3 have 0.1, 0.4 and 0.6 to spare."""
    case = Case.of({(0, 1): 0.9, (1, 4): 0.1, (0, 2): 0.1, (2, 4): 0.6, (0, 3, 4): 0.4})
    paths = {case.found_path(spare_path(case.board, 0, 4, volume)) for _ in range(30)}
    assert paths == {(0, middle, 4) for middle in middles}


@pytest.mark.parametrize("name", ["flat", "cards", "few ports", "few channels"])
def test_opening_a_circuit_costs_what_the_evaluator_adds(name):
    case = Case.named(name, **TRUE_PRICES)
    for hop in permutations(range(SIZE), 2):
        assert opening_price(case.board, link(*hop)) == close_to(added_cost(case, hop))


def test_a_new_pair_costs_its_weighted_share_of_a_card_when_cards_are_smoothed():
    case = Case.of({}, power=HIERARCHICAL, tuning={"pair_weight": 0.5, "smoothing": 1.0})
    ports_and_change = HIERARCHICAL.circuit + case.inventory.step.penalties.change
    assert opening_price(case.board, 1) == close_to(ports_and_change + HIERARCHICAL.pair_slope)


@pytest.mark.parametrize("smoothing", [0.0, 0.4])
def test_only_a_further_chassis_is_guided_as_a_ramp_over_its_first_pairs(smoothing):
    """A chassis holds six pairs here, and the ramp takes four."""
    power = replace(HIERARCHICAL, cards_per_chassis=2)
    unpaid = np.zeros(14)
    unpaid[[7, 8, 9, 13]] = [0.75, 0.5, 0.25, 0.75]
    pairs = np.arange(len(unpaid))
    ramped = power.node_power(pairs) - power.chassis * unpaid
    guided = (1 - smoothing) * ramped + smoothing * power.pair_slope * pairs

    case = Case.of({}, ports=12, power=power, tuning={"smoothing": smoothing, "ramp_pairs": 4.0})
    prices = case.board.ledger.node_price
    assert prices["power"] == close_to(power.node_power(pairs))
    assert prices["power"] + prices["guidance"] == close_to(guided)


@pytest.mark.parametrize("field", ["barred", "barred_reverse"])
@pytest.mark.parametrize(("lifted_circuits", "may_open"), [(0, False), (1, True)])
def test_a_barred_link_gets_back_all_circuits_but_one(field, lifted_circuits, may_open):
    board = Case.of({(0, 1): 2.5}).board
    lift(board, link(0, 1), lifted_circuits, 1.0, math.inf)
    board.move[field] = link(0, 1)
    assert (opening_price(board, link(0, 1)) < math.inf) == may_open


@pytest.mark.parametrize("seed", [0, 1, 2, 3])
@pytest.mark.parametrize("volume", [0.2, 2.5])
def test_the_cheapest_path_is_dijkstras_over_the_links_that_are_tried(seed, volume):
    """First those with spare capacity, cheap ones and those into a feeder; then all."""
    case = Case.random(seed, **TRUE_PRICES)
    board = case.board
    for number in range(SIZE**2):
        note_spare(board, number)
    step = case.inventory.step
    counts = case.counts()
    has_spare = case.spare() > SLIVER
    is_cheap = (counts < case.inventory.previous) | (counts < counts.T)
    hop_price = Tuning().load_price * step.power.circuit_in_full * min(volume, 1)
    every_link = graph_of(step.network.feasible)
    for hop, edge in every_link.edges.items():
        edge["weight"] = hop_price + (0 if has_spare[hop] else added_cost(case, hop))

    for source, target in permutations(range(SIZE), 2):
        tried = has_spare | is_cheap
        tried[:, [target, *nx.ancestors(graph_of(has_spare), target)]] = True
        graph = every_link.copy()
        graph.remove_edges_from(np.argwhere(~tried).tolist())
        if not nx.has_path(graph, source, target):
            graph = every_link
        path = case.found_path(cheapest_path(board, source, target, volume))
        least = nx.dijkstra_path_length(graph, source, target)
        assert (path[0], path[-1]) == (source, target)
        assert nx.path_weight(graph, path, "weight") == close_to(least)


@pytest.mark.parametrize("middle", [1, 2, 4, 5])
def test_a_path_of_new_circuits_passes_a_router_that_has_two_free_pairs(middle):
    """Node 3 is out of a circuit's reach from node 0, and no link has spare capacity."""
    ports = np.ones(SIZE, dtype=int)
    ports[middle] = 2
    case = Case.of({}, km=FAR_KM, ports=ports)
    assert case.found_path(cheapest_path(case.board, 0, 3, 0.5)) == (0, middle, 3)


def test_overload_goes_where_there_is_some_already():
    case = Case.of({(0, 1): 1.5, (1, 2): 0.5}, ports=(1, 2, 1, 0, 0, 0))
    assert case.found_path(cheapest_path(case.board, 0, 2, 0.2)) == (0, 1, 2)


def test_two_previous_circuits_beat_a_new_one():
    previous = frozenset({Circuit((0, 1), 0, 0), Circuit((1, 2), 1, 0)})
    case = Case.of({}, previous=previous)
    assert case.found_path(cheapest_path(case.board, 0, 2, 0.1)) == (0, 1, 2)


ROUNDABOUT = (0, 3, 6, 1)
"""On a ring of eight, it is nine fibre links long."""


@pytest.mark.parametrize(
    ("fibres", "expected"), [(9, ROUNDABOUT), (8.9, (0, 1)), (1, (0, 1)), (0.9, None)]
)
def test_a_path_is_no_longer_than_its_limit(fibres, expected):
    size = 8
    limits = np.full((size, size), size * NEAR_KM)
    limits[0, 1] = fibres * NEAR_KM
    case = Case.of(dict.fromkeys(pairwise(ROUNDABOUT), 0.5), size, km_limits=limits)
    hops = cheapest_path(case.board, 0, 1, 0.1)
    assert (case.found_path(hops) if hops else None) == expected

    case.board.path[:3] = [tail * size + head for tail, head in pairwise(ROUNDABOUT)]
    assert within_limit(case.board, 1, 3) == (expected == ROUNDABOUT)
