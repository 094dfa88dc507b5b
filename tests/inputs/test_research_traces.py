"""Traces as research code saves them: bare numbers, arrays, MATLAB, Abilene, Net2Plan, pmacct."""

import gzip
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from hitless import InputError
from tests.inputs.reading import (
    NAMES,
    TIMES,
    lines,
    ring,
    said,
    saved,
    series,
    trace_of,
    workbook,
    write,
)
from tests.support import command

pytestmark = pytest.mark.usefixtures("here")

SERIES = series()
MATRIX = SERIES[0].tolist()
FLAT = SERIES.reshape(3, 16).tolist()
OFF_DIAGONAL = SERIES[:, ~np.eye(4, dtype=bool)].tolist()
ENTRIES = [(k, s, t, SERIES[k, s, t]) for k, s, t in np.argwhere(SERIES).tolist()]
NUMBERS = ["0", "1", "2", "3"]


def led_by(leads, rows):
    return [[lead, *row] for lead, row in zip(leads, rows, strict=True)]


FLAT_FORMS = {
    "commas": lines(FLAT),
    "no diagonal": lines(OFF_DIAGONAL, " "),
    "savetxt": saved(np.savetxt, FLAT, header="one matrix a line"),
    "trailing tab": lines([[*row, ""] for row in FLAT], "\t"),
    "aligned": "".join("".join(f"{value:8.1f}" for value in row) + "\n" for row in FLAT),
    "decimal commas": lines([[f"{value},0" for value in row] for row in FLAT], ";"),
    "decimal commas and spaces": lines([[f"{value},0" for value in row] for row in FLAT], " "),
    "title": "Traffic of week 12\n\n" + lines(FLAT, " "),
    "time": lines(led_by(TIMES, FLAT)),
    "time and spaces": lines(led_by(TIMES, OFF_DIAGONAL), " "),
    "epoch": lines(led_by([1709510400, 1709511300, 1709512200], FLAT)),
    "counter": lines(led_by([1, 2, 3], OFF_DIAGONAL)),
    "pandas": pd.DataFrame(FLAT).to_csv(),
    "pandas without index": pd.DataFrame(FLAT).to_csv(index=False),
    "R": lines([[f"V{k}" for k in range(1, 17)], *FLAT]),
    "workbook": workbook({"Sheet1": [[None, *row] for row in FLAT]}),
    "stacked squares": "\n".join(lines(matrix, " ") for matrix in SERIES.tolist()),
}


@pytest.mark.parametrize("nodes", [NAMES, NUMBERS], ids=["named", "numbered"])
@pytest.mark.parametrize("form", FLAT_FORMS)
def test_a_matrix_on_each_line_is_read_in_the_networks_order(form, nodes):
    trace = trace_of(FLAT_FORMS[form], nodes_=nodes)
    assert trace.matrices.tolist() == SERIES.tolist()
    assert np.diff(trace.times).astype(int).tolist() == [900, 900]
    assert "names no nodes" in said(trace)


@pytest.mark.parametrize("form", ["commas", "no diagonal", "time", "stacked squares"])
def test_without_a_network_the_width_gives_the_nodes(form):
    assert trace_of(FLAT_FORMS[form], nodes_=None).matrices.tolist() == SERIES.tolist()


def test_seconds_before_each_matrix_are_spaced_by_the_period_not_multiplied_by_it():
    content = lines(led_by([0, 300, 600], FLAT))
    with pytest.raises(InputError, match="--period"):
        trace_of(content)
    assert np.diff(trace_of(content, period=5).times).astype(int).tolist() == [300, 300]


BACKWARDS = [row[::-1] for row in MATRIX[::-1]]


@pytest.mark.parametrize(
    ("nodes", "content"),
    [
        (NAMES, lines(MATRIX)),
        (NUMBERS, lines(MATRIX, " ")),
        (NAMES, lines([[value or "" for value in row] for row in MATRIX])),
        (NAMES, lines([[value or "-" for value in row] for row in MATRIX], "\t")),
        (NAMES, lines([NAMES[::-1], *BACKWARDS])),
        (NAMES, lines(led_by(NAMES[::-1], BACKWARDS))),
        (NUMBERS, pd.DataFrame(MATRIX).to_csv()),
        (NUMBERS, pd.DataFrame(MATRIX).to_csv(index=False)),
        (NUMBERS, lines([[0, 3, 2, 1, 0], *led_by([3, 2, 1, 0], BACKWARDS)])),
        (
            NAMES,
            workbook(
                {"Links": [["source", "target", "km"], ["Alder", "Birch", 1]], "Load": MATRIX}
            ),
        ),
    ],
)
def test_a_square_matrix_may_lack_the_names_of_either_side(nodes, content):
    assert trace_of(content, nodes_=nodes).matrices.tolist() == [MATRIX]


