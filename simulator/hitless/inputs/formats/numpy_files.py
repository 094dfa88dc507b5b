"""NumPy's .npy files, and .npz files, which may add times, node names and a unit."""

import io
import zipfile
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hitless.inputs.files import ZIP_SIGNATURE, Document
from hitless.inputs.rates import unit_in
from hitless.inputs.traces.arrays import read_array
from hitless.inputs.traces.collector import Collector
from hitless.model.errors import InputError

_NPY_SIGNATURE = b"\x93NUMPY"
_FIRST_ZIP_NAME = slice(30, 130)
"""The bytes of a zip archive that hold the name of its first entry."""
_TIMES = ("times", "time", "timestamps")
"""What an .npz file may call each matrix's time."""
_NODES = ("nodes", "names", "node_names")
"""What it may call the names of the rows and columns."""

_Arrays = dict[str, NDArray[Any]]


def recognises(document: Document) -> bool:
    """Whether it is an .npy file, or a zip archive that begins with one."""
    data = document.data
    if data.startswith(ZIP_SIGNATURE):
        return b".npy" in data[_FIRST_ZIP_NAME]
    return data.startswith(_NPY_SIGNATURE)


def read(document: Document, collector: Collector) -> None:
    """Collect the one array of matrices. Its unit is in the array `unit`, or in its own name."""
    arrays = _load(document)
    candidates = [name for name, values in arrays.items() if values.ndim >= 2]
    if len(candidates) != 1:
        raise InputError(
            f"{document.name}: needs exactly one array of matrices, and has {len(candidates)}"
        )
    (name,) = candidates
    read_array(
        arrays[name],
        document.name,
        collector,
        times=_first_of(arrays, _TIMES),
        names=_first_of(arrays, _NODES),
        unit=unit_in(str(arrays.get("unit", name))),
    )


def _load(document: Document) -> _Arrays:
    """Each array by its name in lower case. Pickles are refused, because they can run code."""
    try:
        loaded = np.load(io.BytesIO(document.data), allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return {"": loaded}
        return {name.lower(): loaded[name] for name in loaded}
    except (ValueError, EOFError, MemoryError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(
            f"{document.name}: not a readable NumPy file of plain arrays ({error})"
        ) from None


def _first_of(arrays: _Arrays, names: tuple[str, ...]) -> NDArray[Any] | None:
    return next((arrays[name] for name in names if name in arrays), None)
