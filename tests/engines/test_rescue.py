"""`groom` on steps whose ports only just suffice."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hitless import read_step, solve
from hitless.engines.groom import engine as groom
from hitless.engines.groom import rescue, rounds
from hitless.engines.groom.engine import GroomEngine
from hitless.engines.inventory import Inventory
from hitless.engines.making import make_engine
from hitless.engines.milp.engine import MilpEngine
from hitless.model.configuration import count_circuits
from hitless.model.power import HIERARCHICAL, Penalties
from tests.support import ROOT, make_step, random_step

COLD_STARTS = sorted(ROOT.glob("tests/cases/accounting/cold-start-*/step.json"))


def tight_step(seed, size, volume, channels, fewer):
    """No previous circuits, and a good solution's ports, less `fewer` at the best-off node."""
    roomy = random_step(seed, size, ports=(60, 61), volume=volume, density=0.8, channels=channels)
    roomy = replace(roomy, previous=frozenset(), penalties=Penalties(change=0.0))
    counts = count_circuits(
        solve(replace(roomy, power=HIERARCHICAL), "anneal").configuration.circuits, size
    )
    ports = np.maximum(counts, counts.T).sum(axis=1)
    ports[ports.argmax()] -= fewer
    return replace(roomy, hardware=replace(roomy.hardware, port_pairs=tuple(ports.tolist())))


@settings(max_examples=20)
@given(
    st.integers(0, 9999),
    st.integers(4, 7),
    st.sampled_from([0.3, 0.8, 2]),
    st.sampled_from([80, 80, 4]),
    st.integers(0, 1),
)
def test_groom_blocks_only_where_milp_does(seed, size, volume, channels, fewer):
    step = tight_step(seed, size, volume, channels, fewer)
    # This milp starts without groom's rescue, so that it is a second opinion.
    milp = MilpEngine(make_engine("anneal"), GroomEngine(rescues=False))
    assert not solve(step, "groom").evaluation.blocks or solve(step, milp).evaluation.blocks


@pytest.mark.parametrize("path", COLD_STARTS, ids=lambda path: path.parent.name)
def test_the_exact_model_is_the_last_resort(path, monkeypatch):
    step = read_step(path)
    greedy = GroomEngine(effort=0.0)  # A full search may need no rescue.
    assert solve(step, replace(greedy, rescues=False)).evaluation.blocks
    monkeypatch.setattr(rescue, "_ATTEMPTS", ())
    assert not solve(step, greedy).evaluation.blocks
    assert not solve(step, "groom").evaluation.blocks


def test_a_search_that_blocks_hands_the_rest_of_its_time_to_the_rescue(monkeypatch):
    # B's one pair cannot face both A and C, which no count of traffic shows.
    step = make_step("AB BC AC", {"AB": 0.1, "BC": 0.1}, ports=1)
    given_seconds = []
    monkeypatch.setattr(
        groom, "rescue_plans", lambda *arguments: given_seconds.append(arguments[-1].seconds) or ()
    )
    monkeypatch.setattr(rounds, "_PATIENCE", 1e-4)
    assert solve(step, "groom", time_limit=600).evaluation.blocks
    assert given_seconds[0] > 0


@pytest.mark.parametrize(
    ("step", "expected"),
    [
        (make_step("AB", {"AB": 1.0}, ports=1), False),
        (make_step("AB", {"AB": 1.1}, ports=1), True),
        (make_step("AB BC", {"AB": 0.6, "CB": 0.6}, ports=(9, 1, 9)), True),
        (make_step("AB", {"AB": 2.5}, channels=2), True),
        (make_step("AB CD", {"AC": 0.1}), True),
    ],
)
def test_no_rescue_is_tried_where_a_count_proves_blocking(step, expected):
    assert rescue.unavoidable(Inventory(step)) == expected
