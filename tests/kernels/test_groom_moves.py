"""The parts of `groom`'s move, on boards so small that the right outcome can be written down."""

import math
from collections import Counter
from dataclasses import fields
from itertools import combinations, pairwise

import numpy as np
import pytest

from hitless.engines.groom.board import NO_LINK
from hitless.engines.groom.moving import conclude, energy, lift
from hitless.engines.groom.recreate import _take_back, insert, recreate
from hitless.engines.groom.ruin import ruin
from hitless.engines.groom.tuning import Tuning
from tests.kernels.grooming import SIZE, Case, link
from tests.kernels.recount import close_to
from tests.kernels.support import NEAR_KM, interpreted_only

pytestmark = interpreted_only

CHANCES = [field.name for field in fields(Tuning) if field.name.endswith("_chance")]
NO_CHANCES = {name: 0.0 for name in CHANCES if not name.endswith("_piece_chance")}
TRIALS = 200
SAMPLING_ERROR = 0.1
"""About three standard deviations of a share among that many trials."""


def waiting(case):
    """The lifted volumes by their demands' ends."""
    volumes = case.board.waiting
    return {divmod(demand, SIZE): volumes[demand] for demand in np.flatnonzero(volumes).tolist()}


def ruins(flows, trials=TRIALS, ports=9, **chances):
    """Yield one board after each of many ruins, in which only the given chances play a part."""
    case = Case.of(flows, ports=ports, tuning=NO_CHANCES | chances)
    for _ in range(trials):
        ruin(case.board)
        yield case
        recreate(case.board, -math.inf)
        conclude(case.board, False)


def added(case, ends, volume):
    """What inserting a volume adds to each path."""
    before = Counter(case.routing())
    assert insert(case.board, link(*ends), volume)
    return dict(Counter(case.routing()) - before)


@pytest.mark.parametrize(("circuits", "of_large"), [(0, 0.4), (1, 1.4), (5, 2.4)])
def test_lifting_takes_a_links_traffic_but_leaves_filled_circuits(circuits, of_large):
    case = Case.of({(0, 1): 2.4, (0, 1, 2): 0.3, (0, 2): 0.2, (3, 0, 1): 1.0})
    lift(case.board, link(0, 1), circuits, 1.0, math.inf)
    assert waiting(case) == close_to({(0, 1): of_large, (0, 2): 0.3, (3, 1): 1.0})
    case.check_books()


def test_a_demand_is_queued_once_and_a_piece_is_lifted_once():
    case = Case.of({(0, 1, 2): 1.3, (0, 2): 0.2})
    for hop in [(0, 1), (1, 2), (0, 2)]:
        lift(case.board, link(*hop), 0, 1.0, math.inf)
    assert waiting(case) == close_to({(0, 2): 0.5})
    case.check_books()


def test_lifting_stops_at_enough():
    case = Case.of({(0, 1, end): 0.2 for end in range(2, SIZE)})
    lift(case.board, link(0, 1), 0, 1.0, 0.3)
    assert case.board.waiting.sum() == close_to(0.4)


def test_a_partial_ruin_lifts_its_share_of_the_pieces():
    lifted = [len(waiting(case)) for case in ruins({(0, 1): 0.5}, partial_chance=1.0)]
    assert np.mean(lifted) == pytest.approx(Tuning().partial_piece_chance, abs=SAMPLING_ERROR)


@pytest.mark.parametrize(
    ("volumes", "ports", "rival_chance", "share"),
    [((0.1, 0.9), 9, 0.0, 1 / 2), ((0.1, 0.9), 9, 0.5, 2 / 3), ((1.5, 0.9), 1, 0.0, 0.85)],
    ids=["any link", "the emptier of its rivals", "an overloaded link"],
)
def test_the_victim_is_drawn_with_the_stated_chances(volumes, ports, rival_chance, share):
    flows = dict(zip([(0, 1), (2, 3)], volumes, strict=True))
    cases = ruins(flows, ports=ports, rival_chance=rival_chance)
    first_is_victim = [(0, 1) in waiting(case) for case in cases]
    assert np.mean(first_is_victim) == pytest.approx(share, abs=SAMPLING_ERROR)


