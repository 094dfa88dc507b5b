"""Protected steps: `groom`, `milp`, resource scaling, and what is refused."""

import importlib.util
import json
from dataclasses import replace
from itertools import pairwise, product
from types import SimpleNamespace

import numpy as np
import pytest

import hitless
from experiments.benchmark.protection import KINDS, Kind, small_step
from hitless import Budget, Configuration, Flows, Proposal, solve
from hitless.engines.guard import GuardedEngine
from hitless.engines.protect import routes
from hitless.engines.protect.exact import solve_exactly
from hitless.engines.protect.scaling import fewest_circuits
from hitless.engines.scaling import AlwaysOnEngine, ScalingEngine
from hitless.engines.solving import engine_for
from hitless.inputs.step_files import solution_document, step_document
from hitless.model.errors import InputError
from hitless.model.evaluation import accept
from hitless.model.network import Hardware
from hitless.model.power import HIERARCHICAL
from hitless.model.protection import fibre_of
from tests.support import CIRCUIT, check_independently, circuit, make_step, shared

TRIANGLE = "AB BC AC"
both_engines = pytest.mark.parametrize("engine", ["groom", "milp"])


def protected(links, demands, *, max_utilisation=1.0, **settings):
    step = make_step(links, demands, **settings)
    return replace(step, protect="fibre", max_utilisation=max_utilisation)


def routes_of(solution):
    circuits = solution.configuration.circuits
    return sorted("".join("ABCDEFGH"[node] for node in route) for route, _, _ in circuits)


class Idle:
    """Lights nothing."""

    def solve(self, step, budget):
        return Proposal(Configuration(frozenset(), Flows.of()))


class IdleButWilling(Idle):
    protects = True


@both_engines
def test_a_demand_gets_a_standby_on_other_fibres(engine):
    solution = solve(protected(TRIANGLE, {"AB": 0.8}), engine)
    assert (routes_of(solution), solution.evaluation.unprotected) == (["AB", "ACB"], 0)


@both_engines
def test_three_routes_share_one_standby(engine):
    solution = solve(protected("AB AC CB AD DB", {"AB": 2.0}), engine)
    assert routes_of(solution) == ["AB", "ACB", "ADB"]


@both_engines
def test_a_standby_beyond_the_reach_passes_a_router(engine):
    assert routes_of(solve(protected(TRIANGLE, {"AB": 0.8}, km=2000), engine)) == ["AB", "AC", "CB"]


@both_engines
def test_the_maximum_utilisation_binds_only_the_intact_network(engine):
    found = [
        solve(protected(TRIANGLE, {"AB": 1.0}, max_utilisation=limit), engine)
        for limit in (0.5, 0.4)
    ]
    assert [len(routes_of(solution)) for solution in found] == [2, 3]
    assert not any(solution.evaluation.above_limit for solution in found)


@both_engines
def test_a_going_circuit_keeps_its_port_from_the_standby(engine):
    step = protected(TRIANGLE, {"AB": 0.8}, ports=(2, 4, 4), previous=[circuit("CA")])
    solution = solve(step, engine)
    assert (routes_of(solution), solution.evaluation.unprotected) == (["AB", "AC", "CB"], 0)


@both_engines
def test_with_too_few_ports_carrying_comes_first(engine):
    solution = solve(protected(TRIANGLE, {"AB": 1.5}, ports=2), engine)
    assert (solution.evaluation.blocks, solution.evaluation.unprotected) == (False, 0.5)
    assert solution.bound is None


def test_with_too_few_ports_carrying_comes_before_the_maximum_utilisation():
    found = solve(protected(TRIANGLE, {"AB": 0.9}, ports=2, max_utilisation=0.3)).evaluation
    assert (found.blocks, found.unprotected) == (False, 0)
    assert found.above_limit == pytest.approx(0.3)


