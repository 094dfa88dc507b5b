"""Traces in NumPy's .npy and .npz files, and in arrays and pandas frames."""

import io
import zipfile
import zlib
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hitless.inputs.files import Document
from hitless.inputs.numbers import unit_in
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.tabular import read_tables
from hitless.model.errors import InputError

_TIMES, _NODES = ("times", "time", "timestamps"), ("nodes", "names", "node_names")


def is_numpy(document: Document) -> bool:
    data = document.data
    return data.startswith(b"\x93NUMPY") or (
        data.startswith(b"PK\x03\x04") and b".npy" in data[30:130]
    )


def read_numpy(document: Document, collector: Collector) -> None:
    try:
        loaded = np.load(io.BytesIO(document.data), allow_pickle=False)
        arrays = (
            {"": loaded}
            if isinstance(loaded, np.ndarray)
            else {key.lower(): loaded[key] for key in loaded}
        )
    except (ValueError, EOFError, MemoryError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(
            f"{document.name}: not a readable NumPy file of plain arrays ({error})"
        ) from None
    times, names = (
        next((arrays[key] for key in keys if key in arrays), None) for keys in (_TIMES, _NODES)
    )
    matrices = [key for key, values in arrays.items() if values.ndim >= 2]
    if len(matrices) != 1:
        raise InputError(
            f"{document.name}: needs exactly one array of matrices, and has {len(matrices)}"
        )
    unit = unit_in(str(arrays.get("unit", matrices[0])))[0]
    read_array(arrays[matrices[0]], document.name, collector, times, names, unit)


def read_array(
    values: NDArray[Any],
    origin: str,
    collector: Collector,
    times: NDArray[Any] | None = None,
    names: NDArray[Any] | None = None,
    unit: float | None = None,
) -> None:
    """The axes are time, source and target. The first may be missing, or the last two flattened."""
    nodes = collector.nodes
    if names is None and nodes.growing:
        names = np.arange(values.shape[-1])
    if names is None:
        collector.warn(
            f"names no nodes, so rows and columns follow the network: {', '.join(nodes.listed[:4])}, ..."
        )
    order = [
        nodes.find(name, origin)
        for name in (nodes.listed if names is None else names.astype(str).ravel())
    ]
    size = len(order)
    if values.dtype.kind not in "iuf" or len(set(order)) < size:
        raise InputError(f"{origin}: expected real numbers, and each node once")
    if values.ndim not in (2, 3) or (
        values.shape[-2:] != (size, size) and values.shape[1:] != (size * size,)
    ):
        raise InputError(
            f"{origin}: has the shape {values.shape}; for {size} nodes it must be (times, {size}, {size})"
        )
    values = values.reshape(-1, size, size)
    if len(faulty := np.argwhere(~(np.isfinite(values) & (values >= 0)))):
        at = tuple(faulty[0].tolist())
        raise InputError(f"{origin}, entry {at}: {values[at]} is negative or not a finite number")
    if times is not None and times.shape != (len(values),):
        raise InputError(f"{origin}: has {times.size} times for {len(values)} matrices")
    factor, index = collector.factor(unit, origin), np.array(order)
    for k, matrix in enumerate(values):
        row = collector.new_matrix(
            None if times is None else str(times[k : k + 1].astype(str)[0]), f"{origin}, matrix {k}"
        )
        collector.add(row, index[:, None], index, factor * matrix.astype(np.float64))


def read_frame(frame: pd.DataFrame, collector: Collector) -> None:
    """Wide or long, with the times in a column or the index. NaN, as left by a pivot, is an absent pair."""
    if isinstance(frame.columns, pd.MultiIndex):
        frame = frame.set_axis([f"{column[-2]}->{column[-1]}" for column in frame.columns], axis=1)
    if frame.isna().to_numpy().any():
        collector.warn("NaN counts as an absent pair, and a row of them as missing data")
    numbered = frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index)
    text = frame.to_csv(index=not numbered)
    read_tables(Document(collector.origin, text.encode()), collector)
