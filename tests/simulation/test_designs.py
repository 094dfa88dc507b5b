"""The design's and the traffic's own seeds, and that the order of an input is no seed."""

import json
from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hitless import Proposal, Scenario, Simulation, read_step, solve
from hitless.campaigns.plan import read_plan
from hitless.inputs.step_files import solution_document, step_document
from tests.support import random_step

NAMES = ["Alder", "birch", "Cedar", "10", "9", "Larch"]
LINKS = [(NAMES[k - 1], NAMES[k], 400 + 300 * (k % 2)) for k in range(6)] + [("Alder", "10", 700)]
VOLUMES = np.random.default_rng(0).integers(1, 900, (5, 30))
TIMES = [f"2024-03-04T{k:02}:00" for k in range(5)]


def shuffled(items, random):
    items = list(items)
    return items if random is None else random.sample(items, len(items))


def write_table(path, rows, random):
    table = pd.DataFrame(shuffled(rows, random))
    table[shuffled(table.columns, random)].to_csv(path, index=False)
    return path


def write_inputs(folder, network_form, trace_form, random):
    """The same network, nodes, traffic and cuts; all in another order, given a `random`."""
    links = [
        dict(zip(("source", "target"), shuffled(ends, random), strict=True), km=km)
        for *ends, km in LINKS
    ]
    nodes = [
        {"name": name, "longitude": 3.5 * k, "latitude": 50 + k % 3} for k, name in enumerate(NAMES)
    ]
    inputs = {
        "nodes": write_table(folder / "nodes.csv", nodes, random),
        "network": folder / f"net.{network_form}",
    }
    if network_form == "csv":
        write_table(inputs["network"], links, random)
    else:
        graph = nx.Graph()
        graph.add_nodes_from(shuffled(NAMES, random))
        graph.add_edges_from(
            (link["source"], link["target"], {"km": link["km"]}) for link in shuffled(links, random)
        )
        {"gml": nx.write_gml, "graphml": nx.write_graphml}[network_form](graph, inputs["network"])
    pairs = list(permutations(NAMES, 2))
    by_time = [
        (time, dict(zip(pairs, row, strict=True))) for time, row in zip(TIMES, VOLUMES, strict=True)
    ]
    if trace_form == "wide":
        rows = [
            {"time": time} | {f"{a}->{b}": v for (a, b), v in row.items()} for time, row in by_time
        ]
    else:
        rows = [
            {"time": t, "source": a, "target": b, "value": v}
            for t, row in by_time
            for (a, b), v in row.items()
        ]
    if trace_form != "synthetic":
        inputs["trace"] = write_table(folder / "trace.csv", rows, random)
    cuts = [link | {"start": 70 + 40 * k, "end": 150} for k, link in enumerate(links[:2])]
    return inputs | {"cuts": write_table(folder / "cuts.csv", cuts, random)}


@settings(max_examples=10)
@given(
    st.sampled_from(["csv", "gml", "graphml"]),
    st.sampled_from(["wide", "long", "synthetic"]),
    st.sampled_from(["groom", "anneal", "bypass", "fixed", "stable"]),
    st.sampled_from(["thesis"] * 5 + ["tight"]),
    st.randoms(use_true_random=False),
)
def test_no_result_depends_on_the_order_of_any_input(
    tmp_path, network_form, trace_form, engine, design, random
):
    options = {
        "engine": engine,
        "design": design,
        "load": 0.4,
        "interval": 60,
        "steps": 4,
        "cut_rate": 900,
    }
    results = []
    for order in (None, random):
        inputs = write_inputs(tmp_path, network_form, trace_form, order)
        steps = Simulation(Scenario(**inputs, **options, fixed_effort=0.05)).run().steps
        results.append(steps.drop(columns="solve_seconds"))
    pd.testing.assert_frame_equal(*results, check_exact=True)