def test_what_cannot_arrive_does_not_stop_the_rest_from_being_protected():
    found = solve(protected(f"{TRIANGLE} DE", {"AB": 0.8, "AD": 0.25})).evaluation
    assert (found.lost, found.unprotected) == (pytest.approx(0.25), 0)
    assert found.set_up == 2


def test_the_exact_model_finds_and_proves_the_optimum_without_any_start():
    # The reverse circuits share the two pairs at each end: 4 circuits, 2 cards and 2 chassis.
    step = protected(TRIANGLE, {"AB": 0.8, "BA": 0.8}, power=HIERARCHICAL, previous=[circuit("AB")])
    solution = accept(step, solve_exactly(step, Budget(), Idle()), 0.0)
    assert (solution.cost, solution.status) == (pytest.approx(4 + 2 * 19 + 3), "optimal")


def test_groom_is_within_three_percent_of_the_optimum():
    gaps = []
    for seed, name in enumerate(("ring", "cards", "changes", "few ports", "utilisation")):
        kind = KINDS[name]
        step = small_step(replace(kind, nodes=4, chords=min(kind.chords, 1)), seed)
        groom = solve(step)
        exact = accept(step, solve_exactly(step, Budget(), Idle()), 0.0)
        assert (exact.status, groom.evaluation.rank[:3]) == ("optimal", (False, 0, False))
        gaps.append(groom.cost / exact.bound - 1)
    assert min(gaps) > -1e-6
    assert np.mean(gaps) < 0.03


@pytest.mark.parametrize("name", ["short reach", "spur", "few channels", "changes and cards"])
@pytest.mark.parametrize("ports", [3, 40])
def test_the_independent_checkers_agree(name, ports):
    path = shared("tools/check_protection.py")
    spec = importlib.util.spec_from_file_location("check_protection", path)
    checker = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(checker)
    step = small_step(replace(KINDS[name], ports=ports), 7)
    solution = solve(step)
    check_independently(step, solution)
    documents = json.loads(json.dumps([step_document(step), solution_document(step, solution)]))
    worst = max(loss for _, loss in checker.losses(*documents))
    assert solution.evaluation.unprotected == pytest.approx(worst, abs=1e-5)


def test_the_same_seed_and_threads_give_the_same_answer():
    step = small_step(KINDS["changes"], 0)
    first, second = (solve(step, seed=3, threads=2).configuration for _ in range(2))
    assert (first.circuits, list(first.flows)) == (second.circuits, list(second.flows))


def test_an_answer_is_protected_even_if_there_is_no_time_to_search():
    found = solve(small_step(KINDS["mesh"], 0), time_limit=1e-6).evaluation
    assert (found.blocks, found.unprotected) == (False, 0)


def test_a_large_network_offers_a_way_round_each_link_of_a_best_route(monkeypatch):
    network = small_step(Kind(nodes=8, chords=5, longest_km=300), 0).network
    everything = routes._offer.__wrapped__(network, frozenset())
    monkeypatch.setattr(routes, "_MOST_LISTED", 10)
    chosen = routes._offer.__wrapped__(network, frozenset())
    assert (everything.complete, chosen.complete) == (True, False)
    assert set(chosen.routes) < set(everything.routes)
    for source, best in enumerate(network.routes):
        for target, route in best.items():
            others = [one for one in chosen.routes if (one[0], one[-1]) == (source, target)]
            assert all(any(hop not in pairwise(one) for one in others) for hop in pairwise(route))


@pytest.fixture(scope="module")
def designed():
    """A peak step on three routes from A to B, and its design of two circuits on each."""
    step = protected("AB AC CB AD DB", {"AB": 4.0}, ports=6)
    return SimpleNamespace(step=step, design=solve(step).configuration)


@pytest.mark.parametrize(("share", "circuits"), [(0, 0), (0.2, 2), (0.5, 3), (0.6, 5), (1, 6)])
def test_scaling_lights_what_the_worst_cut_needs(designed, share, circuits):
    step = replace(designed.step, demands=share * designed.step.demands)
    solution = solve(step, ScalingEngine(designed.design))
    assert (len(routes_of(solution)), solution.evaluation.unprotected) == (circuits, 0)
    assert len(routes_of(solve(step, AlwaysOnEngine(designed.design)))) == 6


