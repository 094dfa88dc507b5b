"""A checkpoint as a NumPy archive, which holds no code."""

import io
import zipfile
from pathlib import Path

import numpy as np

from hitless.model.configuration import Circuit, Configuration
from hitless.model.flows import Flows
from hitless.results.records import Checkpoint
from hitless.results.storage import write_atomically


def write_checkpoint(path: Path, checkpoint: Checkpoint, sizes: list[int]) -> None:
    """`sizes` are the lengths that the run's tables had at this point."""
    circuits, flows = sorted(checkpoint.configuration.circuits), checkpoint.configuration.flows
    routes = Flows.of((circuit.route, 0.0) for circuit in circuits)
    data = io.BytesIO()
    np.savez(
        data,
        steps=checkpoint.steps,
        sizes=sizes,
        route_nodes=routes.nodes,
        route_starts=routes.starts,
        pairs=np.array([circuit[1:] for circuit in circuits], dtype=np.int64),
        nodes=flows.nodes,
        starts=flows.starts,
        volumes=flows.volumes,
    )
    write_atomically(path, data.getvalue())


def read_checkpoint(path: Path) -> tuple[Checkpoint, list[int]] | None:
    """Nothing if there is none that can be read: the run then starts again, to the same results."""
    try:
        with np.load(path) as data:
            routes = Flows(data["route_nodes"], data["route_starts"], np.zeros(len(data["pairs"])))
            pairs = data["pairs"].tolist()
            circuits = frozenset(Circuit(route, *ends) for (route, _), ends in zip(routes, pairs, strict=True))
            flows = Flows(data["nodes"], data["starts"], data["volumes"])
            return Checkpoint(int(data["steps"]), Configuration(circuits, flows)), data["sizes"].tolist()
    except (FileNotFoundError, EOFError, ValueError, KeyError, zipfile.BadZipFile):
        return None
