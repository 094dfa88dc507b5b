"""Small hand-made steps, the shared data, and the command line."""

import contextlib
import importlib.util
import json
import subprocess
import sys
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from typer.testing import CliRunner

from hitless import Circuit, Scenario, Step, solve
from hitless.campaigns.entries import survey
from hitless.cli.app import app
from hitless.inputs.step_files import solution_document, step_document
from hitless.model.network import Hardware, Link, Network
from hitless.model.power import FLAT, HIERARCHICAL, Penalties
from hitless.results.campaign_folder import CampaignFolder

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
CIRCUIT = 7 / 3
"""The power of one circuit in the flat model."""
HITLESS = [sys.executable, "-m", "hitless"]


def shared(relative):
    if not (SHARED / relative).exists():
        pytest.skip(
            f"../shared/{relative} is absent: it is other people's data, not part of the project"
        )
    return SHARED / relative


@cache
def shared_tool(name):
    spec = importlib.util.spec_from_file_location(name, shared(f"tools/{name}.py"))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def checker():
    return shared_tool("check_step")


def check_independently(step, solution):
    documents = json.loads(json.dumps([step_document(step), solution_document(step, solution)]))
    return checker().evaluate(*documents)


def circuit(route, source_pair=0, target_pair=0):
    return Circuit(tuple("ABCDEFGH".index(name) for name in route), source_pair, target_pair)


def make_step(links, demands, *, ports=4, channels=80, km=100, previous=(), power=FLAT, change=1.0):
    """`links` like "AB BC" run both ways; `demands` is like {"AC": 0.5}."""
    names = tuple(sorted(set(links.replace(" ", ""))))
    hops = [
        (names.index(a), names.index(b)) for pair in links.split() for a, b in (pair, pair[::-1])
    ]
    matrix = np.zeros((len(names),) * 2)
    for (a, b), volume in demands.items():
        matrix[names.index(a), names.index(b)] = volume
    ports = (ports,) * len(names) if isinstance(ports, int) else ports
    network = Network(names, tuple(Link(*hop, km) for hop in hops))
    hardware = Hardware(ports, (channels,) * len(hops))
    return Step(network, hardware, power, Penalties(change=change), matrix, frozenset(previous))


def random_step(seed, size=4, *, ports=(2, 5), volume=1.2, channels=80, density=0.5):
    """A ring with chords, whose previous circuits served other demands."""
    rng = np.random.default_rng(seed)
    pairs = {tuple(sorted((v, (v + 1) % size))) for v in range(size)}
    pairs |= {tuple(sorted(rng.choice(size, 2, replace=False).tolist())) for _ in range(size // 3)}
    lengths = {pair: float(rng.integers(300, 2200)) for pair in sorted(pairs)}
    links = tuple(Link(*hop, km) for pair, km in lengths.items() for hop in (pair, pair[::-1]))
    network = Network(tuple(f"n{v}" for v in range(size)), links)
    hardware = Hardware(tuple(rng.integers(*ports, size).tolist()), (channels,) * len(links))
    power, change = (FLAT, HIERARCHICAL)[seed % 2], (0.0, 0.5, 1.0, 4.0)[seed // 2 % 4]
    previous = frozenset()
    for _ in range(2):
        demands = volume * rng.random((size, size)) ** 2 * (rng.random((size, size)) < density)
        step = Step(network, hardware, power, Penalties(change=change), demands, previous)
        previous = solve(step, "anneal").configuration.circuits
    return step


def finish_here(plan, folder):
    """Run a campaign's jobs in this process, which spares starting a cluster."""
    store, points = CampaignFolder(folder), []
    for entry in survey(plan, None, Quiet()):
        job, result = entry.work.start(store.run_path(entry.work.key), lambda _: None), None
        with contextlib.suppress(StopIteration):
            while call := job.send(result):
                result = call.work(call.bulk)
        points.append({"labels": entry.point.labels, "key": entry.work.key, "error": None})
    facts = {
        "title": plan.title,
        "study": plan.study,
        "report": plan.report,
        "command": "hitless campaign",
    }
    store.write(facts | {"file": plan.text, "points": points})


def hitless(*arguments, cwd=None, code=0, env=None):
    done = subprocess.run(
        [*HITLESS, *map(str, arguments)], capture_output=True, text=True, cwd=cwd, env=env
    )
    assert done.returncode == code, done.stderr
    assert "Traceback" not in done.stderr
    return done


def command(*arguments):
    """What a command prints when it runs in this process, which spares starting one."""
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


class Quiet:
    """A watcher that keeps the warnings and shows nothing."""

    def __init__(self):
        self.warnings = []

    def stage(self, text):
        pass

    def warn(self, text):
        self.warnings.append(text)

    def progress(self, done, total):
        pass


def pair_scenario(folder, volumes, **settings):
    """Two nodes 100 km apart, with one demand from A to B of these volumes, 15 minutes each."""
    (folder / "pair.csv").write_text("source,target,km\nA,B,100\n")
    rows = [f"2024-01-01T{k // 4:02}:{k % 4 * 15:02},{volume}" for k, volume in enumerate(volumes)]
    (folder / "trace.csv").write_text("\n".join(["time,A->B", *rows]))
    return Scenario(
        network=folder / "pair.csv", trace=folder / "trace.csv", **{"warmup": 0} | settings
    )


def ring(size, km=700):
    graph = nx.cycle_graph("ABCDEFGH"[:size])
    nx.set_edge_attributes(graph, km, "km")
    return graph


def wild(seed, steps, size):
    """Traffic that jumps between night, day and anything between."""
    rng = np.random.default_rng(seed)
    levels = rng.choice([0.01, 0.3, 1.0], (steps, size, size), p=[0.5, 0.2, 0.3])
    levels[2::3] = 1
    return rng.random((size, size)) * levels
