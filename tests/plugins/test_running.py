"""A user's engine in each command, and what its author is told when it fails."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hitless
from hitless.plugins.engines import load_plugin
from tests.support import CIRCUIT, ROOT, circuit, command, make_step, pair_scenario
from tests.support import hitless as program

pytestmark = pytest.mark.usefixtures("own_engines")
EXAMPLE = ROOT / "examples/greedy.py"


def answering(answer):
    """An engine class whose answer is this function of the step."""
    return type("Mine", (), {"solve": lambda self, step, budget: answer(step)})


def direct(step):
    return hitless.Proposal(hitless.realise(step, None, [((0, 1), step.demands[0, 1])]))


def test_the_example_stands_beside_groom_in_a_two_worker_campaigns_report(tmp_path):
    grid = "[scenario]\nsteps = 7\ndimensioning = 2\n"
    grid += '[grid]\nengine = ["groom", "greedy"]\nload = [0.5, 1]'
    (tmp_path / "grid.toml").write_text(grid)
    out = tmp_path / "out"
    program("campaign", tmp_path / "grid.toml", "--out", out, "--workers", 2, "--plugin", EXAMPLE)
    power = hitless.load_results(out).summary.groupby("engine")["mean_power"].mean()
    assert power["groom"] < power["greedy"]

    page = hitless.report(out).read_text(encoding="utf-8")  # Here the plug-in is not loaded.
    assert f"--plugin {EXAMPLE}" in page
    tables = [pd.read_csv(path) for path in out.glob("figures/*.csv")]
    assert any(set(table.get("engine", ())) >= {"groom", "greedy"} for table in tables)


def test_it_solves_a_step_file_and_tops_a_ladder(tmp_path, no_cluster):
    step = ROOT / "tests/formats/step-1.json"
    solution = json.loads(command("solve", step, "--engine", "greedy", "--plugin", EXAMPLE))
    assert solution["cost"] > 0
    scenario = pair_scenario(tmp_path, [1, 2, 3], load=3, engine="greedy", out=tmp_path / "out")
    ladder = hitless.compare(scenario, designs=1, quiet=True, fixed_effort=0.01)
    assert ladder.document()["mean_power"] == pytest.approx(2 * CIRCUIT)
    assert "greedy" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_an_exception_is_told_by_name_step_and_place_and_earlier_steps_are_kept(tmp_path):
    hitless.register_engine("mine", answering(lambda step: [direct(step)][step.number // 2]))
    scenario = pair_scenario(tmp_path, [1, 1, 1], engine="mine", out=tmp_path / "out")
    message = r"step 2.*engine mine raised IndexError.*\(test_running.py, line \d+\)"
    with pytest.raises(hitless.EngineError, match=message):
        hitless.run(scenario, quiet=True)
    assert len(hitless.load_results(tmp_path / "out").steps) == 2


def with_circuits(*circuits):
    return lambda step: hitless.Proposal(hitless.Configuration(circuits, hitless.Flows.of()))


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda step: None, "NoneType, not a Proposal"),
        (lambda step: direct(step).configuration, "Configuration, not a Proposal"),
        (lambda step: replace(direct(step), bound="low"), "bound is not a number"),
        (with_circuits(circuit("AB", 99, 0)), "pair"),
        (with_circuits(hitless.Circuit((0, 1.5), 0, 0)), "whole numbers"),
        (with_circuits(hitless.Circuit((0, 7), 0, 0)), "node|link"),
    ],
)
def test_a_broken_rule_is_told_by_name_step_and_cause(tmp_path, answer, cause):
    hitless.register_engine("mine", answering(answer))
    with pytest.raises(hitless.InvalidConfiguration, match=f"step 0.*engine mine.*({cause})"):
        hitless.Simulation(pair_scenario(tmp_path, [1]), engine="mine").run()


def test_a_failing_engine_spares_the_rest_of_a_campaign(tmp_path, no_cluster):
    hitless.register_engine("mine", answering(lambda step: 1 / 0))
    (tmp_path / "grid.toml").write_text('[scenario]\nsteps = 1\n[grid]\nengine = ["mine", "groom"]')
    with (
        pytest.raises(hitless.HitlessError, match=r"engine=mine: step 0.*ZeroDivisionError"),
        pytest.warns(UserWarning, match="engine=mine failed|warm-up"),
    ):
        hitless.campaign(tmp_path / "grid.toml", out=tmp_path / "out", quiet=True)
    assert hitless.load_results(tmp_path / "out").summary["engine"].tolist() == ["groom"]


def test_realise_keeps_old_circuits_and_leaves_out_what_does_not_fit():
    old = circuit("AB", 1, 1)
    step = make_step("AB", {"AB": 2.5}, ports=2, previous=[old])
    for counts in (None, {(0, 1): 3}, np.array([[0, 3], [0, 0]])):
        configuration = hitless.realise(step, counts, [((0, 1), 2.5)])
        assert configuration.circuits == {old, circuit("AB", 0, 0)}
        assert hitless.evaluate(step, configuration).lost == pytest.approx(0.5)


@pytest.mark.parametrize("counts", [[1], {(0, 2): 1}, {(0, 1): -1}, {(0, 1): 0.5}, {"AB": 1}])
def test_realise_refuses_what_are_no_counts(counts):
    with pytest.raises(hitless.InputError, match="counts: expected a 2 x 2 matrix"):
        hitless.realise(make_step("AB", {}), counts, [])


def test_check_engine_shows_what_a_valid_engine_leaves():
    load_plugin(EXAMPLE)
    table = hitless.check_engine("greedy")
    row = table.loc["an old circuit holds the only port"]
    assert (row["blocked"], row["best_blocked"]) == (0.5, 0)
    assert (table["cost"] >= table["best_cost"] - 1e-6).all()


def test_check_engine_finds_a_forgotten_rule_a_false_bound_and_chance():
    def forgetful(step):
        return hitless.Proposal(hitless.solve(replace(step, previous=frozenset())).configuration)

    def boastful(step):
        found = hitless.solve(step, "bypass")
        return hitless.Proposal(found.configuration, bound=found.cost)

    calls = itertools.count()

    def fickle(step):
        return hitless.Proposal(hitless.realise(step, {(1, 0): next(calls) % 2}, []))

    for answer, fault in [
        (forgetful, "an old circuit holds the only port: .*invalid"),
        (boastful, "its bound is"),
        (fickle, "two different answers"),
    ]:
        with pytest.raises(hitless.EngineError, match=fault):
            hitless.check_engine(answering(answer))
