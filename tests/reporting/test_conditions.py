"""The report of a campaign that varies an operator's conditions."""

import pandas as pd
import pytest

from hitless import load_results, report
from hitless.campaigns.plan import read_plan
from tests.support import finish_here, pair_scenario

GRID = """
[scenario]
network = "pair.csv"
trace = "trace.csv"
load = 2
warmup = 0
[[grid]]
conditions = [{}, { max_utilisation = 0.5 }]
design_seed = [0, 1]
[[grid]]
conditions = [{ forecast = "recent", lead = 1, react_minutes = 0 }]
risk = [0.003, 0.3]
"""


def test_each_condition_stands_beside_its_fair_opponent(tmp_path):
    pair_scenario(tmp_path, [2, 1, 1, 2, 1, 1, 2, 1])
    (tmp_path / "grid.toml").write_text(GRID)
    out = tmp_path / "out"
    finish_here(read_plan(tmp_path / "grid.toml"), out)
    report(out)

    table = pd.read_csv(out / "figures/condition-savings.csv", index_col="conditions")
    reactive = "recent forecast, lead 1, reaction in 0 min"
    assert table.index.tolist() == ["none", "50 % utilisation", reactive]
    assert table["power"].tolist()[:2] == [3.2, 6.4]  # 11 circuits of 7/3 in 8 steps, and 22.
    assert table["against same-forecast scaling"].notna().tolist() == [False, False, True]

    runs = load_results(out).summary.query("forecast == 'recent'").sort_values("risk")
    curve = pd.read_csv(out / "figures/headroom.csv").sort_values("risk")
    assert curve["saving"].tolist() == pytest.approx(runs["saving"].tolist())
    assert (out / "figures/conditions.pdf").exists()
