"""The parts of `groom`'s move, on boards so small that the right outcome can be written down."""

import math
from dataclasses import fields
from itertools import combinations

import numpy as np
import pytest

from hitless import Circuit
from hitless.engines.groom.board import NO_LINK
from hitless.engines.groom.moving import conclude, defer, energy, lift, lift_deferred, lift_detours
from hitless.engines.groom.recreate import insert, recreate
from hitless.engines.groom.ruin import _promise, ruin
from hitless.engines.groom.tuning import Tuning
from hitless.model.power import HIERARCHICAL
from tests.kernels.grooming import SIZE, Case, link
from tests.kernels.recount import close_to
from tests.kernels.support import NEAR_KM, interpreted_only

pytestmark = interpreted_only

CHANCES = [field.name for field in fields(Tuning) if field.name.endswith("_chance")]
NO_CHANCES = {name: 0.0 for name in CHANCES if not name.endswith("_piece_chance")}
FIRST_PAIR = HIERARCHICAL.line_card + HIERARCHICAL.chassis
TRIALS = 200
SAMPLING_ERROR = 0.1
"""About three standard deviations of a share among that many trials."""


def ruins(flows, trials=TRIALS, ports=9, *, overfilled=None, previous=(), **chances):
    """Yield one board after each of many ruins, in which only the given chances play a part."""
    case = Case.of(flows, ports=ports, previous=frozenset(previous), tuning=NO_CHANCES | chances)
    if overfilled:
        case.overfill(overfilled)
    for _ in range(trials):
        ruin(case.board)
        yield case
        recreate(case.board, -math.inf)
        conclude(case.board, False)


@pytest.mark.parametrize(("circuits", "of_large"), [(0, 0.4), (1, 1.4), (5, 2.4)])
def test_lifting_takes_a_links_traffic_but_leaves_filled_circuits(circuits, of_large):
    case = Case.of({(0, 1): 2.4, (0, 1, 2): 0.3, (0, 2): 0.2, (3, 0, 1): 1.0})
    lift(case.board, link(0, 1), circuits, 1.0, math.inf)
    assert case.waiting() == close_to({(0, 1): of_large, (0, 2): 0.3, (3, 1): 1.0})
    case.check_books()


def test_a_demand_is_queued_once_and_a_piece_is_lifted_once():
    case = Case.of({(0, 1, 2): 1.3, (0, 2): 0.2})
    for hop in [(0, 1), (1, 2), (0, 2)]:
        lift(case.board, link(*hop), 0, 1.0, math.inf)
    assert case.waiting() == close_to({(0, 2): 0.5})
    case.check_books()


def test_lifting_stops_at_enough():
    case = Case.of({(0, 1, end): 0.2 for end in range(2, SIZE)})
    lift(case.board, link(0, 1), 0, 1.0, 0.3)
    assert case.board.waiting.sum() == close_to(0.4)


def test_lifting_leaves_pieces_that_are_too_small_for_the_move():
    case = Case.of({(0, 1, 2): 0.1, (0, 1, 3): 0.2, (0, 1, 4): 0.3})
    case.board.move["lifts_above"] = 0.2
    lift(case.board, link(0, 1), 0, 1.0, math.inf)
    assert case.waiting() == close_to({(0, 4): 0.3})


def test_lifting_detours_takes_all_of_a_demands_unchanged_pieces_of_several_hops():
    staying = {(0, 2): 0.4, (0, 1): 0.2}
    case = Case.of(staying | {(0, 1, 2): 1.3, (0, 3, 4, 2): 0.1, (0, 5, 2): 1.2})
    lift(case.board, link(0, 5), 0, 1.0, math.inf)
    lift_detours(case.board, link(0, 2))
    assert case.routing() == close_to(staying | {(0, 5, 2): 1.0})
    case.check_books()