@pytest.mark.parametrize(
    "matrix",
    [
        [[0, 1, 2, 3], [1, 0, 1, 2], [2, 1, 0, 1], [3, 2, 1, 0]],
        [[0, 2, 3, 1], [2, 0, 3, 1], [1, 3, 0, 2], [3, 1, 2, 0]],
        [[0, 70, 80, 90], [1, 0, 2, 3], [2, 9, 0, 9], [3, 9, 9, 0]],
        [[0.0, 1.0, 2.0, 1.2], [3.1, 0.0, 2.1, 1.3], [1.0, 3.0, 0.0, 0.3], [2.0, 0.1, 0.2, 0.0]],
    ],
)
def test_volumes_that_look_like_numbered_nodes_do_not_cost_the_first_row(matrix):
    assert trace_of(lines(matrix), nodes_=NUMBERS).matrices.tolist() == [matrix]


@pytest.mark.parametrize(
    ("nodes", "content"),
    [
        (NAMES, lines([TIMES[k], NAMES[s], NAMES[t], volume] for k, s, t, volume in ENTRIES)),
        (NAMES, lines(([TIMES[k], NAMES[s], NAMES[t], v] for k, s, t, v in ENTRIES), " ")),
        (NUMBERS, lines(ENTRIES, " ")),
        (NUMBERS, "step,source,target,value\n" + lines(np.array(ENTRIES, float).tolist())),
    ],
)
def test_a_row_for_each_demand_needs_no_header(nodes, content):
    layout = {"layout": "long"} if content[0] == "0" else {}
    assert trace_of(content, nodes_=nodes, **layout).matrices.tolist() == SERIES.tolist()


@pytest.mark.parametrize(
    ("nodes", "content", "message"),
    [
        (NUMBERS, lines(ENTRIES), "--layout square or long"),
        (None, lines(np.arange(1, 82).reshape(9, 9)[::-1].tolist()), "--layout square or flat"),
        (NAMES, lines(series(16, 1)[0].tolist()), "square matrix of 16 nodes.*--layout flat"),
        (NAMES, lines(series(5).reshape(3, 25).tolist()), "one row of 16 or 12.*would fit 5 nodes"),
        (NAMES, lines([FLAT[0], FLAT[1][:-1], FLAT[2]]), "line 2: has 15 fields"),
        (NAMES, lines([FLAT[0][:-3], *FLAT]), "line 1: has 13 fields"),
        (NAMES, lines([["word"] * 16, *FLAT]), "--layout flat"),
        (NAMES, lines(led_by([5, 9, 2], FLAT)), "3 rows of 17 values"),
        (NAMES, lines(led_by(TIMES, [FLAT[0][:-3], *FLAT[1:]])), "line 1: has 14 fields"),
        (NAMES, lines(MATRIX[:3]), "3 rows of 4 values"),
    ],
)
def test_numbers_whose_layout_is_unclear_are_asked_about(nodes, content, message):
    with pytest.raises(InputError, match=message):
        trace_of(content, nodes_=nodes)


OD_TABLE = lines(
    [["time", *(f"OD_{s}-{t}" for s in range(1, 5) for t in range(1, 5))], *led_by(TIMES, FLAT)]
)
NUMBERED_TRACES = {
    "wide": (OD_TABLE, 1),
    "arrows": (OD_TABLE.replace("OD_", "").replace("1-", "1->"), 1),
    "long": ("time,src,dst,value\n" + lines((TIMES[k], *rest) for k, *rest in ENTRIES), 0),
    "square": (pd.DataFrame(MATRIX).to_csv(), 0),
}


@pytest.mark.parametrize("form", NUMBERED_TRACES)
def test_numbered_nodes_on_a_named_network_are_explained_and_can_be_counted(form):
    content, first = NUMBERED_TRACES[form]
    with pytest.raises(InputError, match=r"numbers its nodes, but the network names.*--first-node"):
        trace_of(content)
    assert trace_of(content, first_node=first).matrices[0].tolist() == MATRIX


def test_a_count_from_one_is_not_shifted_onto_a_network_that_counts_from_zero():
    with pytest.raises(InputError, match="numbered 0 to 3"):
        trace_of(OD_TABLE, nodes_=NUMBERS)
    assert trace_of(OD_TABLE, nodes_=NUMBERS, first_node=1).matrices.tolist() == SERIES.tolist()