@pytest.mark.parametrize(
    ("flows", "ports", "barred"),
    [
        ({(0, 1): 0.5, (1, 0): 0.4}, 9, {link(0, 1), link(1, 0)}),
        ({(0, 1): 0.5}, 9, {link(0, 1), NO_LINK}),
        ({(0, 1): 1.5}, 1, {NO_LINK}),
    ],
    ids=["both ways", "an idle reverse", "overloaded"],
)
def test_a_ruin_bars_only_links_that_carry_traffic_without_overload(flows, ports, barred):
    for case in ruins(flows, 3, ports, bar_chance=1.0, both_ways_chance=1.0):
        move = case.board.move[0]
        assert {move.barred, move.barred_reverse} == barred
        assert waiting(case) == flows


@pytest.mark.parametrize(
    ("same_way_chance", "groups"),
    [(1.0, [{(0, 1), (0, 2)}, {(0, 1), (3, 1)}]), (0.0, [{(0, 1), (1, 4)}, {(3, 1), (1, 4)}])],
    ids=["side by side", "one after the other"],
)
def test_a_ruin_spreads_to_neighbours_of_the_victim(same_way_chance, groups):
    flows = dict.fromkeys([(0, 1), (0, 2), (3, 1), (1, 4)], 0.5)
    cases = ruins(flows, spread_chance=0.4, same_way_chance=same_way_chance)
    lifted = {frozenset(waiting(case)) for case in cases}
    # Two links are the victim and a neighbour. Of three, the neighbours need not touch.
    assert {links for links in lifted if len(links) == 2} == set(map(frozenset, groups))


@pytest.mark.parametrize("wanders", [False, True])
def test_only_a_ruin_that_wanders_gets_beyond_the_victims_neighbours(wanders):
    flows = dict.fromkeys(pairwise(range(5)), 0.5)
    chances = {"spread_chance": 0.9, "same_way_chance": 0.0, "wander_chance": float(wanders)}
    assert any(waiting(case) == flows for case in ruins(flows, 50, **chances)) == wanders


def test_a_shortcut_spans_two_or_more_hops_of_a_lifted_path_and_goes_dark_if_unused():
    path = (0, 1, 2, 3, 4)
    shortcuts = set()
    for case in ruins({path: 0.5}, 100, shortcut_chance=1.0):
        (lit,) = np.argwhere(case.counts()).tolist()
        shortcuts.add(tuple(lit))
    assert shortcuts == {(start, end) for start, end in combinations(path, 2) if end - start > 1}
    assert not case.board.ledger.link["least_circuits"].any()
    case.check_settled()


def test_a_shortcut_follows_a_piece_in_proportion_to_its_volume():
    cases = ruins({(0, 1, 2): 0.6, (0, 1, 3): 0.2}, shortcut_chance=1.0)
    both_lifted = (case for case in cases if len(waiting(case)) == 2)
    follows_larger = [case.board.move[0].shortcut == link(0, 2) for case in both_lifted]
    assert np.mean(follows_larger) == pytest.approx(0.75, abs=1.5 * SAMPLING_ERROR)


@pytest.mark.parametrize(
    ("flows", "volume", "expected"),
    [
        ({}, 3.5, {(0, 2): 3.5}),
        ({(0, 1): 0.5, (1, 2): 0.6}, 0.3, {(0, 1, 2): 0.3}),
        ({(0, 2): 0.9, (0, 1): 0.5, (1, 2): 0.6}, 0.3, {(0, 2): 0.1, (0, 1, 2): 0.2}),
        ({(0, 1): 0.9, (1, 2): 0.5, (0, 3, 2): 0.8}, 0.3, {(0, 1, 2): 0.1, (0, 3, 2): 0.2}),
        ({(0, 1, 3, 4): 0.1, (4, 2): 0.1}, 0.8, {(0, 2): 0.8}),
    ],
    ids=[
        "new circuits",
        "a detour",
        "the direct link first",
        "two detours",
        "a long detour is dearer than a circuit",
    ],
)
def test_a_volume_goes_where_it_costs_least(flows, volume, expected):
    case = Case.of(flows, tuning={"price_noise": 0.0})
    assert added(case, (0, 2), volume) == close_to(expected)


@pytest.mark.xfail(strict=True, reason="The cheapest path is the detour that was just taken back")
def test_no_detour_stays_if_a_direct_circuit_opens_anyway():
    case = Case.of({(0, 1): 0.9, (1, 2): 0.9})
    assert added(case, (0, 2), 0.3) == close_to({(0, 2): 0.3})


