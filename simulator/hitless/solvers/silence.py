"""Hide what native code prints. HiGHS writes stray lines that would spoil `--json`."""

import ctypes
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_STDOUT = 1
"""The file descriptor, which native code writes to whatever `sys.stdout` is."""


class _Silencer:
    """Solves may overlap, so the first to begin turns the output off and the last turns it on."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._saved = -1

    def enter(self) -> None:
        with self._lock:
            if self._users == 0:
                self._saved = os.dup(_STDOUT)
                with Path(os.devnull).open("wb") as sink:
                    os.dup2(sink.fileno(), _STDOUT)
            self._users += 1

    def leave(self) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                if os.name == "posix":
                    # What C has buffered would otherwise come out later.
                    ctypes.CDLL(None).fflush(None)
                os.dup2(self._saved, _STDOUT)
                os.close(self._saved)


_SILENCER = _Silencer()


@contextmanager
def silenced() -> Iterator[None]:
    """Discard the whole process's standard output while the block runs."""
    _SILENCER.enter()
    try:
        yield
    finally:
        _SILENCER.leave()
