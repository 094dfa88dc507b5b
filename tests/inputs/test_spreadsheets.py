"""Tables as planners keep them: several sheets, totals, failed formulas, units and byte counts."""

import numpy as np
import pytest

from hitless import InputError, Scenario
from hitless.inputs.inspection import inspect_inputs
from hitless.inputs.loading import load_inputs, load_topology
from tests.inputs.reading import (
    NAMES,
    TIMES,
    lengths,
    lines,
    ring,
    said,
    saved,
    series,
    topology_of,
    trace_of,
    workbook,
    write,
)
from tests.support import ROOT, command

pytestmark = pytest.mark.usefixtures("here")

MATRIX = series()[0]
PAIR = ["Alder", "Birch"]
LINKS = [["from", "to", "km", "capacity (Gbit/s)"], ["Alder", "Birch", 120, 400]]
SITES = [["site", "latitude", "longitude"], ["Alder", 50.1, 8.7], ["Birch", 50.7, 7.1]]
DISTANCES = [["", *PAIR], ["Alder", 0, 120], ["Birch", 120, 0]]
CUTS = [["source", "target", "start", "end"], ["Alder", "Birch", 0, 10]]


def wide(first, second, title="Alder->Birch", separator=","):
    rows = [["time", title, "Birch->Alder"], *zip(TIMES, first, second, strict=False)]
    return lines(rows, separator)


@pytest.mark.parametrize(
    "traffic",
    [
        [["time", "Alder->Birch"], [TIMES[0], 7]],
        [["source", "target", "demand"], ["Alder", "Birch", 7]],
        [["", *PAIR], ["Alder", 0, 7], ["Birch", 0, 0]],
    ],
    ids=["wide", "long", "square"],
)
@pytest.mark.parametrize("titles", [["Links", "Sites", "Traffic"], ["Sheet1", "Sheet2", "Sheet3"]])
def test_one_workbook_is_both_network_and_trace(traffic, titles):
    sheets = dict(zip(titles, [LINKS, SITES, traffic], strict=True))
    plan = write("plan.xlsx", workbook({"Distances": DISTANCES, "Cuts": CUTS} | sheets))
    facts = inspect_inputs(Scenario(network=plan, trace=plan))
    assert (facts["total_km"], facts["matrices"], facts["total_traffic"]) == (120, 1, 7)


def test_one_folder_is_both_too():
    for name, rows in {"links": LINKS, "sites": SITES}.items():
        write(f"plan/{name}.csv", lines(rows))
    with pytest.raises(InputError, match="no traffic, only what looks like a network"):
        inspect_inputs(Scenario(network="plan", trace="plan"))
    write("plan/week.csv", wide([1, 2], [3, 4]))
    assert inspect_inputs(Scenario(network="plan", trace="plan"))["total_traffic"] == 10


def test_an_old_workbook_reads_with_its_dates_and_errors():
    plan = ROOT / "tests/inputs/samples/plan.xls"
    facts = inspect_inputs(Scenario(network=plan, trace=plan))
    assert (facts["total_km"], facts["total_traffic"]) == (120.5, 1.5 + 2 + 3)
    assert (facts["first"], facts["incomplete"]) == ("2024-03-04T00:00", ["2024-03-04T00:15"])


def window_of(content, name="trace.csv", **options):
    scenario = Scenario(network=write("net.csv", ring(PAIR)), trace=write(name, content), **options)
    return load_inputs(scenario, load_topology(scenario)).window


@pytest.mark.parametrize(
    "mark", ["#N/A", "#DIV/0!", "#NV", "#VALUE!", "#NAME?", "NaN", "n/a", "NULL"]
)
def test_a_missing_volume_is_held_and_not_taken_for_zero(mark):
    window = window_of(wide([5, mark, 7], [1, 2, 3]))
    assert window.matrices[:, 0, 1].tolist() == [5, 5, 7]
    assert window.matrices[:, 1, 0].tolist() == [1, 2, 3]
    assert "missing volumes, such as #N/A: 2024-03-04T00:15" in said(window)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        (
            "t.xlsx",
            workbook(
                {"Traffic": [row.split(",") for row in wide(["#N/A", 6], [1, 2]).splitlines()]}
            ),
        ),
        ("t.npy", saved(np.save, [[[np.nan, np.nan], [1, 0]], [[0, 6], [2, 0]]])),
        ("t.txt", "0 nan 1 0\n0 6 2 0\n"),
        (
            "t.csv",
            "step,source,target,value\n0,Alder,Birch,#N/A\n0,Birch,Alder,1\n1,Alder,Birch,6\n",
        ),
    ],
    ids=["workbook", "array", "flat", "long"],
)
def test_a_missing_first_volume_takes_the_next(name, content):
    assert window_of(content, name).matrices[:, 0, 1].tolist() == [6, 6]


