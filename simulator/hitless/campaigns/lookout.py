"""Keep watch on a cluster: whether its scheduler is there, and which workers it has."""

import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import TYPE_CHECKING

from hitless.campaigns.versions import ASKED_FOR, require_same_software
from hitless.model.errors import HitlessError
from hitless.progress import Watcher

if TYPE_CHECKING:
    from distributed import Client

DEFAULT_WAIT_MINUTES = 60.0
"""How long an existing cluster may be without any worker. Its jobs may stand in a queue."""
_LOCAL_WAIT_MINUTES = 5.0
"""The same for local workers, which are replaced within seconds."""
_ANSWER_SECONDS = 120
"""A scheduler that is silent for this long has gone."""
_SECONDS_A_MINUTE = 60
_GOING_ON = "Finished work is kept: run the same command again to go on"


class Lookout:
    """Raises `HitlessError` once a cluster can do no more work.

    `scheduler` is the address of an existing cluster. Without one, the workers are local.
    """

    def __init__(
        self,
        client: "Client",
        watcher: Watcher,
        scheduler: str | None = None,
        wait_minutes: float = DEFAULT_WAIT_MINUTES,
    ) -> None:
        self._client = client
        self._watcher = watcher
        self._scheduler = scheduler
        self._name = f"the Dask scheduler at {scheduler}" if scheduler else "the local Dask cluster"
        self._wait_minutes = wait_minutes if scheduler else _LOCAL_WAIT_MINUTES
        self._checked: set[str] = set()
        """The workers whose software is known to be ours."""
        self._empty_since: float | None = None

    def threads(self) -> int:
        """Look at the cluster, and count its workers' threads."""
        if self._client.status != "running":
            raise self.lost()
        with self.in_contact():
            workers: dict[str, int] = self._client.nthreads(callback_timeout=_ANSWER_SECONDS)
        if self._scheduler:
            self._check_software(set(workers))
        if not workers:
            self._wait()
        elif self._empty_since is not None:
            self._empty_since = None
            self._watcher.stage("Running, now that there are workers")
        return sum(workers.values())

    def lost(self) -> HitlessError:
        """The error for a scheduler that has gone, or has forgotten our calls."""
        return HitlessError(f"{self._name} has gone, or was restarted. {_GOING_ON}")

    @contextmanager
    def in_contact(self) -> Iterator[None]:
        """Surrounds a use of the client, which has many ways to fail once its scheduler is gone."""
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise self.lost() from error
            raise

    def _check_software(self, workers: set[str]) -> None:
        if workers <= self._checked:
            return
        with self.in_contact():
            versions = self._client.get_versions(packages=ASKED_FOR)
        for address, theirs in versions["workers"].items():
            require_same_software(f"the Dask worker at {address}", theirs)
        self._checked = workers

    def _wait(self) -> None:
        patience = f"{self._wait_minutes:g} minutes"
        if self._empty_since is None:
            self._empty_since = time.monotonic()
            self._watcher.stage(f"Waiting up to {patience} for workers: {self._name} has none")
        if time.monotonic() - self._empty_since < self._wait_minutes * _SECONDS_A_MINUTE:
            return
        fault = f"{self._name} has had no worker for {patience}"
        if self._scheduler:
            fault += (
                ". If they are still queued, raise --wait-minutes; else see their logs, "
                "as a worker with another version of Dask may fail to join"
            )
        raise HitlessError(f"{fault}. {_GOING_ON}")