def test_a_ruin_that_bars_nothing_stops_at_a_volume_drawn_up_to_the_most():
    flows = {(0, 1): 0.2, (0, 1, 2): 0.2, (0, 1, 3): 0.2, (0, 1, 4): 0.2}
    assert {len(case.waiting()) for case in ruins(flows, 60, most_lifted=0.6)} == {1, 2, 3}


def test_a_partial_ruin_lifts_its_share_of_the_pieces():
    lifted = [len(case.waiting()) for case in ruins({(0, 1): 0.5}, partial_chance=1.0)]
    assert np.mean(lifted) == pytest.approx(Tuning().partial_piece_chance, abs=SAMPLING_ERROR)


@pytest.mark.parametrize(
    ("volumes", "ports", "rival_chance", "share"),
    [((0.1, 0.9), 9, 0.0, 1 / 2), ((0.1, 0.9), 9, 0.5, 2 / 3), ((1.5, 0.9), 1, 0.0, 0.85)],
    ids=["any link", "the emptier of its rivals", "an overloaded link"],
)
def test_the_victim_is_drawn_with_the_stated_chances(volumes, ports, rival_chance, share):
    flows = dict(zip([(0, 1), (2, 3)], volumes, strict=True))
    cases = ruins(flows, ports=ports, rival_chance=rival_chance)
    first_is_victim = [(0, 1) in case.waiting() for case in cases]
    assert np.mean(first_is_victim) == pytest.approx(share, abs=SAMPLING_ERROR)


@pytest.mark.parametrize(("borrower_chance", "share"), [(0.0, 0.5), (0.6, 0.8)])
def test_a_link_that_borrows_is_a_likelier_victim_but_never_barred(borrower_chance, share):
    flows = {(0, 1): 1.1, (2, 3): 0.5}
    borrower_is_victim = []
    for case in ruins(flows, overfilled=(0, 1), bar_chance=1.0, borrower_chance=borrower_chance):
        borrower_is_victim.append((0, 1) in case.waiting())
        assert case.board.move[0].barred == (NO_LINK if borrower_is_victim[-1] else link(2, 3))
    assert np.mean(borrower_is_victim) == pytest.approx(share, abs=SAMPLING_ERROR)


@pytest.mark.parametrize(("bar_chance", "share"), [(0.0, 2 / 3), (1.0, 1 / 6)])
def test_what_a_circuit_saves_counts_only_for_a_victim_that_is_barred(bar_chance, share):
    """The first link is emptier, but losing its circuit is a change."""
    flows = {(0, 1): 0.4, (2, 3): 0.6}
    chances = {"bar_chance": bar_chance, "rival_chance": 0.5, "bar_rival_chance": 0.8}
    cases = ruins(flows, previous=[Circuit((0, 1), 0, 0)], **chances)
    first_is_victim = [(0, 1) in case.waiting() for case in cases]
    assert np.mean(first_is_victim) == pytest.approx(share, abs=SAMPLING_ERROR)


@pytest.mark.parametrize(
    ("others", "previous", "saving"),
    [
        ({}, [], 1 + 0.25 * 2 * FIRST_PAIR),
        ({}, [Circuit((0, 1), 0, 0)], -1 + 0.25 * 2 * FIRST_PAIR),
        ({(0, 2): 0.5}, [], 1 + 0.25 * FIRST_PAIR),
        ({(0, 2): 2.5, (1, 3): 0.5}, [], 1 + 0.25 * HIERARCHICAL.line_card),
        ({(1, 0): 0.5}, [], 1 + 0.25 * 2 * FIRST_PAIR),
        ({(1, 0): 1.5}, [], 1),
    ],
    ids=[
        "a change and both nodes",
        "a previous circuit",
        "one node",
        "a card",
        "a pair that its reverse shares",
        "more circuits on its reverse",
    ],
)
def test_a_links_promise_is_its_spare_capacity_and_what_its_circuit_saves(others, previous, saving):
    step = {"power": HIERARCHICAL, "previous": frozenset(previous)}
    case = Case.of({(0, 1): 0.7} | others, tuning={"pair_weight": 0.25}, **step)
    assert _promise(case.board, link(0, 1), 0.5) == close_to(0.3 + 0.5 * saving)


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
        assert case.waiting() == flows