def test_taking_back_lifts_only_what_the_demand_has_just_put_on_detours():
    flows = {(0, 2): 0.9, (0, 1, 2): 0.5, (3, 4, 5): 0.5}
    case = Case.of(flows)
    assert added(case, (0, 2), 0.3) == close_to({(0, 2): 0.1, (0, 1, 2): 0.2})
    assert added(case, (3, 5), 0.1) == close_to({(3, 4, 5): 0.1})
    assert _take_back(case.board, link(0, 2), 0) == close_to(0.2)
    assert case.routing() == close_to({(0, 2): 1.0, (0, 1, 2): 0.5, (3, 4, 5): 0.6})


def test_what_finds_no_circuit_overloads_a_link():
    case = Case.of({}, ports=(2, 0, 2, 0, 0, 0))
    assert added(case, (0, 2), 3.5) == close_to({(0, 2): 3.5})
    assert case.board.ledger.totals[0].excess == close_to(1.5)


def test_spare_capacity_beyond_the_delay_limit_is_not_used():
    limits = np.full((SIZE, SIZE), 2 * NEAR_KM)
    case = Case.of({(0, 4): 0.5, (4, 2): 0.5}, km_limits=limits)
    assert added(case, (0, 2), 0.1) == close_to({(0, 2): 0.1})
    assert not insert(case.board, link(0, 3), 0.1)


@pytest.mark.parametrize(
    ("volume", "ejections", "ejects"), [(0.1, 1, True), (0.1, 0, False), (0.2, 1, False)]
)
def test_a_small_volume_ejects_traffic_from_the_one_link_in_its_way(volume, ejections, ejects):
    case = Case.of({(0, 1): 0.5, (1, 2): 0.7, (1, 2, 3): 0.3}, tuning={"eject_piece_chance": 1.0})
    case.board.move["ejections"] = ejections
    circuits = case.counts().sum()
    assert insert(case.board, link(0, 2), volume)
    assert (case.counts().sum() <= circuits) == ejects
    assert list(waiting(case)) in ([[(1, 2)], [(1, 3)]] if ejects else [[]])
    assert case.board.move[0].ejections == 0


@pytest.mark.parametrize(("churn_price", "path"), [(0.0, (0, 2)), (1e6, (0, 1, 2))])
def test_traffic_goes_home_if_rerouting_is_dearer_than_the_circuits(churn_price, path):
    case = Case.of({(0, 1, 2): 0.5}, churn_price=churn_price)
    lift(case.board, link(0, 1), 0, 1.0, math.inf)
    assert recreate(case.board, math.inf)
    assert case.routing() == {path: 0.5}


def test_with_a_small_churn_price_only_what_fits_goes_home():
    case = Case.of({(0, 1, 2): 0.5, (0, 1): 0.8, (1, 2): 0.1}, churn_price=1e-6)
    lift(case.board, link(1, 2), 0, 1.0, math.inf)
    assert added(case, (1, 2), 0.1) == close_to({(1, 2): 0.1})
    assert added(case, (0, 2), 0.5) == close_to({(0, 1, 2): 0.2, (0, 2): 0.3})


def test_without_noise_the_largest_volume_returns_first():
    volumes = {2: 0.2, 3: 0.4, 4: 0.1, 5: 0.25}
    flows = {(0, 1, end): volume for end, volume in volumes.items()}
    board = Case.of(flows, tuning={"order_noise": 0.0}).board
    lift(board, link(0, 1), 0, 1.0, math.inf)
    assert recreate(board, math.inf)
    assert board.queue["demand"][:4].tolist() == sorted(volumes, key=volumes.get, reverse=True)


@pytest.mark.parametrize("share", [0.0, 1.0], ids=["nothing lifted", "all lifted"])
@pytest.mark.parametrize(("rise", "accepted"), [(1e-6, True), (-1e-6, False)])
def test_a_move_that_restores_the_state_is_judged_by_its_energy(share, rise, accepted):
    board = Case.of({(0, 1): 0.5}).board
    threshold = energy(board) + rise
    lift(board, link(0, 1), 0, share, math.inf)
    assert recreate(board, threshold) == accepted


def test_a_hopeless_move_is_given_up_after_its_first_demand():
    case = Case.of({(0, 1, end): 0.2 for end in range(2, SIZE)})
    lift(case.board, link(0, 1), 0, 1.0, math.inf)
    assert not recreate(case.board, 0.0)
    assert len(case.routing()) == 1
    assert not waiting(case)