@settings(max_examples=6)
@given(
    st.integers(0, 99),
    st.sampled_from(["groom", "anneal", "bypass"]),
    st.randoms(use_true_random=False),
)
def test_no_solution_depends_on_the_order_of_a_step_file(tmp_path, seed, engine, random):
    document = step_document(random_step(seed, 7, ports=(6, 10), channels=4))
    answers = []
    for order in (None, random):
        lists = {
            key: shuffled(document[key], order) for key in ("nodes", "links", "demands", "previous")
        }
        (tmp_path / "step.json").write_text(json.dumps(document | lists))
        step = read_step(tmp_path / "step.json")
        solution = solution_document(step, solve(step, engine))
        answers.append([sorted(map(str, solution[key])) for key in ("circuits", "flows")])
    assert answers[0] == answers[1]


def test_python_callers_keep_the_numbering_of_their_own_graph():
    graph = nx.path_graph("CAB")
    nx.set_edge_attributes(graph, 100, "km")
    trace = np.zeros((4, 3, 3))
    trace[:, 0, 1] = 1  # From C to A.
    seen = []

    class Mine:
        def solve(self, step, budget):
            seen.append((step.network.names, step.demands[0, 1]))
            return Proposal(solve(step).configuration)

        def forecast(self, history, ahead):
            seen.append((("C", "A", "B"), history[-1, 0, 1]))
            return trace[0]

    scenario = Scenario(headroom="none")
    records = list(
        Simulation(scenario, engine=Mine(), forecaster=Mine(), network=graph, trace=trace)
    )
    assert seen == [(("C", "A", "B"), 1)] * 5
    assert [circuit.link for circuit in records[-1].solution.configuration.circuits] == [(0, 1)]
    assert (records[-1].step.network.names, records[-1].row["blocked"]) == (("C", "A", "B"), 0)


def facts(**options):
    results = Simulation(
        Scenario(**{"engine": "scaling", "steps": 12, "cut_rate": 600} | options)
    ).run()
    traffic = (results.steps["offered"].tolist(), results.steps["cuts"].tolist())
    return traffic, results.steps["always_on_power"].tolist()


def test_each_seed_moves_only_its_own_part():
    traffic, design = facts()
    assert facts(seed=5, traffic_seed=0) == (traffic, design)
    assert facts(seed=5) == facts(traffic_seed=5)
    assert all(
        ours != theirs for ours, theirs in zip(facts(traffic_seed=5)[0], traffic, strict=True)
    )
    other_traffic, other_design = facts(design_seed=1)
    assert (other_traffic == traffic, other_design == design) == (True, False)


def test_a_tight_design_needs_less_hardware_and_serves_the_baseline_too():
    thesis, tight = (
        Simulation(Scenario(engine="scaling", steps=6, design=design)).run().summary
        for design in ("thesis", "tight")
    )
    assert tight["installed_port_pairs"] < thesis["installed_port_pairs"]
    assert (tight["saving"], tight["blocked_share"]) == (0, 0)


@pytest.mark.parametrize(
    ("text", "seeds"),
    [
        ("", [(0, 0, 0), (1, 1, 1)]),
        ("[scenario]\ndesign_seed = 4\ntraffic_seed = 9", [(0, 4, 9), (1, 5, 9)]),
        ("[grid]\ndesign_seed = [7]", [(0, 7, 0), (1, 7, 1)]),
    ],
)
def test_repetitions_vary_the_design_unless_the_grid_sets_it(tmp_path, text, seeds):
    (tmp_path / "grid.toml").write_text(f"repetitions = 2\n{text}")
    scenarios = [point.settings for point in read_plan(tmp_path / "grid.toml").points]
    assert [(s.seed, s.design_seed, s.seed_of_traffic) for s in scenarios] == seeds


@pytest.mark.parametrize(
    ("options", "warns"), [({"steps": 96}, 0), ({"steps": 97}, 1), ({"steps": 97, "days": 2}, 0)]
)
def test_steps_that_stretch_the_synthetic_window_get_a_warning(options, warns):
    simulation = Simulation(Scenario(engine="scaling", **options))
    simulation.step()
    assert sum("rescales" in text for text in simulation.results().summary["warnings"]) == warns
