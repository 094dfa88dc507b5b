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
from hitless.engines.inventory import Inventory
from hitless.engines.pieces import new_pieces
from hitless.model.power import FLAT
from tests.kernels.grooming import RINGS, SIZE, Case
from tests.kernels.recount import close_to
from tests.kernels.support import NEAR_KM, bare_step, interpreted_only

pytestmark = interpreted_only

MOVES = 40
HOT = 0.4
AMPLE = ("flat", "cards", "churn price")
"""On these rings no demand needs a barred link as its last resort."""
ALL_RINGS = pytest.mark.parametrize("name", RINGS)


@ALL_RINGS
def test_a_move_keeps_the_books_and_is_judged_by_its_threshold(name):
    case = Case.named(name, spread_chance=0.5, shortcut_chance=0.5, eject_below=0.5)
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
        if name in AMPLE:
            assert (case.counts().flat[barred] < counts.flat[barred]).all()
        seen.update(changed=int(case.state() != before))
    assert seen["changed"]
    assert seen["undone"]


@ALL_RINGS
def test_a_chain_remembers_the_best_state_that_it_passes(name):
    case = Case.named(name)
    ranks = [case.rank()]
    routings = [case.routing()]
    for _ in range(MOVES):
        case.chain.advance(1, HOT, HOT)  # Any work at all makes one move.
        ranks.append(case.rank())
        routings.append(case.routing())
    blocks, cost = min(ranks)
    assert min(ranks) < ranks[0]
    assert case.chain.rank == (blocks, close_to(cost))
    assert ranks[routings.index(dict(case.chain.best()))] == (blocks, close_to(cost))


def test_thresholds_follow_the_metropolis_rule_while_the_temperature_falls(monkeypatch):
    """The allowed rise is exponential, and its mean is the temperature."""
    case = Case.of({(0, 1): 0.5})
    rises = []

    def refuse(board, threshold):
        rises.append((threshold - energy(board)) / FLAT.circuit_in_full)
        return False

    monkeypatch.setattr(search, "ruin", lambda board: None)
    monkeypatch.setattr(search, "recreate", refuse)
    case.chain.advance(10_000, 3.0, 1.0)
    scaled = rises / np.linspace(3.0, 1.0, len(rises))
    for half in np.array_split(scaled, 2):
        for rise in (0.3, 1.0, 2.0):
            assert np.mean(half > rise) == pytest.approx(math.exp(-rise), abs=0.06)


def test_after_forgetting_a_worse_state_becomes_the_best():
    """The only link is barred, so each move has to take a detour of two circuits."""
    case = Case.of({(0, 1): 0.5}, tuning={"bar_chance": 1.0})
    best = case.chain.rank
    case.chain.forget_best()
    case.chain.advance(1, 1e6, 1e6)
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


def test_a_demand_without_any_path_stays_out():
    case = Case.of({(0, 3): 0.5}, km_limits=np.full((SIZE, SIZE), NEAR_KM))
    case.chain.advance(100, HOT, HOT)
    assert not case.chain.movable
    assert len(case.chain.best()) == 0


@pytest.mark.parametrize("name", ["flat", "churn price"])
def test_no_traffic_is_lost_when_the_pool_of_pieces_runs_out(name, monkeypatch):
    monkeypatch.setattr(boards, "new_pieces", lambda size, _: new_pieces(size, 1))
    case = Case.named(name)
    case.check_settled()
    assert objective(case.board) == close_to(case.rank()[1])
    case.chain.advance(1000, HOT, HOT)
    case.check_settled()
