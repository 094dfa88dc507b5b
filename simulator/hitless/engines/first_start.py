"""Compile engines side by side at a first start, and each only once.

numba compiles one function at a time in a process. So while a run compiles the annealer for its
design, another process compiles the run's engine into the cache. A lock for each engine makes
whoever else needs it wait for that.
"""

import hashlib
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from filelock import FileLock

from hitless.engines.kernel_folder import kernel_folder
from hitless.registry import DEFAULT, DESIGNER, EXACT, built_in

_PROGRAM = "import sys; from hitless.engines.making import make_engine; make_engine(sys.argv[1])"
_STAMP_DIGITS = 8

_under_way: set[str] = set()
"""The engines for which this process has started another."""


@cache
def _stamp() -> str:
    """numba compiles again for another installation, so the marks of one do not serve another."""
    facts = (__file__, Path(__file__).stat().st_mtime, sys.version, version("numba"))
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:_STAMP_DIGITS]


def _mark(name: str) -> Path | None:
    """The file that says that an engine is compiled. None if nothing compiled is kept."""
    folder = kernel_folder()
    if folder is None or os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        return None
    return folder / f"{name}-{_stamp()}.compiled"


def _is_due(name: str) -> bool:
    mark = _mark(name)
    return mark is not None and not mark.exists()


@contextmanager
def compiling(name: str) -> Iterator[None]:
    """Wait for any other process that compiles this engine, and mark it as compiled afterwards."""
    mark = _mark(name)
    if mark is None or mark.exists():
        yield
        return
    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):  # Some file systems have no locks.
            stack.enter_context(FileLock(mark.with_suffix(".lock")))
        yield
        with suppress(OSError):
            mark.touch()


@contextmanager
def compiling_ahead(
    engines: Iterable[str], announce: Callable[[str], None] | None = None
) -> Iterator[None]:
    """Have those of the engines that were never compiled get compiled, while this goes on."""
    names = {DEFAULT if name == EXACT else name for name in engines}
    compiled = {name for name in names if (known := built_in(name)) and known.compiled}
    due = sorted(filter(_is_due, compiled | {DESIGNER})) if names else []
    if due and announce:
        announce(f"Compiling {' and '.join(due)}. Only a first start does so, for 10 to 20 s")
    silent = subprocess.DEVNULL
    with ExitStack() as stack:
        for name in due:
            if name == DESIGNER:  # The caller needs it first, and so compiles it itself.
                continue
            if name in _under_way:
                continue
            _under_way.add(name)
            stack.callback(_under_way.discard, name)
            command = [sys.executable, "-P", "-c", _PROGRAM, name]
            with suppress(OSError):
                process = subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent)
                stack.enter_context(process)
                stack.callback(process.kill)
        yield
