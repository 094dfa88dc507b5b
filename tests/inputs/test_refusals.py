"""Files of the wrong kind, inputs past the limits, and bursts."""

import json

import numpy as np
import pytest

from hitless import InputError, Scenario, Simulation, read_scenario, read_step
from hitless.inputs.inspection import inspect_inputs
from hitless.inputs.loading import load_inputs, load_topology
from tests.inputs.reading import NAMES, lines, ring, said, saved, topology_of, trace_of, write
from tests.support import shared

pytestmark = pytest.mark.usefixtures("here")

READERS = {
    "network": topology_of,
    "trace": trace_of,
    "nodes": lambda content: load_topology(Scenario(nodes=write("nodes.csv", content))),
    "cuts": lambda content: inputs_of(cuts=write("cuts.csv", content)),
    "scenario": lambda content: read_scenario(write("scenario.toml", content)),
    "step": lambda content: read_step(write("step.json", content)),
}


def inputs_of(**options):
    scenario = Scenario(**options)
    return load_inputs(scenario, load_topology(scenario))


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("\n<!DOCTYPE html>\n<html><body>sndlib <network> graph [", "a web page"),
        ('<?xml version="1.0"?><!-- saved --><HTML lang="en">', "a web page"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n", "git lfs pull"),
        (b"%PDF-1.7\n", "a PDF"),
        (b"MATLAB 7.3 MAT-file", "-v7"),
        (b"\x80\x04\x95", "a pickle"),
    ],
)
def test_a_file_of_another_kind_is_called_by_its_name(reader, content, cause):
    with pytest.raises(InputError, match=cause):
        READERS[reader](content)


@pytest.mark.parametrize("reader", ["network", "trace"])
@pytest.mark.parametrize(
    ("content", "cause"), [(" \n", "is empty"), (bytes(range(256)), "not text")]
)
def test_a_file_without_text_is_said_to_be_so(reader, content, cause):
    with pytest.raises(InputError, match=cause):
        READERS[reader](content)


@pytest.mark.parametrize(
    ("reader", "content", "cause"),
    [
        ("scenario", "load = " + "[" * 3000 + "]" * 3000, "nested"),
        ("scenario", "load = " + "{a = " * 100 + "1" + "}" * 100, "nested"),
        ("scenario", "a" + ".a" * 200_000 + " = 1", "nested"),
        ("scenario", "load = " + "9" * 5000, "not valid TOML"),
        ("scenario", "#" * 2**21, "1 MiB"),
        ("step", "[" * 100_000, "nested"),
        ("step", "9" * 5000, "thousands of digits"),
        ("network", "graph [ " + "a [ " * 5000, "not valid GML"),
        ("network", lines([k, k + 1, 1] for k in range(5000)), "5,000 nodes"),
        ("trace", "time,Alder->Birch\n0001-01-01,1\n", "between the years"),
        ("trace", "<a><IntraTM/><info><duration>1e308</duration></info></a>", "lasts longer"),
        ("trace", "time,Alder->Birch\n1e999,1\n", "not a time"),
    ],
    ids=lambda value: value[:12],
)
def test_what_passes_a_limit_is_refused(reader, content, cause):
    with pytest.raises(InputError, match=cause):
        READERS[reader](content)


def timed(times):
    rows = [["time", "Alder->Birch"], *([time, 5] for time in times)]
    return {"network": write("net.csv", ring(NAMES)), "trace": write("trace.csv", lines(rows))}


HOUR = [f"2024-03-04 00:{minute:02}" for minute in (0, 15, 30, 45)]


@pytest.mark.parametrize("stray", ["2042-03-04", "2023-03-04", "2024-04-04", "3024-03-04"])
def test_a_mistyped_date_is_named_and_not_held(stray):
    files = timed([*HOUR, f"{stray} 01:00"])
    with pytest.raises(InputError, match=f"{stray}.*mistyped.*--gaps skip"):
        inputs_of(**files)
    assert len(inputs_of(**files, gaps="skip").window.times) == 5
    assert len(inputs_of(**files, gaps="longest").window.times) == 4


def test_a_gap_of_some_days_is_still_held():
    assert len(inputs_of(**timed([*HOUR, "2024-03-07 00:00"])).window.times) == 3 * 96 + 1


def test_two_matrices_decades_apart_do_not_fill_the_time_between():
    with pytest.raises(InputError, match="limit of 3,660 days"):
        inputs_of(**timed(["2024-03-04", "2042-03-04"]))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"days": 10_000}, "3,660"),
        ({"steps": 10**9}, "3,660"),
        ({"repeat": 10**9}, "repeat: 96,000,000,000 steps"),
        ({"interval": 0.1, "days": 200}, "2,000,000 intervals"),
        ({"network": "gabriel/200/0", "days": 300}, "memory"),
    ],
)
def test_a_run_past_a_limit_is_refused_before_it_starts(options, cause):
    if "network" not in options:
        options = options | {"network": write("net.csv", ring(NAMES[:2]))}
    with pytest.raises(InputError, match=cause):
        Simulation(Scenario(**options))


def calm(count):
    rng = np.random.default_rng(count)
    daily = 1 + 0.5 * np.sin(np.arange(count) * 2 * np.pi / 96)
    return rng.lognormal(0, 0.3, (count, 4, 4)) * daily[:, None, None]


def facts_of(matrices, **options):
    files = {
        "network": write("net.csv", ring(NAMES)),
        "trace": write("t.npy", saved(np.save, matrices)),
    }
    return inspect_inputs(Scenario(**files, **options))


@pytest.mark.parametrize(
    ("count", "bursts"),
    [(96, {41: 9}), (48, {7: 12, 8: 11, 9: 12}), (960, {100: 44, 500: 9, 501: 20}), (8, {3: 10})],
)
def test_bursts_are_named_with_a_factor_that_takes_them_out(count, bursts):
    matrices = calm(count)
    for index, factor in bursts.items():
        matrices[index] *= factor * np.median(matrices.sum(axis=(1, 2))) / matrices[index].sum()
    facts = facts_of(matrices)
    start = np.datetime64(facts["first"])
    steps = (np.array(facts["bursts"], "datetime64[m]") - start).astype(int) // 15
    assert sorted(steps) == list(bursts)
    factor = facts["warnings"][-1].partition("--outlier-factor ")[2].split()[0]
    mended = facts_of(matrices, outlier_factor=float(factor))
    assert (sorted(mended["absurd"]), mended["bursts"]) == (sorted(facts["bursts"]), [])


def test_one_demands_burst_is_found_though_its_total_is_ordinary():
    matrices = calm(96) * np.where(np.arange(96) % 2, 1, 0.05)[:, None, None]
    matrices[:, :, 2:] = 0
    matrices[10, 0, 1] = 25
    assert len(facts_of(matrices)["bursts"]) == 1


@pytest.mark.parametrize("count", [4, 8, 96, 960])
def test_a_daily_peak_is_no_burst(count):
    assert "bursts set" not in json.dumps(facts_of(calm(count)))


@pytest.mark.parametrize("name", ["nobel-germany", "geant"])
def test_the_measured_windows_have_no_bursts(name):
    window = inputs_of(network=name, trace=shared(f"data/traces/{name}.csv.gz")).window
    assert "bursts" not in said(window)
