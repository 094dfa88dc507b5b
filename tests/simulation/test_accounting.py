"""Whole runs whose energy, loss and cuts are worked by hand."""

from datetime import datetime, timedelta

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hitless import Configuration, Flows, InputError, Scenario, Simulation, evaluate
from hitless.reporting.wording import result_warnings, summary_lines
from tests.support import CIRCUIT, circuit, make_step, pair_scenario, ring, wild

WATTS = 'unit = "W"\nport = 10\nsleeping_port = 2\nstatic = 100\ntransit = 0'


def test_always_on_lights_the_whole_design_of_the_run(tmp_path):
    results = Simulation(pair_scenario(tmp_path, [1, 3, 2], load=3, dimensioning=2)).run()
    assert (results.steps["always_on_power"] / CIRCUIT).tolist() == pytest.approx([6, 6, 6])
    assert results.summary["saving_vs_always_on"] == pytest.approx(1 - 2 / 6)


@pytest.mark.parametrize("minutes", [15, 60])
def test_saved_energy_counts_the_interval(tmp_path, minutes):
    # A->C rides on A->B->C at night, which the design does not.
    (tmp_path / "w.toml").write_text(WATTS)
    trace = np.zeros((2, 3, 3))
    trace[:, 0, 1] = trace[:, 1, 2] = trace[:, 0, 2] = 1, 0.4
    scenario = Scenario(
        power=tmp_path / "w.toml", interval=minutes, change_penalty=0, warmup=0, price_per_kwh=2
    )
    results = Simulation(scenario, network=ring(3), trace=trace).run()
    assert (results.steps["circuits"].tolist(), results.steps["baseline_circuits"].tolist()) == (
        [3, 2],
        [3, 3],
    )
    # One circuit's two ports draw 8 W less each, for one interval.
    # Three chassis and 12 ports idle at 324 W.
    hours = minutes / 60
    assert results.summary["saved_kwh"] == pytest.approx(0.016 * hours)
    assert results.summary["saved_money"] == pytest.approx(0.032 * hours)
    assert results.summary["baseline_kwh"] == pytest.approx(2 * (324 + 48) / 1000 * hours)


@pytest.mark.parametrize("spare", [0, 1, 200])
def test_scaling_saves_nothing_against_itself_whatever_is_installed(tmp_path, spare):
    graph = ring(6)
    scenario = Scenario(engine="scaling", power="400zr", warmup=0, load=0.6)
    needed = (
        Simulation(scenario, network=graph, trace=wild(1, 3, 6)).step().step.hardware.port_pairs
    )
    nx.set_node_attributes(
        graph, {node: count + spare for node, count in zip(graph, needed, strict=True)}, "ports"
    )
    summary = Simulation(scenario, network=graph, trace=wild(1, 3, 6)).run().summary
    assert summary["installed_port_pairs"] == sum(needed) + 6 * spare
    assert (summary["saving"], summary["saved_kwh"], summary["saving_of_total"]) == (0, 0, 0)


def test_both_sides_idle_on_the_runs_hardware(tmp_path):
    (tmp_path / "w.toml").write_text(WATTS)
    steps = (
        Simulation(pair_scenario(tmp_path, [1], dimensioning=5, power=tmp_path / "w.toml"))
        .run()
        .steps
    )
    # Two chassis and 20 ports, of which 2 are awake, or 10 with everything on.
    totals = steps[["total_power", "baseline_total_power", "always_on_total_power"]]
    assert totals.to_numpy().tolist() == [[256, 256, 320]]


def test_a_flow_delivers_what_its_fullest_link_lets_through():
    # A->B carries 2 on one circuit and B->C 4 on one: A->C keeps a quarter, and so does B->C.
    step = make_step("AB BC", {"AC": 2, "BC": 2, "CA": 0.5})
    flows = Flows.of([((0, 1, 2), 2), ((1, 2), 2)])
    found = evaluate(step, Configuration(frozenset([circuit("AB"), circuit("BC", 1)]), flows))
    assert (found.lost, found.blocked) == pytest.approx((1.5 + 1.5 + 0.5, 1 + 3 + 0.5))


@settings(max_examples=10)
@given(
    st.integers(0, 999), st.sampled_from(["scaling", "anneal", "bypass"]), st.sampled_from([3, 50])
)
def test_no_more_is_blocked_than_is_offered(seed, engine, growth):
    scenario = Scenario(engine=engine, growth=growth, load=0.3, warmup=0, cut_rate=3000, seed=seed)
    steps = Simulation(scenario, network=ring(5, km=2000), trace=wild(seed, 4, 5)).run().steps
    assert steps["blocked"].any()
    assert (steps["blocked"] <= np.minimum(steps["offered"], steps["excess"] + 1e-9)).all()


