"""Make machine code only for the kernels that Python calls.

numba optimises every function together with all that it calls, and makes machine code of that. A
function five calls deep is so compiled six times, which is most of the wait at a first start. With
this pipeline, a function that only kernels call stays as LLVM's source until a kernel links it in.

It leans on numba's private steps. If a release of numba lacks one, its usual pipeline serves.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_SKIPPED_STEPS = ("_optimize_functions", "_optimize_final_module", "_finalize_final_module")


class _NoMachine:
    """Stands in for the code generator where numba would hand a loaded function its globals."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)

    def set_env(self, name: str, environment: object) -> None:
        """Nothing is loaded, and kernels use no Python objects."""


class _Source(JITCodeLibrary):  # type: ignore[misc]
    """One function and those that it calls, neither optimised nor loaded."""

    @property
    def codegen(self) -> _NoMachine:
        """The code generator, without its loader."""
        return _NoMachine(self._codegen)

    def get_pointer_to_function(self, name: str) -> int:
        """The null pointer, as for any function that Python cannot call."""
        self._ensure_finalized()
        return 0

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _SourcePipeline(Compiler):  # type: ignore[misc]
    """numba's own passes, which end in a `_Source`."""

    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(typing, target, _Source(target.codegen(), "source"), *others)


def pipeline_for_callees() -> Any:
    """The `pipeline_class` for a function that only kernels call."""
    known = all(hasattr(JITCodeLibrary, step) for step in _SKIPPED_STEPS)
    return _SourcePipeline if known else Compiler
