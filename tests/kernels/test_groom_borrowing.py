"""How `groom` borrows capacity, what that costs, and how it is repaid."""

import numpy as np
import pytest

from hitless.engines.groom import board as boards
from hitless.engines.groom.borrowing import adapt_price
from hitless.engines.groom.moving import conclude, energy
from hitless.engines.groom.tuning import Tuning
from hitless.engines.pieces import new_pieces
from hitless.model.power import FLAT
from tests.kernels.grooming import SIZE, SLIVER, Case
from tests.kernels.recount import close_to
from tests.kernels.support import NEAR_KM, interpreted_only

pytestmark = interpreted_only

FIRST_PRICE = Tuning().borrow_price * FLAT.circuit_in_full


def borrowing(flows, below=0.5, **step):
    """A board in a move that lets smaller volumes than this borrow."""
    case = Case.of(flows, tuning={"price_noise": 0.0}, **step)
    case.board.move["borrows_below"] = below
    return case


@pytest.mark.parametrize(
    ("flows", "volume", "expected"),
    [
        ({(0, 2): 1.0}, 0.2, {(0, 2): 0.2}),
        ({(0, 2): 0.9}, 0.3, {(0, 2): 0.2}),
        ({(0, 2): 0.9}, 0.1, {}),
        ({(0, 2): 1.0}, SLIVER / 2, {(0, 2): SLIVER / 2}),
        ({(0, 2): 1.0}, 0.5, {}),
        ({(0, 1): 0.5, (1, 2): 2.0}, 0.2, {(1, 2): 0.2}),
        ({(0, 1): 1.0, (1, 2): 1.0}, 0.2, {}),
        ({(0, 1): 0.5}, 0.2, {}),
    ],
    ids=[
        "the direct link",
        "what does not fit",
        "all fits",
        "a sliver",
        "too large a volume",
        "a link of a detour",
        "two full links",
        "a dark link",
    ],
)
def test_a_small_volume_borrows_on_the_one_full_link_in_its_way(flows, volume, expected):
    case = borrowing(flows)
    circuits = case.counts().sum()
    assert sum(case.added((0, 2), volume).values()) == close_to(volume)
    assert case.borrowed() == close_to(expected)
    if expected:
        assert case.counts().sum() == circuits


def test_a_link_keeps_only_as_much_of_a_loan_as_the_rest_of_the_path_takes():
    case = borrowing({(0, 1): 0.9, (1, 2): 1.0})
    assert case.added((0, 2), 0.3) == close_to({(0, 1, 2): 0.1, (0, 2): 0.2})
    assert case.borrowed() == close_to({(1, 2): 0.1})


def test_a_link_may_borrow_again():
    case = borrowing({(0, 2): 1.1}).overfill((0, 2))
    case.added((0, 2), 0.2)
    assert case.borrowed() == close_to({(0, 2): 0.3})


def test_an_overloaded_link_borrows_nothing():
    case = borrowing({(0, 2): 1.1}, ports=(1, 0, 1, 0, 0, 0))
    case.added((0, 2), 0.2)
    assert not case.borrowed()
    assert case.board.ledger.totals[0].excess == close_to(0.3)


def test_nothing_is_borrowed_for_a_path_beyond_the_delay_limit():
    case = borrowing({(0, 4): 0.5, (4, 2): 1.0}, km_limits=np.full((SIZE, SIZE), 2 * NEAR_KM))
    assert case.added((0, 2), 0.1) == close_to({(0, 2): 0.1})
    assert not case.borrowed()


def test_undoing_a_move_ends_its_loans():
    case = borrowing({(0, 2): 1.0})
    before = case.state()
    case.added((0, 2), 0.2)
    conclude(case.board, False)
    assert case.state() == before
    case.check_books()


def test_a_new_circuit_takes_over_its_links_loan_and_offers_only_the_rest():
    """Node 0 has a port for one more circuit, and a detour takes what that cannot."""
    flows = {(0, 2): 1.3, (0, 1): 1.0, (1, 2): 0.1}
    case = borrowing(flows, below=0.0, ports=(4, 3, 3, 0, 0, 0)).overfill((0, 2))
    assert case.added((0, 2), 0.9) == close_to({(0, 2): 0.7, (0, 1, 2): 0.2})
    assert case.board.ledger.totals[0].overloaded == 0


