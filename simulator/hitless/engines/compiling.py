"""The decorators that turn a function into a kernel: machine code compiled by numba.

Kernels allocate nothing. Their arrays come in named tuples, so numba's reference counting can stay
off, which would otherwise cost more than the work. They also release the GIL.

With `NUMBA_DISABLE_JIT=1` the decorators do nothing, and every kernel runs as plain Python with
the same results. That is the way to debug one, or to measure its coverage.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import lower_builtin, type_callable
from numpy.typing import NDArray

from hitless.engines.caching import KernelCache
from hitless.engines.kernel_folder import kernel_folder
from hitless.engines.linking import pipeline_for_callees

F = TypeVar("F", bound=Callable[..., Any])

Table = NDArray[Any]
"""A NumPy array of any type. Tables of records have their own type: see `records`."""

_CALLEE = {"no_cpython_wrapper": True, "pipeline_class": pipeline_for_callees()}
"""numba's options for a function that only kernels call."""


def kernel(function: F) -> F:
    """Compile a function that Python calls."""
    compiled = _compile(function)
    if not numba.config.DISABLE_JIT:
        _keep_on_disk(compiled)
    return compiled


def inner(function: F) -> F:
    """Compile a larger function that only kernels call."""
    return _compile(function, **_CALLEE)


def inline(function: F) -> F:
    """Compile a small function into the kernels that call it. Python cannot call it.

    LLVM does the inlining. numba's own, `inline="always"`, takes many times as long to compile.
    """
    return _compile(function, **_CALLEE, forceinline=True)


def _compile(function: F, **options: Any) -> F:
    jit = numba.njit(
        nogil=True,
        error_model="numpy",  # A division does not test for zero.
        no_cfunc_wrapper=True,
        _nrt=False,  # No reference counting, and so no allocation.
        **options,
    )
    compiled = jit(function)
    if not numba.config.DISABLE_JIT:
        _widen_integers(compiled)
    return cast(F, compiled)


def _keep_on_disk(compiled: Any) -> None:
    """What numba's `cache=True` does, but in our folder and with our checks."""
    folder = kernel_folder()
    if folder is None:
        return
    # numba reads this setting when it makes a cache. Other users of numba keep theirs.
    usual_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        compiled._cache = KernelCache(compiled.py_func)
    finally:
        numba.config.CACHE_DIR = usual_folder


def _widen_integers(compiled: Any) -> None:
    """Let other kernels pass every integer as 64 bits.

    numba would compile a function again for each width of integer, and for each constant.
    """
    resolve = compiled.get_call_template

    def widened(kind: Any) -> Any:
        if isinstance(kind, numba.types.Integer):
            return numba.int64
        return numba.types.unliteral(kind)

    compiled.get_call_template = lambda kinds, named: resolve(tuple(map(widened, kinds)), named)


def shifted_right(value: int, bits: int) -> int:
    """`value >> bits` for two 32-bit integers. In a kernel, `>>` would widen them to 64 bits."""
    return value >> bits


def _emit_shift(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.ashr(*arguments)


type_callable(shifted_right)(lambda _: lambda value, bits: numba.int32)
lower_builtin(shifted_right, numba.int32, numba.int32)(_emit_shift)
