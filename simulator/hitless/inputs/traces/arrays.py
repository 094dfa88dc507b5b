"""Traces in NumPy arrays and pandas frames."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hitless.inputs.files import Document
from hitless.inputs.names import EXAMPLE_NODES
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.tabular.layouts import read_tables
from hitless.model.errors import InputError

_REAL_KINDS = "iuf"
"""NumPy's codes for signed and unsigned integers, and floats."""


def read_array(
    values: NDArray[Any],
    origin: str,
    collector: Collector,
    times: NDArray[Any] | None = None,
    names: NDArray[Any] | None = None,
    unit: float | None = None,
) -> None:
    """Collect an array's matrices.

    The axes are time, source and target. The first may be missing, or the last two flattened.
    `times` label the first axis and `names` the others. `unit` is the Mbit/s in a value of 1.
    """
    nodes = [collector.nodes.find(name, origin) for name in _names(values, names, collector)]
    if values.dtype.kind not in _REAL_KINDS or len(set(nodes)) < len(nodes):
        raise InputError(f"{origin}: expected real numbers, and each node once")
    matrices = _as_matrices(values, len(nodes), origin)
    _check_volumes(matrices, origin)
    if times is not None and times.shape != (len(matrices),):
        raise InputError(f"{origin}: has {times.size} times for {len(matrices)} matrices")

    factor = collector.factor(unit, origin)
    texts = [None] * len(matrices) if times is None else times.astype(str).tolist()
    targets = np.array(nodes)
    sources = targets[:, None]
    for index, (time, volumes) in enumerate(zip(texts, matrices, strict=True)):
        matrix = collector.new_matrix(time, f"{origin}, matrix {index}")
        collector.add(matrix, sources, targets, factor * volumes.astype(np.float64))


def read_frame(frame: pd.DataFrame, collector: Collector) -> None:
    """Collect a wide or long frame, with the times in a column or the index.

    NaN, as left by a pivot, is an absent pair.
    """
    if isinstance(frame.columns, pd.MultiIndex):
        titles = [f"{levels[-2]}->{levels[-1]}" for levels in frame.columns]
        frame = frame.set_axis(titles, axis=1)
    if frame.isna().to_numpy().any():
        collector.warn("NaN counts as an absent pair, and a row of them as missing data")
    only_numbered = frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index)
    text = frame.to_csv(index=not only_numbered)
    read_tables(Document(collector.origin, text.encode()), collector)


def _names(values: NDArray[Any], given: NDArray[Any] | None, collector: Collector) -> list[str]:
    """The node of each row and column: as given, or in the network's order, or else numbered."""
    if given is not None:
        return list(given.astype(str).ravel())
    if collector.nodes.growing:
        return [str(node) for node in range(values.shape[-1])]
    listed = collector.nodes.listed
    examples = ", ".join(listed[:EXAMPLE_NODES])
    collector.warn(f"names no nodes, so rows and columns follow the network: {examples}, ...")
    return list(listed)


def _as_matrices(values: NDArray[Any], size: int, origin: str) -> NDArray[Any]:
    """The same values with all three axes."""
    is_square = values.ndim in (2, 3) and values.shape[-2:] == (size, size)
    is_flattened = values.shape[1:] == (size * size,)
    if not is_square and not is_flattened:
        raise InputError(
            f"{origin}: has the shape {values.shape}; "
            f"for {size} nodes it must be (times, {size}, {size})"
        )
    return values.reshape(-1, size, size)


def _check_volumes(matrices: NDArray[Any], origin: str) -> None:
    faulty = np.argwhere(~(np.isfinite(matrices) & (matrices >= 0)))
    if len(faulty):
        entry = tuple(faulty[0].tolist())
        raise InputError(
            f"{origin}, entry {entry}: {matrices[entry]} is negative or not a finite number"
        )
