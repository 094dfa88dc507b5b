"""How `groom` cools its chains, seen by stand-ins that note each call and move a made-up clock."""

import threading
from types import SimpleNamespace

import numpy as np
import pytest

from hitless import Flows
from hitless.engines import deadline
from hitless.engines.deadline import Deadline
from hitless.engines.groom import cooling as coolings
from hitless.engines.groom import engine, rounds
from hitless.engines.groom.cooling import IN_A_RUN, ONE_STEP, Cooling, Heat, Schedule
from hitless.engines.groom.rounds import best_of_rounds, has_time_to_trim
from hitless.engines.groom.search import Rank, default_work
from hitless.engines.inventory import Inventory, Plan
from hitless.model.step import Budget
from tests.kernels.recount import close_to
from tests.kernels.support import bare_step

SIZE = 5
STAGES = 8
SCHEDULE = Schedule(Heat(0.8, 2.0), Heat(0.2, 0.125))
TICK_SECONDS = 0.0002
ROUNDS = 3
SECONDS = 0.075
"""Enough for that many rounds on this network."""
FLOWS = {(0, 1): 0.5, (1, 2): 0.5, (0, 2): 0.2}
"""Trimming can drop the circuit from 0 to 2."""
INVENTORY = Inventory(bare_step(FLOWS, SIZE))
FREE = Rank(blocks=False, cost=20.0)
BLOCKED = Rank(blocks=True, cost=10.0)


class NotingChain:
    """Its best state has one of the given ranks in each round, and flows that tell which."""

    movable = True

    def __init__(self, clock, *ranks, cost=0.0, load=0.0):
        self.clock = clock
        self.ranks = ranks
        self.rank = ranks[0]
        self.cost = cost
        self.load = load
        self.load_price = 0.0
        self.rounds = [[]]
        """For each round, the work and the heat of each call that does any work."""
        self.events = []
        self.threads = set()

    @property
    def energy(self):
        return self.cost + self.load_price * self.load

    def advance(self, work, temperature, load_price):
        self.load_price = load_price
        if work:
            self.rounds[-1].append((work, temperature, load_price))
            self.threads.add(threading.current_thread())
            self.clock.seconds += TICK_SECONDS

    def best(self):
        return flows_of(self.rank)

    def forget_best(self):
        self.rank = self.ranks[len(self.rounds) % len(self.ranks)]
        self.rounds.append([])

    def follow(self, other):
        self.events.append(other)
        self.rank = other.rank

    def repay(self):
        self.events.append("repay")


def flows_of(rank):
    return Flows.of((FLOWS | {(3, 4): rank.cost / 100}).items())


def cost_of(flows):
    return 100 * dict(flows)[3, 4]


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(seconds=0.0, perf_counter=lambda: clock.seconds)
    monkeypatch.setattr(deadline, "time", clock)
    return clock


@pytest.fixture
def one_after_another(monkeypatch):
    """Other threads run only once the first has ended its stage."""
    monkeypatch.setattr(coolings, "Job", lambda work: SimpleNamespace(result=work))


def cooling_of(*chains):
    return Cooling(chains, SCHEDULE, SIZE)


def never():
    return False


def test_a_schedule_falls_geometrically_from_its_first_heat_to_its_last():
    heats = np.array([SCHEDULE.at(progress) for progress in (0, 0.5, 1)])
    assert heats == close_to(np.array([SCHEDULE.first, (0.4, 0.5), SCHEDULE.last]))


@pytest.mark.parametrize("effort", [0.1, 10.0])
def test_cooling_by_work_spreads_it_evenly_over_the_schedule(clock, effort):
    chain = NotingChain(clock, FREE)
    found = cooling_of(chain).by_work(effort)
    work, *heats = np.transpose(chain.rounds[0])
    assert work.sum() == pytest.approx(effort * default_work(SIZE), abs=len(work))
    assert len(set(work)) == 1
    expected = np.geomspace(*SCHEDULE, len(work), endpoint=False)
    assert np.transpose(heats) == close_to(expected)
    assert chain.events == ["repay"]
    assert (found.rank, dict(found.flows)) == (FREE, dict(flows_of(FREE)))


