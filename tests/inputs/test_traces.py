"""Traces in every format and spelling, their faults, and the policies for missing data."""

import gzip
import io
import re
import tarfile
import zipfile
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments.benchmark.others import write_archive
from hitless import InputError, Scenario, Simulation, read_scenario
from hitless.inputs import files
from hitless.inputs.formats import sndlib
from hitless.inputs.inspection import inspect_inputs
from hitless.inputs.loading import load_inputs, load_topology, load_trace
from hitless.inputs.traces import reading
from hitless.results.conversion import convert_trace
from tests.support import ROOT, shared

TIMES = ["2024-03-14T10:00:00", "2024-03-14T10:15:00"]
VOLUMES = [[[0, 1234.5], [2, 0]], [[0, 3], [0, 0]]]


def scenario(folder, content, name="trace.csv", **options):
    (folder / "net.csv").write_text("source,target,km\nBonn,Köln,30\n", encoding="utf-8")
    if content is not None:
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return Scenario(network=folder / "net.csv", trace=folder / name, **options)


def read(folder, content, name="trace.csv", matrices=None, **options):
    chosen = scenario(folder, content, name, **options)
    trace = load_trace(chosen, load_topology(chosen), matrices)
    order = np.argsort(trace.times)
    return trace.times[order].astype(str).tolist(), trace.matrices[order].tolist()


def wide(first, second, mark=","):
    return f"time,Bonn->Köln,Köln->Bonn\n{first},1234.5,2\n{second},3,\n".replace(",", mark)


@pytest.mark.parametrize(
    "content",
    [
        *(
            wide(*TIMES).encode(encoding)
            for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")
        ),
        gzip.compress(wide(*TIMES, "\t").replace("\n", "\r\n").encode(), mtime=0),
        wide("14.03.2024 10:00", "14.03.2024 10:15", ";").replace("1234.5", "1.234,5"),
        wide("3/14/2024 10:00 AM", "3/14/2024 10:15 AM"),
        wide("1710410400", "1710411300"),
        wide("1710410400000", "1710411300000"),
        wide("2024-03-14T11:00+01:00", "2024-03-14T10:15Z"),
        wide("14 Mar 2024 10:00", "14 Mar 2024 10:15"),
        "Export\n\n KÖLN -> bonn ,Time,Date,Bonn_Köln\n"
        ",10:15,2024-03-14,3\n,,,\n2,10:00,2024-03-14,1234.5\n",
        "Value (Gbit/s);To;From;Timestamp\n0,003;Köln;Bonn;20240314-1015\n"
        "1,2345;Köln;Bonn;20240314-1000\n0,002;Bonn;Köln;20240314-1000\n",
    ],
)
def test_a_trace_as_people_save_it(tmp_path, content):
    times, volumes = read(tmp_path, content)
    assert times == TIMES
    assert np.allclose(volumes, VOLUMES)


