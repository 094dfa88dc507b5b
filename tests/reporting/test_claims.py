"""Each verdict on the thesis's claims follows from the figures."""

import pytest

from hitless.registry import built_in
from hitless.reporting.thesis import claims
from hitless.reporting.thesis.published import ANNEALER
from tests.reporting.made_up import campaign_of


def judged(*runs):
    """The table's rows by their claim. A run at another load makes the campaign a sweep."""
    other_load = {"network": "nobel-germany", "engine": "bypass", "load": 9}
    (table,) = claims.parts(campaign_of(*runs, other_load))
    return {row.claim: row for row in table.data.itertuples()}


def over_loads(figure, values, **settings):
    return [{"load": load, figure: value, **settings} for load, value in enumerate(values, 1)]


def test_the_annealer_is_a_built_in_engine():
    assert built_in(ANNEALER)


@pytest.mark.parametrize(
    ("engine", "savings", "verdict"),
    [
        ("groom", [0.2, 0.32], "reproduced"),
        ("groom", [0.2, 0.4], "beaten"),
        ("groom", [0.1, 0.4], "not reproduced"),
        ("mine", [0.2, 0.4], "beaten"),
        ("anneal", [0.2, 0.4], "not reproduced"),  # The published method cannot beat itself.
    ],
)
def test_a_saving_is_held_to_the_published_range(engine, savings, verdict):
    rows = judged(*over_loads("saving", savings, network="germany50", engine=engine))
    row = rows[f"Saving, flat, germany50: {engine} against annealing"]
    assert (row.published, row.verdict) == ("15 to 30 %", verdict)


def test_seeds_are_averaged_and_the_best_change_penalty_counts():
    rows = judged(
        {"change_penalty": 0.5, "seed": 0, "saving": 0.3},
        {"change_penalty": 0.5, "seed": 1, "saving": 0.4},
        {"change_penalty": 1, "saving": 0.1},
    )
    assert rows["Saving, flat, abilene: groom against the exact model"].measured == "35 %"


@pytest.mark.parametrize("unlike", [{"synthetic": True}, {"guard": True}, {"power": "400zr"}])
def test_runs_unlike_the_thesis_are_not_judged(unlike):
    assert list(claims.parts(campaign_of(*over_loads("saving", [0.3, 0.3], **unlike)))) == []


@pytest.mark.parametrize(
    ("power", "savings", "verdict"),
    [
        ("flat", [0.1, 0.3, 0.2], "reproduced"),
        ("flat", [0.2, 0.1, 0.3], "not reproduced"),
        ("hierarchical", [0.1, 0.3, 0.2], "reproduced"),
        ("hierarchical", [0.2, 0.3, 0.1], "not reproduced"),
        ("flat", [0.3, 0.2], None),
    ],
)
def test_a_trend_over_load_takes_three_loads(power, savings, verdict):
    rows = judged(*over_loads("saving", savings, power=power, engine="anneal"))
    trends = [row.verdict for claim, row in rows.items() if " savings " in claim]
    assert trends == ([verdict] if verdict else [])


@pytest.mark.parametrize(
    ("mean", "worst", "verdict"),
    [(0.01, 0.04, "beaten"), (0.01, 0.06, "reproduced"), (0.06, 0.06, "not reproduced")],
)
def test_the_gap_is_beaten_only_if_every_step_is_under_it(mean, worst, verdict):
    rows = judged({"engine": "milp", "mean_gap": mean, "max_gap": worst})
    assert rows["Gap of the exact model, abilene"].verdict == verdict


def test_blocking_on_scarce_hardware_is_held_against_the_baselines():
    excess = {"scaling": 6e-4, "anneal": 3e-4, "groom": 1e-4}
    rows = judged(
        *({"engine": name, "dimensioning": 0.8, "excess_share": excess[name]} for name in excess)
    )
    assert rows["Baseline's blocking at dimensioning 0.8, abilene"].verdict == "reproduced"
    assert rows["groom cuts that blocking, abilene"].verdict == "reproduced"
    assert rows["anneal cuts that blocking, abilene"].why == "not at abilene flat at load 1"


@pytest.mark.parametrize(
    ("steps", "worst", "verdict"),
    [
        (0, 0, "beaten"),
        (41, 0.02, "reproduced"),
        (42, 0.02, "not reproduced"),
        (1, 0.03, "not reproduced"),
    ],
)
def test_blocking_on_enough_hardware_must_be_rare_and_small(steps, worst, verdict):
    rows = judged({"measured_steps": 1344, "blocking_steps": steps, "worst_excess_share": worst})
    assert rows["Blocking at dimensioning 1 and 2: groom"].verdict == verdict
