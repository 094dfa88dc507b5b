"""The `bypass` engine's kernel against flows and costs worked out from the visited routers."""

import math
from itertools import compress, pairwise

import numpy as np
import pytest

from hitless import Flows
from hitless.engines.booking import start_from
from hitless.engines.inventory import Inventory
from hitless.engines.ledger import counts_of, new_ledger
from hitless.engines.skipping import DRAWS_PER_MOVE, anneal_stops, new_stops
from hitless.model.power import FLAT, HIERARCHICAL, Penalties
from tests.kernels.recount import check_ledger, close_to, evaluated
from tests.kernels.support import FAR_KM, bare_step, interpreted_only

pytestmark = interpreted_only

SIZE = 7
MOVES = 60
LOAD_PRICE = 0.7
LEAST_GAIN = 0.01
ALONE = 0.0
WITH_SMALLER = 0.5
WITH_ALL = 0.9
"""These three are a move's second random number."""
SCALDING = 1e12
"""At this temperature every move is accepted."""


class Case:
    """Demands on these routes, given with their volumes, that start by visiting every router."""

    def __init__(self, volumes, **step):
        self.inventory = Inventory(bare_step(volumes, SIZE, **step))
        self.routes = Flows.of(volumes.items())
        self.stops = new_stops(self.routes, np.ones(len(self.routes.nodes), bool), SIZE)
        self.ledger = new_ledger(self.inventory)
        start_from(self.ledger, self.routes.loads(SIZE))

    def paths(self, field="visited"):
        marks = np.split(self.stops.stop[field], self.routes.starts[1:-1])
        marked_routes = zip(self.routes, marks, strict=True)
        return [tuple(compress(route, marked)) for (route, _), marked in marked_routes]

    def flows(self):
        return Flows.of(zip(self.paths(), self.routes.volumes, strict=True))

    def rank(self):
        found = evaluated(self.inventory, counts_of(self.ledger), self.flows())
        return found.blocks, found.cost

    def flip(self, route, place, company=ALONE, luck=0.5, temperature=SCALDING):
        """Try to flip the router at this place of the route of this number."""
        skippable = self.stops.skippable.tolist()
        pick = (skippable.index(self.routes.starts[route] + place) + 0.5) / len(skippable)
        draws = np.array([[pick, company, luck]])
        anneal_stops(self.stops, self.ledger, draws, temperature, LOAD_PRICE)


@pytest.mark.parametrize("power", [FLAT, HIERARCHICAL], ids=["flat", "cards"])
@pytest.mark.parametrize("ports", [6, 20])
def test_moves_keep_the_books_and_the_best_state_is_remembered(power, ports):
    rng = np.random.default_rng(ports)
    routes = [tuple(range(first, last + 1)) for first in range(3) for last in range(3, SIZE)]
    case = Case(
        {route: 0.7 * rng.random() for route in routes}, power=power, ports=ports, km=FAR_KM
    )
    passed = [(case.rank(), case.paths())]
    for draws in rng.random((MOVES, 1, DRAWS_PER_MOVE)):
        anneal_stops(case.stops, case.ledger, draws, 2.0, LOAD_PRICE)
        check_ledger(case.ledger, case.inventory, case.flows().loads(SIZE))
        passed.append((case.rank(), case.paths()))
    blocks, cost = min(rank for rank, _ in passed)
    assert (blocks, cost) < passed[0][0]
    assert ((blocks, pytest.approx(cost, abs=LEAST_GAIN)), case.paths("best")) in passed


@pytest.mark.parametrize(
    ("company", "skipping"), [(ALONE, {0}), (WITH_SMALLER, {0, 1}), (WITH_ALL, {0, 1, 2})]
)
def test_a_stop_flips_with_those_between_the_same_two_routers(company, skipping):
    volumes = {(1, 2, 3): 0.2, (0, 1, 2, 3): 0.1, (1, 2, 3, 4): 0.3, (1, 2, 5): 0.1, (6, 2, 3): 0.1}
    case = Case(volumes)
    case.flip(0, 1, company)
    assert {number for number, path in enumerate(case.paths()) if 2 not in path} == skipping
    check_ledger(case.ledger, case.inventory, case.flows().loads(SIZE))

    case.flip(0, 1, WITH_ALL)
    assert case.paths() == list(volumes)


def test_no_hop_goes_beyond_a_circuits_reach():
    case = Case({(0, 1, 2, 3): 0.5}, km=FAR_KM)
    case.flip(0, 1)
    case.flip(0, 2)
    assert case.paths() == [(0, 2, 3)]


@pytest.mark.parametrize(("factor", "accepted"), [(0.999, True), (1.001, False)])
def test_a_rise_is_accepted_with_the_metropolis_chance(factor, accepted):
    """The bypass takes one more circuit, and saves one hop of load."""
    route = (0, 1, 2)
    case = Case({route: 0.5} | dict.fromkeys(pairwise(route), 0.2))
    rise = FLAT.circuit + Penalties().change - 0.5 * (LOAD_PRICE + FLAT.transit)
    temperature = 2.0
    case.flip(0, 1, luck=1 - factor * math.exp(-rise / temperature), temperature=temperature)
    assert case.paths()[0] == ((0, 2) if accepted else route)


def test_overload_is_shunned_even_if_it_is_free():
    free_blocking = Penalties(blocked_link=0.0, blocked_traffic=0.0)
    case = Case({(0, 1, 2): 0.5, (0, 1): 0.2}, ports=(1, 2, 1, 0, 0, 0, 0), penalties=free_blocking)
    cost = case.rank()[1]
    case.flip(0, 1, temperature=10.0)
    assert case.paths()[0] == (0, 1, 2)

    case.flip(0, 1)
    assert case.rank()[0]
    assert case.rank()[1] < cost
    assert case.paths("best")[0] == (0, 1, 2)


def test_a_bypass_gets_the_ports_that_it_frees():
    case = Case({(0, 1, 2): 0.5}, ports=(1, 2, 1, 0, 0, 0, 0))
    case.flip(0, 1, temperature=0.0)
    assert case.paths("best") == [(0, 2)]
    assert case.rank() == (False, close_to(FLAT.circuit + Penalties().change))
