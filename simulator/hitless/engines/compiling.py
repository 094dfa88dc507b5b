"""The decorators that turn a function into a compiled kernel.

Kernels allocate nothing: their arrays come in named tuples, so numba's reference counting can stay off,
which would otherwise cost more than the work. They also release the GIL.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.extending import lower_builtin, type_callable
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])

Table = NDArray[Any]
"""A NumPy array. Inside a kernel, the fields of a structured array's rows are attributes."""


def table(rows: int, **fields: str) -> Table:
    """A zeroed structured array."""
    return np.zeros(rows, dtype=np.dtype(list(fields.items()), align=True))


@cache
def _cache_folder() -> str | None:
    """A writable folder for this very source code.

    numba notices a change in a kernel's own file only, not in the kernels that it calls.
    """
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    texts = (path.read_bytes() for path in sources)
    contents = b"".join(
        text for text in texts if b"engines.compiling" in text or b"from numba" in text
    )
    root = os.environ.get("HITLESS_CACHE") or platformdirs.user_cache_dir("hitless")
    folder = Path(root, "kernels", hashlib.sha256(contents).hexdigest()[:16])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)


def _with_one_integer_type(compiled: Any) -> Any:
    """numba would compile a function again for each width of integer, and each constant, that it is given."""
    resolve = getattr(compiled, "get_call_template", None)

    def widened(kind: Any) -> Any:
        return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)

    if resolve:
        compiled.get_call_template = lambda kinds, named: resolve(tuple(map(widened, kinds)), named)
    return compiled


def _compile(function: F, **options: bool) -> F:
    folder, before = _cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or before
    try:
        jit = numba.njit(
            cache=folder is not None, nogil=True, error_model="numpy", _nrt=False, **options
        )
        return cast(F, _with_one_integer_type(jit(function)))
    finally:
        numba.config.CACHE_DIR = before


def kernel(function: F) -> F:
    """Compile a function that Python calls."""
    return _compile(function, no_cfunc_wrapper=True)


def inner(function: F) -> F:
    """Compile a larger function that only kernels call."""
    return _compile(function, no_cfunc_wrapper=True, no_cpython_wrapper=True)


def inline(function: F) -> F:
    """Compile a small function into the kernels that call it. Python cannot call it."""
    return _compile(function, no_cfunc_wrapper=True, no_cpython_wrapper=True, forceinline=True)


def shifted_right(value: int, bits: int) -> int:
    """`value >> bits` for two 32-bit integers. In a kernel, `>>` would widen them to 64 bits."""
    return value >> bits


def _emit_shift(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.ashr(*arguments)


type_callable(shifted_right)(lambda _: lambda value, bits: numba.int32)
lower_builtin(shifted_right, numba.int32, numba.int32)(_emit_shift)