@pytest.mark.parametrize("prefix", ["", "R", "Node "])
def test_the_tenth_row_of_an_array_is_node_ten(prefix):
    names = [f"{prefix}{number}" for number in range(1, 13)]
    volumes = series(12)
    write("net.csv", ring(names))
    write("trace.npy", saved(np.save, volumes))
    command("convert", "--network", "net.csv", "--trace", "trace.npy", "--out", "out.csv")
    assert pd.read_csv("out.csv")[f"{prefix}10->{prefix}2"].tolist() == volumes[:, 9, 1].tolist()
    assert ", ".join(names) in command("inspect", "--network", "net.csv")


def test_numbered_nodes_go_by_number_however_their_file_lists_them():
    names = sorted(map(str, range(12)))
    nodes = write("net/nodes.csv", lines([["name", "port_pairs"], *([name, 9] for name in names)]))
    write("net/links.csv", ring(names))
    trace = trace_of(saved(np.save, series(12)), "trace.npy", network="net", nodes=nodes)
    assert trace.matrices.tolist() == series(12).tolist()


def test_files_without_times_follow_their_numbers():
    volumes = series(count=12)
    with zipfile.ZipFile("trace.zip", "w") as archive:
        for index in sorted(range(12), key=str):
            archive.writestr(f"tm{index}.txt", lines(volumes[index].tolist(), " "))
    trace = trace_of(None, "trace.zip")
    assert trace.matrices[np.argsort(trace.times)].tolist() == volumes.tolist()


TIME_LAST = np.moveaxis(SERIES, 0, -1).astype(float)


def cells(*items):
    array = np.empty(len(items), dtype=object)
    array[:] = items
    return array


@pytest.mark.parametrize(
    "variables",
    [
        {"TM": TIME_LAST},
        {"TM": SERIES},
        {"X": np.array(FLAT).T},
        {"X": scipy.sparse.csr_matrix(np.array(OFF_DIAGONAL, float))},
        {"TM": cells(*SERIES)},
        {"data": {"TM": TIME_LAST, "n": 4}, "adjacency": np.eye(4), "capacity": np.ones(7)},
        {"TM": TIME_LAST[::-1, ::-1], "nodes": cells(*NAMES[::-1])},
        {"TM": TIME_LAST[::-1, ::-1], "nodes": NAMES[::-1]},
    ],
)
def test_matlab_files_read_however_they_hold_the_matrices(variables):
    content = saved(scipy.io.savemat, variables, do_compression=True)
    assert trace_of(content, "trace.mat").matrices.tolist() == SERIES.tolist()


def test_matlabs_day_numbers_are_times():
    content = saved(scipy.io.savemat, {"TM": TIME_LAST, "time": 739315 + np.arange(3) / 96})
    assert (
        pd.to_datetime(trace_of(content, "trace.mat").times).tolist()
        == pd.to_datetime(TIMES).tolist()
    )


def test_of_two_series_the_user_chooses():
    content = saved(scipy.io.savemat, {"real": TIME_LAST, "guess": 2 * TIME_LAST})
    with pytest.raises(InputError, match=r"real \(4, 4, 3\), guess.*--variable"):
        trace_of(content, "trace.mat")
    assert trace_of(content, "trace.mat", variable="guess").matrices.sum() == 2 * SERIES.sum()


def test_a_cube_goes_by_its_diagonals_or_by_custom_or_by_the_option():
    cube = series(count=4)
    assert (
        trace_of(saved(scipy.io.savemat, {"TM": cube}), "t.mat").matrices.tolist() == cube.tolist()
    )
    content = saved(scipy.io.savemat, {"TM": cube + 1})
    by_custom = trace_of(content, "t.mat")
    assert by_custom.matrices.tolist() == np.moveaxis(cube + 1, -1, 0).tolist()
    assert "--layout time-first" in said(by_custom)
    assert trace_of(content, "t.mat", layout="time-first").matrices.tolist() == (cube + 1).tolist()


def test_the_original_abilene_files_get_their_dates_and_unit():
    volumes = series(12, 2)
    estimates = np.stack([volumes, *[volumes + 7] * 4], axis=-1).reshape(2, 720)
    for name in ("X02.gz", "X03.gz"):
        write(f"data/{name}", gzip.compress(saved(np.savetxt, estimates)))
    trace = trace_of(None, "data", None, network="abilene")
    assert trace.matrices[:2] == pytest.approx(volumes * 100 * 8 / 300 / 1e6)
    times = ["2004-03-08T00:00", "2004-03-08T00:05", "2004-04-02T00:00", "2004-04-02T00:05"]
    assert trace.times.astype("datetime64[m]").astype(str).tolist() == times
    with pytest.raises(InputError, match="--network abilene"):
        trace_of(None, "data")


