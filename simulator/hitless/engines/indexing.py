"""Plain indexing for the arrays of a search's state.

numba lets an index be negative, as Python does, and so tests each one at each access. That costs
time, and much code to compile. The arrays that a kernel reaches through `by_reference` have a type
of their own, whose whole-number indices go straight to the element.

Invariant: no kernel gives such an array a negative index.
"""

import operator
from typing import Any

from numba import types
from numba.core.imputils import lower_builtin
from numba.extending import models, register_model
from numba.np import arrayobj


class PlainArray(types.Array):  # type: ignore[misc]
    """numba's type for a contiguous array that is indexed from 0 up. It is stored as any other."""

    def __init__(self, dtype: Any, ndim: int, layout: str, readonly: bool = False) -> None:
        name = f"plain({dtype}, {ndim}d, {layout})"
        super().__init__(dtype, ndim, layout, readonly, name=name)

    @property
    def key(self) -> tuple[Any, ...]:
        """What tells it from other types."""
        return ("plain", *super().key)

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        """The name in compiled code."""
        return "Plain", super().mangling_args[1]


register_model(PlainArray)(models.ArrayModel)


def plain(kind: Any) -> Any:
    """The plain type for a contiguous array, and any other type itself."""
    if isinstance(kind, types.Array) and kind.layout == "C" and kind.aligned:
        return PlainArray(kind.dtype, kind.ndim, kind.layout, not kind.mutable)
    return kind


def _element(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The address of the element that the second argument indexes, or None for a part of it."""
    kind, index_kind = signature.args[:2]
    array, index = arguments[:2]
    indices = [(index, index_kind)]
    if isinstance(index_kind, types.BaseTuple):
        indices = [(builder.extract_value(index, k), one) for k, one in enumerate(index_kind)]
    if len(indices) != kind.ndim or not all(isinstance(one, types.Integer) for _, one in indices):
        return None
    model = context.data_model_manager[kind]
    offset, *others = (context.cast(builder, value, one, types.intp) for value, one in indices)
    for axis, position in enumerate(others, 1):
        length = builder.extract_value(array, [model.get_field_position("shape"), axis])
        offset = builder.add(builder.mul(offset, length), position)
    data = builder.extract_value(array, model.get_field_position("data"))
    return builder.gep(data, [offset], inbounds=True)


def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _element(context, builder, signature, arguments)
    if address is None:
        return _usual(operator.getitem, context, signature)(builder, arguments)
    return arrayobj.load_item(context, builder, signature.args[0], address)


def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _element(context, builder, signature, arguments)
    if address is None:
        return _usual(operator.setitem, context, signature)(builder, arguments)
    kind, _, value_kind = signature.args
    value = context.cast(builder, arguments[2], value_kind, kind.dtype)
    arrayobj.store_item(context, builder, kind, value, address)
    return context.get_dummy_value()


def _usual(operation: Any, context: Any, signature: Any) -> Any:
    """numba's own code for an operation on an ordinary array."""
    kind, *others = signature.args
    ordinary = types.Array(kind.dtype, kind.ndim, kind.layout, not kind.mutable)
    return context.get_function(operation, signature.replace(args=(ordinary, *others)))


for _index in (types.Integer, types.BaseTuple):
    lower_builtin(operator.getitem, PlainArray, _index)(_read)
    lower_builtin(operator.setitem, PlainArray, _index, types.Any)(_write)
