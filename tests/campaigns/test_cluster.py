"""Dask clusters: a scheduler and workers as processes of their own, all on loopback."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from importlib.metadata import version

import psutil
import pytest
from distributed.versions import get_versions

import hitless
from hitless import HitlessError, InputError, load_results
from hitless.campaigns import cluster
from hitless.campaigns.campaign import run_campaign
from hitless.campaigns.dispatch import Dispatcher
from hitless.campaigns.lookout import Lookout
from hitless.campaigns.plan import read_plan
from hitless.campaigns.versions import ASKED_FOR, require_same_software
from hitless.campaigns.work import Call
from tests.support import HITLESS, Quiet, pair_scenario

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
GRID = """
[scenario]
network = "pair.csv"
trace = "trace.csv"
save_steps = true
[grid]
load = [3]
"""


@contextmanager
def dask(*arguments, cwd, **variables):
    process = subprocess.Popen(
        [sys.executable, "-m", "dask", *arguments, *LOOPBACK],
        cwd=cwd,
        env=os.environ | variables,
        stderr=subprocess.DEVNULL,
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def scheduler(folder, **variables):
    file = folder / "scheduler.json"
    with dask("scheduler", "--port=0", f"--scheduler-file={file}", cwd=folder, **variables) as own:
        while not (file.exists() and file.read_text().endswith("}")):
            assert own.poll() is None
            time.sleep(0.02)
        own.address = json.loads(file.read_text())["address"]
        yield own


def worker(address, folder, **variables):
    return dask("worker", address, "--no-nanny", "--nthreads=1", cwd=folder, **variables)


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """That of a scheduler without workers, which gives up on a call at its first lost worker."""
    impatient = {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}
    with scheduler(tmp_path_factory.mktemp("scheduler"), **impatient) as process:
        yield process.address


@pytest.fixture
def grid(tmp_path):
    (tmp_path / "here").mkdir()
    pair_scenario(tmp_path / "here", [1, 2, 3])
    (tmp_path / "here/grid.toml").write_text(GRID)
    return tmp_path / "here/grid.toml"


@pytest.fixture
def other_release(tmp_path):
    """The environment of a process that takes its Hitless for release 0.0.1."""
    record = tmp_path / "other/hitless-0.0.1.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: hitless\nVersion: 0.0.1\n")
    return {"PYTHONPATH": str(record.parent)}


class Listener(Quiet):
    """Keeps the stages too, and calls `on_waiting` whenever there is no worker."""

    def __init__(self, on_waiting=lambda: None):
        super().__init__()
        self.stages = []
        self._on_waiting = on_waiting

    def stage(self, text):
        self.stages.append(text)
        if text.startswith("Waiting"):
            self._on_waiting()


def test_a_cluster_needs_none_of_our_files_and_its_loss_costs_no_work(tmp_path, grid, request):
    out = tmp_path / "out"
    there = tmp_path / "there"
    there.mkdir()
    with scheduler(tmp_path) as process:
        with worker(process.address, there):
            first = hitless.campaign(grid, out=out, scheduler=process.address, quiet=True)
        assert first.steps["circuits"].tolist() == [1, 2, 3]
        assert (len(list(out.glob("runs/*/steps/*.json"))), list(there.iterdir())) == (6, [])

        grid.write_text(GRID.replace("[3]", "[3, 6]"))
        command = [*HITLESS, "campaign", grid, "--out", out, "--scheduler", process.address]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as campaign:
            assert any("Waiting up to 60 minutes" in line for line in campaign.stderr)
            process.kill()
            (last_words,) = campaign.stderr
    assert campaign.returncode == 1
    assert f"error: the Dask scheduler at {process.address} has gone" in last_words

    request.getfixturevalue("no_cluster")
    listener = Listener()
    run_campaign(read_plan(grid), out, listener)
    assert "Running 1 of 2 jobs" in listener.stages
    assert load_results(out).steps["circuits"].tolist() == [1, 2, 3, 2, 4, 6]


def test_the_wait_for_workers_ends(tmp_path, grid, address):
    listener = Listener()
    with pytest.raises(HitlessError, match=r"no worker for 0 minutes.*--wait-minutes"):
        run_campaign(read_plan(grid), tmp_path / "out", listener, scheduler=address, wait_minutes=0)
    assert listener.stages[-1].startswith("Waiting up to 0 minutes for workers")


@pytest.mark.parametrize("minutes", [-1, float("nan"), "long"])
def test_the_wait_must_be_a_time(tmp_path, grid, minutes):
    with pytest.raises(InputError, match="wait_minutes"):
        hitless.campaign(grid, out=tmp_path / "out", wait_minutes=minutes)


def test_a_call_outlives_the_worker_that_is_killed_under_it(tmp_path, address):
    def doubled_at_the_second_attempt(number):
        if not (tmp_path / "tried").exists():
            (tmp_path / "tried").touch()
            os._exit(1)
        return 2 * number

    def job():
        answers.append((yield Call(doubled_at_the_second_attempt, 21, "bulk")))

    answers = []
    errors = []
    with ExitStack() as stack, cluster.connect(1, address) as client:
        stack.enter_context(worker(address, tmp_path))
        client.wait_for_workers(1)
        listener = Listener(lambda: stack.enter_context(worker(address, tmp_path)))
        lookout = Lookout(client, listener, address, wait_minutes=2)
        Dispatcher(client, lookout, lambda _, error: errors.append(error)).run([job()])
    assert (answers, errors) == ([42], [None])
    assert listener.stages[0].startswith("Waiting up to 2 minutes")


def test_a_worker_of_another_release_is_named(tmp_path, grid, address, other_release):
    fault = f"the Dask worker at tcp://127.0.0.1:.* has Hitless 0.0.1, not {version('hitless')}"
    with worker(address, tmp_path, **other_release), pytest.raises(HitlessError, match=f"^{fault}"):
        hitless.campaign(grid, out=tmp_path / "out", scheduler=address, quiet=True)


def test_a_scheduler_of_another_release_is_named(tmp_path, grid, other_release):
    with (
        scheduler(tmp_path, **other_release) as process,
        pytest.raises(HitlessError, match=r"scheduler at .* has Hitless 0\.0\.1"),
    ):
        hitless.campaign(grid, out=tmp_path / "out", scheduler=process.address, quiet=True)


def ours_with(**packages):
    return {"packages": get_versions(ASKED_FOR)["packages"] | packages}


@pytest.mark.parametrize(
    ("packages", "fault"),
    [
        ({"hitless": None}, "lacks Hitless"),
        ({"python": "3.9.1.final.0"}, "has Python 3.9, not 3.1"),
        ({"dask": "2023.1.0", "distributed": "2023.1.0"}, "has dask 2023.*has distributed 2023"),
    ],
)
def test_each_difference_that_matters_is_named(packages, fault):
    with pytest.raises(HitlessError, match=f"a worker {fault}"):
        require_same_software("a worker", ours_with(**packages))


def test_other_differences_are_not_named():
    patched = "{}.{}.99.final.0".format(*sys.version_info)
    with pytest.raises(HitlessError, match=r"^a worker lacks Hitless [\w.]+\. The"):
        require_same_software("a worker", ours_with(hitless=None, python=patched, numpy="2.0.0"))


def test_local_workers_listen_on_loopback_only():
    def listening():
        processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
        return {
            connection.laddr
            for process in processes
            if process.status() != psutil.STATUS_ZOMBIE
            for connection in process.net_connections()
            if connection.status == psutil.CONN_LISTEN
        }

    before = listening()
    with cluster.connect(1, None):
        opened = listening() - before
    # The scheduler, the nanny and the worker, and the web servers of the first and the last.
    assert [place.ip for place in opened] == ["127.0.0.1"] * 5
