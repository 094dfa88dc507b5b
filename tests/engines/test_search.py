"""The compiled searches against plain statements of the same thing."""

import networkx as nx
import numpy as np
import pytest

from experiments.benchmark.plain import PlainAnnealer
from hitless import InputError, solve
from hitless.engines.anneal.cleanup import splice
from hitless.engines.anneal.search import Annealing, Schedule
from hitless.engines.booking import fitted_counts
from hitless.engines.inventory import Inventory
from hitless.engines.ledger import new_ledger
from hitless.engines.making import check_size
from hitless.engines.pieces import enlarged, new_pieces
from tests.support import CIRCUIT, circuit, make_step, random_step


@pytest.mark.parametrize(
    ("seed", "ports"), [(0, (20, 30)), (1, (20, 30)), (4, (3, 6)), (5, (3, 6))]
)
def test_the_compiled_annealer_makes_the_plain_ones_moves(seed, ports):
    step = random_step(seed, 7, ports=ports)
    inventory, plain = Inventory(step), PlainAnnealer(step)
    compiled = Annealing(
        new_ledger(inventory), inventory.demands, inventory.previous > 0, Schedule.for_size(7)
    )
    costs = set()
    for draws in np.random.default_rng(seed).random((500, 1, 3)):
        compiled.advance(draws)
        plain.move(draws[0])
        assert compiled.state["cost"] == pytest.approx(plain.cost)
        costs.add(plain.cost)
    assert len(costs) > 10


@pytest.mark.parametrize(
    ("path", "detour", "expected"),
    [
        ((0, 1, 2, 3), (1, 4, 2), (0, 1, 4, 2, 3)),
        ((0, 1, 2), (1, 0, 2), (0, 2)),
        ((1, 2, 3), (1, 3, 2), (1, 3)),
    ],
)
def test_a_detour_makes_no_loop(path, detour, expected):
    assert splice(path, detour) == expected


def test_groom_drops_nothing_when_its_pools_run_out(monkeypatch):
    step, sizes = random_step(2, 8, ports=(20, 30)), []
    monkeypatch.setattr(
        "hitless.engines.groom.board.new_pieces", lambda size, _: new_pieces(size, 1)
    )
    monkeypatch.setattr(
        "hitless.engines.groom.search.enlarged", lambda p, _: sizes.append(1) or enlarged(p, 2)
    )
    assert not solve(step, "groom").evaluation.blocks
    assert len(sizes) > 5


def test_groom_keeps_an_idle_circuit_that_is_dearer_to_tear_down():
    step = make_step("AB", {}, previous=[circuit("AB")], change=3)
    assert solve(step, "groom").cost == pytest.approx(CIRCUIT)
    assert fitted_counts(Inventory(step), solve(step).configuration.flows).sum() == 1


@pytest.mark.parametrize("engine", ["anneal", "groom"])
def test_more_than_64_nodes_and_long_paths(engine):
    step = random_step(0, 70, ports=(60, 80), volume=0.3, density=0.02)
    solution = solve(step, engine)
    graph = nx.DiGraph(c.link for c in solution.configuration.circuits)
    assert not solution.evaluation.blocks
    assert all(nx.has_path(graph, *pair) for pair in np.argwhere(step.demands > 1e-6).tolist())
    assert max(graph) > 64


@pytest.mark.parametrize(
    ("engine", "threads"), [("anneal", 1), ("groom", 1), ("groom", 2), ("milp", 1), ("milp", 3)]
)
def test_one_seed_gives_one_answer(engine, threads):
    step = random_step(2, 8, ports=(8, 14))
    first, second = (solve(step, engine, seed=3, threads=threads) for _ in range(2))
    assert first.configuration.circuits == second.configuration.circuits
    assert (first.cost, first.bound) == (second.cost, second.bound)


@pytest.mark.parametrize("engine", ["anneal", "groom", "milp"])
def test_a_tiny_time_limit_still_gives_a_valid_answer(engine):
    assert solve(random_step(2, 8, ports=(20, 30)), engine, time_limit=1e-4).configuration.circuits


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("demands", [{}, {"AC": 0.1}], ids=["no traffic", "no path"])
def test_groom_has_nothing_to_cool_or_trim_where_nothing_is_routed(demands, threads):
    solution = solve(make_step("AB CD", demands), "groom", time_limit=0.05, threads=threads)
    assert not solution.configuration.circuits
    assert solution.evaluation.unroutable_demands == len(demands)


def test_too_large_a_network_is_refused():
    with pytest.raises(InputError, match=r"200 nodes.*milp takes at most 100.*groom"):
        check_size("milp", 200)
