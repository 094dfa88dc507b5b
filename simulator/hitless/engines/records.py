"""Records: the rows of the tables that kernels work on.

A kernel cannot use Python objects, so its state lies in NumPy's structured arrays. A record class
declares such a table's fields as a dataclass would:

    class Node(Record):
        pairs: int
        power: float

    nodes = Node.table(5)

Then `nodes[3].pairs` is one field of one row, in a kernel and in Python alike, and changing it
changes the table. `nodes["pairs"]` is a whole column, for use in Python. A kernel's single values,
such as its running totals, lie in a table of one row.
"""

from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, Protocol, Self, TypeVar, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

Int32 = Annotated[int, np.int32]
"""An integer field of half the usual width, for tables that should stay in the CPU's cache."""
UInt64 = Annotated[int, np.uint64]

Row = TypeVar("Row")
Row_co = TypeVar("Row_co", covariant=True)


class Rows(Protocol[Row_co]):
    """The type of a table: a structured array whose rows are records."""

    @overload
    def __getitem__(self, key: int, /) -> Row_co: ...

    @overload
    def __getitem__(self, key: str, /) -> NDArray[Any]: ...

    def __setitem__(self, column: str, values: ArrayLike, /) -> None: ...

    def __len__(self) -> int: ...


class Record(np.void):
    """One row of a table. A subclass annotates its fields with `float`, `int`, `bool` or so."""

    def __init_subclass__(cls) -> None:
        # numba reads a row's fields as attributes. These properties let Python do the same.
        for name in cls.__annotations__:
            setattr(cls, name, _field(name))

    @classmethod
    def table(cls, rows: int = 1) -> Rows[Self]:
        """A table of these records, filled with zeros."""
        return cast(Rows[Self], np.zeros(rows, dtype=_dtype(cls)))


def _field(name: str) -> property:
    def read(row: Record) -> Any:
        return row[name].item()

    def write(row: Record, value: Any) -> None:
        row[name] = value

    return property(read, write)


@cache
def _dtype(record: type[Record]) -> np.dtype[Any]:
    fields = []
    for name, kind in record.__annotations__.items():
        (stored_as,) = getattr(kind, "__metadata__", [kind])
        fields.append((name, stored_as))
    return np.dtype((record, np.dtype(fields, align=True)))


def record_class(fields: Mapping[str, Any]) -> type[Record]:
    """The record class with these field names, each mapped to its type."""
    return _record_class(tuple(fields.items()))


@cache
def _record_class(fields: tuple[tuple[str, Any], ...]) -> type[Record]:
    return type("Row", (Record,), {"__annotations__": dict(fields)})


def as_table(settings: Row) -> Rows[Row]:
    """A dataclass of numbers as a table of one row, so that a kernel can read it."""
    table = record_class(type(settings).__annotations__).table()
    for name, value in vars(settings).items():
        table[name] = value
    return cast(Rows[Row], table)


def extended(table: Rows[Row], more: int) -> Rows[Row]:
    """A copy of a table, with that many rows of zeros after its own."""
    rows = np.asarray(table)
    longer = np.zeros(len(rows) + more, dtype=rows.dtype)
    longer[: len(rows)] = rows
    return cast(Rows[Row], longer)
