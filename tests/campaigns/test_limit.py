"""The most growth and the least hardware: by hand on two nodes, and the search on its own."""

import json
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hitless
from hitless import InputError, Simulation
from hitless.campaigns.limit import search
from hitless.campaigns.limit.finding import find_limit
from hitless.results.limit_wording import doubts, limit_lines
from tests.support import ROOT, Quiet, command, pair_scenario

pytestmark = pytest.mark.usefixtures("no_cluster")
STORED = ROOT / "tests/formats/limit-results-1"


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setattr("hitless.campaigns.limit.finding.write_report", lambda folder: None)


@pytest.fixture
def scenario(tmp_path, no_report):
    """A demand of 1, 2 and 1 circuits, from a node with 5 port pairs to one with 8."""
    (tmp_path / "nodes.csv").write_text("name,port_pairs\nA,5\nB,8\n")
    nodes = tmp_path / "nodes.csv"
    return pair_scenario(tmp_path, [1, 2, 1], load=2, nodes=nodes, out=tmp_path / "out")


def searched(meets, easiest=-480, hardest=480):
    verdicts = {}
    while notches := search.Search(easiest, hardest).next_round(verdicts):
        verdicts |= {notch: meets(notch) for notch in notches}
    return verdicts


@given(st.integers(-480, 479))
def test_the_search_finds_any_threshold_in_few_trials(threshold):
    verdicts = searched(lambda notch: notch <= threshold)
    assert (search.answer(verdicts), search.is_monotone(verdicts)) == (threshold, True)
    assert len(verdicts) <= 26


@given(st.sets(st.integers(-12, 12)))
def test_whatever_misses_the_answer_is_confirmed_and_next_to_a_miss(misses):
    verdicts = searched(lambda notch: notch < 13 and notch not in misses)
    found = search.answer(verdicts)
    assert [verdicts[found + distance] for distance in (-4, -2, -1, 0, 1)] == [True] * 4 + [False]


def test_the_search_says_when_blocking_is_not_monotone_and_stops_at_its_ends():
    verdicts = searched(lambda notch: notch <= 30 and notch != 29)
    assert (search.answer(verdicts), search.is_monotone(verdicts)) == (28, False)
    assert search.answer(searched(lambda _: True, hardest=96)) == 96
    assert search.answer(searched(lambda _: False)) is None


def test_five_ports_carry_a_peak_of_two_circuits_until_it_grows_by_two_and_a_half(scenario):
    found = hitless.limit(scenario, quiet=True)
    assert 2.5 / 1.02 <= found.limit <= 2.5
    assert found.baseline_limit == found.limit  # Static routing may use the spare ports too.
    bottleneck = found.summary["bottleneck"]
    assert [row["node"] for row in bottleneck["nodes"]] == ["A"]
    assert bottleneck["add_port_pairs"] == [{"node": "A", "port_pairs": 1}]
    assert (bottleneck["blocked_share"] > 1e-4, bottleneck["blocked_share_after"]) == (True, 0)

    alone = Simulation(scenario.model_copy(update={"growth": bottleneck["value"]})).run()
    assert alone.summary["blocked_share"] == bottleneck["blocked_share"]

    # The peak step loses 2g - 5 of all 4g, which is a tenth at g = 3.125.
    assert 3.125 / 1.02 <= hitless.limit(scenario, blocking_target=0.1).limit <= 3.125


def test_a_limit_that_gives_up_the_spare_capacity_says_where_that_still_held(scenario):
    with pytest.warns(UserWarning, match="has given up the maximum utilisation") as heard:
        found = hitless.limit(scenario, max_utilisation=0.5, quiet=True)
    assert found.limit > 2.4
    # Five circuits that are half full carry a growth of 1.25, and the next value tried is 1.414.
    assert str(heard[0].message).endswith("of the values tried, 1 is the hardest that keeps it")


def test_a_full_fibre_is_named_and_another_helps(scenario, tmp_path):
    (tmp_path / "pair.csv").write_text("source,target,km,fibres\nA,B,100,1\n")
    answer = hitless.limit(scenario, channels=3).summary
    assert 1.5 / 1.02 <= answer["limit"] <= 1.5
    lines = dict(limit_lines(answer))
    assert lines["Runs out first"].endswith(": channels from A to B")
    assert lines["Add"] == "1 fibre each way from A to B"
    assert lines["Checked"].endswith("loses nothing, and meets the target")


def test_the_least_hardware_is_the_least_factor_that_still_buys_the_last_circuit(scenario):
    watcher = Quiet()
    found = find_limit(scenario, watcher, vary="dimensioning", target=0)
    assert 0.5 < found.limit == found.baseline_limit <= 0.5 * 1.02
    assert "are ignored" in watcher.warnings[-1]


def test_an_interrupted_search_keeps_its_trials_and_ends_alike(scenario, tmp_path):
    class Counting(Quiet):
        def __init__(self, stop_at=None):
            super().__init__()
            self.stop_at = stop_at
            self.done = 0

        def progress(self, done, total):
            self.done = done
            if done == self.stop_at:
                raise KeyboardInterrupt

    def find(watcher, **options):
        return find_limit(scenario, watcher, vary="growth", target=0, **options).summary

    with pytest.raises(KeyboardInterrupt, match="5 trials are kept"):
        find(Counting(stop_at=5))
    with pytest.raises(InputError, match="has not finished"):
        hitless.report(tmp_path / "out")
    resumed, fresh = Counting(), Counting()
    assert find(resumed) == find(fresh, overwrite=True)
    assert resumed.done == fresh.done - 5


def test_folders_of_other_kinds_and_users_files_are_left_alone(scenario, tmp_path):
    shutil.copytree(STORED, tmp_path / "out")
    with pytest.raises(InputError, match="holds another search"):
        hitless.limit(scenario, seed=7)
    with pytest.raises(InputError, match="holds a search for a limit"):
        hitless.run(scenario, overwrite=True)
    with pytest.raises(InputError, match="not a comparison's"):
        hitless.compare(scenario, overwrite=True)
    (tmp_path / "out/limit.json").write_text("mine")
    with pytest.raises(InputError, match="Hitless did not write this"):
        hitless.limit(scenario, overwrite=True)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"vary": "load"}, "growth or dimensioning"),
        ({"blocking_target": float("nan")}, "expected a share"),
        ({"warmup": 3}, "all 3 steps are warm-up"),
    ],
)
def test_a_question_without_an_answer_is_refused(scenario, options, complaint):
    with pytest.raises(InputError, match=complaint):
        hitless.limit(scenario, **options)


def test_the_command_prints_what_outside_scripts_read(scenario, tmp_path):
    flags = ["--network", scenario.network, "--trace", scenario.trace, "--warmup", 0]
    answer = json.loads(command("limit", *flags, "--out", tmp_path / "out", "--json"))
    assert (answer["limit"], answer["baseline_limit"]) == (1, 1)
    losses = {trial["value"]: trial["blocked_share"] for trial in answer["tried"]}
    assert (losses[1], losses[1.414]) == (0, pytest.approx(0.414 / (2 * 1.414)))


def test_a_stored_answer_opens_and_a_doubt_names_its_values(tmp_path):
    shutil.copytree(STORED, tmp_path / "old")
    assert "groom carries" in hitless.report(tmp_path / "old").read_text()
    answer = json.loads((STORED / "limit.json").read_text())["answer"]
    tried = [{"value": value, "blocked_share": loss} for value, loss in ((1, 0), (2, 1), (3, 0))]
    [doubt] = doubts(answer | {"monotone": False, "tried": tried})
    assert "misses the target at 2 and meets it again at 3" in doubt
