"""Stable routing: the worked examples, the cost orderings, and the engine."""

from dataclasses import replace

import numpy as np
import pytest

from hitless import InvalidConfiguration, Scenario, Simulation
from hitless.model.flows import Flows
from hitless.solvers.program import Effort
from hitless.studies.stable import changes, designs, exact, study, traffic
from hitless.studies.stable.checking import check
from tests.support import pair_scenario, shared


def slots(*volumes):
    """Each slot gives A->B, A->C and B->C."""
    matrices = np.zeros((len(volumes), 3, 3))
    matrices[:, 0, 1], matrices[:, 0, 2], matrices[:, 1, 2] = np.transpose(volumes)
    return matrices


def counts(matrices, epoch, hitless=False):
    found = (
        (exact.exact_reconfigurable(matrices, Effort(), hitless), 1),
        (exact.exact_stable(matrices, epoch, Effort(), hitless), epoch),
        (designs.heuristic_stable(matrices, epoch, hitless), epoch),
    )
    for design, length in found:
        check(design, matrices, length)
        assert design.bound in (None, design.transceivers)
    return [design.transceivers for design, _ in found]


def test_transceivers_are_shared_between_epochs():
    matrices = slots((2, 1, 0), (1, 2, 0))
    assert counts(matrices, 1) == [7, 7, 7]
    assert counts(matrices, 2)[1] == counts(matrices, 1, hitless=True)[1] == 8


def test_dsra_is_not_optimal():
    assert counts(slots((0.5, 0.5, 0.5), (1, 0, 1)), 1) == [4, 4, 6]


@pytest.mark.parametrize("seed", range(5))
def test_more_freedom_never_costs_more(seed):
    matrices = 2 * np.random.default_rng(seed).random((4, 3, 3)) ** 2 * (1 - np.eye(3))
    free, stable, heuristic = counts(matrices, 1)
    assert free <= stable <= heuristic
    assert stable <= counts(matrices, 2)[1] <= counts(matrices, 4)[1]
    assert free <= designs.heuristic_reconfigurable(matrices).transceivers


def test_the_checker_notices_a_missing_lightpath():
    matrices = slots((2, 1, 0), (1, 2, 0))
    design = designs.heuristic_stable(matrices, 1)
    with pytest.raises(InvalidConfiguration, match="overloaded"):
        check(replace(design, sizes=design.sizes[::-1]), matrices, 1)


def test_changes_count_lightpaths_and_moved_fractions():
    design = designs.heuristic_stable(slots((2, 0, 0), (1, 0, 0)), 1)
    # Each way: one lightpath comes or goes, and the demand's fraction moves on both.
    assert (changes.reconfigurations(design), changes.adjacency_changes(design)) == (3, 0)


def test_the_synthetic_day_has_the_stated_shape():
    matrices = traffic.scaled(traffic.synthetic(30, 2, 1, 0), 5)
    means = matrices.sum(axis=(1, 2)) / (30 * 29)
    assert means / 5 == pytest.approx(
        [0.1, 0.1, 0.1, 0.23, 0.79, 0.99, 1, 1, 1, 0.99, 0.79, 0.23], abs=0.02
    )


def test_the_measured_week_has_one_atlanta():
    data = study.load(
        study.Options(network="abilene", trace=str(shared("data/traces/abilene.csv.gz")))
    )
    assert (data.matrices.shape, data.synthetic) == ((168, 11, 11), False)


def test_the_engine_resizes_only_between_epochs(tmp_path):
    scenario = pair_scenario(
        tmp_path, [1, 3, 1, 2], load=3, engine="stable", epoch_steps=2, repeat=2
    )
    steps = Simulation(scenario).run().steps
    assert steps["circuits"].tolist() == [3, 3, 2, 2] * 2


def test_the_engine_never_reroutes_or_blocks():
    summary = Simulation(Scenario(engine="stable", steps=40, epoch_steps=1)).run().summary
    assert (summary["rerouted_share"], summary["blocking_steps"]) == (0, 0)
    assert summary["saving"] > 0


@pytest.mark.parametrize(
    ("change", "message"),
    [({"routings": [Flows.of([((0, 1), 1.0)])]}, "no path"), ({"bound": 8}, "bound is above")],
)
def test_the_checker_rejects_a_lost_demand_and_a_false_bound(change, message):
    matrices = slots((2, 1, 0), (1, 2, 0))
    design = designs.heuristic_stable(matrices, 1)
    with pytest.raises(InvalidConfiguration, match=message):
        check(replace(design, **change), matrices, 1)


def test_a_run_gives_each_epoch_a_design_between_its_bound_and_dsra():
    options = study.Options(size=3, load=2)
    summary, rows = study.run(options, study.load(options))
    assert [row["epoch_hours"] for row in rows] == [4, 8, 12]
    for row in rows:
        assert row["stable_bound"] <= row["stable_transceivers"] <= row["dsra_transceivers"]
        assert summary["fr_transceivers"] <= row["stable_transceivers"]
        assert summary[f"fr_saving_{row['epoch_hours']}h"] == row["fr_saving"]
