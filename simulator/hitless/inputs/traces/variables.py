"""Files of named arrays, such as .npz and .mat: which one is the trace, and which label it."""

from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

from hitless.inputs.names import listing
from hitless.inputs.rates import unit_in
from hitless.inputs.traces.arrays import (
    REAL_KINDS,
    Labels,
    arrangements,
    known_size,
    read_array,
    texts_of,
)
from hitless.inputs.traces.collector import Collector
from hitless.model.errors import InputError

TIMES = ("times", "time", "timestamps")
"""What a file may call each matrix's time, in any case."""
_NODES = ("nodes", "names", "node_names")
"""What it may call the names of the rows and columns."""

Arrays = Mapping[str, NDArray[Any]]
"""By their names."""


def read_variables(arrays: Arrays, origin: str, collector: Collector, *, time_last: bool) -> None:
    """Collect the one array of matrices. Its unit is in the array `unit`, or in its own name."""
    by_lower = {name.lower(): values for name, values in arrays.items()}
    times = next((by_lower[name] for name in TIMES if name in by_lower), None)
    names = next((by_lower[name] for name in _NODES if name in by_lower), None)
    chosen = _choose(arrays, known_size(names, collector), origin, collector)
    unit = unit_in(" ".join(texts_of(by_lower["unit"], origin)) if "unit" in by_lower else chosen)
    read_array(arrays[chosen], origin, collector, Labels(times, names, unit, time_last))


def _choose(arrays: Arrays, size: int | None, origin: str, collector: Collector) -> str:
    """The user's; else the only one of numbers; else the only series of the network's size."""
    candidates = [
        name
        for name, values in arrays.items()
        if values.ndim > 1 and values.dtype.kind in REAL_KINDS
    ]
    shapes = listing((f"{name} {arrays[name].shape}" for name in candidates), most=10)
    if not candidates:
        raise InputError(f"{origin}: has no array of matrices")
    wanted = collector.scenario.variable
    if wanted in candidates:
        return str(wanted)
    if wanted:
        raise InputError(f"{origin}: has no array of matrices called {wanted!r}, but {shapes}")
    if len(candidates) == 1:
        return candidates[0]

    def is_series(name: str) -> bool:
        return any(len(series) > 1 for series in arrangements(arrays[name], size).values())

    fitting = list(filter(is_series, candidates))
    if len(fitting) != 1:
        raise InputError(f"{origin}: has several arrays, {shapes}; choose one with --variable")
    collector.warn(f"of its arrays, {fitting[0]!r} is read (--variable)")
    return fitting[0]