def test_cooling_by_the_clock_follows_the_schedule_until_the_deadline(clock):
    chain = NotingChain(clock, FREE)
    assert cooling_of(chain).by_clock(Deadline(SECONDS), never).rank == FREE
    _, *heats = np.transpose(chain.rounds[0])
    expected = np.geomspace(*SCHEDULE, len(chain.rounds[0]), endpoint=False)
    assert np.transpose(heats) == pytest.approx(expected, rel=0.02)
    assert clock.seconds == pytest.approx(SECONDS, abs=1.5 * TICK_SECONDS)
    assert chain.events == ["repay"]


def test_a_chain_without_traffic_does_not_wait_for_the_deadline(clock):
    chain = NotingChain(clock, FREE)
    chain.movable = False
    cooling_of(chain).by_clock(Deadline(SECONDS), never)
    assert clock.seconds == 0


def test_a_cooling_that_is_stuck_ends_with_its_stage_and_still_repays(clock):
    chain = NotingChain(clock, BLOCKED)
    cooling_of(chain).by_clock(Deadline(SECONDS), lambda: clock.seconds > 0.3 * SECONDS)
    assert clock.seconds == pytest.approx(3 / STAGES * SECONDS, abs=3 * TICK_SECONDS)
    assert chain.events == ["repay"]


def test_after_each_stage_all_threads_follow_the_chain_of_lowest_energy(clock):
    first, winner, third = (NotingChain(clock, FREE, cost=cost) for cost in (2.0, 1.0, 3.0))
    cooling_of(first, winner, third).by_work(1.0)
    assert first.events == third.events == [winner] * (STAGES - 1) + ["repay", winner]
    assert winner.events == ["repay"]
    assert first.rounds == winner.rounds == third.rounds
    assert first.threads == {threading.current_thread()}
    assert len(first.threads | winner.threads | third.threads) == 1 + 2 * STAGES


@pytest.mark.usefixtures("one_after_another")
def test_chains_are_compared_at_one_price_of_load_wherever_the_clock_stopped_them(clock):
    """The second thread never gets its turn."""
    winner, late = (NotingChain(clock, FREE, cost=cost, load=100.0) for cost in (1.0, 2.0))
    cooling_of(winner, late).by_clock(Deadline(SECONDS), never)
    assert late.rounds == [[]]
    assert winner.events == ["repay"]


def test_a_best_state_outlasts_its_chains_following_another_until_it_is_forgotten(clock):
    follower = NotingChain(clock, FREE, BLOCKED, cost=2.0)
    winner = NotingChain(clock, BLOCKED, cost=1.0)
    cooling = cooling_of(winner, follower)
    assert not cooling.blocks
    found = cooling.by_work(0.1)
    assert follower.rank == BLOCKED
    assert (found.rank, cost_of(found.flows)) == (FREE, close_to(FREE.cost))
    assert not cooling.blocks

    cooling.forget_best()
    assert cooling.blocks
    assert cooling.by_work(0.1).rank == BLOCKED


@pytest.mark.parametrize(
    "cool",
    [lambda cooling: cooling.by_work(1.0), lambda cooling: cooling.by_clock(Deadline(1.0), never)],
    ids=["by work", "by the clock"],
)
def test_an_interrupt_ends_the_work_of_the_other_threads(clock, monkeypatch, cool):
    def interrupt(*_):
        raise KeyboardInterrupt

    started = []
    monkeypatch.setattr(coolings, "Job", started.append)
    own, other = NotingChain(clock, FREE), NotingChain(clock, FREE)
    own.advance = interrupt
    with pytest.raises(KeyboardInterrupt):
        cool(cooling_of(own, other))
    (work,) = started
    work()
    assert other.rounds == [[]]


@pytest.mark.parametrize(
    ("previous_flows", "polishes", "schedule"),
    [(None, False, ONE_STEP), (Flows.of(), False, IN_A_RUN), (Flows.of(), True, ONE_STEP)],
    ids=["alone", "in a run", "polishing"],
)
def test_the_schedule_depends_on_whether_later_steps_count(
    clock, monkeypatch, previous_flows, polishes, schedule
):
    chain = NotingChain(clock, FREE)
    chain.twin = None
    monkeypatch.setattr(engine, "Chain", lambda *_: chain)
    inventory = Inventory(bare_step(FLOWS, SIZE, previous_flows=previous_flows))
    engine.GroomEngine(polishes=polishes).plan(inventory, Budget(0), Deadline(None), None)
    assert chain.rounds[0][0][1:] == schedule.first


