"""The cuts from partitions of the nodes in two and in three."""

from itertools import product

import numpy as np
import pytest

from hitless import solve
from hitless.engines.inventory import Inventory
from hitless.engines.milp import prover
from hitless.engines.milp.bounds import bound_without_blocking
from hitless.engines.milp.model import least_demands, plan_of
from hitless.engines.milp.partitions import (
    binding,
    needed,
    no_partitions,
    violated_sets,
    violated_three_parts,
)
from hitless.model.units import TOLERANCE
from tests.support import random_step


def test_only_sets_without_circuits_to_spare_are_binding():
    demands = np.array([[0, 1.5, 0], [0.5, 0, 0], [0.5, 0, 0]])
    circuits = np.array([[0, 1.6, 0], [1.0, 0, 0], [1.3, 0, 0]])
    sets = np.eye(3, dtype=bool)
    assert (binding(sets, circuits, demands, 0.0) == sets[:2]).all()


def test_the_search_for_cuts_finds_the_set_that_lacks_a_circuit():
    demands = np.zeros((6, 6))
    demands[0, 5] = 0.4
    circuits = np.kron(np.eye(2), np.ones((3, 3)))  # Two islands, with plenty of circuits within.
    circuits[2, 3] = 0.4
    assert violated_sets(circuits, demands, 0.0).tolist() == [[1, 1, 1, 0, 0, 0]]


def test_three_parts_see_a_shortfall_that_no_set_does():
    demands = np.zeros((3, 3))
    demands[0, 1] = demands[0, 2] = demands[1, 2] = 0.4
    circuits = 0.5 * (1 - np.eye(3))
    assert not len(violated_sets(circuits, demands, 0.0))
    found = violated_three_parts(circuits, demands, 0.0, no_partitions(3))
    assert found.tolist() == [[2, 1, 0]]
    assert needed(found, demands, 0.0) == [2]


@pytest.mark.parametrize("seed", range(3))
def test_a_solution_without_blocking_keeps_the_cut_of_every_partition(seed):
    step = random_step(seed, 5, ports=(8, 12), volume=0.6)
    counts = plan_of(solve(step, "anneal").configuration, 5).counts
    partitions = np.array(list(product(range(3), repeat=5)), dtype=np.int8)
    downward = np.array([counts[levels[:, None] > levels].sum() for levels in partitions])
    to_spare = downward - needed(partitions, least_demands(Inventory(step)), TOLERANCE)
    assert to_spare.min() == 0


def test_three_parts_raise_the_relaxations_bound(monkeypatch):
    step = random_step(2, 7, ports=(8, 12), volume=0.5)
    bound = bound_without_blocking(step, None)
    monkeypatch.setattr(prover, "violated_three_parts", lambda *_: no_partitions(7))
    assert bound_without_blocking(step, None) + 0.5 < bound <= solve(step, "groom").cost
