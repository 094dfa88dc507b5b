"""One description of a metric is all that summaries, charts and the manual need."""

import pandas as pd
import pytest

from hitless import Simulation
from hitless.reporting.axis import Axis
from hitless.results import averaging, metrics
from hitless.results.metric import BASELINE_PREFIX, SHARE, Metric
from hitless.results.summary import summarise
from tests.results.test_summary import BY_HAND, ROWS, SCENARIO
from tests.support import pair_scenario


def test_a_new_description_reaches_the_summary_the_axes_and_the_manual(monkeypatch):
    idle = Metric(
        column="idle",
        key="idle_share",
        average=averaging.share_of_offered,
        baseline=True,
        unit=SHARE,
        label="Idle capacity",
        meaning="What lit circuits do not carry.",
    )
    monkeypatch.setattr(metrics, "GROUPS", (*metrics.GROUPS, (idle,)))
    steps = pd.DataFrame(ROWS | {"idle": [999, 1, 3], "baseline_idle": [999, 4, 4]})

    added = {"idle_share": 4 / 40, "baseline_idle_share": 8 / 40}
    assert summarise(steps, SCENARIO) == pytest.approx(BY_HAND | added)
    assert "idle_share" not in summarise(pd.DataFrame(ROWS), SCENARIO)  # As in older results.
    assert Axis.of("idle_share") == Axis("idle_share", "Idle capacity (%)", percent=True)
    assert metrics.reference_rows()[-1][:3] == ("idle", "idle_share", "fraction")


def test_every_column_and_figure_of_a_run_is_described(tmp_path):
    options = {"power": "400zr", "cut_rate": 1, "resilience": True, "price_per_kwh": 1}
    results = Simulation(pair_scenario(tmp_path, [1, 2], engine="scaling", **options)).run()
    rows = metrics.reference_rows()
    columns = {name.removeprefix(BASELINE_PREFIX) for name in results.steps}
    figures = {
        key.removeprefix(BASELINE_PREFIX)
        for key, value in results.summary.items()
        if isinstance(value, int | float)
    }
    assert columns - {row.column for row in rows} == set()
    assert figures - {row.key for row in rows} == {"complete", "planned_steps"}


def test_no_two_descriptions_share_a_key_or_a_place():
    keys = [metric.key for metric in metrics.all_metrics() if metric.key]
    places = [
        place
        for metric in metrics.all_metrics()
        for place in (metric.place, metric.baseline_place)
        if place
    ]
    assert len(set(keys)) == len(keys)
    assert sorted(places) == list(range(1, len(metrics.LEADING_COLUMNS) + 1))