@pytest.mark.parametrize("dark", ["no ports", "minute volumes"])
def test_a_run_that_lights_nothing_saves_nothing(dark):
    graph = ring(3)
    nx.set_node_attributes(graph, 0 if dark == "no ports" else 9, "ports")
    scenario = Scenario(warmup=0, load=1 if dark == "no ports" else 5e-7)
    summary = Simulation(scenario, network=graph, trace=np.ones((2, 3, 3))).run().summary
    assert (summary["mean_circuits"], summary["blocked_share"], summary["saving"]) == pytest.approx(
        (0, 1, None)
    )
    assert dict(summary_lines(summary))["Blocking"].startswith("100.0 %")


def line_with_cuts(folder, cuts, volumes=(1,) * 12, **options):
    """A-B-C with traffic from A to B alone, from midnight. A volume of None is a gap."""
    (folder / "line.csv").write_text("source,target,km\nA,B,100\nB,C,100\n")
    times = (datetime(2024, 3, 4) + timedelta(minutes=15 * k) for k in range(len(volumes)))
    rows = [
        f"{time},{volume}"
        for time, volume in zip(times, volumes, strict=True)
        if volume is not None
    ]
    (folder / "trace.csv").write_text("\n".join(["time,A->B", *rows]))
    (folder / "cuts.csv").write_text(
        cuts if cuts.startswith("source") else f"source,target,start,end\n{cuts}"
    )
    files = {
        "network": folder / "line.csv",
        "trace": folder / "trace.csv",
        "cuts": folder / "cuts.csv",
    }
    return Simulation(Scenario(**files, **{"warmup": 0} | options)).run()


def test_every_rung_suffers_a_cut(tmp_path):
    summary = line_with_cuts(tmp_path, "A,B,20,60").summary
    shares = (
        "blocked_share",
        "baseline_blocked_share",
        "always_on_blocked_share",
        "baseline_cut_loss_share",
    )
    assert [summary[key] for key in shares] == pytest.approx([40 / 180] * 4)
    assert summary["baseline_recovery_minutes"] == pytest.approx(40)


@pytest.mark.parametrize("engine", ["scaling", "groom"])
@pytest.mark.parametrize(("link", "loss", "minutes"), [("A,B", 0.5 * 30 / 180, 30), ("B,C", 0, 0)])
def test_a_cuts_loss_leaves_out_what_is_lost_anyway(tmp_path, engine, link, loss, minutes):
    summary = line_with_cuts(
        tmp_path, f"{link},30,60", growth=2, engine=engine, resilience=True
    ).summary
    assert (summary["cut_loss_share"], summary["recovery_minutes"]) == pytest.approx(
        (loss, minutes)
    )
    assert summary["blocked_share"] == pytest.approx(0.5 + loss)
    assert summary["worst_cut_share"] == pytest.approx(0.5 - loss)


def test_a_cuts_loss_is_the_difference_between_two_runs():
    with_cuts, without = (
        Simulation(Scenario(steps=12, engine="anneal", cut_rate=rate, repair_hours=0.5))
        .run()
        .summary
        for rate in (900, 0)
    )
    assert with_cuts["cut_loss_share"] > 0
    assert with_cuts["cut_loss_share"] == pytest.approx(
        with_cuts["blocked_share"] - without["blocked_share"]
    )


@pytest.mark.parametrize(
    ("cuts", "count", "lost_minutes", "recovery"),
    [
        ("A,B,10,45", 0, 0, None),
        ("A,B,50,90", 1, 30, 30),
        ("A,B,10,30\nA,B,50,75\nA,B,120,165", 2, 60, 30),
        # The repaired fibre stays dark until the next decision: loss, but no longer recovery.
        ("A,B,50,88", 1, 30, 28),
    ],
)
def test_only_what_falls_after_the_warm_up_counts(tmp_path, cuts, count, lost_minutes, recovery):
    summary = line_with_cuts(tmp_path, cuts, warmup=4).summary
    assert (summary["cut_count"], summary["recovery_minutes"]) == pytest.approx((count, recovery))
    assert summary["cut_loss_share"] == pytest.approx(lost_minutes / 120)
    assert any("within the warm-up" in text for text in summary["warnings"]) == ("A,B,10" in cuts)


