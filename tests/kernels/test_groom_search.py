"""`groom`'s whole moves and its chain against a recount from the paths, and the evaluator."""

import math
from collections import Counter

import numpy as np
import pytest

from hitless import Flows
from hitless.engines.groom import board as boards
from hitless.engines.groom import search
from hitless.engines.groom.board import NO_LINK
from hitless.engines.groom.moving import conclude, energy, objective
from hitless.engines.groom.recreate import recreate
from hitless.engines.groom.ruin import ruin
from hitless.engines.groom.tuning import Tuning
from hitless.engines.inventory import Inventory
from hitless.engines.pieces import new_pieces
from hitless.model.power import FLAT, HIERARCHICAL
from tests.kernels.grooming import RINGS, SIZE, Case
from tests.kernels.recount import close_to
from tests.kernels.support import NEAR_KM, bare_step, interpreted_only

pytestmark = interpreted_only

MOVES = 40
HOT = 0.4
LOAD_PRICE = 0.5
AMPLE = ("flat", "cards", "churn price")
"""On these rings no demand needs a barred link as its last resort."""
ALL_RINGS = pytest.mark.parametrize("name", RINGS)


@ALL_RINGS
def test_a_move_keeps_the_books_and_is_judged_by_its_threshold(name):
    case = Case.named(
        name, spread_chance=0.5, shortcut_chance=0.5, most_borrowed=1.0, borrow_price=0.5
    )
    board = case.board
    case.check_settled()
    floors = board.ledger.link["least_circuits"].copy()
    seen = Counter()
    for _ in range(MOVES):
        before = case.state()
        counts = case.counts()
        threshold = energy(board) + 1.0
        ruin(board)
        case.check_books()
        barred = list({board.move[0].barred, board.move[0].barred_reverse} - {NO_LINK})
        deferred = board.move[0].deferred + board.move[0].deferred_reverse
        seen.update(deferred=int(deferred > 0))

        accepted = recreate(board, threshold)
        conclude(board, accepted)
        case.check_settled()
        assert (board.ledger.link["least_circuits"] == floors).all()
        if not accepted:
            assert case.state() == before
            seen.update(undone=1)
            continue
        _, cost = case.rank()
        assert objective(board) == close_to(cost)
        assert energy(board) == pytest.approx(case.energy(), rel=1e-12)
        assert energy(board) <= threshold
        if name in AMPLE and not deferred:
            assert (case.counts().flat[barred] < counts.flat[barred]).all()
        seen.update(changed=int(case.state() != before), borrowed=len(case.borrowed()))
    assert all(seen[event] for event in ("changed", "undone", "deferred", "borrowed")), seen


@ALL_RINGS
def test_a_chain_remembers_the_best_state_that_it_passes_with_nothing_borrowed(name):
    case = Case.named(name)
    ranks = [case.rank()]
    routings = [case.routing()]
    for _ in range(2 * MOVES):
        case.chain.advance(1, HOT, LOAD_PRICE)  # Any work at all makes one move.
        if not case.borrowed() and case.routing() != routings[-1]:
            ranks.append(case.rank())
            routings.append(case.routing())
    case.chain.repay()
    ranks.append(case.rank())
    routings.append(case.routing())
    blocks, cost = min(ranks)
    assert min(ranks) < ranks[0]
    assert case.chain.rank == (blocks, close_to(cost))
    assert ranks[routings.index(dict(case.chain.best()))] == (blocks, close_to(cost))


@ALL_RINGS
def test_repaying_ends_all_borrowing_wherever_a_chain_has_got_to(name):
    case = Case.named(name, most_borrowed=1.0, borrow_price=0.1)
    loans = 0
    for _ in range(5):
        case.chain.advance(600, HOT, LOAD_PRICE)
        case.check_settled()
        loans += len(case.borrowed())
        case.chain.forget_best()
        case.chain.repay()
        case.check_settled()
        assert not case.borrowed()
        blocks, cost = case.rank()
        assert case.chain.rank == (blocks, close_to(cost))
        assert dict(case.chain.best()) == case.routing()
    assert loans


def test_the_energy_follows_the_price_of_load_that_the_last_advance_set():
    case = Case.named("cards")
    assert case.chain.energy == close_to(case.energy())
    case.chain.advance(0, HOT, Tuning().load_price + 2)
    dearer = 2 * HIERARCHICAL.circuit_in_full * case.flows().loads(SIZE).sum()
    assert case.chain.energy == close_to(case.energy() + dearer)


def tables_of(part):
    if isinstance(part, tuple):
        return [table for member in part for table in tables_of(member)]
    return [part] if isinstance(part, np.ndarray) else []


def advanced(chain):
    """Where some more work takes a chain."""
    chain.advance(500, HOT, LOAD_PRICE)
    return chain.energy, chain.rank, dict(chain.best())


