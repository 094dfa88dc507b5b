"""A program that answers each .mat file with an .npz file of its arrays, or with what is wrong.

Besides plain arrays, a trace may be a field of a struct, a sparse matrix, or a cell array with one
matrix in each cell.
"""

import io
import math
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.io
from numpy.typing import NDArray

from hitless.inputs.formats.matlab.pipe import receive, send
from hitless.inputs.limits import MAX_VALUES
from hitless.inputs.traces.trace import SECOND, SECONDS_A_DAY
from hitless.inputs.traces.variables import TIMES

_DATENUM_OF_1970 = 719_529
"""MATLAB counts days from the year 0."""
_LAST_DATENUM = 770_000
"""In 2108."""


def _answer(content: bytes) -> bytes:
    """The arrays are stored by position, and `names` has their names."""
    try:
        arrays = {name: values for name, values in _arrays(_load(content)) if _is_plain(values)}
        archive = io.BytesIO()
        np.savez(archive, *arrays.values(), names=np.array(list(arrays), dtype=str))
    except Exception as error:  # SciPy passes on whatever its parser raises.
        return (str(error) or type(error).__name__).encode(errors="replace")
    return archive.getvalue()


def _is_plain(values: NDArray[Any]) -> bool:
    return not values.dtype.hasobject


def _load(content: bytes) -> dict[str, Any]:
    listed = scipy.io.whosmat(io.BytesIO(content))
    if sum(math.prod(shape) for _, shape, _ in listed) > MAX_VALUES:
        raise ValueError(f"it passes the limit of {MAX_VALUES:,} values; split it")
    variables = scipy.io.loadmat(io.BytesIO(content), simplify_cells=True)
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def _arrays(variables: dict[str, Any]) -> Iterator[tuple[str, NDArray[Any]]]:
    """Each variable as a plain array. A struct's fields go by their own names."""
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _arrays(value)
            continue
        values = _dense(value)
        if values.dtype == object:
            values = _from_cells(values)
        yield name, _as_times(values) if name.lower() in TIMES else values


def _dense(value: Any) -> NDArray[Any]:
    return np.asarray(value.toarray() if hasattr(value, "toarray") else value)


def _from_cells(cells: NDArray[Any]) -> NDArray[Any]:
    """Texts, or matrices with the time last. Any other cells stay as they are, and are not read."""
    parts = list(map(_dense, cells.ravel()))
    if len({part.shape for part in parts}) != 1:
        return cells
    return np.stack(parts, axis=-1)


def _as_times(values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype.kind not in "iuf":
        return values
    if not ((values > _DATENUM_OF_1970) & (values < _LAST_DATENUM)).all():
        return values
    seconds = np.round((values - _DATENUM_OF_1970) * SECONDS_A_DAY).astype(np.int64)
    times: NDArray[Any] = np.datetime64(0, "s") + seconds * SECOND
    return times


if __name__ == "__main__":
    while request := receive(sys.stdin.buffer):
        send(sys.stdout.buffer, _answer(request))
