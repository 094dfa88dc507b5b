"""Checkpoints and plans as NumPy archives, which hold no code."""

import io
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from hitless.model.configuration import Circuit, Configuration
from hitless.model.flows import Flows
from hitless.results.records import Checkpoint
from hitless.results.storage import write_atomically

_UNREADABLE = (FileNotFoundError, EOFError, ValueError, KeyError, zipfile.BadZipFile, zlib.error)
_UNCUT = "uncut_"


def _arrays(configuration: Configuration, prefix: str = "") -> dict[str, Any]:
    circuits = sorted(configuration.circuits)
    routes = Flows.of((circuit.route, 0.0) for circuit in circuits)
    arrays = {
        "route_nodes": routes.nodes,
        "route_starts": routes.starts,
        "pairs": np.array([circuit[1:] for circuit in circuits], dtype=np.int64),
        "nodes": configuration.flows.nodes,
        "starts": configuration.flows.starts,
        "volumes": configuration.flows.volumes,
    }
    return {prefix + name: values for name, values in arrays.items()}


def _configuration(data: Any, prefix: str = "") -> Configuration:
    pairs = data[f"{prefix}pairs"].tolist()
    routes = Flows(
        data[f"{prefix}route_nodes"], data[f"{prefix}route_starts"], np.zeros(len(pairs))
    )
    circuits = frozenset(
        Circuit(route, *ends) for (route, _), ends in zip(routes, pairs, strict=True)
    )
    return Configuration(
        circuits, Flows(data[f"{prefix}nodes"], data[f"{prefix}starts"], data[f"{prefix}volumes"])
    )


def _write(path: Path, arrays: dict[str, Any]) -> None:
    data = io.BytesIO()
    np.savez(data, **arrays)
    write_atomically(path, data.getvalue())


def write_checkpoint(path: Path, checkpoint: Checkpoint, sizes: list[int]) -> None:
    """`sizes` are the lengths that the run's tables had at this point."""
    arrays = {"steps": checkpoint.steps, "sizes": sizes} | _arrays(checkpoint.configuration)
    _write(path, arrays | (_arrays(checkpoint.uncut, _UNCUT) if checkpoint.uncut else {}))


def read_checkpoint(path: Path) -> tuple[Checkpoint, list[int]] | None:
    """Nothing if there is none that can be read: the run then starts again, to the same results."""
    try:
        with np.load(path) as data:
            uncut = _configuration(data, _UNCUT) if f"{_UNCUT}pairs" in data else None
            return Checkpoint(int(data["steps"]), _configuration(data), uncut), data[
                "sizes"
            ].tolist()
    except _UNREADABLE:
        return None


def write_plan(path: Path, plan: Configuration) -> None:
    """Keep what an engine worked out before the first step."""
    _write(path, _arrays(plan))


def read_plan(path: Path) -> Configuration | None:
    """Nothing if there is none that can be read."""
    try:
        with np.load(path) as data:
            return _configuration(data)
    except _UNREADABLE:
        return None
