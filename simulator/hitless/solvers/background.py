"""Keep Ctrl-C working while native code runs."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Generic, TypeVar

T = TypeVar("T")


class Job(Generic[T]):
    """Work in a daemon thread. Python handles signals in the main thread only, and only outside native code."""

    def __init__(self, work: Callable[[], T], cancel: Callable[[], object] = lambda: None) -> None:
        self._future: Future[T] = Future()
        self._cancel = cancel
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def _run(self, work: Callable[[], T]) -> None:
        try:
            self._future.set_result(work())
        except BaseException as error:
            self._future.set_exception(error)

    def result(self) -> T:
        """Wait for the work. An interrupt cancels it, as far as it can be cancelled, and passes on."""
        try:
            while not self._future.done():
                wait([self._future], timeout=0.1)
        except KeyboardInterrupt:
            self._cancel()
            wait([self._future], timeout=0.3)
            raise
        return self._future.result()
