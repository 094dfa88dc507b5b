"""`milp` and the bounds against a brute force that shares nothing with the model."""

from itertools import pairwise, permutations, product

import numpy as np
import pytest
from ortools.linear_solver import pywraplp

from hitless import Configuration, Flows, read_step, solve
from hitless.engines.deadline import Deadline
from hitless.engines.inventory import Inventory
from hitless.engines.making import make_engine
from hitless.engines.milp import bounds
from hitless.engines.milp import engine as milp
from hitless.engines.milp.hops import HopModel
from hitless.engines.milp.model import Model
from hitless.engines.milp.prover import Prover
from hitless.engines.milp.search import Search
from hitless.solvers import cpsat, mathopt
from hitless.solvers.program import Effort, Outcome
from tests.support import check_independently, circuit, make_step, random_step, shared


def least_transit(step, counts):
    """A linear program over all paths; None if the demands do not fit."""
    solver, size = pywraplp.Solver.CreateSolver("GLOP"), step.network.size
    loads, transit = {link: [] for link in counts}, []
    for source, target in np.argwhere(step.demands > 1e-6).tolist():
        others, parts = set(range(size)) - {source, target}, []
        for via in (via for length in range(size - 1) for via in permutations(others, length)):
            hops = list(pairwise((source, *via, target)))
            if all(counts.get(hop) for hop in hops):
                parts.append(solver.NumVar(0, solver.infinity(), ""))
                transit.append(len(via) * parts[-1])
                for hop in hops:
                    loads[hop].append(parts[-1])
        if not parts:
            return None
        solver.Add(sum(parts) == step.demands[source, target])
    for link, parts in loads.items():
        if parts:
            solver.Add(sum(parts) <= counts[link])
    solver.Minimize(sum(transit))
    return solver.Objective().Value() if solver.Solve() == solver.OPTIMAL else None


def brute_force(step):
    """The least cost without blocking, over all circuit counts; None if blocking is unavoidable."""
    size, power = step.network.size, step.power
    links = [tuple(link) for link in np.argwhere(step.network.feasible).tolist()]
    before = np.zeros((size, size), dtype=int)
    for old in step.previous:
        before[old.link] += 1
    priced = []
    for choice in product(range(max(step.hardware.port_pairs) + 1), repeat=len(links)):
        counts = np.zeros_like(before)
        counts[tuple(np.transpose(links))] = choice
        pairs = np.maximum(counts, counts.T)
        if (
            np.maximum(pairs, np.maximum(before, before.T)).sum(axis=1) <= step.hardware.port_pairs
        ).all():
            cards = np.ceil(pairs.sum(axis=1) / 3)
            cost = (
                2 * power.port * counts.sum()
                + (power.line_card * cards + power.chassis * np.ceil(cards / 16)).sum()
            )
            priced.append((cost + step.penalties.change * abs(counts - before).sum(), choice))
    best = None
    for cost, choice in sorted(priced):
        if best is not None and cost > best:
            break
        transit = least_transit(step, dict(zip(links, choice, strict=True)))
        if transit is not None:
            best = min(best or np.inf, cost + power.transit * transit)
    return best


@pytest.mark.parametrize("seed", range(16))
def test_milp_equals_brute_force(seed):
    step = random_step(seed, 3, ports=(2, 4), volume=1.6, density=0.8)
    best, solution = brute_force(step), solve(step, "milp")
    assert solution.evaluation.blocks == (best is None)
    assert solution.status == "optimal"
    if best is not None:
        assert solution.cost == pytest.approx(best, abs=1e-6)
        hop_bound = mathopt.solve(HopModel(Inventory(step), False).program, "highs", Effort()).bound
        assert hop_bound <= best + 1e-6


@pytest.mark.parametrize("seed", range(10))
def test_no_engine_goes_below_a_bound(seed):
    step = random_step(seed, 5, ports=(3, 7), channels=(80, 2)[seed > 6])
    exact = solve(step, "milp")
    for engine in ("anneal", "groom"):
        found = solve(step, engine, seed=seed)
        if found.evaluation.blocks <= exact.evaluation.blocks:
            assert found.cost >= exact.bound - 1e-6
    relaxed = mathopt.solve(HopModel(Inventory(step), True).program, "highs", Effort()).bound
    assert relaxed <= exact.cost + 1e-6


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_the_split_by_circuit_count_proves_the_optimum_and_no_more(seed):
    step = random_step(seed, 5, ports=(6, 9), volume=0.6)
    optimum, poor = solve(step, "milp"), solve(step, "anneal")
    assert optimum.status == "optimal"
    inventory = Inventory(step)
    model = Model(inventory, None)
    bound = Prover(inventory).split_by_total(model, 0.0, poor.cost + 5, Deadline(None))
    assert optimum.cost - 0.01 <= bound <= optimum.cost


@pytest.mark.parametrize(
    ("solver", "formulation"), list(product(["cp-sat", "scip", "highs"], ["strong", "printed"]))
)
def test_every_solver_improves_a_poor_start(solver, formulation, monkeypatch):
    step = make_step("AB BC AC", {"AB": 0.3, "BC": 0.3, "AC": 0.3})
    direct = Configuration(
        frozenset([circuit("AB"), circuit("BC", 1, 0), circuit("AC", 1, 1)]),
        Flows.of([((0, 1), 0.3), ((1, 2), 0.3), ((0, 2), 0.3)]),
    )
    monkeypatch.setattr(Search, "_ask", lambda *_: direct)
    monkeypatch.setattr(milp, "certify", lambda *_: bounds.Certificate())
    solution = solve(step, make_engine("milp", solver=solver, formulation=formulation))
    assert (len(solution.configuration.circuits), solution.status) == (2, "feasible")


def test_milp_falls_back_on_its_start(monkeypatch):
    monkeypatch.setattr(cpsat, "solve", lambda *_, **__: Outcome())
    step = random_step(2, 12, ports=(8, 12), volume=0.5)
    solution = solve(step, "milp")
    assert solution.status == "fallback"
    assert not solution.evaluation.blocks


def test_a_bound_goes_beside_any_engine():
    step = random_step(4, 8, ports=(8, 12))
    plain, bounded = (
        solve(step, "anneal"),
        solve(step, make_engine("anneal", bound=True)),
    )
    assert plain.bound is None
    assert bounded.cost == plain.cost
    assert 0.7 * plain.cost < bounded.bound <= solve(step, "groom").cost


@pytest.mark.parametrize("engine", ["anneal", "groom", "milp"])
def test_a_real_step_passes_the_independent_checker(engine):
    step = read_step(shared("steps/abilene-hierarchical-load2.step.json"))
    solution = solve(step, engine)
    assert check_independently(step, solution)["cost"] == pytest.approx(solution.cost)
    assert (solution.bound or 0) <= 422.003 <= solution.cost + 1e-3  # SCIP's proven optimum