def test_scaling_keeps_the_maximum_utilisation(designed):
    step = replace(designed.step, demands=designed.step.demands / 4, max_utilisation=0.25)
    assert len(routes_of(solve(step, ScalingEngine(designed.design)))) == 4


@pytest.mark.parametrize(("share", "circuits", "unprotected"), [(0.25, 2, 0), (0.75, 4, 1)])
def test_while_a_fibre_is_down_scaling_does_what_it_can(designed, share, circuits, unprotected):
    peak = designed.step
    channels = tuple(0 if fibre_of(hop) == (0, 1) else 80 for hop in peak.network.km)
    hardware = Hardware(peak.hardware.port_pairs, channels)
    step = replace(peak, demands=share * peak.demands, hardware=hardware)
    solution = solve(step, ScalingEngine(designed.design))
    assert (len(routes_of(solution)), solution.evaluation.unprotected) == (circuits, unprotected)
    assert not solution.evaluation.blocks


def test_scaling_s_choice_on_one_link_is_enough_and_nearly_the_least():
    rng = np.random.default_rng(0)
    lit = least = 0
    for _ in range(100):
        hit_in = [set((1 + rng.choice(5, 2, replace=False)).tolist()) for _ in range(3)]
        installed = rng.integers(1, 4, 3)
        alive = np.array([[k not in hit for hit in hit_in] for k in range(6)])
        needs = rng.integers(0, alive @ installed + 1)
        counts = fewest_circuits(needs.tolist(), hit_in, installed.tolist())
        assert (alive @ counts >= needs).all()
        choices = product(*(range(count + 1) for count in installed))
        least += min(sum(choice) for choice in choices if (alive @ choice >= needs).all())
        lit += sum(counts)
    assert lit <= 1.02 * least


@pytest.mark.parametrize("keeps_backups", [True, False])
def test_the_guard_steps_in_for_an_answer_that_is_not_protected(designed, keeps_backups):
    class Bare(IdleButWilling):
        def solve(self, step, budget):
            lit = [one for one in step.reserve.circuits if one.route == (0, 1)]
            return Proposal(Configuration(frozenset(lit), Flows.of([((0, 1), 1.0)])))

    reserve = designed.design if keeps_backups else replace(designed.design, backups=None)
    step = replace(designed.step, demands=designed.step.demands / 4, reserve=reserve)
    solution = solve(step, GuardedEngine(Bare()))
    assert (solution.status, solution.evaluation.unprotected) == ("fallback", 0)
    assert solution.evaluation.power == pytest.approx(2 * CIRCUIT)


def test_a_user_s_engine_must_say_that_it_protects(own_engines):
    step = protected(TRIANGLE, {"AB": 0.8})
    hitless.register_engine("idle", Idle)
    hitless.register_engine("willing", IdleButWilling)
    for unwilling in ("idle", Idle()):
        with pytest.raises(InputError, match="attribute `protects = True`"):
            solve(step, unwilling)
    for willing in ("willing", IdleButWilling()):
        assert solve(step, willing).evaluation.unprotected == 0.8


def test_a_lone_step_is_refused_where_it_cannot_be_protected():
    step = protected(TRIANGLE, {"AB": 0.8})
    with pytest.raises(InputError, match="anneal cannot protect"):
        solve(step, "anneal")
    with pytest.raises(InputError, match="a delay limit"):
        solve(replace(step, km_limits=np.full((3, 3), 500.0)))
    with pytest.raises(InputError, match="--bound"):
        engine_for(step, "groom", bound=True)
    with pytest.raises(InputError, match="with protection engine milp takes at most 8"):
        solve(small_step(Kind(nodes=9), 0), "milp")