def test_other_policies_treat_an_incomplete_matrix_as_a_gap():
    content = wide([5, "#N/A", 7], [1, 2, 3])
    assert window_of(content, gaps="skip").matrices[:, 1, 0].tolist() == [1, 3]
    assert len(window_of(content, gaps="longest").times) == 1
    with pytest.raises(InputError, match="missing volumes"):
        window_of(content, gaps="error")


def test_a_demand_that_is_never_known_spoils_no_matrix():
    window = window_of(wide(["#N/A"] * 3, [1, 2, 3]), gaps="error")
    assert window.matrices.sum() == 6
    assert "every volume is missing have no traffic: Alder->Birch" in said(window)


def test_convert_keeps_a_missing_volume_missing(tmp_path):
    write("trace.csv", wide([5, "NaN"], [1, 2]))
    command("convert", "--trace", "trace.csv", "--out", "out.csv")
    assert (tmp_path / "out.csv").read_text().endswith("00:15,#N/A,2\n")


def with_totals(label):
    rows = [[name, *row, sum(row)] for name, row in zip(NAMES, MATRIX.tolist(), strict=True)]
    return [["", *NAMES, label], *rows, [label, *MATRIX.sum(axis=0), MATRIX.sum()]]


ENTRIES = [[TIMES[0], NAMES[s], NAMES[t], MATRIX[s, t]] for s, t in np.argwhere(MATRIX)]
LONG = [["time", "source", "target", "value"], *ENTRIES]
DEMANDS = [f"{source}->{target}" for _, source, target, _ in ENTRIES]
VOLUMES = [volume for *_, volume in ENTRIES]


@pytest.mark.parametrize(
    "rows",
    [
        *map(with_totals, ["Total", "Grand Total", "Summe", "All", "SUM:", "Σ"]),
        [*LONG, ["Total", "", "", 9]],
        [*LONG, [TIMES[0], "Alder Total", "", 9], ["", "", "Grand Total", 9]],
        [["time", *DEMANDS, "Total (Mbit/s)", "Max"], [TIMES[0], *VOLUMES, 9, 9]],
        [["time", *DEMANDS], ["Average", *VOLUMES], [TIMES[0], *VOLUMES], ["Total", *VOLUMES]],
        [["time", "Total", *DEMANDS, "Alder->Total"], [TIMES[0], 9, *VOLUMES, 9]],
        [[TIMES[0], *VOLUMES], ["Total", *VOLUMES]],
    ],
)
def test_totals_are_left_out_with_a_warning(rows):
    trace = trace_of(lines(rows))
    assert trace.matrices.tolist() == [MATRIX.tolist()]
    assert "of totals are left out" in said(trace)


@pytest.mark.parametrize("times", [[], [*TIMES, ""]], ids=["untimed", "timed"])
def test_a_total_without_a_label_is_known_by_its_sums(times):
    volumes = series()[:, MATRIX > 0]
    rows = [DEMANDS, *volumes.tolist(), volumes.sum(axis=0).tolist()]
    if times:
        rows = [[time, *row] for time, row in zip(["time", *times], rows, strict=True)]
    trace = trace_of(lines(rows))
    assert trace.matrices.tolist() == series().tolist()
    assert "line 5: is the sum" in said(trace)


def test_a_node_may_be_called_like_a_total():
    trace = trace_of(",Min,Sum\nMin,0,1\nSum,2,0\n", nodes_=["Min", "Sum"])
    assert (trace.matrices.tolist(), trace.warnings) == ([[[0, 1], [2, 0]]], [])


def test_a_list_of_links_may_have_a_total_units_and_a_failed_formula():
    rows = [["A", "B", "10 mi"], ["B", "C", "1.5 km"], ["C", "D", "#N/A"], ["Total", "", 17.6]]
    topology = topology_of(lines([["source", "target", "length"], *rows]), link_km=7)
    assert lengths(topology) == pytest.approx({"A-B": 16.09344, "B-C": 1.5, "C-D": 7})
    assert "is a total" in said(topology)
    assert "#N/A" in said(topology)


