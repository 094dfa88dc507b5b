"""The benchmark's store and tables, on one tiny step."""

import pytest

from experiments.benchmark import summary
from experiments.benchmark.scip import measure_scip
from experiments.benchmark.store import Store
from tests.support import CIRCUIT, make_step


def test_a_measurement_is_made_once(tmp_path):
    for cost in (1, 2):
        Store(tmp_path).measure("part", {"step": "a"}, lambda cost=cost: {"cost": cost})
    assert Store(tmp_path).rows("part") == [{"step": "a", "cost": 1}]


def test_the_protection_table_counts_only_protected_answers_against_a_bound(tmp_path):
    store = Store(tmp_path)
    answers = [(102, True, 100, "optimal"), (50, False, 100, "optimal"), (70, True, None, "")]
    for seed, answer in enumerate(answers):
        row = dict(zip(("groom", "groom_protects", "bound", "status"), answer, strict=True))
        store.measure("protection", {"kind": "ring", "seed": seed}, lambda row=row: row)
    (table,) = summary.tables(store)
    assert "| all | 2 | 2 | 1 | 2 | 2 |" in table


def test_groom_is_set_against_scip_by_its_mean_and_its_worst_run(tmp_path):
    best = 2 * (CIRCUIT + 1)
    store = Store(tmp_path)
    store.measure("scip", {"step": "a"}, lambda: measure_scip(make_step("AB", {"AB": 1.5}), 60))
    assert store.rows("scip")[0]["evaluated_cost"] == pytest.approx(best)
    for seed, (step, cost) in enumerate([("a", best), ("a", 1.05 * best), ("unsolved", 99)]):
        labels = {"set": "fresh", "step": step, "engine": "groom", "limit": 0.25, "seed": seed}
        store.measure("heuristics", labels, lambda cost=cost: {"cost": cost, "seconds": 0.2})
    (table,) = summary.tables(store)
    assert "| fresh | groom | 0.25 | 1 | 1 | 0.2 | 2.5 | 2.5 | 5 |" in table


def test_gaps_are_shares_of_the_bound(tmp_path):
    store = Store(tmp_path)
    for step, cost in (("a", 100), ("b", 110)):
        labels = {"set": "fresh", "step": step, "nodes": 12}
        store.measure("milp", labels, lambda cost=cost: {"cost": cost, "bound": 100})
    (table,) = summary.tables(store)
    assert "| fresh | 12 | 2 | 5 | 10 |" in table