def test_borrowed_capacity_adds_its_price_to_the_energy():
    full = Case.of({(0, 1): 1.0}, tuning={"load_price": 0.0})
    overfilled = Case.of({(0, 1): 1.2}, tuning={"load_price": 0.0}).overfill((0, 1))
    rise = energy(overfilled.board) - energy(full.board)
    assert rise == close_to(0.2 * (FIRST_PRICE + FLAT.transit))


def test_the_price_holds_if_the_stated_share_of_the_moves_ends_with_nothing_borrowed():
    tuning = {"clean_share": 0.25, "borrow_step": 0.01}
    clean = Case.of({(0, 1): 1.2}, tuning=tuning)
    overfilled = Case.of({(0, 1): 1.2}, tuning=tuning).overfill((0, 1))
    changes = []
    for case in (clean, overfilled):
        adapt_price(case.board)
        changes.append(case.board.progress[0].borrow_price / FIRST_PRICE - 1)
    fall, rise = changes
    assert rise - fall == close_to(0.01)
    assert 0.25 * fall + 0.75 * rise == close_to(0)


@pytest.mark.parametrize(("borrows", "factor"), [(False, 0.1), (True, 1000)])
def test_the_price_stays_within_its_range(borrows, factor):
    case = Case.of({(0, 1): 1.2}, tuning={"borrow_step": 1.0})
    if borrows:
        case.overfill((0, 1))
    for _ in range(50):
        adapt_price(case.board)
    assert case.board.progress[0].borrow_price == close_to(factor * FIRST_PRICE)


def test_a_chain_adapts_the_price_after_each_move():
    case = Case.of({(0, 1): 0.5})
    case.chain.advance(1, 0.0, 0.5)
    assert case.board.progress[0].borrow_price < FIRST_PRICE


def test_a_cheaper_state_is_not_the_best_while_it_borrows():
    """Borrowing is all but free, so the chain does without the second circuit."""
    tuning = {"most_borrowed": 1e6, "borrow_price": 1e-6, "bar_chance": 0.0}
    case = Case.of({(0, 1): 1.2}, ports=(2, 2, 0, 0, 0, 0), tuning=tuning)
    best = case.chain.rank
    case.chain.advance(200, 0.01, 0.5)
    assert case.borrowed()
    assert case.rank() < best
    assert case.chain.rank == best


@pytest.mark.parametrize(
    ("flows", "ports", "expected", "blocks"),
    [
        ({(0, 1): 0.5, (1, 2): 0.5}, 9, {(0, 2): 1.0, (0, 1, 2): 0.2}, False),
        ({}, 9, {(0, 2): 1.2}, False),
        ({}, (1, 0, 1, 0, 0, 0), {(0, 2): 1.2}, True),
    ],
    ids=["a detour", "a new circuit", "overload"],
)
def test_a_loan_is_repaid_at_whatever_cost(flows, ports, expected, blocks):
    case = Case.of(flows | {(0, 2): 1.2}, ports=ports).overfill((0, 2))
    case.chain.forget_best()
    case.chain.repay()
    assert not case.borrowed()
    assert dict(case.chain.best()) == close_to(flows | expected)
    assert case.chain.rank == (blocks, close_to(case.rank()[1]))
    case.check_settled()


def test_a_loan_is_repaid_even_if_the_pool_of_pieces_runs_out_over_it(monkeypatch):
    monkeypatch.setattr(boards, "new_pieces", lambda size, _: new_pieces(size, 3))
    case = Case.of({(0, 2): 1.2, (0, 1): 0.5, (1, 2): 0.5}).overfill((0, 2))
    case.chain.repay()
    assert not case.borrowed()
    case.check_settled()


def test_a_loan_is_repaid_even_if_pieces_of_whole_circuits_hold_it():
    """The detour takes the part beyond whole circuits, so that part alone would light none."""
    case = Case.of({(0, 2): 2.4, (0, 1): 0.5, (1, 2): 0.5}).overfill((0, 2), circuits=2)
    assert case.borrowed() == close_to({(0, 2): 1.4})
    case.chain.repay()
    assert not case.borrowed()
    case.check_settled()
