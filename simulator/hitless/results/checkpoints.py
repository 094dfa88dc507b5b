"""Checkpoints and plans as NumPy archives, which hold no code."""

import io
import zipfile
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hitless.model.configuration import Circuit, Configuration
from hitless.model.flows import Flows
from hitless.results.records import Checkpoint
from hitless.results.storage import write_atomically
from hitless.results.usage import Tally, Usage

_UNREADABLE = (FileNotFoundError, EOFError, ValueError, KeyError, zipfile.BadZipFile, zlib.error)
"""What reading an archive raises if it is missing, cut off or not ours."""
_UNCUT = "uncut_"
"""The prefix of the arrays that hold a checkpoint's configuration without cuts."""


class Saved(NamedTuple):
    """What a folder keeps so that its run can go on."""

    checkpoint: Checkpoint
    """Where the run stands."""
    sizes: list[int]
    """The lengths that its tables had at this point, in bytes."""
    usage: Usage
    """The hardware that it has used so far."""


def _arrays(configuration: Configuration, prefix: str = "") -> dict[str, Any]:
    """A configuration as named arrays. Routes are packed like paths, with no volume."""
    circuits = sorted(configuration.circuits)
    pairs = [(circuit.source_pair, circuit.target_pair) for circuit in circuits]
    routes = Flows.of((circuit.route, 0.0) for circuit in circuits)
    arrays = {
        "route_nodes": routes.nodes,
        "route_starts": routes.starts,
        "pairs": np.array(pairs, dtype=np.int64),
        "nodes": configuration.flows.nodes,
        "starts": configuration.flows.starts,
        "volumes": configuration.flows.volumes,
    }
    return {prefix + name: values for name, values in arrays.items()}


def _configuration(archive: Any, prefix: str = "") -> Configuration:
    """The reverse of `_arrays`."""

    def array(name: str) -> Any:
        return archive[prefix + name]

    pairs = array("pairs").tolist()
    routes = Flows(array("route_nodes"), array("route_starts"), np.zeros(len(pairs)))
    circuits = frozenset(
        Circuit(route, *ends) for (route, _), ends in zip(routes, pairs, strict=True)
    )
    return Configuration(circuits, Flows(array("nodes"), array("starts"), array("volumes")))


def _write(path: Path, arrays: dict[str, Any]) -> None:
    archive = io.BytesIO()
    np.savez(archive, **arrays)
    write_atomically(path, archive.getvalue())


def write_checkpoint(path: Path, saved: Saved) -> None:
    """Replace the one before."""
    checkpoint = saved.checkpoint
    arrays = {
        "steps": checkpoint.steps,
        "reacted": checkpoint.reacted,
        "sizes": saved.sizes,
        "ports": saved.usage.ports,
        "channels": saved.usage.channels,
    }
    arrays |= _arrays(checkpoint.configuration)
    if checkpoint.uncut:
        arrays |= _arrays(checkpoint.uncut, _UNCUT)
    _write(path, arrays)


def read_checkpoint(path: Path) -> Saved | None:
    """Nothing if there is none that can be read: the run then starts again, to the same results."""
    try:
        with np.load(path) as archive:
            uncut = _configuration(archive, _UNCUT) if f"{_UNCUT}pairs" in archive else None
            reacted = int(archive.get("reacted", 0))
            checkpoint = Checkpoint(int(archive["steps"]), _configuration(archive), uncut, reacted)
            usage = Usage(Tally(*archive["ports"]), Tally(*archive["channels"]))
            return Saved(checkpoint, archive["sizes"].tolist(), usage)
    except _UNREADABLE:
        return None


def write_plan(path: Path, plan: Configuration) -> None:
    """Keep what an engine worked out before the first step."""
    _write(path, _arrays(plan))


def read_plan(path: Path) -> Configuration | None:
    """Nothing if there is none that can be read."""
    try:
        with np.load(path) as archive:
            return _configuration(archive)
    except _UNREADABLE:
        return None
