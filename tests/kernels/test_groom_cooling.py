"""How `groom` cools a chain, seen by a stand-in that notes each call and moves a made-up clock."""

import threading
from types import SimpleNamespace

import numpy as np
import pytest

from hitless import Flows
from hitless.engines import deadline
from hitless.engines.deadline import Deadline
from hitless.engines.groom.cooling import Cooling
from hitless.engines.groom.search import Rank, default_work
from hitless.engines.inventory import Inventory
from hitless.model.power import FLAT, Penalties
from tests.kernels.recount import close_to
from tests.kernels.support import bare_step

SIZE = 5
TICK_SECONDS = 0.001
ROUNDS = 3
SECONDS = 0.13
"""Enough for that many rounds on this network."""
FLOWS = {(0, 1): 0.5, (1, 2): 0.5, (0, 2): 0.2}
"""Trimming can drop the circuit from 0 to 2."""


class NotingChain:
    """Its best state has one of the given ranks in each round."""

    movable = True

    def __init__(self, ranks):
        self.ranks = ranks
        self.seconds = 0.0
        self.rounds = [[]]
        """For each round, the work and the two temperatures of each call."""

    @property
    def rank(self):
        return self.ranks[len(self.rounds) - 1]

    def advance(self, work, hot, cold):
        self.rounds[-1].append((work, hot, cold))
        self.seconds += TICK_SECONDS

    def best(self):
        return Flows.of(FLOWS.items())

    def forget_best(self):
        self.rounds.append([])


@pytest.fixture
def cooling_of(monkeypatch):
    def make(*costs, blocks=False, stop=None, **step):
        chain = NotingChain([Rank(blocks, cost) for cost in costs])
        monkeypatch.setattr(deadline, "time", SimpleNamespace(perf_counter=lambda: chain.seconds))
        inventory = Inventory(bare_step(FLOWS, SIZE, **step))
        return Cooling(inventory, chain, stop or threading.Event()), chain

    return make


@pytest.mark.parametrize("effort", [0.1, 10.0])
def test_cooling_by_work_spends_it_on_a_geometric_fall(cooling_of, effort):
    cooling, chain = cooling_of(20.0)
    cooling.by_work(effort)
    work, hot, cold = np.transpose(chain.rounds[0])
    assert work.sum() == pytest.approx(effort * default_work(SIZE), abs=len(work))
    assert (hot[1:] == cold[:-1]).all()
    assert cold / hot == close_to(cold[0] / hot[0])
    assert cold[0] < hot[0]


def test_cooling_starts_cooler_from_previous_paths(cooling_of):
    first_temperatures = []
    for previous_flows in (Flows.of(FLOWS.items()), None):
        cooling, chain = cooling_of(20.0, previous_flows=previous_flows)
        cooling.by_work(1.0)
        first_temperatures.append(chain.rounds[0][0][1])
    assert first_temperatures[0] < first_temperatures[1]


def test_cooling_by_the_clock_falls_geometrically_until_the_deadline(cooling_of):
    cooling, chain = cooling_of(20.0)
    found = cooling.by_clock(Deadline(SECONDS), may_trim=False, may_rescue=lambda: True)
    _, temperatures, _ = np.transpose(chain.rounds[0])
    falls = temperatures[1:] / temperatures[:-1]
    assert falls == close_to(falls[0])
    assert falls[0] < 1
    assert chain.seconds == pytest.approx(SECONDS, abs=1.5 * TICK_SECONDS)
    assert found.plan.counts.sum() == len(FLOWS)


def test_the_best_of_several_trimmed_rounds_wins(cooling_of):
    cooling, chain = cooling_of(30.0, 20.0, 25.0)
    found = cooling.by_clock(Deadline(SECONDS), may_trim=True, may_rescue=lambda: True)
    assert sum(map(bool, chain.rounds)) == ROUNDS
    assert found.plan.counts[0, 2] == 0
    assert found.rank == (False, close_to(20.0 - FLAT.circuit - Penalties().change))


@pytest.mark.parametrize(("may_rescue", "share"), [(True, 0.25), (False, 1.0)])
def test_a_chain_that_keeps_blocking_makes_way_for_a_rescue(cooling_of, may_rescue, share):
    cooling, chain = cooling_of(*[20.0] * ROUNDS, blocks=True)
    found = cooling.by_clock(Deadline(SECONDS), may_trim=True, may_rescue=lambda: may_rescue)
    assert chain.seconds == pytest.approx(share * SECONDS, abs=1.5 * TICK_SECONDS)
    assert found.rank == (True, 20.0)


def test_no_work_is_done_after_a_stop(cooling_of):
    stop = threading.Event()
    stop.set()
    cooling, chain = cooling_of(*[20.0] * ROUNDS, stop=stop)
    cooling.by_work(1.0)
    cooling.by_clock(Deadline(SECONDS), may_trim=True, may_rescue=lambda: True)
    assert not any(chain.rounds)
