"""Cuts of one fibre of a link that has several."""

from collections import Counter
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from hitless import InputError, Scenario, Simulation
from hitless.results.checkpoints import Saved, read_checkpoint, write_checkpoint
from hitless.results.usage import Tally, Usage
from hitless.simulation.case import load_case
from hitless.simulation.dimensioning import dimension
from hitless.simulation.replay import Replay
from tests.support import CIRCUIT, pair_scenario, ring, wild


def four_circuits(folder, cuts, channels=80, header="source,target,start,end,fibre", **options):
    """A and B have two fibres, and need four circuits in each of four steps."""
    (folder / "cuts.csv").write_text(f"{header}\n{cuts}\n")
    settings = {"load": 4, "channels": channels, "cuts": folder / "cuts.csv"}
    scenario = pair_scenario(folder, [1] * 4, **settings, **options)
    (folder / "pair.csv").write_text("source,target,km,fibres\nA,B,100,2\n")
    return Simulation(scenario).run().steps


@pytest.mark.parametrize("engine", ["groom", "scaling", "anneal"])
def test_one_fibre_takes_its_share_and_the_other_takes_them_up(tmp_path, engine):
    steps = four_circuits(tmp_path, "A,B,20,50,2", engine=engine)
    assert steps["blocked"].tolist() == pytest.approx([0, 2 * 10 / 15, 0, 0])
    assert steps["baseline_blocked"].tolist() == pytest.approx(steps["blocked"].tolist())
    assert steps["set_up"].tolist()[1:] == [0, 2, 0]
    assert (steps["power"] / CIRCUIT).tolist() == pytest.approx(
        [4, 4 - 2 * 10 / 15, 4, 4], abs=1e-3
    )


def test_the_fibre_that_is_left_has_only_its_own_channels(tmp_path):
    steps = four_circuits(tmp_path, "A,B,20,45,1", channels=3)
    assert steps["circuits"].tolist() == [4, 4, 3, 4]
    assert steps["blocked"].tolist() == pytest.approx([0, 2 * 10 / 15, 1, 0])
    assert steps["baseline_blocked"].tolist() == pytest.approx(steps["blocked"].tolist())
    assert set(steps["status"]) == {"feasible"}


@pytest.mark.parametrize("cuts", ["A,B,20,45,1\nB,A,20,45,2", "A,B,20,45,", "A,B,20,45,all"])
def test_all_its_fibres_are_the_whole_link(tmp_path, cuts):
    assert four_circuits(tmp_path, cuts)["blocked"].tolist() == pytest.approx([0, 40 / 15, 4, 0])


def test_circuits_that_a_reaction_lit_again_are_not_cut_twice(tmp_path):
    steps = four_circuits(tmp_path, "A,B,17,50,1", react_minutes=1, set_up_minutes=2)
    assert steps["blocked"].tolist() == pytest.approx([0, 2 * 3 / 15, 0, 0])
    assert steps["set_up"].tolist()[1:] == [2, 0, 0]


@pytest.mark.parametrize(
    ("header", "cut", "message"),
    [("fibre", "3", "line 2: fibre '3' is not a number from 1 to 2"), ("fibres", "1", "a row for")],
)
def test_a_fibre_that_is_not_there_is_refused(tmp_path, header, cut, message):
    with pytest.raises(InputError, match=message):
        four_circuits(tmp_path, f"A,B,20,45,{cut}", header=f"source,target,start,end,{header}")


@pytest.mark.parametrize(
    "options",
    [
        {"react_minutes": 1, "set_up_minutes": 2, "tear_down_minutes": 2},
        {"guard": True},
        {"engine": "scaling", "react_minutes": 0},
        {"engine": "stable", "epoch_steps": 3},
    ],
)
def test_overlapping_cuts_never_overfill_a_fibre_and_the_run_resumes(tmp_path, options):
    graph = ring(4)
    nx.set_edge_attributes(graph, 3, "fibres")
    rng = np.random.default_rng(0)
    rows = [
        f"{a},{b},{start},{start + rng.integers(3, 40)},{rng.integers(1, 4)}"
        for a, b in graph.edges
        for start in rng.integers(1, 150, 5)
    ]
    (tmp_path / "cuts.csv").write_text("\n".join(["source,target,start,end,fibre", *rows]))
    scenario = Scenario(load=2, channels=3, cuts=tmp_path / "cuts.csv", **options)
    case = load_case(scenario, graph, wild(1, 10, 4))
    design = dimension(case)
    whole = list(Replay(case, design))

    decisions = [decision for outcome in whole for decision in outcome.decisions]
    assert {count for decision in decisions for count in decision.step.hardware.channels} >= {3, 6}
    for decision in decisions:
        step = decision.step
        lit = step.previous | decision.circuits
        taken = Counter(hop for circuit in lit for hop in pairwise(circuit.route))
        assert taken <= Counter(dict(zip(step.network.km, step.hardware.channels, strict=True)))
        assert decision.solution.status != "fallback"

    def table(outcomes):
        return pd.DataFrame(outcome.figures() for outcome in outcomes).drop(columns="solve_seconds")

    usage = Usage(*[Tally(*np.zeros((len(Tally._fields), 1)))] * 2)
    for done in range(2, 9, 2):
        write_checkpoint(tmp_path / "at.npz", Saved(whole[done - 1].checkpoint, [], usage))
        resumed = Replay(case, design, None, read_checkpoint(tmp_path / "at.npz").checkpoint)
        assert table(resumed).equals(table(whole[done:]))
