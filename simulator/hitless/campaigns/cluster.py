"""Run jobs on Dask. A job is a generator: it yields calls for the workers and gets their results back.

Only this process reads inputs and writes results, so workers need no file system in common with it.
"""

import logging
import signal
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

from hitless.model.errors import HitlessError, InputError

if TYPE_CHECKING:
    from distributed import Client


@dataclass(frozen=True, eq=False)
class Call:
    """A worker runs `work(bulk)`. Dask leaves this wrapper alone, where it would walk through a list."""

    work: Callable[[Any], Any]
    bulk: Any
    bulk_key: str
    """Names the large argument, which travels to each worker once."""
    shared_key: str | None = None
    """Calls with one key are made once."""


Job = Generator[Call, Any, None]


@dataclass(frozen=True, eq=False)
class _Parcel:
    content: Any


def _keep(parcel: _Parcel) -> _Parcel:
    return parcel


def _work(work: _Parcel, bulk: _Parcel, expected: str) -> _Parcel:
    """Failures come back as values: Dask would print each one's traceback."""
    try:
        if version("hitless") != expected:
            raise HitlessError(
                f"a worker has Hitless {version('hitless')}, and this machine {expected}"
            )
        return _Parcel(work.content(bulk.content))
    except HitlessError as error:
        return _Parcel(error)
    except Exception as error:
        return _Parcel(HitlessError(f"{type(error).__name__}: {error}"))


@contextmanager
def connect(workers: int, scheduler: str | None) -> Iterator["Client"]:
    import dask
    from distributed import Client, LocalCluster

    quiet = {
        "distributed.worker.profile.enabled": False,
        "distributed.admin.large-graph-warning-threshold": "8GB",
    }
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with dask.config.set(quiet), warnings.catch_warnings(action="ignore"):
        if scheduler:
            try:
                client = Client(scheduler, timeout=10, set_as_default=False)
            except (OSError, ValueError) as error:
                raise InputError(
                    f"--scheduler {scheduler}: no Dask scheduler answers there ({error})"
                ) from None
            with client:
                yield client
            return
        cluster = LocalCluster(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, memory_limit=0,
            silence_logs=logging.CRITICAL, scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            preload=[__name__],
        )  # fmt: skip
        client = Client(cluster, set_as_default=False)
        yield client
        # After an interrupt or an error there is no waiting: the workers end with this process.
        client.close()
        cluster.close()


def dask_setup(worker: object) -> None:
    """Dask calls this in each local worker. Ctrl-C reaches them too, but is this process's to handle."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


class Runner:
    """Keeps the workers busy. `ended` hears of each job, with its error if it failed."""

    def __init__(
        self,
        client: "Client",
        ended: Callable[[Job, Exception | None], None],
        idle: Callable[[], None],
    ) -> None:
        self.client, self.ended, self.idle = client, ended, idle
        self._bulks: dict[str, Any] = {}
        self._shared: dict[str, Any] = {}
        self._flying: dict[Any, tuple[str | None, list[Job]]] = {}
        self._landed: SimpleQueue[Any] = SimpleQueue()

    def run(self, jobs: Iterable[Job]) -> None:
        waiting = deque(jobs)
        while waiting or self._flying:
            if self.client.status != "running":
                raise HitlessError(
                    "the Dask scheduler has gone; run the same command again to go on"
                )
            threads = sum(self.client.nthreads().values())
            while waiting and len(self._flying) <= threads:
                self._advance(waiting.popleft(), None)
            try:
                if self._flying:
                    self._land(self._landed.get(timeout=2))
            except Empty:
                if not threads:
                    self.idle()

    def _land(self, future: Any) -> None:
        key, jobs = self._flying.pop(future)
        try:
            result = future.result().content
        except Exception as error:  # Such as a call that killed one worker after another.
            result = HitlessError(
                f"{type(error).__name__}: {str(error).splitlines()[0] if str(error) else ''}"
            )
        if key:
            self._shared[key] = result
        for job in jobs:
            self._advance(job, result)

    def _advance(self, job: Job, result: Any) -> None:
        try:
            while True:
                call = job.throw(result) if isinstance(result, Exception) else job.send(result)
                if call.shared_key not in self._shared:
                    break
                result = self._shared[call.shared_key]
        except StopIteration:
            self.ended(job, None)
        except HitlessError as error:
            self.ended(job, error)
        else:
            self._submit(job, call)

    def _submit(self, job: Job, call: Call) -> None:
        for key, jobs in self._flying.values():
            if key and key == call.shared_key:
                jobs.append(job)
                return
        if call.bulk_key not in self._bulks:
            # As a task rather than scattered data, so that it outlives the worker that holds it.
            self._bulks[call.bulk_key] = self.client.submit(_keep, _Parcel(call.bulk), pure=False)
        future = self.client.submit(
            _work, _Parcel(call.work), self._bulks[call.bulk_key], version("hitless"), pure=False
        )
        self._flying[future] = call.shared_key, [job]
        future.add_done_callback(self._landed.put)
