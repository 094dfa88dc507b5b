"""The `fixed` engine: its promises, and its compiled books against NumPy."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hitless import Flows, InputError, Scenario, Simulation, solve
from hitless.engines.fixed.search import Chain, in_parts
from hitless.engines.fixed.series import PARTS, new_series
from hitless.engines.fixed.tuning import Tuning
from hitless.engines.horizon import link_sizes
from hitless.engines.inventory import Inventory
from hitless.engines.pieces import enlarged, new_pieces
from hitless.runs import run_to_folder
from tests.support import CIRCUIT, Quiet, make_step, pair_scenario, random_step, ring, wild


def run_fixed(trace, size=3, ports=None, **options):
    graph = ring(size)
    nx.set_node_attributes(graph, ports, "ports")
    scenario = Scenario(
        **{"engine": "fixed", "warmup": 0, "unit": "gbps", "circuit_gbps": 1} | options
    )
    return Simulation(scenario, network=graph, trace=trace).run()


def triangle(first, second, across):
    """Traffic over time for A->B, B->C and A->C."""
    trace = np.zeros((len(first), 3, 3))
    trace[:, 0, 1], trace[:, 1, 2], trace[:, 0, 2] = first, second, across
    return trace


def test_it_shares_circuits_between_demands_that_peak_apart():
    # The peaks need three circuits. But A->C is busy only while the others are quiet, so two do.
    summary = run_fixed(triangle([0.9, 0.1], [0.9, 0.1], [0.1, 0.9])).summary
    assert (
        summary["baseline_mean_circuits"],
        summary["mean_circuits"],
        summary["blocked_share"],
    ) == (3, 2, 0)
    assert summary["mean_power"] == pytest.approx(2 * CIRCUIT + 0.5e-4)


def test_it_splits_a_demand_where_that_saves_a_circuit():
    # Of A->C, a quarter to a third must go over B. Unsplit, it takes four circuits in some step.
    summary = run_fixed(triangle([0.5, 0.8], [0.5, 0.8], [1.3, 0.6]), ports=9).summary
    assert (summary["mean_circuits"], summary["rerouted_share"]) == (3, 0)


def test_it_plans_for_the_measured_steps_and_fits_all_others():
    trace = triangle([0.9] * 4 + [0.3], [0.9] * 4 + [0.3], [0.9] * 4 + [0.3])
    whole, last = (run_fixed(trace, warmup=warmup, ports=9).steps for warmup in (0, 4))
    assert (whole["circuits"].tolist(), last["circuits"].tolist()[-1]) == ([3] * 5, 2)
    assert not last["blocked"].any()


@settings(max_examples=20)
@given(
    st.integers(0, 999),
    st.sampled_from([0.1, 0.7, 3]),
    st.sampled_from([1, 1, 0.7]),
    st.sampled_from([80, 3]),
    st.sampled_from([("flat", "fewest"), ("hierarchical", "fewest"), ("hierarchical", "lowest")]),
)
def test_it_never_reroutes_and_is_never_worse_than_scaling(
    seed, load, dimensioning, channels, pricing
):
    options = {
        "load": load,
        "dimensioning": dimensioning,
        "channels": channels,
        "power": pricing[0],
    }
    options |= {"cards": pricing[1], "warmup": 0, "fixed_effort": 0.1}
    fixed, scaling = (
        Simulation(Scenario(engine=engine, **options), network=ring(5), trace=wild(seed, 6, 5))
        .run()
        .steps
        for engine in ("fixed", "scaling")
    )
    assert not fixed["rerouted_share"].any()
    assert not fixed["blocked"][scaling["blocked"] == 0].any()
    spared = scaling["blocked"].sum() - fixed["blocked"].sum()
    assert spared > -1e-6
    assert spared > 1e-7 or fixed["power"].sum() <= scaling["power"].sum() + 1e-9


def test_it_still_beats_the_design_where_some_blocking_is_unavoidable():
    fixed, scaling = (
        run_fixed(wild(2, 9, 5), 5, engine=name, dimensioning=0.6).summary
        for name in ("fixed", "scaling")
    )
    assert 0 < fixed["blocked_share"] < scaling["blocked_share"]


@pytest.mark.parametrize("seed", range(8))
def test_its_books_match_numpy(seed, monkeypatch):
    # Few pieces at first, so that the pool has to grow.
    monkeypatch.setattr(
        "hitless.engines.fixed.board.new_pieces", lambda size, _: new_pieces(size, 1)
    )
    monkeypatch.setattr(
        "hitless.engines.fixed.search.enlarged", lambda pieces, _: enlarged(pieces, 9)
    )
    rng = np.random.default_rng(seed)
    step = random_step(seed, 7, ports=(5, 9), volume=2, channels=5)
    matrices = step.demands * rng.random((40 if seed < 6 else 300, 7, 7))
    priced = rng.random(len(matrices)) < 0.8
    inventory = Inventory(
        replace(step, previous=frozenset(), demands=matrices.max(axis=0)), pin_routes=seed > 3
    )
    chain = Chain(inventory, new_series(matrices, priced, rng), Flows.of(), Tuning(), seed)
    first = chain.rank
    for progress in np.linspace(0, 1, 20):
        chain.advance(2_000_000, progress)
    assert chain.rank < first

    routing = chain.best()
    assert (routing.carried(7) == (inventory.demands > 0)).all()
    sizes = link_sizes(routing, matrices)
    pairs = np.maximum(sizes, sizes.transpose(0, 2, 1))
    equipment = step.power.circuit * sizes.sum(axis=(1, 2)) + step.power.node_power(
        pairs.sum(axis=2)
    ).sum(axis=1)
    hops = routing.scaled_to(matrices[priced].mean(axis=0)).loads(7).sum()
    assert chain.rank.power == pytest.approx(
        equipment[priced].mean() + step.power.transit * hops, rel=1e-3
    )
    free = dict(inventory.free_channels)
    for link, route in inventory.pinned.items():
        for hop in nx.utils.pairwise(route):
            free[hop] -= sizes.max(axis=0)[link]
    missing = np.append(
        pairs.max(axis=0).sum(axis=1) - inventory.ports, -np.array(list(free.values()))
    )
    assert chain.rank.shortage == np.maximum(missing, 0).sum()


def test_shares_round_to_parts_that_add_up():
    routing = Flows.of([((0, 1), 1), ((1, 2), 5), ((0, 2, 1), 1), ((0, 3, 1), 1)])
    assert in_parts(routing, np.ones((4, 4))).tolist() == [21, PARTS, 22, 21]


@pytest.mark.parametrize("options", [{"threads": 2}, {"time_limit": 0.02}])
def test_it_takes_threads_and_a_time_limit(options):
    assert (
        run_fixed(triangle([0.9, 0.1], [0.9, 0.1], [0.1, 0.9]), **options).summary["mean_circuits"]
        == 2
    )


def test_a_resumed_run_does_not_search_again(tmp_path, monkeypatch):
    class Stopping(Quiet):
        def progress(self, done, total):
            if done == 2:
                raise KeyboardInterrupt

    scenario = pair_scenario(tmp_path, [1, 2, 3, 1], load=3, engine="fixed", out=tmp_path / "out")
    with pytest.raises(KeyboardInterrupt):
        run_to_folder(scenario, Stopping())
    monkeypatch.delattr("hitless.engines.fixed.planning.plan_fixed")
    assert run_to_folder(scenario, Quiet()).steps["circuits"].tolist() == [1, 2, 3, 1]
    assert not (tmp_path / "out/plan.npz").exists()


def test_what_it_cannot_do_is_refused():
    with pytest.raises(InputError, match="cannot solve a lone step"):
        solve(make_step("AB", {"AB": 1}), "fixed")
    with pytest.raises(ValueError, match="cannot keep the guard"):
        Scenario(engine="fixed", guard=True)
