"""Port packing around a stand-in engine, against the evaluator's price of real cards."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from hitless import Circuit, Configuration, Flows, evaluate
from hitless.engines.inventory import Inventory
from hitless.engines.packing import PackedEngine
from hitless.model.configuration import count_circuits
from hitless.model.errors import InvalidConfiguration
from hitless.model.network import Hardware
from hitless.model.power import HIERARCHICAL, Penalties
from hitless.model.step import Budget, Proposal
from tests.kernels.recount import built
from tests.kernels.support import bare_step, ring_step

SIZE = 5
REAL_CARDS = replace(HIERARCHICAL, real_cards=True)
"""Three port pairs to a card, which draws 3."""


def packed(step, circuits):
    proposal = Proposal(Configuration(frozenset(circuits), Flows.of()))
    engine = SimpleNamespace(solve=lambda step, budget: proposal)
    return PackedEngine(engine).solve(step, Budget()).configuration


def circuits_on(*pairs):
    """Circuits from these port pairs of node 0 to the first ones of node 1."""
    return frozenset(Circuit((0, 1), pair, place) for place, pair in enumerate(pairs))


def cards_at_source(configuration):
    return sorted(circuit.source_pair // 3 for circuit in configuration.circuits)


def test_over_many_steps_packing_keeps_the_counts_and_draws_less_than_the_lowest_free_ports():
    rng = np.random.default_rng(0)
    plain_step = replace(ring_step(0, ports=30), power=REAL_CARDS, demands=np.zeros((SIZE, SIZE)))
    step = plain_step
    saved = 0.0
    for _ in range(20):
        counts = rng.choice([0, 0, 1, 3], (SIZE, SIZE)) * step.network.feasible
        found = packed(step, built(Inventory(step), counts))
        plain = built(Inventory(plain_step), counts)
        assert (count_circuits(found.circuits, SIZE) == counts).all()
        saved += REAL_CARDS.equipment(plain) - evaluate(step, found).power
        step = replace(step, previous=found.circuits)
        plain_step = replace(plain_step, previous=plain)
    assert saved > 0


@pytest.mark.parametrize(
    ("change", "target_ports", "channels", "cards"),
    [(5.9, 9, 9, [0, 0]), (6.0, 9, 9, [0, 1]), (1.0, 2, 9, [0, 1]), (1.0, 9, 2, [0, 1])],
    ids=["it pays in four steps", "it does not", "no free port", "no free channel"],
)
def test_a_card_is_emptied_if_that_is_hitless_and_pays(change, target_ports, channels, cards):
    previous = circuits_on(0, 3)
    hardware = Hardware((9, target_ports, 0, 0, 0), (channels,) * 2 * SIZE)
    penalties = Penalties(change=change)
    step = bare_step(
        {}, power=REAL_CARDS, previous=previous, hardware=hardware, penalties=penalties
    )
    assert cards_at_source(packed(step, previous)) == cards


@pytest.mark.parametrize(
    ("before", "proposed", "cards"),
    [((3, 4), (3, 4, 0), [1, 1, 1]), ((3, 4, 0), (3,), [1]), ((3, 0, 1), (3, 0), [0, 0])],
    ids=["one comes", "two go", "one goes"],
)
def test_circuits_come_to_the_fullest_card_and_go_from_the_emptiest(before, proposed, cards):
    too_dear_to_move = Penalties(change=100.0)
    step = bare_step(
        {}, power=REAL_CARDS, previous=circuits_on(*before), penalties=too_dear_to_move
    )
    assert cards_at_source(packed(step, circuits_on(*proposed))) == cards


def test_new_ports_do_not_hide_an_engines_fault():
    with pytest.raises(InvalidConfiguration):
        packed(bare_step({}, power=REAL_CARDS), circuits_on(0, 0))
