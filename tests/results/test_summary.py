"""Every figure of a summary, worked by hand from three rows."""

import pandas as pd
import pytest

from hitless.results.averaging import comparable
from hitless.results.summary import summarise

# Each column: a warm-up step, which must count for nothing, and two measured half hours.
ROWS = {
    "time": ["2024-01-01T00:00", "2024-01-01T00:30", "2024-01-01T01:00"],
    "warmup": [True, False, False],
    "offered": [999, 10, 30],
    "power": [999, 40, 80],
    "power_transient": [999, 50, 90],
    "total_power": [999, 140, 180],
    "circuits": [999, 4, 6],
    "set_up": [999, 1, 2],
    "torn_down": [999, 0, 1],
    "blocked": [999, 0, 2],
    "excess": [999, 0, 6],
    "late": [999, 1, 0],
    "cost": [999, 44, 90],
    "bound": [1, 40, 75],
    "status": ["fallback", "feasible", "fallback"],
    "solve_seconds": [999, 1, 2],
    "rerouted_share": [1, 0.1, 0.5],
    "rerouted_demands": [999, 3, 6],
    "mean_delay_ms": [999, 2, 6],
    "worst_delay_ms": [999, 9, 7],
    "mean_stretch": [999, 1, 2],
    "worst_stretch": [999, 2, 3],
    "cuts": [9, 1, 1],
    "cut_loss": [999, 0, 1],
    "outage_minutes": [999, 0, 12],
    "worst_cut_loss": [999, 4, 8],
    "baseline_power": [999, 60, 100],
    "baseline_power_transient": [999, 70, 130],
    "baseline_total_power": [999, 160, 200],
    "baseline_circuits": [999, 6, 10],
    "baseline_set_up": [999, 0, 4],
    "baseline_torn_down": [999, 0, 0],
    "baseline_blocked": [999, 1, 3],
    "baseline_excess": [999, 2, 6],
    "baseline_rerouted_share": [1, 0, 0.2],
    "baseline_rerouted_demands": [999, 0, 2],
    "baseline_mean_delay_ms": [999, 4, 8],
    "baseline_worst_delay_ms": [999, 10, 11],
    "baseline_mean_stretch": [999, 1, 1.4],
    "baseline_worst_stretch": [999, 1.5, 1.2],
    "baseline_cut_loss": [999, 1, 2],
    "baseline_outage_minutes": [999, 10, 30],
    "baseline_worst_cut_loss": [999, 2, 6],
    "always_on_power": [999, 150, 150],
    "always_on_blocked": [999, 0, 0.4],
}
SCENARIO = {"interval": 30, "price_per_kwh": 0.5, "co2_per_kwh": 3}
BY_HAND = {
    "steps": 3,
    "measured_steps": 2,
    "measured_from": "2024-01-01T00:30",
    "mean_power": 60,
    "mean_power_transient": 70,
    "mean_circuits": 5,
    "mean_changes": 2,
    "changed_share": 0.4,
    "blocked_share": 2 / 40,
    "excess_share": 6 / 40,
    "late_share": 1 / 40,
    "blocking_steps": 1,
    "worst_blocked_share": 2 / 20,
    "worst_excess_share": 6 / 20,
    "fallback_steps": 1,
    "mean_gap": 0.15,
    "max_gap": 0.2,
    "mean_solve_seconds": 1.5,
    "rerouted_share": 16 / 40,
    "rerouted_demands": 4.5,
    "mean_delay_ms": 200 / 40,
    "worst_delay_ms": 9,
    "mean_stretch": 70 / 40,
    "worst_stretch": 3,
    "cut_count": 2,
    "cut_loss_share": 1 / 40,
    "recovery_minutes": 6,
    "worst_cut_share": 12 / 40,
    "baseline_mean_power": 80,
    "baseline_mean_power_transient": 100,
    "baseline_mean_circuits": 8,
    "baseline_mean_changes": 2,
    "baseline_changed_share": 0.25,
    "baseline_blocked_share": 4 / 40,
    "baseline_excess_share": 8 / 40,
    "baseline_blocking_steps": 2,
    "baseline_rerouted_share": 6 / 40,
    "baseline_rerouted_demands": 1,
    "baseline_mean_delay_ms": 280 / 40,
    "baseline_worst_delay_ms": 11,
    "baseline_mean_stretch": 52 / 40,
    "baseline_worst_stretch": 1.5,
    "baseline_cut_loss_share": 3 / 40,
    "baseline_recovery_minutes": 20,
    "baseline_worst_cut_share": 8 / 40,
    "always_on_mean_power": 150,
    "always_on_blocked_share": 0.4 / 40,
    "saving": 0.25,
    "saving_transient": 0.3,
    "saving_vs_always_on": 0.6,
    "comparable": False,
    "kwh": 0.16,
    "baseline_kwh": 0.18,
    "saved_kwh": 0.02,
    "saving_of_total": 1 / 9,
    "money": 0.08,
    "saved_money": 0.01,
    "co2_kg": 0.48,
    "saved_co2_kg": 0.06,
    "yearly_extrapolated_from_days": 1 / 24,
    "yearly_kwh": 0.16 * 8760,
    "yearly_saved_kwh": 0.02 * 8760,
    "yearly_saved_money": 0.01 * 8760,
    "yearly_saved_co2_kg": 0.06 * 8760,
}


def test_every_figure_has_its_value_worked_by_hand():
    assert summarise(pd.DataFrame(ROWS), SCENARIO) == pytest.approx(BY_HAND)


def test_a_network_that_lights_nothing_has_no_saving():
    summary = summarise(pd.DataFrame(ROWS | {"circuits": 0, "power": 0}), SCENARIO)
    assert {summary[key] for key in summary if key.startswith("sav")} == {None}


def test_a_warm_up_alone_has_no_figures():
    summary = summarise(pd.DataFrame(ROWS).head(1), SCENARIO)
    assert (summary["saving"], summary["blocked_share"], summary["comparable"]) == (
        None,
        None,
        None,
    )


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        (0.001, 0, True),
        (0.0011, 0, False),
        (0, 0.0011, False),
        (0.301, 0.3, True),
        (0.5, 0.5, True),
    ],
)
def test_sides_are_comparable_within_a_thousandth(ours, theirs, expected):
    assert comparable(ours, theirs) is expected