@pytest.mark.parametrize(
    ("same_way_chance", "groups"),
    [(1.0, [{(0, 1), (0, 2)}, {(0, 1), (3, 1)}]), (0.0, [{(0, 1), (1, 4)}, {(3, 1), (1, 4)}])],
    ids=["side by side", "one after the other"],
)
def test_a_ruin_spreads_to_neighbours_of_the_victim(same_way_chance, groups):
    flows = dict.fromkeys([(0, 1), (0, 2), (3, 1), (1, 4)], 0.5)
    cases = ruins(flows, spread_chance=0.4, same_way_chance=same_way_chance)
    lifted = {frozenset(case.waiting()) for case in cases}
    # Two links are the victim and a neighbour. Of three, the neighbours need not touch.
    assert {links for links in lifted if len(links) == 2} == set(map(frozenset, groups))


def test_a_shortcut_spans_two_or_more_hops_of_a_lifted_path_and_goes_dark_if_unused():
    path = (0, 1, 2, 3, 4)
    shortcuts = set()
    for case in ruins({path: 0.5}, 100, shortcut_chance=1.0):
        (lit,) = np.argwhere(case.counts()).tolist()
        shortcuts.add(tuple(lit))
    assert shortcuts == {(start, end) for start, end in combinations(path, 2) if end - start > 1}
    assert not case.board.ledger.link["least_circuits"].any()
    case.check_settled()


def test_a_shortcut_on_a_link_that_borrows_lights_a_circuit_for_the_loan():
    flows = {(0, 1, 2): 0.5, (0, 2): 1.1}
    shortcuts = 0
    for case in ruins(flows, 10, overfilled=(0, 2), shortcut_chance=1.0):
        if case.board.move[0].shortcut == link(0, 2):
            shortcuts += 1
            assert case.counts()[0, 2] == 2
            assert not case.borrowed()
    assert shortcuts
    assert case.borrowed() == close_to({(0, 2): 0.1})


@pytest.mark.parametrize("pulls", [False, True])
def test_a_shortcut_may_pull_its_own_demand_off_other_detours(pulls):
    flows = {(0, 1, 2): 0.5, (0, 3, 2): 0.2}
    cases = ruins(flows, 5, shortcut_chance=1.0, pull_chance=float(pulls))
    assert {len(case.routing()) for case in cases} == {0 if pulls else 1}


def test_a_shortcut_follows_a_piece_in_proportion_to_its_volume():
    cases = ruins({(0, 1, 2): 0.6, (0, 1, 3): 0.2}, shortcut_chance=1.0, most_lifted=1e6)
    both_lifted = (case for case in cases if len(case.waiting()) == 2)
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
    assert case.added((0, 2), volume) == close_to(expected)


def test_what_finds_no_circuit_overloads_a_link():
    case = Case.of({}, ports=(2, 0, 2, 0, 0, 0))
    assert case.added((0, 2), 3.5) == close_to({(0, 2): 3.5})
    assert case.board.ledger.totals[0].excess == close_to(1.5)


def test_spare_capacity_beyond_the_delay_limit_is_not_used():
    limits = np.full((SIZE, SIZE), 2 * NEAR_KM)
    case = Case.of({(0, 4): 0.5, (4, 2): 0.5}, km_limits=limits)
    assert case.added((0, 2), 0.1) == close_to({(0, 2): 0.1})
    assert not insert(case.board, link(0, 3), 0.1)


@pytest.mark.parametrize(("churn_price", "path"), [(0.0, (0, 2)), (1e6, (0, 1, 2))])
def test_traffic_goes_home_if_rerouting_is_dearer_than_the_circuits(churn_price, path):
    case = Case.of({(0, 1, 2): 0.5}, churn_price=churn_price)
    lift(case.board, link(0, 1), 0, 1.0, math.inf)
    assert recreate(case.board, math.inf)
    assert case.routing() == {path: 0.5}


