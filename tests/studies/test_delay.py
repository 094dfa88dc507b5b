"""Delay overfulfilment: the published path statistics, the worked example, and the checker."""

from collections import Counter
from itertools import pairwise, product

import numpy as np
import pytest

from hitless import InvalidConfiguration
from hitless.model.errors import InputError
from hitless.model.network import Link, Network
from hitless.studies.delay import study
from hitless.studies.delay.checking import check_migration
from hitless.studies.delay.controller import Controller
from hitless.studies.delay.routes import Demand, Routes
from hitless.studies.networks import load_network

LENGTHS = {(0, 1): 400.0, (1, 2): 400.0, (0, 2): 600.0}
TRIANGLE = Network(
    ("a", "b", "c"),
    tuple(Link(*hop, km) for pair, km in LENGTHS.items() for hop in (pair, pair[::-1])),
)
DEMAND = Demand(0, (0, 2), 5.0)


def controller(reach_km=2500, **settings):
    return Controller(Routes(TRIANGLE, reach_km, 0.005), **settings)


def objective(chosen, demands, old=None):
    routing, proved = chosen.decide(demands, old or {})
    assert proved
    return routing, chosen.objective(demands, routing, chosen.cards(routing, old or {}))


@pytest.mark.parametrize(
    ("name", "mean", "counts"),
    [
        ("geant-europe", 7.7, [(48, 17), (128, 98), (191, 186)]),
        ("abilene", 10.8, [(14, 0), (36, 9), (61, 54)]),
    ],
)
def test_the_path_statistics(name, mean, counts):
    routes = Routes(load_network(name))
    assert round(routes.mean_delay, 1) == mean
    for factor, expected in zip((0.5, 1, 2), counts, strict=True):
        choices = [
            len(routes.paths(pair, factor * routes.mean_delay))
            for pair in routes.pairs
            if pair[0] < pair[1]
        ]
        assert (sum(n > 0 for n in choices), sum(n > 1 for n in choices)) == expected


def test_a_path_has_every_cutting_within_reach():
    network = load_network("ring-9")
    path = (0, 1, 2, 3, 4)
    counts = [len(Routes(network, reach).cuttings(path)) for reach in (400, 200, 50)]
    assert counts == [8, 5, 1]


def test_the_worked_example():
    assert objective(controller(), [DEMAND]) == ({DEMAND: ((0, 1, 2),)}, pytest.approx(2.0002))
    assert objective(controller(700), [DEMAND]) == (
        {DEMAND: ((0, 1), (1, 2))},
        pytest.approx(2.0004),
    )
    assert objective(controller(700, use_slack=False), [DEMAND]) == (
        {DEMAND: ((0, 2),)},
        pytest.approx(0.0002),
    )


def test_an_ended_demand_holds_its_wavelength_for_one_more_step():
    tight = controller(wavelengths=1, high_util=1)
    new = Demand(1, (0, 2), 3.5)
    assert objective(tight, [new], {DEMAND: ((0, 2),)}) == ({}, 10_000)
    assert objective(tight, [new])[0] == {new: ((0, 2),)}


def test_strict_ports_count_the_migration():
    old = {DEMAND: ((0, 2),)}
    new = {DEMAND: ((0, 1, 2),)}
    assert [controller(strict_ports=strict).cards(new, old) for strict in (False, True)] == [2, 4]


@pytest.mark.parametrize("seed", range(8))
def test_the_stages_equal_a_brute_force(seed):
    rng = np.random.default_rng(seed)
    chosen = controller(wavelengths=2, high_util=0.5, strict_ports=seed > 3)
    rate = (1.0, 0.5)[seed % 2]
    drawn = [
        Demand(k, tuple(rng.choice(3, 2, replace=False).tolist()), (None, 5.0)[k % 2], rate)
        for k in range(6)
    ]
    old, _ = chosen.decide(drawn[:3], {})
    demands = drawn[1:]

    def rank(routing):
        return round(chosen.objective(demands, routing), 6), chosen.cards(routing, old)

    def fits(routing):
        moved = [entry for entry in routing.items() if old.get(entry[0]) != entry[1]]
        loads = Counter()
        for demand, option in [*old.items(), *moved]:
            loads.update(dict.fromkeys(option, demand.rate))
        lit = Counter()
        for path, load in loads.items():
            lit.update(dict.fromkeys(pairwise(path), np.ceil(load)))
        return all(count <= 2 for count in lit.values())

    def options(demand):
        paths = chosen.routes.paths(demand.pair, demand.limit_ms)
        routed = [option for path in paths for option in chosen.routes.cuttings(path)]
        return routed if demand in old else [*routed, None]

    routings = (
        {demand: option for demand, option in zip(demands, choice, strict=True) if option}
        for choice in product(*map(options, demands))
    )
    assert rank(chosen.decide(demands, old)[0]) == min(map(rank, filter(fits, routings)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ({DEMAND: ((0, 2),)}, {}, "dropped"),
        ({Demand(9, (0, 2)): ((0, 2),)}, {DEMAND: ((0, 2),)}, "carries 2 circuits"),
        ({}, {DEMAND._replace(limit_ms=3.5): ((0, 1), (1, 2))}, "too slow"),
        ({}, {DEMAND: ((0, 1, 2),)}, "reach"),
        ({}, {DEMAND: ((0, 1),)}, "do not join"),
    ],
)
def test_the_check_rejects_each_breach(old, new, message):
    with pytest.raises(InvalidConfiguration, match=message):
        check_migration(TRIANGLE, [DEMAND], old, new, wavelengths=1, reach_km=700, ms_per_km=0.005)


def test_a_run_offers_its_load_and_reduces_slack():
    options = study.Options(
        network="ring-4", load=0.3, wavelengths=8, holding=2, steps=40, warmup=6, delay_factor=3
    )
    summary, rows = study.run(options, study.load(options))
    assert summary["demands"] * 4 / 3 / (8 * 8) == pytest.approx(0.3, rel=0.2)
    assert (summary["slack_reduction"] > 0, len(rows)) == (True, 46)


def test_extra_cuts_limits_the_circuits_beyond_the_fewest():
    routes = Routes(load_network("ring-9"), reach_km=400, extra_cuts=1)
    assert [len(option) for option in routes.cuttings((0, 1, 2, 3, 4))] == [1, 2, 2, 2]


@pytest.mark.parametrize(("move_for_cards", "cards"), [(True, 2), (False, 4)])
def test_a_running_demand_moves_to_save_cards_only_if_allowed(move_for_cards, cards):
    chosen = controller(move_for_cards=move_for_cards)
    old = {DEMAND: ((0, 1), (1, 2))}
    new, _ = chosen.decide([DEMAND], old)
    assert chosen.cards(new, old) == cards


def test_a_limit_that_no_pair_keeps_is_refused():
    options = study.Options(network="ring-4", delay_factor=0.1)
    with pytest.raises(InputError, match="no pair of nodes keeps"):
        study.run(options, study.load(options))
