"""Reading a large archive, and the time of lightpath release."""

import gzip
import io
import os
import tarfile
import tempfile
import time
import tracemalloc
from datetime import datetime, timedelta
from functools import partial
from itertools import permutations, product
from pathlib import Path
from unittest import mock

import numpy as np

from experiments.benchmark.store import Row, Store
from hitless.inputs.loading import load_topology, load_trace
from hitless.inputs.scenario import Scenario
from hitless.studies.release import study
from hitless.studies.release.grasp import grasp
from hitless.studies.release.snapshot import Snapshot

_MATRICES = 48_000
"""About as many as SNDlib's archive for Abilene holds."""
_FIRST_TIME = datetime(2004, 3, 1)
"""That of the archive's first matrix."""
_MOST_MBPS = 100
"""Volumes are drawn evenly up to this."""
_MATRIX_FILE = """\
?SNDlib native format; type: network; version: 1.0

META (
  granularity  = 5min
  time  = {stamp}
  unit  = MBITPERSEC
  origin  = synthetic
)

NODES (
{nodes})

LINKS (
)

DEMANDS (
{demands})
"""
"""One matrix in SNDlib's native format."""
_BLOCK_BYTES = 2**20
"""What the yardstick for reading decompresses at a time."""
_RELEASE_SECONDS = 0.9
"""The search's time limit, so that it answers within a second."""


def write_archive(path: Path, names: tuple[str, ...], count: int) -> None:
    """This many matrices of random volumes, laid out as SNDlib's native archives are."""
    rng = np.random.default_rng(0)
    nodes = "".join(f"  {name} ( 0.0 0.0 )\n" for name in names)
    demand_lines = [f"  {a}_{b} ( {a} {b} ) 1 %.6f UNLIMITED\n" for a, b in permutations(names, 2)]
    demand_template = "".join(demand_lines)
    with tarfile.open(path, "w:gz", compresslevel=1) as archive:
        for number in range(count):
            stamp = f"{_FIRST_TIME + timedelta(minutes=5 * number):%Y%m%d-%H%M}"
            volumes = _MOST_MBPS * rng.random(len(demand_lines))
            demands = demand_template % tuple(volumes)
            content = _MATRIX_FILE.format(stamp=stamp, nodes=nodes, demands=demands).encode()
            member = tarfile.TarInfo(f"matrices/{stamp}.txt")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))


def _split_seconds(path: Path) -> float:
    """The yardstick: the time to decompress a file and split it into lines."""
    began = time.perf_counter()
    with gzip.open(path) as stream:
        while block := stream.read(_BLOCK_BYTES):
            block.splitlines()
    return time.perf_counter() - began


def _archive() -> Row:
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, HITLESS_CACHE=folder):
        path = Path(folder, "matrices.tgz")
        scenario = Scenario(trace=str(path))
        topology = load_topology(scenario)
        write_archive(path, topology.network.names, _MATRICES)

        row = {"split_seconds": _split_seconds(path)}
        for name in ("first_seconds", "cached_seconds"):
            began = time.perf_counter()
            array_bytes = load_trace(scenario, topology).matrices.nbytes
            row[name] = time.perf_counter() - began

        uncached = scenario.model_copy(update={"unit": "mbps"})  # The cache's key has the options.
        tracemalloc.start()
        load_trace(uncached, topology)
        _, peak_bytes = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        row["memory_over_array"] = peak_bytes / array_bytes
    return row


def archive(store: Store) -> None:
    """The time and memory to read a large archive of matrices, at first and from the cache."""
    store.measure("archive", {"matrices": _MATRICES}, _archive)


def _release(options: study.Options) -> Row:
    snapshots: list[Snapshot] = []
    study.simulate(options, study.load(options), lambda live: snapshots.append(live.snapshot()))
    seconds = []
    for snapshot in snapshots:
        began = time.perf_counter()
        grasp(snapshot, "arc", np.random.default_rng(0), time_limit=_RELEASE_SECONDS)
        seconds.append(time.perf_counter() - began)
    return {"mean_seconds": float(np.mean(seconds)), "longest_seconds": max(seconds)}


def release(store: Store) -> None:
    """The time of one search for lightpaths to release, by admission policy and load."""
    for policy, erlang in product(("metric", "direct-first"), (20, 50, 100, 250)):
        labels = {"policy": policy, "erlang": erlang}
        options = study.Options.model_validate(labels | {"periods": 3})
        store.measure("release", labels, partial(_release, options))
