"""Each study's verdicts follow from the figures, and from its published results."""

import pandas as pd
import pytest

from hitless.studies.delay import claims as delay
from hitless.studies.release import claims as release
from hitless.studies.schemes import claims as schemes
from hitless.studies.stable import claims as stable

YES = "reproduced"
NO = "not reproduced"


def verdicts(claims):
    return {claim.claim: claim.verdict for claim in claims}


@pytest.mark.parametrize(("largest", "verdict"), [(0.55, YES), (0.45, NO), (0.75, NO)])
def test_delay_is_judged_only_where_it_was_run(largest, verdict):
    runs = pd.DataFrame({"load": [0.2, 0.5], "slack_reduction": [largest, 0.1]}).assign(
        network="geant-europe",
        delay_factor=2.0,
        blocking=0.01,
        baseline_blocking=0.0,
        extra_cards=0.1,
    )
    assert verdicts(delay.claims(runs)) == {
        "Slack reduction, factor 2": verdict,
        "Blocking above load 0.4": NO,  # The baseline does not block.
        "Blocking beyond the baseline's, below load 0.4": YES,
        "Extra cards, factor 2": YES,
    }


@pytest.mark.parametrize(("gap", "verdict"), [(0.05, YES), (0.01, "beaten"), (0.09, NO)])
def test_stable_routing_is_judged_without_its_hitless_variant(gap, verdict):
    rows = pd.DataFrame({"hitless": [False, True], "dsra_gap": [gap, 0.9]}).assign(
        network="4 nodes",
        exact=True,
        synthetic=True,
        load=1.0,
        epoch_hours=4,
        fr_saving=0.02,
        fr_changes=20,
        open_gap=0.0,
        stable_changes=0.0,
    )
    assert verdicts(stable.claims(rows)) == {
        "FR's saving, small networks, loads 0.1 and 1": YES,
        "DSRA's gap, load 1": verdict,
        "Stable routing's changes an epoch": YES,
    }


def test_release_methods_are_compared_with_each_other():
    shares = {"greedy": 0.3, "arc": 0.35, "path": 0.4, "arc-path": 0.3}
    runs = pd.DataFrame(shares.items(), columns=["method", "released_share"]).assign(
        policy="metric", erlang=50, seed=0, exact_released_share=0.45, run_seconds=1.5
    )
    assert verdicts(release.claims(runs)) == {
        "Ports released by the exact model, policy metric": YES,
        "arc GRASP releases more than the greedy": YES,
        "path GRASP releases more than the greedy": YES,
        "arc-path GRASP releases more than the greedy": NO,
        "Arc GRASP is best at medium load": NO,
        "Arc GRASP's time": NO,
    }


@pytest.mark.parametrize(("spf_gbps", "order", "factor"), [(26, YES, YES), (9, NO, NO)])
def test_schemes_are_compared_on_the_instances_that_all_have_solved(spf_gbps, order, factor):
    solved = [("er", 0, 5), ("sp", 0, 10), ("spdf", 0, 10), ("spf", 0, spf_gbps), ("er", 1, 900)]
    runs = pd.DataFrame(solved, columns=["scheme", "seed", "capacity_gbps"]).assign(
        network="nsfnet",
        experiment="surge",
        max_circuits=1,
        pairs=18,
        growth=0.3,
        gap=0.0,
        affected_routes=0,
    )
    assert verdicts(schemes.claims(runs, steps=runs)) == {
        "Order of capacity, surge on nsfnet": order,
        "Capacity of SPF over SPDF, nsfnet": factor,
    }


def test_no_verdict_is_given_on_schemes_that_did_not_run():
    steps = pd.DataFrame({"step": [0, 1], "capacity_gbps": [10.0, 5.0], "configurations": 1})
    steps = steps.assign(network="mesh-7", scheme="spf", experiment="release")
    assert verdicts(schemes.claims(steps.assign(max_circuits=4), steps)) == {
        "Capacity never rises as the surge ebbs": YES
    }
