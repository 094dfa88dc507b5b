"""Flows in a linear program against networkx, and `groom`'s trimming, which is built on them."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from hitless import Circuit, Flows
from hitless.engines.deadline import Deadline
from hitless.engines.groom.trimming import price, trim
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.traffic import Traffic, paths_of
from hitless.model.power import HIERARCHICAL, Penalties
from hitless.model.units import circuits_for
from hitless.solvers.glop import WarmProgram
from hitless.solvers.program import Program
from tests.kernels.recount import ROUNDING, circuit_cost, close_to, evaluated
from tests.kernels.support import bare_step, ring_step

SIZE = 5
AMPLE_SECONDS = 60.0
ALL_LINKS = np.nonzero(~np.eye(SIZE, dtype=bool))
SEEDS = pytest.mark.parametrize("seed", range(4))


def random_flows(seed, sources):
    """A few paths from each of these nodes."""
    rng = np.random.default_rng(seed)
    flows = []
    for source in np.repeat(sources, 4).tolist():
        others = rng.permutation(np.delete(np.arange(SIZE), source))
        flows.append(((source, *others[: rng.integers(1, SIZE)]), rng.random()))
    return Flows.of(flows)


@SEEDS
def test_a_sources_flow_splits_into_simple_paths_that_bring_what_is_wanted(seed):
    flows = random_flows(seed, [0])
    cycle = Flows.of([((1, 2, 3, 1), 0.5)])
    loads = flows.joined(cycle).loads(SIZE)
    paths = Flows.of(paths_of(ALL_LINKS, loads[ALL_LINKS], 0, flows.carried(SIZE)[0]))
    assert paths.carried(SIZE) == close_to(flows.carried(SIZE))
    assert (paths.loads(SIZE) <= loads + ROUNDING).all()
    assert all(len(set(path)) == len(path) for path, _ in paths)


def test_a_flow_that_falls_short_gives_what_it_has():
    loads = Flows.of([((0, 1), 0.5)]).loads(SIZE)
    assert paths_of(ALL_LINKS, loads[ALL_LINKS], 0, np.ones(SIZE) * (np.arange(SIZE) > 0)) == [
        ((0, 1), 0.5)
    ]


@SEEDS
def test_the_program_finds_the_least_transit_that_networkx_does(seed):
    flows = random_flows(seed, [0])
    flows = replace(flows, volumes=np.ceil(10 * flows.volumes))
    demands = flows.carried(SIZE)
    capacities = flows.loads(SIZE) + 1
    graph = nx.DiGraph()
    for hop in zip(*ALL_LINKS, strict=True):
        graph.add_edge(*hop, capacity=capacities[hop], weight=1)
    nx.set_node_attributes(graph, dict(enumerate(demands[0])) | {0: -demands.sum()}, "demand")

    program = Program()
    traffic = Traffic(program, 1.0, demands, ALL_LINKS)
    program.row_upper[traffic.capacity] = capacities[ALL_LINKS]
    solver = WarmProgram(program)
    assert solver.solve(AMPLE_SECONDS)
    found = traffic.read(solver.values())
    assert found.carried(SIZE) == close_to(demands)
    assert (found.loads(SIZE) <= capacities + ROUNDING).all()
    assert found.transit == close_to(nx.min_cost_flow_cost(graph) - demands.sum())


@SEEDS
def test_written_flows_cost_what_the_evaluator_says_and_are_read_back(seed):
    """One link is a circuit short, and one demand is not carried in full."""
    flows = random_flows(seed, [0, 2, 3])
    demands = flows.carried(SIZE)
    demands[2, 4] += 0.5
    counts = circuits_for(flows.loads(SIZE))
    counts.flat[counts.argmax()] -= 1
    inventory = Inventory(bare_step({}, ports=40, demands=demands))
    step = inventory.step

    program = Program()
    traffic = Traffic(program, step.power.transit, demands, ALL_LINKS)
    traffic.allow_blocking(step.penalties)
    values = np.zeros(len(program.cost))
    traffic.write(values, flows, counts)
    cost = program.cost @ values + circuit_cost(inventory, counts)
    assert cost == close_to(evaluated(inventory, counts, flows).cost)
    assert traffic.read(values).carried(SIZE) == close_to(flows.carried(SIZE))


@SEEDS
def test_trimming_prices_circuits_as_the_evaluator_does(seed):
    inventory = Inventory(ring_step(seed, ports=20))
    counts = np.random.default_rng(seed).integers(3, size=(SIZE, SIZE)) * inventory.openable
    assert price(inventory, counts) == close_to(circuit_cost(inventory, counts))


def direct_plan(inventory):
    flows = Flows.of((ends, volume) for ends, volume in np.ndenumerate(inventory.demands) if volume)
    return Plan(circuits_for(inventory.demands), flows)


@SEEDS
def test_a_trimmed_plan_carries_the_same_demands_for_less(seed):
    inventory = Inventory(ring_step(seed, ports=20))
    plan = direct_plan(inventory)
    trimmed = trim(inventory, plan, Deadline(AMPLE_SECONDS))
    after = evaluated(inventory, trimmed.counts, trimmed.flows)
    assert not after.blocks
    assert after.cost < evaluated(inventory, plan.counts, plan.flows).cost
    assert trim(inventory, plan, Deadline(0.0)) is plan


SPLIT = {(0, 4): 0.6, (0, 1): 0.7, (1, 4): 0.7, (0, 2): 0.7, (2, 4): 0.7}
"""The demand from 0 to 4 just fits on the two detours together."""


@pytest.mark.parametrize(
    ("changed", "step", "dropped"),
    [
        ({}, {}, [[0, 4]]),
        ({}, {"power": HIERARCHICAL}, [[0, 4]]),
        ({(0, 1): 0.69, (1, 4): 0.71, (2, 4): 0.69, (0, 2): 0.71}, {}, []),
        ({}, {"previous": frozenset({Circuit((0, 4), 0, 0)}), "penalties": Penalties(3.0)}, []),
    ],
    ids=["a split", "cards", "too little to spare", "a dear tear-down"],
)
def test_trimming_drops_a_circuit_if_a_split_replaces_it_and_that_pays(changed, step, dropped):
    inventory = Inventory(bare_step(SPLIT | changed, **step))
    plan = direct_plan(inventory)
    trimmed = trim(inventory, plan, Deadline(AMPLE_SECONDS))
    assert np.argwhere(plan.counts - trimmed.counts).tolist() == dropped
