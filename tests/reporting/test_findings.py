"""Findings, worked by hand from made-up figures."""

from hitless.reporting import dimensioning, operation
from tests.reporting.made_up import campaign_of


def first_finding(topic, *runs):
    return next(topic.parts(campaign_of(*runs, target=0.01)))


def test_growth_counts_only_up_to_the_first_factor_that_misses_the_target():
    losses = {"groom": [0, 0.02, 0], "mine": [0, 0, 0.01], "scaling": [0.02, 0, 0]}
    runs = [
        {"engine": engine, "growth": growth, "blocked_share": loss}
        for engine in losses
        for growth, loss in enumerate(losses[engine], 1)
    ]
    assert first_finding(dimensioning, *runs) == (
        "To block at most 1.0 % on abilene, static routing misses it at every factor tried; "
        "reconfiguration (groom) bears a growth of 1; "
        "reconfiguration (mine) bears a growth of 3 (the end of the range tried)."
    )


def test_the_spared_hardware_is_counted_against_static_routings():
    full = {"installed_port_pairs": 40, "installed_cards": 14, "installed_chassis": 3}
    half = {"installed_port_pairs": 30, "installed_cards": 11, "installed_chassis": 2}
    finding = first_finding(
        dimensioning,
        {"engine": "scaling", "dimensioning": 1, "blocked_share": 0, **full},
        {"engine": "scaling", "dimensioning": 0.5, "blocked_share": 0.1, **half},
        {"engine": "groom", "dimensioning": 0.5, "blocked_share": 0, **half},
    )
    assert finding.endswith(
        "spares 10 of 40 port pairs (25.0 %), 3 of 14 cards and 1 of 3 chassis."
    )


def test_fragmentation_is_a_share_of_the_saving_with_the_fewest_cards():
    finding = first_finding(
        operation,
        {"cards": "fewest", "mean_power": 60, "baseline_mean_power": 100},
        {"cards": "lowest", "mean_power": 70, "baseline_mean_power": 120},
    )
    assert finding.endswith("fragmentation takes 25.0 % with lowest.")
