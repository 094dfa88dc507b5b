"""Import OR-Tools, or say why that cannot be done.

OR-Tools brings its own builds of HiGHS and Protocol Buffers. Some versions of other packages bring
builds that clash with those, and then the one that is imported second fails.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from hitless.model.errors import HitlessError

_NATIVE_MODULE = "ortools.init.python.init"
"""Importing it loads OR-Tools' compiled libraries."""
_HIGHSPY = "highspy"
"""A clash with it is an `ImportError`."""
_GRPC_TOOLS = "grpc_tools._protoc_compiler"
"""A clash with it aborts the process."""


@contextmanager
def loading_ortools() -> Iterator[None]:
    """Surrounds every import from OR-Tools. Raises `HitlessError` if it cannot be loaded."""
    if _GRPC_TOOLS in sys.modules and _aborts_beside(_GRPC_TOOLS):
        raise _failure(_clash_with("grpc_tools"))
    try:
        yield
    except ImportError as error:
        if _HIGHSPY in sys.modules and not isinstance(error, ModuleNotFoundError):
            raise _failure(_clash_with(_HIGHSPY)) from error
        raise _failure(f"{error}; install the package ortools again") from error


@cache
def _aborts_beside(module: str) -> bool:
    """No exception tells of an abort, so another process tries it first."""
    trial = [sys.executable, "-c", f"import {module}, {_NATIVE_MODULE}"]
    return subprocess.run(trial, capture_output=True).returncode != 0


def _clash_with(package: str) -> str:
    return (
        f"{package} has been imported, and the two cannot share a process; "
        f"run Hitless in one that does not import {package}"
    )


def _failure(cause: str) -> HitlessError:
    return HitlessError(f"this needs a solver of OR-Tools, which cannot be loaded: {cause}")
