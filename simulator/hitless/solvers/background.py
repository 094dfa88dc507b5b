"""Keep Ctrl-C working while native code runs.

Python handles signals in the main thread only, and only outside native code. So the native code
goes to another thread, and the main one waits for it in short spells.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Generic, TypeVar

T = TypeVar("T")

_POLL_SECONDS = 0.1
"""The longest that Ctrl-C can go unnoticed."""
_GRACE_SECONDS = 0.3
"""How long cancelled work gets to stop, before it is left to run out on its own."""


class Job(Generic[T]):
    """Work that starts at once, in a daemon thread. `cancel` asks it to stop early."""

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
        """Wait for the work. An interrupt cancels it, as far as that can be done, and passes on."""
        try:
            while not self._future.done():
                wait([self._future], timeout=_POLL_SECONDS)
        except KeyboardInterrupt:
            self._cancel()
            wait([self._future], timeout=_GRACE_SECONDS)
            raise
        return self._future.result()