def test_a_twin_shares_no_table_and_differs_only_by_its_seed():
    chain = Case.named("flat").chain
    untouched = Case.named("flat").chain
    first, second, other = map(chain.twin, [1, 1, 2**64 - 1])
    for own, copied in zip(tables_of(chain.board), tables_of(first.board), strict=True):
        assert not np.shares_memory(own, copied)
    assert advanced(first) == advanced(second) != advanced(other)
    assert advanced(chain) == advanced(untouched)


def test_a_follower_takes_over_both_states_but_keeps_its_random_numbers():
    case = Case.named("flat")
    follower = case.chain
    leader = follower.twin(1)
    reached = advanced(leader)
    assert follower.rank != leader.rank
    random = follower.board.progress[0].random
    follower.follow(leader)
    assert (follower.energy, follower.rank, dict(follower.best())) == reached
    case.check_settled()

    assert advanced(follower) == advanced(leader.twin(random))
    follower.forget_best()
    assert follower.board.progress[0].best_cost == math.inf
    assert (leader.energy, leader.rank, dict(leader.best())) == reached


@pytest.mark.parametrize("temperature", [0.5, 3.0])
def test_thresholds_follow_the_metropolis_rule(monkeypatch, temperature):
    """The allowed rise is exponential, and its mean is the temperature."""
    case = Case.of({(0, 1): 0.5})
    rises = []

    def refuse(board, threshold):
        rises.append((threshold - energy(board)) / FLAT.circuit_in_full)
        return False

    monkeypatch.setattr(search, "ruin", lambda board: None)
    monkeypatch.setattr(search, "recreate", refuse)
    case.chain.advance(10_000, temperature, LOAD_PRICE)
    scaled = np.array(rises) / temperature
    for rise in (0.3, 1.0, 2.0):
        assert np.mean(scaled > rise) == pytest.approx(math.exp(-rise), abs=0.05)


def test_after_forgetting_a_worse_state_becomes_the_best():
    """The only link is barred, so each move has to take a detour of two circuits."""
    case = Case.of({(0, 1): 0.5}, tuning={"bar_chance": 1.0})
    best = case.chain.rank
    case.chain.forget_best()
    case.chain.advance(1, 1e6, LOAD_PRICE)
    assert case.chain.rank > best
    assert dict(case.chain.best()) == case.routing()


@pytest.mark.parametrize(
    ("volume", "settings", "churn_price", "expected"),
    [
        (0.3, {}, 0.0, {(0, 2): 0.1, (0, 4, 2): 0.2}),
        (0.9, {}, 0.0, {(0, 2): 0.5, (0, 4, 2): 0.4}),
        (0.9, {}, 1.0, {(0, 2): 0.3, (0, 4, 2): 0.6}),
        (0.6, {"km_limits": np.full((SIZE, SIZE), 2 * NEAR_KM)}, 0.0, {(0, 2): 0.6}),
    ],
    ids=["shrunk", "grown", "grown with a churn price", "too long now"],
)
def test_a_chain_starts_from_the_paths_that_still_fit(volume, settings, churn_price, expected):
    start = Flows.of([((0, 2), 0.2), ((0, 4, 2), 0.4), ((1, 3), 0.5)])
    inventory = Inventory(bare_step({(0, 2): volume}, SIZE, **settings))
    case = Case(inventory, start, churn_price=churn_price)
    assert dict(case.chain.best()) == close_to(expected)
    case.check_settled()


@pytest.mark.parametrize(
    ("direct", "detour", "churn_price", "stays"),
    [
        (0.5, 0.04, 0.0, False),
        (0.5, 0.06, 0.0, True),
        (0.04, 0.02, 0.0, False),
        (0.04, 0.03, 0.0, True),
        (0.5, 0.04, 1.0, True),
    ],
    ids=["small", "large", "a small share", "a large share", "a churn price"],
)
def test_a_chain_routes_a_small_fragment_of_a_demand_anew(direct, detour, churn_price, stays):
    flows = {(0, 2): direct, (0, 1, 2): detour}
    case = Case.of(flows, churn_price=churn_price)
    assert case.routing() == close_to(flows if stays else {(0, 2): direct + detour})
    case.check_settled()


def test_a_demand_without_any_path_stays_out():
    case = Case.of({(0, 3): 0.5}, km_limits=np.full((SIZE, SIZE), NEAR_KM))
    case.chain.advance(100, HOT, LOAD_PRICE)
    assert not case.chain.movable
    assert len(case.chain.best()) == 0


@pytest.mark.parametrize("name", ["flat", "churn price"])
def test_no_traffic_is_lost_when_the_pool_of_pieces_runs_out(name, monkeypatch):
    monkeypatch.setattr(boards, "new_pieces", lambda size, _: new_pieces(size, 1))
    case = Case.named(name)
    case.check_settled()
    assert objective(case.board) == close_to(case.rank()[1])
    case.chain.advance(1000, HOT, LOAD_PRICE)
    case.check_settled()
