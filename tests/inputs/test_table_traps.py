"""Tables that look like something which they are not."""

import io

import numpy as np
import openpyxl
import pytest

from hitless import InputError, Scenario
from hitless.inputs.loading import load_topology, load_trace

LONG = "time,source,target,value\n"


def read(folder, table, **options):
    (folder / "net.csv").write_text("source,target,km\nS,T,30\nT,U,30\n")
    (folder / "trace.csv").write_bytes(table.encode() if isinstance(table, str) else table)
    scenario = Scenario(network=folder / "net.csv", trace=folder / "trace.csv", **options)
    return load_trace(scenario, load_topology(scenario))


def totals(trace):
    return trace.matrices.sum(axis=(1, 2)).tolist()


@pytest.mark.parametrize(
    "table",
    [
        "source,target,value\nS,U,5\nU,S,3\nS,U,5\n",
        LONG + "2024-03-14 10:00,S,U,5\n2024-03-14 10:00,U,S,3\n2024-03-14 10:00,S,U,5\n",
    ],
)
def test_a_time_zone_makes_no_second_matrix_of_a_duplicate_row(tmp_path, table):
    assert totals(read(tmp_path, table, time_zone="Europe/Berlin")) == [8]


def test_a_demand_may_come_twice_only_when_clocks_go_back(tmp_path):
    def twice(time):
        return read(tmp_path, f"{LONG}{time},S,U,5\n{time},S,U,3\n", time_zone="Europe/Berlin")

    trace = twice("2024-10-27 02:30")
    assert totals(trace) == [5, 3]
    assert trace.times.astype(str).tolist() == ["2024-10-27T00:30:00", "2024-10-27T01:30:00"]
    with pytest.raises(InputError, match="a second volume"):
        twice("2024-10-27 10:30")


@pytest.mark.parametrize("table", ["S-Q,S-U,U-S\n10,1,2\n20,3,4\n", "S->T->U,total\n1,1\n"])
def test_a_mistyped_first_demand_is_not_the_time(tmp_path, table):
    with pytest.raises(InputError, match=r"column .* is not one pair of the network's nodes"):
        read(tmp_path, table, period=15)


def test_a_node_may_be_named_like_a_time_column(tmp_path):
    assert totals(read(tmp_path, ",S,T,U\nS,0,1,2\nT,3,0,4\nU,5,6,0\n")) == [21]


@pytest.mark.parametrize(
    ("title", "second", "options", "minutes"),
    [
        ("Time (min)", 5, {}, 5),
        ("hours", 2, {"period": 1}, 120),
        ("step", 1, {}, 15),
        ("step", 1, {"period": 5}, 5),
        ("time", 1, {"interval": 30}, 30),
        ("", 1, {}, 15),
    ],
)
def test_small_numbers_are_elapsed_time_or_count_the_matrices(
    tmp_path, title, second, options, minutes
):
    trace = read(tmp_path, f"{title},S->U,U->S\n0,1,1\n{second},2,2\n", **options)
    assert trace.times[1] - trace.times[0] == np.timedelta64(minutes, "m")


def test_a_date_and_a_time_of_day_in_two_columns(tmp_path):
    trace = read(tmp_path, "date,time,S->U\n2024-03-14,23:45,1\n2024-03-15,00:00,2\n")
    assert trace.times.astype(str).tolist() == ["2024-03-14T23:45:00", "2024-03-15T00:00:00"]


def test_a_formula_that_was_never_calculated_is_not_an_empty_cell(tmp_path):
    book = openpyxl.Workbook()
    for row in (["time", "S->U", "U->S"], ["2024-03-14 10:00", 1, "=B2*2"]):
        book.active.append(row)
    content = io.BytesIO()
    book.save(content)
    with pytest.raises(InputError, match=r"=B2\*2"):
        read(tmp_path, content.getvalue())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\xd0\xcf\x11\xe0" + bytes(60), "locked or damaged Excel"),
        (b"PK\x03\x04 cut off", "trace.csv"),
    ],
)
def test_a_workbook_that_cannot_be_read_is_named(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


def test_a_given_code_page_is_used_and_an_unknown_one_refused(tmp_path):
    table = "time,S->U,Łódź\n2024-03-14 10:00,1,2\n".encode("cp1250")
    with pytest.raises(InputError, match="Łódź"):
        read(tmp_path, table, encoding="cp1250")
    with pytest.raises(InputError, match="unknown encoding 'cp9'"):
        read(tmp_path, table, encoding="cp9")