def net2plan_matrix(matrix, first_format=False):
    ends = 'ingressNodeId="{}" egressNodeId="{}"'
    pairs = np.argwhere(matrix).tolist()
    if first_format:
        entries = (
            f'<demandEntry {ends.format(s, t)} offeredTrafficInErlangs="{matrix[s][t]}"/>'
            for s, t in pairs
        )
        return f"<network><demandSet>{''.join(entries)}</demandSet></network>"
    nodes = "".join(f'<node id="{10 + k}" name="Node {k}"/>' for k in range(len(matrix)))
    demands = (
        f'<demand {ends.format(10 + s, 10 + t)} offeredTraffic="{matrix[s][t]}"/>' for s, t in pairs
    )
    return f'<network version="3">{nodes}<layer id="0">{"".join(demands)}</layer></network>'


@pytest.mark.parametrize("first_format", [False, True])
def test_net2plans_matrices_apply_to_the_nodes_in_their_order(first_format):
    for index, matrix in enumerate(SERIES.tolist()):
        write(f"matrices/tm_{index}.n2p", net2plan_matrix(matrix, first_format))
    assert trace_of(None, "matrices").matrices.tolist() == SERIES.tolist()
    with pytest.raises(InputError, match="matrix of 4 nodes without names, but the network has 3"):
        trace_of(None, "matrices/tm_0.n2p", NAMES[:3])


ADDRESSES = lines(
    [["name", "address"], *([name, f"192.0.2.{k} 10.1.1.{k}"] for k, name in enumerate(NAMES))]
)
PMACCT = "PEER_SRC_IP,PEER_DST_IP,PROTOCOL,PACKETS,BYTES\n"
MBIT_IN_5_MINUTES = 300 * 10**6 // 8


def test_pmacct_rows_add_up_and_become_rates():
    for index, name in enumerate(["202403040000", "202403040005"]):
        rows = [
            ["192.0.2.0", "10.1.1.2", "tcp", 9, 3 * MBIT_IN_5_MINUTES],
            ["10.1.1.0", "192.0.2.2", "udp", 9, index * MBIT_IN_5_MINUTES],
            ["192.0.2.1", "", "udp", 9, 777],
        ]
        write(f"flows/{name}.csv", f"--START (4242)--\n{PMACCT}{lines(rows)}--END (4242)--\n")
    with pytest.raises(InputError, match="column 'address'"):
        trace_of(None, "flows")
    trace = trace_of(None, "flows", nodes=write("nodes.csv", ADDRESSES))
    assert trace.matrices[:, 0, 2] == pytest.approx([3, 4])
    assert trace.matrices.sum() == pytest.approx(7)
    assert "without an address" in said(trace)


def test_pmaccts_single_flows_are_binned():
    starts = ["10:00:07.5", "10:04:59.0", "10:05:01.2"]
    rows = [[1, 2, f"2024-03-04 {start}", MBIT_IN_5_MINUTES] for start in starts]
    content = "SRC_AS,DST_AS,TIMESTAMP_START,BYTES\n" + lines(rows)
    assert trace_of(content, nodes_=NUMBERS, period=5).matrices[:, 1, 2] == pytest.approx([2, 1])


def test_an_address_does_not_match_another_with_the_same_digits():
    content = "time,source,target,value\n2024-03-04,10.1.11.1,10.1.1.2,5\n"
    with pytest.raises(InputError, match=r"unknown node '10\.1\.11\.1'"):
        trace_of(content, nodes_=["10.1.1.11", "10.1.1.2"])


class Marker:
    def __reduce__(self):
        return write, ("opened", "")


@pytest.mark.parametrize(
    "content",
    [
        pickle.dumps(Marker()),
        pickle.dumps([Marker()], protocol=0),
        gzip.compress(pickle.dumps(Marker(), protocol=2)),
        saved(np.save, cells(Marker(), Marker())),
    ],
    ids=["new", "oldest", "compressed", "npy"],
)
def test_a_pickle_is_refused_unopened(content, tmp_path):
    with pytest.raises(InputError, match="is a pickle"):
        trace_of(content, "trace.dat")
    assert not (tmp_path / "opened").exists()


def test_the_two_lines_convert_a_pickle():
    with pytest.raises(InputError) as refusal:
        trace_of(pickle.dumps(list(SERIES)), "trace.pkl")
    _, *advice = str(refusal.value).splitlines()
    assert len(advice) == 2
    exec("\n".join(map(str.strip, advice)), {})
    assert trace_of(None, "trace.npy").matrices.tolist() == SERIES.tolist()
