"""Programs as arrays, and what each back end makes of one."""

import math

import numpy as np
import pytest

from hitless.solvers import cpsat, mathopt
from hitless.solvers.background import Job
from hitless.solvers.glop import WarmProgram
from hitless.solvers.program import Effort, Program


def covering(need=7):
    """Cover the need with items of size 3 for 2 and of size 2 for 1.5, plus 10."""
    program = Program()
    items = program.variables(2, upper=3, cost=[2, 1.5], integer=True)
    program.add(program.rows(1, upper=-need), items, [-3, -2])
    program.offset = 10
    return program


def solve(program, backend):
    if backend == "cp-sat":
        return cpsat.solve(program, Effort())
    return mathopt.solve(program, backend, Effort())


@pytest.mark.parametrize("backend", ["cp-sat", "scip", "highs"])
def test_each_back_end_proves_an_optimum_or_that_there_is_none(backend):
    outcome = solve(covering(), backend)
    assert outcome.values == pytest.approx([1, 2])
    assert outcome.bound == pytest.approx(15)
    assert solve(covering(need=16), backend).infeasible


def test_a_cutoff_below_the_optimum_becomes_the_bound():
    outcome = mathopt.solve(covering(), "highs", Effort(), cutoff=14.8)
    assert outcome.values is None
    assert outcome.bound == pytest.approx(14.8)


def test_highs_hands_back_a_hint_that_it_cannot_beat():
    best = np.array([1.0, 2.0])
    assert mathopt.solve(covering(), "highs", Effort(), hint=best).values is best
    poor = np.array([3.0, 3.0])
    assert mathopt.solve(covering(), "highs", Effort(), hint=poor).values == pytest.approx(best)


def test_cp_sat_refuses_a_real_variable():
    program = covering()
    program.variables(1, upper=1)
    with pytest.raises(ValueError, match="only integer"):
        cpsat.solve(program, Effort())


def test_a_warm_program_follows_its_changed_limit():
    warm = WarmProgram(covering())
    assert warm.solve(10)
    assert warm.values() == pytest.approx([7 / 3, 0])
    warm.set_upper(0, -16)
    assert not warm.solve(10)


@pytest.mark.parametrize(
    ("bound", "rounded"), [(14.6, 15), (14.5, 14.5), (14.50001, 14.50001), (math.inf, math.inf)]
)
def test_a_bound_rounds_up_to_a_possible_objective(bound, rounded):
    assert covering().round_up(bound) == rounded


@pytest.mark.parametrize(("cost", "integer"), [(1.0, False), (math.pi, True)])
def test_a_bound_stays_if_the_objective_has_no_steps(cost, integer):
    program = covering()
    program.variables(1, cost=cost, integer=integer)
    assert program.round_up(14.6) == 14.6


def test_terms_at_one_place_are_summed():
    program = covering()
    program.add(np.array([0]), np.array([0, 1]), [3, 1])
    assert list(program.matrix().by_row(1)) == [([1], [-1.0])]


def test_a_job_passes_on_its_error():
    with pytest.raises(ZeroDivisionError):
        Job(lambda: 1 / 0).result()
