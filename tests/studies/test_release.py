"""Lightpath release: the worked example, heuristics and exact model, migration, Erlang B."""

import math

import numpy as np
import pytest

from hitless import InvalidConfiguration
from hitless.engines.deadline import Deadline
from hitless.solvers.program import Effort
from hitless.studies.networks import load_network
from hitless.studies.release import study
from hitless.studies.release.checking import check_migration
from hitless.studies.release.draft import Draft
from hitless.studies.release.exact import exact
from hitless.studies.release.fibres import Fibres
from hitless.studies.release.grasp import VARIANTS, grasp
from hitless.studies.release.migration import migration
from hitless.studies.release.online import LiveNetwork
from hitless.studies.release.snapshot import Arc, Flow, Release, Snapshot
from hitless.studies.release.swaps import improve
from tests.support import make_step

EXAMPLE = Snapshot(
    7,
    4,
    {0: Arc((0, 1), 0), 1: Arc((1, 2), 0), 2: Arc((0, 4, 5, 6, 3, 2), 0)},
    {0: Flow(0, 1, 1, (0,)), 1: Flow(1, 2, 2, (1,)), 2: Flow(0, 2, 1, (2,))},
)


def snapshots(**settings):
    options = study.Options(**settings)
    found = []
    study.simulate(options, study.load(options), lambda live: found.append(live.snapshot()))
    return found


@pytest.mark.parametrize("method", [*VARIANTS, "exact"])
def test_the_long_arc_of_the_example_goes(method):
    if method == "exact":
        release, _ = exact(EXAMPLE, Effort())
    else:
        release = grasp(EXAMPLE, method, np.random.default_rng(0))
    assert release == Release(frozenset([2]), {0: (0,), 1: (1,), 2: (0, 1)})


@pytest.mark.parametrize("policy", ["metric", "direct-first"])
def test_every_method_migrates_safely_and_none_beats_the_exact_model(policy):
    for snapshot in snapshots(network="mesh-6", erlang=14, policy=policy, periods=3):
        results = {
            name: grasp(snapshot, name, np.random.default_rng(1), patience=5) for name in VARIANTS
        }
        for release in results.values():
            check_migration(snapshot, release, migration(snapshot, release))
            assert snapshot.cost(release) <= snapshot.cost(results["greedy"])
        best, most = exact(snapshot, Effort(), min(results.values(), key=snapshot.cost))
        assert snapshot.cost(best) <= min(map(snapshot.cost, results.values()))
        assert len(best.arcs) == most > 0
        safe = exact(snapshot, Effort(), any_order=True)[0]
        moves = [(n, route) for n, route in safe.routes.items() if route != snapshot.flows[n].route]
        check_migration(snapshot, safe, moves[::-1])


def test_flows_that_block_each_other_stay():
    # Each would take the other's first arc, which is full.
    arcs = {k: Arc((0, 1) if k < 2 else (1, 2), k) for k in range(6)}
    snapshot = Snapshot(3, 1, arcs, {0: Flow(0, 2, 1, (0, 2)), 1: Flow(0, 2, 1, (1, 3))})
    release = Release(frozenset([2, 3]), {0: (1, 4), 1: (0, 5)})
    assert migration(snapshot, release) == []
    with pytest.raises(InvalidConfiguration, match="overloaded"):
        check_migration(snapshot, release, list(release.routes.items()))


@pytest.mark.parametrize(
    ("release", "message"),
    [
        (Release(frozenset([2]), {0: (0,), 1: (1,)}), "lost"),
        (Release(frozenset(), {0: (0,), 1: (1,), 2: (0, 1)}), "no reason"),
        (Release(frozenset([2]), {0: (0,), 1: (1,), 2: (0,)}), "does not arrive"),
    ],
)
def test_the_check_rejects_each_breach(release, message):
    with pytest.raises(InvalidConfiguration, match=message):
        check_migration(EXAMPLE, release, migration(EXAMPLE, release))


@pytest.mark.parametrize(("direct_first", "arcs"), [(False, 2), (True, 3)])
def test_the_policies_differ_on_a_request_that_arcs_could_carry(direct_first, arcs):
    live = LiveNetwork(make_step("AB BC", {}).network, 2, 16, direct_first)
    assert all(live.connect(k, *pair, 1) for k, pair in enumerate([(0, 1), (1, 2), (0, 2)]))
    assert len(live.arcs) == arcs
    for number in range(3):
        live.disconnect(number)
    assert live.arcs == {}


def test_blocking_on_one_link_is_erlang_b():
    settings = {"erlang": 6, "capacity": 1, "bandwidths": (1,), "periods": 150}
    network = make_step("AB", {}).network
    samples = [
        study.simulate(study.Options(seed=seed, **settings), network, bool)["blocking"]
        for seed in range(20)
    ]
    terms = [6**k / math.factorial(k) for k in range(9)]
    half_width = 2.093 * np.std(samples, ddof=1) / math.sqrt(20)
    assert abs(np.mean(samples) - terms[-1] / sum(terms)) < half_width < 0.015


def test_a_failed_evacuation_is_undone():
    draft = Draft(EXAMPLE)
    draft.begin_attempt()
    draft.move(2, (0, 1))
    draft.release(1)
    assert not draft.evacuate(1, router=lambda flow: ())
    draft.undo_moves()
    draft.restore(1)
    assert draft.result() == EXAMPLE.unchanged
    assert draft.room == {0: 3, 1: 2, 2: 3}


def test_a_swap_trades_a_long_arc_for_a_short_one():
    draft = Draft(EXAMPLE)
    draft.release(0)
    draft.move(0, (2, 1))
    improve(draft, Deadline(None))
    assert draft.result() == Release(frozenset([2]), {0: (0,), 1: (1,), 2: (0, 1)})


def test_a_lightpath_takes_the_fewest_fibres_and_then_the_lowest_wavelength():
    fibres = Fibres(load_network("ring-3"), wavelengths=2)
    arcs = [fibres.light(0, 1) for _ in range(5)]
    assert arcs == [Arc((0, 1), 0), Arc((0, 1), 1), Arc((0, 2, 1), 0), Arc((0, 2, 1), 1), None]
    fibres.darken(arcs[1])
    assert fibres.light(1, 0) == Arc((1, 0), 1)


def test_a_migration_keeps_an_arc_that_one_move_empties_and_the_next_takes():
    live = LiveNetwork(make_step("AB", {}).network, wavelengths=3, capacity=2, direct_first=False)
    for number in range(6):
        live.connect(number, 0, 1, bandwidth=1)
    for number in (1, 3, 5):
        live.disconnect(number)  # That leaves flows 0, 2 and 4 alone on arcs 0, 1 and 2.
    live.migrate([(0, (1,)), (4, (0,))])
    assert [flow.route for flow in live.flows.values()] == [(1,), (1,), (0,)]
    assert set(live.arcs) == {0, 1}


def test_a_run_saves_ports_against_the_same_requests_left_alone():
    options = study.Options(
        network="mesh-6", erlang=14, policy="direct-first", periods=3, snapshots=2
    )
    summary, rows = study.run(options, study.load(options))
    assert [row["periodic"] for row in rows] == [False] * 2 + [True] * 3
    assert summary["port_power"] < summary["port_power_without"]
    assert 0 < summary["released_share"] <= summary["exact_released_share"]
    assert 0 <= summary["gap_to_exact"] <= summary["gap_to_bound"]
