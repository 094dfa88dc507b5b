"""What the evaluator says about protection, on configurations made by hand."""

from dataclasses import replace

import pytest

from hitless import Configuration, Flows, Proposal
from hitless.model import protection
from hitless.model.errors import InvalidConfiguration
from hitless.model.evaluation import accept, evaluate
from hitless.model.network import Hardware
from hitless.model.numbering import Renumbering
from tests.support import circuit, make_step

A, B, C, D = range(4)
DIRECT = Flows.of([((A, B), 0.8)])
BARE = Configuration(frozenset({circuit("AB")}), DIRECT)
WITH_STANDBY = Configuration(frozenset({circuit("AB"), circuit("ACB", 1, 1)}), DIRECT)


def protected(links="AB BC AC", demands=None):
    return replace(make_step(links, demands or {"AB": 0.8}), protect="fibre")


@pytest.fixture
def programs(monkeypatch):
    """The losses that linear programs have been asked for."""
    losses = []
    least_loss = protection.least_loss

    def noted(counts, demands):
        losses.append(least_loss(counts, demands))
        return losses[-1]

    monkeypatch.setattr(protection, "least_loss", noted)
    return losses


def test_a_standby_protects_only_on_other_fibres():
    twins = Configuration(frozenset({circuit("AB"), circuit("AB", 1, 1)}), DIRECT)
    found = [evaluate(protected(), one).unprotected for one in (BARE, twins, WITH_STANDBY)]
    assert found == [0.8, 0.8, 0]


def test_missing_protection_has_no_price_and_is_only_looked_for_if_asked():
    plain = evaluate(replace(protected(), protect="none"), BARE)
    assert (plain.unprotected, plain.cost) == (0, evaluate(protected(), BARE).cost)


def test_a_cut_takes_both_directions_and_only_the_worst_one_counts():
    flows = Flows.of([((A, B), 0.3), ((B, A), 0.4), ((A, C), 0.5)])
    circuits = frozenset({circuit("AB"), circuit("BA"), circuit("ABC", 1, 0)})
    step = protected(demands={"AB": 0.3, "BA": 0.4, "AC": 0.5})
    assert evaluate(step, Configuration(circuits, flows)).unprotected == 1.2
    apart = circuits - {circuit("ABC", 1, 0)} | {circuit("AC", 1, 0)}
    assert evaluate(step, Configuration(apart, flows)).unprotected == 0.7


def test_demands_that_a_cut_separates_are_exempt():
    assert evaluate(protected("AB BC"), BARE).unprotected == 0


def test_a_fibre_that_is_down_is_no_way_round():
    step = protected()
    channels = tuple(0 if C in hop and A in hop else 80 for hop in step.network.km)
    down = replace(step, hardware=Hardware(step.hardware.port_pairs, channels))
    assert evaluate(down, BARE).unprotected == 0


def test_after_a_cut_circuits_may_fill_beyond_the_maximum_utilisation():
    found = evaluate(replace(protected(), max_utilisation=0.5), WITH_STANDBY)
    assert (found.unprotected, found.above_limit) == (0, 0)


def greedy_trap():
    """After the cut of A-B, a greedy rerouting of A->B takes the only way of C->B."""
    step = protected("AB AC CB AD DE EB CE", {"AB": 1.0, "CB": 0.9})
    routes = ("AB", "AC", "CB", "AD", "DE", "EB", "CAB")
    circuits = frozenset(circuit(route, k, k) for k, route in enumerate(routes))
    step = replace(step, hardware=replace(step.hardware, port_pairs=(9,) * 5))
    return step, Configuration(circuits, Flows.of([((A, B), 1.0)]))


def test_the_linear_program_decides_where_greedy_rerouting_fails(programs):
    step, configuration = greedy_trap()
    assert evaluate(step, configuration).unprotected == 0
    assert programs == [pytest.approx(0)]


def test_a_backup_that_fits_spares_the_linear_program(programs):
    step, configuration = greedy_trap()
    backup = Flows.of([((A, D, 4, B), 1.0), ((C, B), 0.9)])
    assert evaluate(step, replace(configuration, backups={(A, B): backup})).unprotected == 0
    assert programs == []


@pytest.mark.parametrize("backup", [DIRECT, Flows.of([((A, C, B), 0.8)]), Flows.of()])
def test_a_false_backup_proves_nothing(backup):
    assert evaluate(protected(), replace(BARE, backups={(A, B): backup})).unprotected == 0.8


@pytest.mark.parametrize(
    ("backups", "fault"),
    [
        ({(A, B): Flows.of([((A, B), -1.0)])}, "backup for A->B, flow A->B has a negative"),
        ({(B, A): DIRECT}, "lower node first"),
    ],
)
def test_a_malformed_backup_is_refused(backups, fault):
    with pytest.raises(InvalidConfiguration, match=fault):
        evaluate(protected(), replace(BARE, backups=backups))


def test_carrying_ranks_before_protection_and_protection_before_cost():
    step = protected()
    blocking = replace(WITH_STANDBY, flows=Flows.of())
    ranks = [evaluate(step, one).rank for one in (WITH_STANDBY, BARE, blocking)]
    assert ranks[0] < ranks[1] < ranks[2]
    assert evaluate(step, WITH_STANDBY).cost > evaluate(step, BARE).cost


def test_what_is_not_protected_is_never_optimal():
    step = protected()
    solution = accept(step, Proposal(BARE, bound=evaluate(step, BARE).cost), 0.0)
    assert (solution.status, solution.bound) == ("feasible", None)


def test_backups_are_renumbered_with_their_cuts():
    backups = {(A, B): Flows.of([((A, C, B), 0.8)])}
    renumbered = Renumbering("ABC", "CBA").configuration(replace(BARE, backups=backups))
    assert {cut: list(flows) for cut, flows in renumbered.backups.items()} == {
        (1, 2): [((2, 0, 1), 0.8)]
    }
