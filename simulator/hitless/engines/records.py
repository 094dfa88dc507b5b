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
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    Protocol,
    Self,
    TypeVar,
    cast,
    get_origin,
    overload,
)

import numpy as np
from numpy.typing import ArrayLike, NDArray

Int32 = Annotated[int, np.int32]
"""An integer field of half the usual width, for tables that should stay in the CPU's cache."""
UInt64 = Annotated[int, np.uint64]
"""An unsigned integer field."""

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


class Record:
    """Declares a table's rows. A subclass annotates its fields, mostly as float, int or bool."""

    @classmethod
    def table(cls, rows: int = 1) -> Rows[Self]:
        """A table of these records, filled with zeros."""
        return cast(Rows[Self], _zeros(rows, cls.__annotations__))

    if TYPE_CHECKING:  # In Python, a row's fields can also be reached by their names.

        def __getitem__(self, field: str) -> Any: ...

        def __setitem__(self, field: str, value: Any) -> None: ...


def _zeros(rows: int, fields: Mapping[str, Any]) -> NDArray[Any]:
    """A table of zeros with these field names, each mapped to its type."""
    return np.zeros(rows, dtype=_dtype(tuple(fields.items())))


def as_table(settings: Row) -> Rows[Row]:
    """A dataclass of numbers as a table of one row, so that a kernel can read it."""
    table = _zeros(1, type(settings).__annotations__)
    for name, value in vars(settings).items():
        table[name] = value
    return cast(Rows[Row], table)


def extended(table: Rows[Row], more: int) -> Rows[Row]:
    """A copy of a table, with that many rows of zeros after its own."""
    rows = np.asarray(table)
    longer = np.zeros(len(rows) + more, dtype=rows.dtype)
    longer[: len(rows)] = rows
    return cast(Rows[Row], longer)


@cache
def _dtype(fields: tuple[tuple[str, Any], ...]) -> np.dtype[Any]:
    layout = np.dtype([(name, _stored_as(kind)) for name, kind in fields], align=True)
    # numba reads a row's fields as attributes. This class of rows lets Python do the same.
    row_class = type("Row", (np.void,), {name: _attribute(name) for name, _ in fields})
    return np.dtype((row_class, layout))


def _stored_as(kind: Any) -> Any:
    if get_origin(kind) is Annotated:
        return kind.__metadata__[0]
    return kind


def _attribute(name: str) -> property:
    def read(row: np.void) -> Any:
        return row[name].item()

    def write(row: np.void, value: Any) -> None:
        row[name] = value

    return property(read, write)