def test_workbooks_arrays_and_frames(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("data")
    for row in (
        ["time", "Bonn->Köln", "Köln->Bonn"],
        [datetime(2024, 3, 14, 10), 1234.5, 2],
        [datetime(2024, 3, 14, 10, 15), 3],
    ):
        sheet.append(row)
    book.save(tmp_path / "trace.xlsx")
    np.savez(
        tmp_path / "trace.npz",
        traffic=np.flip(VOLUMES, (1, 2)),
        nodes=["Köln", "Bonn"],
        times=np.array(TIMES, "M8[ns]"),
    )
    np.save(tmp_path / "trace.npy", VOLUMES)
    frame = pd.DataFrame(
        {("Bonn", "Köln"): [1234.5, 3], ("Köln", "Bonn"): [2, None]}, index=pd.to_datetime(TIMES)
    )
    assert (
        read(tmp_path, None, "trace.xlsx") == read(tmp_path, None, "trace.npz") == (TIMES, VOLUMES)
    )
    assert read(tmp_path, None, matrices=frame) == (TIMES, VOLUMES)
    assert read(tmp_path, None, "trace.npy", period=5) == (
        ["2000-01-03T00:00:00", "2000-01-03T00:05:00"],
        VOLUMES,
    )


@pytest.mark.parametrize("header", ["time,Bonn->Köln", "time,source,target,value"])
def test_the_hour_that_comes_twice(tmp_path, header):
    ends = ",Bonn,Köln" * ("source" in header)
    rows = [
        f"2024-10-27 {clock}{ends},{k + 1}"
        for k, clock in enumerate(["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"])
    ]
    times, volumes = read(tmp_path, "\n".join([header, *rows]), time_zone="Europe/Berlin")
    assert [time[11:16] for time in times] == ["23:30", "00:00", "00:30", "01:00", "01:30", "02:00"]
    assert [matrix[0][1] for matrix in volumes] == [1, 2, 3, 4, 5, 6]


@given(
    st.lists(st.integers(1, 10**9), min_size=2, max_size=6),
    st.sampled_from(",;\t|"),
    st.booleans(),
    st.randoms(),
)
def test_any_separator_decimal_mark_and_order_gives_the_same(
    tmp_path, values, separator, comma, random
):
    times = [datetime(2024, 1, 31, 23) + timedelta(minutes=15 * k) for k in range(len(values))]
    numbers = [
        f"{value / 100:,.2f}".translate(str.maketrans(",.", ".,") if comma else {})
        for value in values
    ]
    rows = [
        f'{time:%d/%m/%Y %H:%M}{separator}"{number}"'
        for time, number in zip(times, numbers, strict=True)
    ]
    random.shuffle(rows)
    found, volumes = read(tmp_path, "\n".join([f"time{separator}Bonn->Köln", *rows]))
    assert (found, [m[0][1] for m in volumes]) == (
        [t.isoformat() for t in times],
        [value / 100 for value in values],
    )


@given(st.integers(0, 80), st.integers(0, 5), st.text('"0-9,.:;/ \nTe>', max_size=3))
def test_a_damaged_table_reads_or_is_refused_but_never_crashes(tmp_path, place, length, filler):
    for text in (
        wide(*TIMES),
        "time,source,target,value\n2024-03-14,Bonn,Köln,3\n2024-03-15,Köln,Bonn,4.5\n",
    ):
        try:
            assert np.min(read(tmp_path, text[:place] + filler + text[place + length :])[1]) >= 0
        except InputError as error:
            assert "trace.csv" in str(error)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (wide("01/02/2024 10:00", "01/02/2024 10:15"), "line 2.*--date-order"),
        ('time,Bonn->Köln\n2024-01-01,"1,234"\n', "line 2.*--decimal"),
        ("time\tBonn->Köln\n2024-01-01\t1.234\n2024-01-02\t980\n", "line 2.*--decimal"),
        (wide(*TIMES).replace(",3,", ",-3,"), "line 3, column 'Bonn->Köln'.*negative"),
        (wide(*TIMES).replace(",3,", ",inf,"), "line 3.*not a finite"),
        (wide(*TIMES).replace("Köln->", "Kölln->"), "line 1.*did you mean 'Köln'"),
        (wide(*TIMES)[:-2], "line 3: has 2 fields"),
        (wide("5", "20"), "line 2.*--period"),
        (
            "time,from,to,value\n2024-01-01,Bonn,Köln,1\n2024-01-01,Bonn,Köln,2\n",
            "line 3.*second volume",
        ),
        (
            '<!DOCTYPE a [<!ENTITY x SYSTEM "other.txt">]>'
            "<TrafficMatrixFile>&x;</TrafficMatrixFile>",
            "entities",
        ),
        (gzip.compress(wide(*TIMES).encode(), mtime=0)[:-12], "cut off"),
    ],
)
def test_a_faulty_or_ambiguous_trace_is_refused_with_its_place(tmp_path, content, message):
    with pytest.raises(InputError, match=f"trace.csv.*{message}"):
        read(tmp_path, content)


@pytest.mark.parametrize("kind", ["gz", "zip", "tar"])
def test_an_archive_may_not_expand_past_the_limit(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 2**20)
    packed, zeros = io.BytesIO(), bytes(2**21)
    if kind == "zip":
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("big.csv", zeros)
    elif kind == "tar":
        with tarfile.open(fileobj=packed, mode="w:gz") as archive:
            member = tarfile.TarInfo("big.csv")
            member.size = len(zeros)
            archive.addfile(member, io.BytesIO(zeros))
    with pytest.raises(InputError, match="past the limit of 1 MiB"):
        read(tmp_path, packed.getvalue() or gzip.compress(zeros))


def test_the_quick_reader_the_parser_and_the_cache_agree(tmp_path, monkeypatch):
    monkeypatch.setenv("HITLESS_CACHE", str(tmp_path / "cache"))
    write_archive(tmp_path / "trace.tgz", ("Bonn", "Köln"), 1000)
    quick = read(tmp_path, None, "trace.tgz")
    monkeypatch.setattr(sndlib, "read_plain_matrix", lambda *_: False)
    assert read(tmp_path, None, "trace.tgz", unit="mbps") == quick
    monkeypatch.setattr(reading, "documents", None)
    assert read(tmp_path, None, "trace.tgz") == quick


def test_an_archive_that_ends_between_two_files_is_cut_off(tmp_path):
    write_archive(tmp_path / "whole.tgz", ("Bonn", "Köln"), 4)
    with pytest.raises(InputError, match="cut off"):
        read(tmp_path, gzip.decompress((tmp_path / "whole.tgz").read_bytes())[:2048])


def test_real_units_and_a_circuit_rate_replace_the_load(tmp_path):
    with pytest.raises(InputError, match="--unit"):
        Simulation(scenario(tmp_path, wide(*TIMES), circuit_gbps=100))
    steps = (
        Simulation(scenario(tmp_path, None, circuit_gbps=100, unit="Gbit/s", outlier_factor=0))
        .run()
        .steps
    )
    assert steps["offered"].tolist() == pytest.approx([12.365, 0.03])


FAULTY = "time,Bonn->Köln\n" + "".join(
    f"2024-01-01T{k // 4:02}:{k % 4 * 15:02},{v}\n"
    for k, v in enumerate([1, 0, 2, None, 3, 4, 5, 9999, 6])
    if v is not None
)


