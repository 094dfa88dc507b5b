"""Protected runs: their designs, their figures, and the settings that they refuse."""

import pytest

from hitless import Scenario, Simulation, compare
from hitless.results.records import Checkpoint
from hitless.results.run_wording import result_warnings, summary_lines
from hitless.simulation.case import load_case
from hitless.simulation.dimensioning import design_key, dimension
from hitless.simulation.replay import Replay
from tests.support import ring, wild

TRACE = wild(0, 6, 4)


def scenario(**settings):
    return Scenario(**{"protect": "fibre", "warmup": 0} | settings)


def run(**settings):
    return Simulation(scenario(**settings), network=ring(4), trace=TRACE).run()


def case(**settings):
    return load_case(scenario(**settings), ring(4), TRACE)


@pytest.mark.parametrize(
    "settings",
    [
        {"guard": True},
        {"guard": True, "design": "tight", "cards": "lowest", "power": "hierarchical"},
        {"guard": True, "max_utilisation": 0.4},
        {"engine": "scaling", "max_utilisation": 0.4},
    ],
    ids=str,
)
def test_the_run_and_its_baseline_are_protected_at_every_step(settings):
    results = run(**settings)
    shortfalls = results.steps.filter(regex="unprotected|blocked|above_limit")
    assert {"unprotected", "baseline_unprotected"} < set(shortfalls)
    assert not shortfalls.to_numpy().any()
    assert dict(summary_lines(results.summary))["Unprotected"] == "none (scaling none)"


def test_no_single_cut_loses_any_traffic():
    trace = wild(1, 4, 6)
    results = Simulation(scenario(guard=True, resilience=True), network=ring(6), trace=trace).run()
    assert results.steps.filter(like="worst_cut_loss").to_numpy().max() < 1e-5


@pytest.mark.parametrize("start", [20, 28.5, 29.5])
def test_with_reaction_a_cut_loses_traffic_only_during_the_reaction_time(tmp_path, start):
    """The next decision is at minute 28, and its circuits take over at 30."""
    (tmp_path / "cuts.csv").write_text(f"source,target,start,end\nA,B,{start},70\n")
    options = {"cuts": tmp_path / "cuts.csv", "react_minutes": 1, "set_up_minutes": 2}
    steps = run(guard=True, steps=4, **options).steps
    assert steps["outage_minutes"].sum() == pytest.approx(1)
    assert steps["baseline_outage_minutes"].sum() == pytest.approx(1)
    assert 0 < steps["blocked"].sum() <= steps["offered"].max() / 15


def test_all_conditions_combine():
    options = {"forecast": "recent", "lead": 1, "react_minutes": 1, "set_up_minutes": 2}
    options |= {"max_utilisation": 0.8, "guard": True, "cards": "lowest", "power": "400zr"}
    summary = run(cut_rate=4000, repair_hours=0.2, **options).summary
    assert summary["cut_count"] > 0
    assert summary["mean_reroutings"] > 0
    assert 0 < summary["mean_power"] <= summary["always_on_mean_power"]
    assert summary["same_forecast_mean_power"] <= summary["always_on_mean_power"]


def test_a_protected_comparison_says_why_it_has_no_fixed_routing(tmp_path, no_cluster):
    triangle = tmp_path / "triangle.csv"
    triangle.write_text("source,target,km\nA,B,100\nB,C,100\nA,C,100\n")
    ladder = compare(scenario(network=triangle, steps=2, out=tmp_path / "out"), designs=2)
    assert ladder.summary["rung"].tolist() == ["always on", "scaling", "groom"]
    assert len(ladder.designs) == 2
    assert "cannot protect" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_what_small_hardware_cannot_protect_is_recorded_and_warned_of():
    results = run(dimensioning=0.4)
    share = results.steps["unprotected"].sum() / results.steps["offered"].sum()
    assert results.summary["unprotected_share"] == pytest.approx(share)
    assert (share > 0, results.summary["baseline_unprotected_share"]) == (True, 0)
    assert any("could be protected" in warning for warning in result_warnings(results.summary))


def test_a_run_without_protection_does_not_mention_it():
    results = run(protect="none")
    assert not [name for name in [*results.steps, *results.summary] if "unprotected" in name]


def test_a_protected_design_needs_no_more_for_a_utilisation_that_its_standbys_give_anyway():
    full, limited = (dimension(case(max_utilisation=limit)) for limit in (1, 0.8))
    assert len(limited.configuration.circuits) < 1.1 * len(full.configuration.circuits)
    assert limited.configuration.flows.volumes.sum() == pytest.approx(case().design_matrix.sum())


def test_designs_that_differ_have_different_keys():
    # The last two have the same peaks once those are inflated by the utilisation.
    cases = case(protect="none"), case(), case(dimensioning=0.5, max_utilisation=0.5)
    assert len(set(map(design_key, cases))) == 3


def test_a_run_resumes_from_circuits_and_flows_alone():
    protected = case()
    design = dimension(protected)
    whole = [outcome.decisions[0].solution.configuration for outcome in Replay(protected, design)]
    stored = type(whole[2])(whole[2].circuits, whole[2].flows)
    resumed = Replay(protected, design, checkpoint=Checkpoint(3, stored))
    for outcome, expected in zip(resumed, whole[3:], strict=True):
        found = outcome.decisions[0].solution.configuration
        assert (found.circuits, list(found.flows)) == (expected.circuits, list(expected.flows))


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"engine": "bypass"}, "engine bypass cannot protect against fibre cuts"),
        ({"stretch_limit": 2}, "a delay limit"),
        ({"cards": "packed"}, "packed cards"),
        ({"churn_penalty": 1}, "churn_penalty"),
        ({"bound": True}, "--bound"),
    ],
)
def test_what_cannot_be_protected_is_refused_at_the_start(settings, reason):
    with pytest.raises(ValueError, match=reason):
        scenario(**settings)
