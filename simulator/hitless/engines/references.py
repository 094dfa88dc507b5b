"""Hand a named tuple from kernel to kernel as one pointer.

numba passes a tuple by value, and each array in it as seven words or more. For a search's whole
state that is hundreds of arguments a call, which are slow to compile and slow to run. A kernel
that Python calls starts with `state = by_reference(state)`. The fields then read as before, and
nested named tuples are references too.

Invariant: a reference does not outlive the kernel that made it, on whose stack the tuple lies.
"""

from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

from hitless.engines.indexing import plain

T = TypeVar("T")


def by_reference(state: T) -> T:
    """In a kernel, a reference to a named tuple. In plain Python, the tuple itself."""
    return state


class _Reference(types.Type):  # type: ignore[misc]
    """numba's type for a pointer to a named tuple."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"reference({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        """The name in compiled code, which would otherwise spell out every field."""
        return self.target.instance_class.__name__, ()


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    """How a reference is stored."""

    def __init__(self, manager: Any, kind: _Reference) -> None:
        stored_tuple = manager.lookup(kind.target).get_value_type()
        super().__init__(manager, kind, stored_tuple.as_pointer())


@infer_getattr
class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    """Tells numba the types of a reference's fields."""

    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        """The type of the field of this name."""
        field = kind.target[kind.target.fields.index(name)]
        return _Reference(field) if isinstance(field, types.BaseNamedTuple) else plain(field)


def _read_field(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    index = kind.target.fields.index(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, index)
    if isinstance(kind.target[index], types.BaseNamedTuple):
        return address
    return builder.load(address)


def _put_on_stack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])


lower_getattr_generic(_Reference)(_read_field)
type_callable(by_reference)(lambda _: lambda state: _Reference(state))
lower_builtin(by_reference, types.BaseNamedTuple)(_put_on_stack)