def test_inspect_names_each_fault(tmp_path):
    facts = inspect_inputs(scenario(tmp_path, FAULTY))
    assert (facts["matrices"], facts["total_traffic"], facts["gaps"][0]["start"][11:]) == (
        6,
        21,
        "00:45",
    )
    assert (facts["empty"], facts["absurd"]) == (["2024-01-01T00:15"], ["2024-01-01T01:45"])
    assert facts["longest_clean_window"]["start"] == "2024-01-01T01:00"


@pytest.mark.parametrize(
    ("policy", "expected"),
    [("hold", [1, 1, 2, 2, 3, 4, 5, 5, 6]), ("skip", [1, 2, 3, 4, 5, 6]), ("longest", [3, 4, 5])],
)
def test_missing_data_is_never_zero_traffic(tmp_path, policy, expected):
    chosen = scenario(tmp_path, FAULTY, gaps=policy)
    window = load_inputs(chosen, load_topology(chosen)).window
    assert (window.matrices[:, 0, 1].tolist(), window.treatment["policy"]) == (expected, policy)
    assert any(f"--gaps {policy}" in warning for warning in window.warnings)


def test_convert_keeps_the_volumes_and_the_synthetic_label(tmp_path):
    convert_trace(Scenario(trace="synthetic"), tmp_path / "out.csv.gz", False)
    original, copy = (
        inspect_inputs(Scenario(network="abilene", trace=trace))
        for trace in ("synthetic", tmp_path / "out.csv.gz")
    )
    assert (copy["synthetic"], copy["total_traffic"]) == (
        True,
        pytest.approx(original["total_traffic"]),
    )


def test_the_example_runs():
    summary = Simulation(read_scenario(ROOT / "traces/example.toml", steps=6)).run().summary
    assert (summary["synthetic"], summary["warnings"], summary["blocking_steps"]) == (True, [], 0)


@pytest.mark.parametrize(
    ("network", "low", "high", "share"),
    [
        ("abilene", 0.8, 1.21, 0.23),
        ("geant", 0.77, 1.27, 0.29),
        ("nobel-germany", 0.47, 1.47, 0.38),
    ],
)
def test_synthetic_traffic_is_near_its_calibration(network, low, high, share):
    chosen = Scenario(network=network, days=1 if "germany" in network else 14)
    matrices = load_trace(chosen, load_topology(chosen)).matrices
    hourly = matrices.sum(axis=(1, 2)).reshape(-1, 24, 4).mean(axis=(0, 2))
    assert (hourly.min(), hourly.max()) == pytest.approx(
        np.median(hourly) * np.array([low, high]), rel=0.15
    )
    assert matrices.mean(axis=0).sum() / matrices.max(axis=0).sum() == pytest.approx(
        share, abs=0.07
    )


@pytest.mark.parametrize(
    ("name", "pattern", "unit"),
    [
        *(
            (f"sndlib/{name}.tgz", r"<demandValue>(.*?)<", 1)
            for name in ("abilene-20040301", "geant-20050504-20050505")
        ),
        *(
            (f"sndlib/demandMatrix-germany{name}.txt", r"\) 1 (\S+) UNL", 1)
            for name in ("17-DFN-1month-200401", "50-DFN-1month-200401", "50-DFN-1month-200402")
        ),
        *((f"repetita/Abilene.000{k}.demands", r"demand_\d+ \d+ \d+ (\d+)", 1e-3) for k in (0, 1)),
    ],
)
def test_a_sample_has_the_total_of_its_text(name, pattern, unit):
    path = shared(f"data/formats/{name}")
    text = (
        gzip.decompress(path.read_bytes()) if name.endswith("tgz") else path.read_bytes()
    ).decode()
    assert inspect_inputs(Scenario(trace=path))["total_traffic"] == pytest.approx(
        unit * sum(map(float, re.findall(pattern, text)))
    )


@pytest.mark.parametrize("name", ["abilene", "geant"])
def test_totem_is_in_kbit_and_its_diagonal_does_not_count(name):
    folder, total = shared(f"data/formats/totem/{name}"), 0
    for path in folder.iterdir():
        for source, block in re.findall(r'(?s)<src id="(.*?)">(.*?)</src>', path.read_text()):
            total += sum(
                float(v)
                for target, v in re.findall(r'<dst id="(.*?)">(.*?)<', block)
                if target != source
            )
    assert inspect_inputs(Scenario(trace=folder))["total_traffic"] == pytest.approx(total / 1000)


def test_three_copies_of_abilenes_first_hour_agree():
    topology = load_topology(Scenario())
    names = (
        "formats/sndlib/abilene-20040301.tgz",
        "formats/totem/abilene",
        "traces/abilene.csv.gz",
    )
    first, *others = (
        load_inputs(Scenario(trace=shared(f"data/{name}"), days=1 / 24), topology).window
        for name in names
    )
    for other in others:
        assert (other.times == first.times).all()
        assert other.matrices == pytest.approx(first.matrices, abs=1e-4)