def searched(chain, seconds=SECONDS, *, may_trim=False, may_rescue=True):
    cooling = cooling_of(chain)
    return best_of_rounds(INVENTORY, cooling, Deadline(seconds), may_trim, lambda: may_rescue)


@pytest.mark.parametrize(("seconds", "count"), [(0.005, 1), (SECONDS, ROUNDS), (1.5, 30)])
def test_a_time_limit_is_shared_evenly_among_the_rounds_that_fit(clock, seconds, count):
    chain = NotingChain(clock, FREE)
    searched(chain, seconds)
    ticks = [len(calls) for calls in chain.rounds if calls]
    assert ticks == pytest.approx([seconds / count / TICK_SECONDS] * count, abs=2)
    assert {calls[0][1:] for calls in chain.rounds if calls} == {SCHEDULE.first}


def test_no_round_begins_after_the_deadline(clock):
    chain = NotingChain(clock, FREE)
    chain.repay = lambda: setattr(clock, "seconds", clock.seconds + SECONDS)
    searched(chain)
    assert clock.seconds < 2 * SECONDS


def test_the_cheapest_round_without_blocking_wins(clock):
    plan = searched(NotingChain(clock, Rank(False, 30.0), FREE, BLOCKED))
    assert cost_of(plan.flows) == close_to(FREE.cost)
    assert plan.counts.sum() == len(plan.flows)


def test_a_round_that_found_no_state_does_not_win(clock):
    """Its chain still has the flows of an earlier best state."""
    chain = NotingChain(clock, BLOCKED, Rank(True, np.inf), Rank(True, np.inf))
    chain.best = lambda: flows_of(BLOCKED if len(chain.rounds) == 1 else FREE)
    assert cost_of(searched(chain, may_rescue=False).flows) == close_to(BLOCKED.cost)


@pytest.mark.parametrize("may_trim", [False, True])
def test_a_rounds_plan_is_trimmed_if_that_is_allowed(clock, may_trim):
    chain = NotingChain(clock, FREE)
    chain.best = lambda: Flows.of(FLOWS.items())
    assert searched(chain, may_trim=may_trim).counts[0, 2] == (0 if may_trim else 1)


def test_rounds_without_blocking_are_trimmed_in_their_own_time_and_compared_after(
    clock, monkeypatch
):
    """Only the dearer of two rounds loses a circuit, which makes it the cheaper."""
    given_seconds = []

    def trim(_, plan, deadline):
        given_seconds.append(deadline.left)
        clock.seconds += deadline.left
        counts = plan.counts.copy()
        counts[0, 2] = len(given_seconds) - 1
        return Plan(counts, plan.flows)

    monkeypatch.setattr(rounds, "trim", trim)
    plan = searched(NotingChain(clock, Rank(False, 21.0), FREE, BLOCKED), may_trim=True)
    assert cost_of(plan.flows) == close_to(21.0)
    assert given_seconds == pytest.approx([0.18 * SECONDS / ROUNDS] * 2, abs=2 * TICK_SECONDS)


@pytest.mark.parametrize(
    ("size", "seconds", "expected"),
    [(10, 0.013, False), (10, 0.015, True), (60, 3.0, False), (60, 3.1, True), (61, 1e6, False)],
)
def test_trimming_needs_time_and_a_network_that_is_not_too_large(size, seconds, expected):
    assert has_time_to_trim(size, seconds) == expected


@pytest.mark.parametrize(
    ("first", "may_rescue", "share"),
    [(BLOCKED, True, 0.25), (BLOCKED, False, 1.0), (FREE, True, 1.0)],
    ids=["always blocked", "no rescue", "one round without blocking"],
)
def test_a_search_that_keeps_blocking_makes_way_for_a_rescue(clock, first, may_rescue, share):
    searched(NotingChain(clock, first, BLOCKED, BLOCKED), may_rescue=may_rescue)
    stage_seconds = SECONDS / ROUNDS / STAGES
    assert -TICK_SECONDS < clock.seconds - share * SECONDS < stage_seconds + TICK_SECONDS