@pytest.mark.parametrize(
    ("cell", "mbps"),
    [
        ("1.2 Gb/s", 1200),
        ("950Mbps", 950),
        ("2,5 Gbit/s", 2500),
        ("1 200 kb/s", 1.2),
        ("3 MB/s", 24),
        ("1 MiB/s", 8.388608),
        ("1e3 Mb/s", 1000),
        ("2 Gigabits per second", 2000),
    ],
)
def test_a_cell_may_have_its_own_unit(cell, mbps):
    trace = trace_of(wide([cell], ["0"], separator=";"), nodes_=PAIR)
    assert (trace.matrices[0, 0, 1], trace.unit_known) == (pytest.approx(mbps), True)


def test_a_cell_without_a_unit_among_others_needs_one():
    content = wide(["1.5 Gb/s", 2], [0, 0])
    with pytest.raises(InputError, match=r"names no unit, but .*line 2.* does; give --unit"):
        trace_of(content, nodes_=PAIR)
    assert trace_of(content, nodes_=PAIR, unit="mbps").matrices[:, 0, 1].tolist() == [1500, 2]


def test_a_unit_does_not_hide_that_a_number_is_ambiguous():
    with pytest.raises(InputError, match="decimals or thousands"):
        trace_of(wide(["1,092 Mb/s"], [0], separator="\t"), nodes_=PAIR)


GIGABYTE_IN_15_MINUTES = 8000 / 900


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (f"time,Alder->Birch (GB)\n{TIMES[0]},1\n{TIMES[1]},2", {}),
        (wide(["1 GB", "2000 MB"], [0, 0]), {}),
        (wide([10**9, 2 * 10**9], [0, 0]), {"unit": "bytes"}),
        ("Octets in each interval\n" + wide([10**9, 2 * 10**9], [0, 0]), {}),
        (
            f"time,src,dst,packets,bytes\n{TIMES[0]},Alder,Birch,1,1e9\n{TIMES[1]},Alder,Birch,1,2e9",
            {},
        ),
        ("0 1e9 0 0\n0 2e9 0 0\n", {"unit": "bytes", "period": 15}),
    ],
)
def test_byte_counts_become_rates(content, options):
    trace = trace_of(content, nodes_=PAIR, **options)
    assert trace.matrices[:, 0, 1] == pytest.approx(GIGABYTE_IN_15_MINUTES * np.array([1, 2]))
    assert "over 15 minutes" in said(trace)


@pytest.mark.parametrize(
    "content", ["0 1 0 0\n0 2 0 0\n", wide([1], [1]), "step,Alder->Birch\n0,1\n1,1"]
)
def test_byte_counts_without_a_known_period_are_asked_about(content):
    with pytest.raises(InputError, match="give --period"):
        trace_of(content, nodes_=PAIR, unit="bytes")


def test_a_counters_running_totals_get_a_warning():
    content = lines([[0, 1000 * k, 7 * k, 0] for k in range(1, 9)])
    assert "running totals" in said(trace_of(content, nodes_=PAIR, unit="bytes", period=5))


def test_a_node_called_gb_is_not_a_unit():
    trace = trace_of("time,GB->FR,FR->GB\n2024-03-04,1,2\n", nodes_=["FR", "GB"])
    assert (trace.matrices.tolist(), trace.unit_known) == ([[[0, 2], [1, 0]]], False)


@pytest.mark.parametrize(
    ("content", "seconds"),
    [
        ("Time (ms),Alder->Birch\n0,1\n900000,1\n180000000,1\n", [900, 179100]),
        ("seconds,Alder->Birch\n199800,1\n200100,1\n200400,1\n", [300, 300]),
        (
            "date,hour,source,target,value\n"
            + "2024-03-04,9,Alder,Birch,1\n2024-03-04,10,Alder,Birch,1",
            [3600],
        ),
        ("date,hour,minute,Alder->Birch\n2024-03-04,9,0,1\n2024-03-04,9,5,1\n", [300]),
    ],
)
def test_times_may_be_counted_or_split_over_columns(content, seconds):
    assert np.diff(trace_of(content, nodes_=PAIR).times).astype(int).tolist() == seconds