def test_with_a_small_churn_price_only_what_fits_goes_home():
    case = Case.of({(0, 1, 2): 0.5, (0, 1): 0.8, (1, 2): 0.1}, churn_price=1e-6)
    lift(case.board, link(1, 2), 0, 1.0, math.inf)
    assert case.added((1, 2), 0.1) == close_to({(1, 2): 0.1})
    assert case.added((0, 2), 0.5) == close_to({(0, 1, 2): 0.2, (0, 2): 0.3})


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
    assert not case.waiting()


LARGE_AND_SMALL = {(0, 1): 0.5, (0, 1, 2): 0.04, (0, 1, 3): 0.06}
DETOUR = {(0, 4): 0.1, (4, 1): 0.1}


def barred_above(flows, volume):
    """A board on which the link 0->1 is barred, and has lost its pieces above that volume."""
    case = Case.of(flows)
    move = case.board.move[0]
    move.barred = link(0, 1)
    move.lifts_above = volume
    lift(case.board, move.barred, 0, 1.0, math.inf)
    move.deferred = defer(case.board, move.barred)
    return case


@pytest.mark.parametrize("whole", [0, 2])
@pytest.mark.parametrize(("lifts_above", "deferred"), [(0.0, 0.0), (0.05, 0.04), (0.1, 0.1)])
def test_deferring_frees_one_circuit_but_lifts_no_piece(whole, lifts_above, deferred):
    case = barred_above(LARGE_AND_SMALL | {(0, 1): whole + 0.5}, lifts_above)
    assert case.board.move[0].deferred == close_to(deferred)
    assert case.counts()[0, 1] == whole
    assert case.flows().loads(SIZE)[0, 1] == close_to(whole + deferred)
    case.check_books()


def test_lifting_what_was_deferred_takes_only_as_much_as_frees_the_circuit():
    case = barred_above({(0, 1, end): 0.3 for end in range(2, SIZE)}, 0.3)
    move = case.board.move[0]
    move.lifts_above = 0.0
    lift_deferred(case.board, move.barred, move.deferred)
    move.deferred = 0.0
    assert list(case.waiting().values()) == close_to([0.3])
    assert case.counts()[0, 1] == 1
    case.check_books()


def test_deferred_pieces_follow_once_the_large_ones_have_found_a_way():
    case = barred_above(LARGE_AND_SMALL | DETOUR, 0.1)
    assert recreate(case.board, math.inf)
    conclude(case.board, True)
    assert case.counts()[0, 1] == 0
    case.check_settled()


def test_a_move_that_fails_over_its_large_pieces_never_lifts_the_deferred_ones():
    case = barred_above(LARGE_AND_SMALL | DETOUR, 0.1)
    assert not recreate(case.board, 0.0)
    assert case.routing().items() >= {((0, 1, 2), 0.04), ((0, 1, 3), 0.06)}
    conclude(case.board, False)
    assert case.routing() == LARGE_AND_SMALL | DETOUR
    case.check_settled()


def test_a_barring_ruin_defers_the_pieces_below_a_drawn_share_of_the_last_circuit():
    """The limit is drawn up to 0.08, so it is above each small piece with a known chance."""
    flows = LARGE_AND_SMALL | {(1, 2): 0.96, (1, 3): 0.94}
    cases = ruins(flows, bar_chance=1.0, bar_rival_chance=0.9, most_deferred=0.08 / 0.6)
    moves = (case.board.move[0] for case in cases)
    deferred = np.array([move.deferred for move in moves if move.barred == link(0, 1)])
    shares = [np.isclose(deferred, volume).mean() for volume in (0.0, 0.04, 0.1)]
    assert shares == pytest.approx([0.5, 0.25, 0.25], abs=1.2 * SAMPLING_ERROR)
