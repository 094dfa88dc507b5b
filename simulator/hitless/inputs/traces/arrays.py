"""Traces in NumPy arrays and pandas frames."""

import contextlib
import sys
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hitless.inputs.files import Document
from hitless.inputs.rates import Unit
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.tabular.flat import nodes_for
from hitless.inputs.traces.tabular.layouts import read_tables
from hitless.inputs.traces.times import time_in_name
from hitless.model.errors import InputError

REAL_KINDS = "iuf"
"""NumPy's codes for signed and unsigned integers, and floats."""
_TIME_FIRST = "time-first"
_TIME_LAST = "time-last"


class Labels(NamedTuple):
    """What a file says about its array."""

    times: NDArray[Any] | None = None
    """Each matrix's time."""
    names: NDArray[Any] | None = None
    """The node of each row and column."""
    unit: Unit | None = None
    """That of the values."""
    time_last: bool = False
    """Whether the format usually has the time on its last axis."""


def read_array(
    values: NDArray[Any], origin: str, collector: Collector, labels: Labels | None = None
) -> None:
    """Collect an array's matrices.

    The axes are source and target, or both flattened, with any time before or after them. NaN is
    a missing volume.
    """
    labels = labels or Labels()
    if values.dtype.kind not in REAL_KINDS:
        raise InputError(f"{origin}: expected real numbers, not {values.dtype}")
    size = known_size(labels.names, collector)
    series = _series(values, size, origin, collector, labels)
    size = _size_of(series)
    assert size is not None
    nodes = np.array(_nodes(size, labels.names, origin, collector))
    _check_volumes(series, origin)
    times = _time_texts(labels.times, len(series), origin)

    factor = collector.units.factor(labels.unit, origin)
    listed = np.ones((size, size), dtype=bool)
    np.fill_diagonal(listed, series[0].size == size**2)
    sources, targets = nodes[np.argwhere(listed).T]
    for index, (time, volumes) in enumerate(zip(times, series, strict=True)):
        matrix = collector.new_matrix(time, f"{origin}, matrix {index}")
        collector.add(matrix, sources, targets, factor * volumes.astype(np.float64).ravel())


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


def known_size(names: NDArray[Any] | None, collector: Collector) -> int | None:
    """The nodes that an array has to have, if its names or a network say."""
    if names is not None:
        return names.size
    return None if collector.nodes.growing else len(collector.nodes.names)


def arrangements(values: NDArray[Any], size: int | None) -> dict[str, NDArray[Any]]:
    """The array with the time first, for each place of the time that gives `size` nodes."""
    if values.ndim not in (2, 3) or not values.size:
        return {}
    if values.ndim == 2 and values.shape[0] == values.shape[1] and size in (None, len(values)):
        return {_TIME_FIRST: values[None]} if len(values) > 1 else {}
    found = {_TIME_FIRST: values, _TIME_LAST: np.moveaxis(values, -1, 0)}
    sizes = {place: _size_of(series) for place, series in found.items()}
    return {
        place: found[place] for place, nodes in sizes.items() if nodes and size in (None, nodes)
    }


def _size_of(series: NDArray[Any]) -> int | None:
    """The nodes of a series whose first axis is the time, if its shape fits any number."""
    if series.ndim == 3:
        return series.shape[1] if series.shape[1] == series.shape[2] > 1 else None
    found = nodes_for(series.shape[1])
    return found[0] if found else None


def _series(
    values: NDArray[Any], size: int | None, origin: str, collector: Collector, labels: Labels
) -> NDArray[Any]:
    """Where both places of the time fit, the user decides, or empty diagonals, or the custom."""
    found = arrangements(values, size)
    if not found:
        nodes = size or "n"
        raise InputError(
            f"{origin}: has the shape {values.shape}; for {nodes} nodes it must be "
            f"(times, {nodes}, {nodes}), with the time first or last and the rest perhaps flattened"
        )
    if len(found) == 1:
        return found.popitem()[1]
    if collector.scenario.layout in found:
        return found[str(collector.scenario.layout)]
    plausible = [series for series in found.values() if _has_empty_diagonals(series)]
    if len(plausible) == 1:
        return plausible[0]
    usual, other = (_TIME_LAST, _TIME_FIRST) if labels.time_last else (_TIME_FIRST, _TIME_LAST)
    collector.warn(f"the shape {values.shape} is read as {usual}; else give --layout {other}")
    return found[usual]


def _has_empty_diagonals(series: NDArray[Any]) -> bool:
    size = _size_of(series) or 0
    if series[0].size != size**2:
        return False
    return not np.diagonal(series.reshape(-1, size, size), axis1=1, axis2=2).any()


def _nodes(size: int, names: NDArray[Any] | None, origin: str, collector: Collector) -> list[int]:
    if names is None:
        return collector.unnamed_nodes(size)
    nodes = [collector.nodes.find(name, origin) for name in texts_of(names, origin)]
    if len(set(nodes)) < len(nodes):
        raise InputError(f"{origin}: a node is listed twice")
    return nodes


def _time_texts(times: NDArray[Any] | None, count: int, origin: str) -> list[str | None]:
    """A lone matrix may have its time in the file's name."""
    if times is None:
        return [time_in_name(origin)] if count == 1 else [None] * count
    if times.size != count:
        raise InputError(f"{origin}: has {times.size} times for {count} matrices")
    return list(texts_of(times, origin))


def texts_of(labels: NDArray[Any], origin: str) -> list[str]:
    """Each entry of an array as text."""
    with contextlib.suppress(ValueError, TypeError):
        texts = labels.astype(str).ravel()
        if texts.view(np.uint32).max(initial=0) <= sys.maxunicode:  # NumPy does not check this.
            return [text.strip() for text in texts.tolist()]
    raise InputError(f"{origin}: its times, names or unit are not text or numbers")


def _check_volumes(series: NDArray[Any], origin: str) -> None:
    for index, volumes in enumerate(series):
        faulty = np.argwhere((volumes < 0) | np.isinf(volumes))
        if len(faulty):
            entry = (index, *faulty[0].tolist())
            raise InputError(
                f"{origin}, entry {entry}: {series[entry]} is negative or not a finite number"
            )
