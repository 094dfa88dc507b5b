"""`anneal`'s detours on small ledgers, and its clean-up against the evaluator."""

from dataclasses import replace
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest

from hitless import Circuit, Flows
from hitless.engines.anneal.cleanup import clean_up, splice
from hitless.engines.anneal.detours import allow, new_detours, relieve, vacate
from hitless.engines.booking import start_from
from hitless.engines.inventory import Inventory
from hitless.engines.ledger import counts_of, new_ledger
from hitless.model.power import FLAT
from tests.kernels.recount import ROUNDING, check_ledger, close_to, evaluated, link_states
from tests.kernels.support import bare_step, interpreted_only, ring_step

pytestmark = interpreted_only

SIZE = 5


class Case:
    """A ledger of these volumes by path. Detours may take the links that have traffic."""

    def __init__(self, flows, **step):
        loads = Flows.of(flows.items()).loads(SIZE)
        self.ledger = new_ledger(Inventory(bare_step(flows, **step)))
        start_from(self.ledger, loads)
        self.counts = counts_of(self.ledger)
        self.detours = new_detours(SIZE)
        allow(self.detours, loads > 0)

    def outcome(self, hops):
        """The detour, and the change of circuits by link."""
        assert self.ledger.totals[0].journal_length == 0
        changes = counts_of(self.ledger) - self.counts
        detour = tuple(self.detours.path[: hops + 1].tolist()) if hops else None
        return detour, {hop: change for hop, change in np.ndenumerate(changes) if change}


@pytest.mark.parametrize(
    ("flows", "ports", "detour", "volume", "changes"),
    [
        ({(0, 2, 1): 0.2}, (2, 2, 2, 0, 0), (0, 2, 1), 0.5, {}),
        ({(0, 2): 0.2, (2, 1): 0.7}, (2, 2, 2, 0, 0), (0, 2, 1), 0.3, {}),
        ({(0, 2): 1.0, (2, 3, 1): 0.1}, (3, 2, 3, 2, 0), (0, 2, 3, 1), 0.5, {(0, 2): 1}),
        ({(0, 2, 1): 1.0, (0, 3, 4, 1): 0.1}, (3, 3, 2, 2, 2), (0, 3, 4, 1), 0.5, {}),
        ({(0, 2, 1): 1.0}, (2, 2, 2, 0, 0), None, None, {}),
        ({}, (1, 1, 9, 9, 9), None, None, {}),
    ],
    ids=["all", "a part", "a new circuit", "past a full link", "only full links", "no links"],
)
def test_relieving_finds_the_first_detour_that_takes_any_excess(
    flows, ports, detour, volume, changes
):
    case = Case({(0, 1): 1.0} | flows, ports=ports)
    hops, fitting = relieve(case.detours, case.ledger, 0, 1, 0.5)
    assert case.outcome(hops) == (detour, changes)
    if detour:
        assert fitting == close_to(volume)


@pytest.mark.parametrize(
    ("flows", "transit", "detour"),
    [
        ({(0, 2, 1): 0.7}, 0.0, (0, 2, 1)),
        ({(0, 2, 1): 0.7}, 11.0, (0, 2, 1)),
        ({(0, 2, 1): 0.7}, 11.2, None),
        ({(0, 2): 0.7, (2, 1): 0.8}, 0.0, None),
        ({(0, 2): 0.7, (2, 1): 0.8, (0, 3, 4, 1): 0.1}, 0.0, (0, 3, 4, 1)),
        ({}, 0.0, None),
    ],
    ids=["spare", "cheap transit", "dear transit", "no saving", "a longer way", "no links"],
)
@pytest.mark.parametrize("ports", [3, 9])
def test_vacating_drops_a_circuit_only_if_that_costs_less(flows, transit, detour, ports):
    """The circuit and its set-up cost 10/3, as 0.3 of traffic does at a transit price of 11.1."""
    case = Case({(0, 1): 0.3} | flows, ports=ports, power=replace(FLAT, transit=transit))
    before = link_states(case.ledger)
    hops = vacate(case.detours, case.ledger, 0, 1, 0.3)
    assert case.outcome(hops) == (detour, {(0, 1): -1} if detour else {})
    assert (link_states(case.ledger) == before) == (detour is None)


def test_splicing_gives_a_path_without_loops_over_the_other_links():
    path = (0, 1, 2, 3, 4)
    for hop in pairwise(path):
        others = set(range(6)) - set(hop)
        for middle in (
            *permutations(others, 1),
            *permutations(others, 2),
            *permutations(others, 3),
        ):
            detour = (hop[0], *middle, hop[1])
            spliced = splice(path, detour)
            assert (spliced[0], spliced[-1]) == (path[0], path[-1])
            assert len(set(spliced)) == len(spliced)
            assert set(pairwise(spliced)) <= {*pairwise(path), *pairwise(detour)} - {hop}


def cleaned(step, flows):
    """The evaluator's verdicts before and after the clean-up, whose books must be right."""
    inventory = Inventory(step)
    loads = flows.loads(inventory.size)
    untouched = new_ledger(inventory)
    start_from(untouched, loads)
    ledger = new_ledger(inventory)
    plan = clean_up(ledger, np.flatnonzero(loads), flows)
    check_ledger(ledger, inventory, plan.flows.loads(inventory.size))
    assert plan.flows.carried(inventory.size) == close_to(inventory.demands)
    before = evaluated(inventory, counts_of(untouched), flows)
    return before, evaluated(inventory, plan.counts, plan.flows)


@pytest.mark.parametrize(
    "others",
    [[(0, 2), (2, 1)], [(2, 0), (1, 2)], [(2, 0), (1, 3)]],
    ids=["active links", "their reverses", "a new link"],
)
def test_the_clean_up_ends_an_overload_if_any_links_allow_it(others):
    """The others' previous circuits hold the pairs that a second circuit from 0 to 1 would need."""
    flows = {(0, 1): 1.5} | dict.fromkeys(others, 0.5)
    step = bare_step(flows, ports=2)
    routes = [step.network.routes[tail][head] for tail, head in others]
    previous = frozenset(Circuit(route, pair, pair) for pair, route in enumerate(routes))
    inventory = Inventory(replace(step, previous=previous))
    ledger = new_ledger(inventory)
    plan = clean_up(ledger, np.flatnonzero(inventory.demands), Flows.of(flows.items()))
    assert not evaluated(inventory, plan.counts, plan.flows).blocks
    assert dict(plan.flows)[0, 1] == close_to(1.0)


@pytest.mark.parametrize("ports", [4, 6, 20])
def test_the_clean_up_carries_the_same_demands_with_less_overload_or_cost(ports):
    improved = 0
    for seed in range(8):
        step = ring_step(seed, 6, ports=ports)
        graph = nx.from_numpy_array(step.network.feasible, create_using=nx.DiGraph)
        demands = Inventory(step).demands
        pairs = map(tuple, np.argwhere(demands).tolist())
        flows = Flows.of((nx.shortest_path(graph, *pair), demands[pair]) for pair in pairs)
        before, after = cleaned(step, flows)
        assert after.blocked <= before.blocked + ROUNDING
        assert before.blocks or after.cost <= before.cost + ROUNDING
        improved += after.cost < before.cost - ROUNDING
    assert improved
