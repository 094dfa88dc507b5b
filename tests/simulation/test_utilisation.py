"""A maximum utilisation binds the design, the opponents and every engine."""

import json
from dataclasses import replace

import pytest

from hitless import InputError, Scenario, Simulation, evaluate, read_step, solve
from hitless.inputs.step_files import step_document
from hitless.model.configuration import count_circuits
from tests.support import (
    CIRCUIT,
    check_independently,
    make_step,
    pair_scenario,
    random_step,
    ring,
    wild,
)


def fullest_link(step, configuration):
    size = step.network.size
    counts = count_circuits(configuration.circuits, size)
    return (configuration.flows.loads(size)[counts > 0] / counts[counts > 0]).max()


def test_every_rung_lights_what_the_limit_needs(tmp_path):
    scenario = pair_scenario(tmp_path, [2, 0.8, 0.9], load=2, max_utilisation=0.8)
    results = Simulation(scenario).run()
    steps = results.steps
    assert steps["circuits"].tolist() == steps["baseline_circuits"].tolist() == [3, 1, 2]
    assert steps["always_on_power"].tolist() == pytest.approx([3 * CIRCUIT] * 3)
    assert steps["offered"].tolist() == pytest.approx([2, 0.8, 0.9])
    assert (results.summary["above_limit_share"], results.summary["blocked_share"]) == (0, 0)


def test_traffic_is_lost_only_above_a_full_circuit(tmp_path):
    scenario = pair_scenario(tmp_path, [1, 0.9], growth=2.2, max_utilisation=0.5)
    steps = Simulation(scenario).run().steps  # Two circuits, of which one may be filled.
    assert steps["above_limit"].tolist() == pytest.approx([1.2, 0.98])
    assert steps["blocked"].tolist() == pytest.approx([0.2, 0])


@pytest.mark.parametrize(
    "engine", ["groom", "anneal", "milp", "bypass", "scaling", "fixed", "stable"]
)
def test_every_engine_keeps_it(engine):
    settings = {"steps": 3, "dimensioning": 3, "fixed_effort": 0.01, "max_utilisation": 0.6}
    scenario = Scenario(engine=engine, **settings)
    for record in Simulation(scenario, network=ring(4), trace=wild(0, 6, 4)):
        assert fullest_link(record.step, record.solution.configuration) <= 0.6 + 1e-6
        assert record.row["blocked"] == 0
        assert record.step.demands.sum() == pytest.approx(record.row["offered"])


def test_the_exact_model_proves_the_optimum_under_the_limit():
    step = replace(make_step("AB BC", {"AB": 0.4, "BC": 0.4, "AC": 0.2}), max_utilisation=0.5)
    solution = solve(step, "milp")
    assert (len(solution.configuration.circuits), solution.status) == (3, "optimal")
    assert len(solve(replace(step, max_utilisation=1), "milp").configuration.circuits) == 2


def test_carrying_comes_before_the_limit():
    step = make_step("AB BC AC", {"AB": 1.7}, ports=2, channels=1)
    limited = solve(replace(step, max_utilisation=0.3)).evaluation
    assert not limited.blocks
    assert limited.above_limit > 0


def test_a_saved_step_keeps_it_and_passes_the_checker(tmp_path):
    step = replace(random_step(0, 5, ports=(8, 12)), max_utilisation=0.7)
    (tmp_path / "step.json").write_text(json.dumps(step_document(step)))
    assert read_step(tmp_path / "step.json").max_utilisation == 0.7
    unaware = solve(replace(step, max_utilisation=1)).configuration
    assert evaluate(step, unaware).above_limit > 0
    check_independently(step, solve(step))


@pytest.mark.parametrize("limit", [0, 1.1])
def test_a_limit_out_of_range_is_refused(limit):
    with pytest.raises(InputError, match="utilisation"):
        replace(make_step("AB", {}), max_utilisation=limit)
