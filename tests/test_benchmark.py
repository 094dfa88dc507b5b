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


def test_the_table_sets_groom_at_its_longest_limit_against_scip(tmp_path):
    best = 2 * (CIRCUIT + 1)
    store = Store(tmp_path)
    store.measure("scip", {"step": "a"}, lambda: measure_scip(make_step("AB", {"AB": 1.5}), 60))
    assert store.rows("scip")[0]["evaluated_cost"] == pytest.approx(best)
    for engine, limit, cost in (("anneal", 0, 9), ("groom", 0, 8), ("groom", 1, 1.05 * best)):
        labels = {"step": "a", "engine": engine, "limit": limit}
        store.measure("heuristics", labels, lambda cost=cost: {"cost": cost})
    (table,) = summary.tables(store)
    assert "| a | 9 | 7 | 7 | 6.67 | 5 |" in table
