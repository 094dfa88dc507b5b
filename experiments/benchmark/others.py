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


def write_archive(path: Path, names: tuple[str, ...], count: int) -> None:
    """Random volumes, laid out as SNDlib's native matrices are."""
    rng, nodes = np.random.default_rng(0), "".join(f"  {name} ( 0.0 0.0 )\n" for name in names)
    lines = "".join(f"  {a}_{b} ( {a} {b} ) 1 %.6f UNLIMITED\n" for a, b in permutations(names, 2))
    with tarfile.open(path, "w:gz", compresslevel=1) as archive:
        for k in range(count):
            stamp = f"{datetime(2004, 3, 1) + timedelta(minutes=5 * k):%Y%m%d-%H%M}"
            text = (
                "?SNDlib native format; type: network; version: 1.0\n\n"
                f"META (\n  granularity  = 5min\n  time  = {stamp}\n  unit  = MBITPERSEC\n  origin  = synthetic\n)\n\n"
                f"NODES (\n{nodes})\n\nLINKS (\n)\n\nDEMANDS (\n{lines % tuple(100 * rng.random(lines.count('%')))})\n"
            ).encode()
            member = tarfile.TarInfo(f"matrices/{stamp}.txt")
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text))


def _archive() -> Row:
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, HITLESS_CACHE=folder):
        scenario = Scenario(trace=str(Path(folder, "matrices.tgz")))
        topology, row = load_topology(scenario), {}
        write_archive(Path(scenario.trace), topology.network.names, 48_000)
        began = time.perf_counter()
        with gzip.open(scenario.trace) as stream:
            while block := stream.read(2**20):
                block.splitlines()
        row["split_seconds"] = time.perf_counter() - began
        for name in ("first_seconds", "cached_seconds"):
            began = time.perf_counter()
            size = load_trace(scenario, topology).matrices.nbytes
            row[name] = time.perf_counter() - began
        tracemalloc.start()
        load_trace(
            scenario.model_copy(update={"unit": "mbps"}), topology
        )  # Another option: not in the cache.
        row["memory_over_array"] = tracemalloc.get_traced_memory()[1] / size
        tracemalloc.stop()
    return row


def archive(store: Store) -> None:
    store.measure("archive", {"matrices": 48_000}, _archive)


def _release(options: study.Options) -> Row:
    snapshots: list[Snapshot] = []
    study.simulate(options, study.load(options), lambda live: snapshots.append(live.snapshot()))
    seconds = []
    for snapshot in snapshots:
        began = time.perf_counter()
        grasp(snapshot, "arc", np.random.default_rng(0), time_limit=0.9)
        seconds.append(time.perf_counter() - began)
    return {"mean_seconds": float(np.mean(seconds)), "longest_seconds": max(seconds)}


def release(store: Store) -> None:
    for policy, erlang in product(("metric", "direct-first"), (20, 50, 100, 250)):
        labels = {"policy": policy, "erlang": erlang}
        store.measure(
            "release",
            labels,
            partial(_release, study.Options.model_validate(labels | {"periods": 3})),
        )