@pytest.mark.parametrize(
    "cuts",
    [
        "A,B,2024-03-04 02:00,2024-03-04 02:30",
        "A,B,2024-03-04T03:00+01:00,2024-03-04T03:30+01:00",
        "A,B,02:00,02:30",
        "A,B,45355.083333,45355.104167",
        "source;target;start;end\nA;B;45355,083333;45355,104167",
        "A,B,1709517600,1709519400",
        "A,B,202403040200,202403040230",
    ],
)
@pytest.mark.parametrize("gaps", ["hold", "skip"])
def test_a_dated_cut_is_placed_by_its_time(tmp_path, cuts, gaps):
    steps = line_with_cuts(tmp_path, cuts, (1, 1, None, None, None, *[1] * 7), gaps=gaps).steps
    assert steps.loc[steps["blocked"] > 0, "time"].tolist() == [
        "2024-03-04T02:00",
        "2024-03-04T02:15",
    ]


def test_a_dated_cut_finds_its_lap_and_may_begin_before_the_run(tmp_path):
    cuts = "A,B,2024-03-03 20:00,2024-03-04 00:15\nA,B,2024-03-04 01:45,2024-03-04 02:00"
    steps = line_with_cuts(tmp_path, cuts, (1, None, 1, 1), gaps="skip", repeat=2).steps
    assert steps.loc[steps["blocked"] > 0, "time"].tolist() == [
        "2024-03-04T00:00",
        "2024-03-04T01:45",
    ]


@pytest.mark.parametrize(
    "cuts",
    [
        "A,B,5000,5100",
        "A,B,2023-01-01,2023-01-02",
        "A,B,2024-03-04 00:35,2024-03-04 00:55",
        "source,target,start_minutes,end_minutes\nA,B,45355,45356",
    ],
)
def test_a_cut_that_never_happens_gets_a_warning(tmp_path, cuts):
    summary = line_with_cuts(tmp_path, cuts, (1, 1, None, None, 1, 1, 1), gaps="skip").summary
    assert summary["cut_count"] == 0
    assert any(
        "cuts.csv" in text and "never happen: line 2" in text for text in summary["warnings"]
    )


def test_minutes_and_times_cannot_be_mixed(tmp_path):
    with pytest.raises(InputError, match=r"line 2.*all as minutes"):
        line_with_cuts(tmp_path, "A,B,30,2024-03-04 02:00")


@pytest.mark.parametrize(("headroom", "circuits"), [("none", 4), ("demands", 5), ("links", 5)])
def test_headroom_is_planned_for(tmp_path, headroom, circuits):
    # Step 3 has the first forecast. No error is known yet, so it gets a quarter on top of its 4.
    scenario = pair_scenario(tmp_path, [4, 4, 4, 5], load=5, forecast="recent", headroom=headroom)
    row = Simulation(scenario).run().steps.iloc[3]
    assert (row["circuits"], row["blocked"]) == pytest.approx((circuits, 5 - circuits))


def test_headroom_covers_the_errors_of_the_past(tmp_path):
    class Low:
        def forecast(self, history, ahead):
            return np.array([[0, 1.0], [0, 0]])

    steps = Simulation(pair_scenario(tmp_path, [2.5] * 12, load=2.5), forecaster=Low()).run().steps
    assert steps["circuits"].tolist() == [3] * 3 + [2] * 6 + [3] * 3


def surprised(lit, **limit):
    """A->D appears unforeseen in the last step. A-B-D has fewer hops, A-C-E-D fewer km."""
    graph = nx.Graph()
    graph.add_nodes_from("ABCDE")
    graph.add_edges_from(["AB", "BD"], km=1000)
    graph.add_edges_from(["AC", "CE", "ED"], km=500)
    trace = np.zeros((4, 5, 5))
    for source, target in lit:
        trace[:, "ABCDE".index(source), "ABCDE".index(target)] = 0.5
    trace[3, 0, 3] = 0.25
    units = {
        "unit": "gbps",
        "circuit_gbps": 1,
        "reach_km": 1,
        "warmup": 3,
        "dimensioning": 4,
        "change_penalty": 0,
    }
    scenario = Scenario(forecast="recent", headroom="none", **units, **limit)
    return Simulation(scenario, network=graph, trace=trace).run().summary


def test_unforeseen_traffic_keeps_its_delay_limit_where_it_can():
    summary = surprised(["AB", "BD", "AC", "CE", "ED"], stretch_limit=1.1)
    assert (summary["worst_stretch"], summary["late_share"], summary["blocked_share"]) == (1, 0, 0)


def test_traffic_beyond_its_delay_limit_is_reported():
    summary = surprised(["AB", "BD"], stretch_limit=1.1)
    assert summary["late_share"] == pytest.approx(0.25 / 1.25)
    assert "20.0 %" in dict(summary_lines(summary))["Over the limit"]
    assert "beyond its delay limit" in list(result_warnings(summary))[-1]
