"""For users' engines: circuits from counts, so that nobody has to assign ports or find routes."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from hitless.engines import realisation
from hitless.engines.inventory import Inventory, Plan
from hitless.model.audit import audit_flows
from hitless.model.configuration import Configuration
from hitless.model.errors import InputError
from hitless.model.flows import Flows
from hitless.model.step import Step
from hitless.model.units import Ints, circuits_for

Counts = ArrayLike | Mapping[tuple[int, int], int]


def _as_matrix(counts: Counts, size: int) -> Ints:
    fault = InputError(
        f"counts: expected a {size} x {size} matrix, or a dictionary from pairs of node numbers, "
        "with whole numbers of 0 or more"
    )
    try:
        if isinstance(counts, Mapping):
            matrix = np.zeros((size, size))
            for link, count in counts.items():
                matrix.flat[np.ravel_multi_index(link, matrix.shape)] = count
        else:
            matrix = np.asarray(counts, dtype=np.float64)
    except (TypeError, ValueError):
        raise fault from None
    whole = np.isfinite(matrix) & (matrix >= 0) & (matrix == np.floor(matrix))
    if matrix.shape != (size, size) or not whole.all():
        raise fault
    return matrix.astype(np.int64)


def realise(
    step: Step,
    counts: Counts | None,
    flows: Flows | Iterable[tuple[Sequence[int], float]],
) -> Configuration:
    """Turn circuit counts and flows into a configuration that fits beside the previous circuits.

    `counts[i, j]` is the number of circuits wanted from node i to node j, as a matrix or a
    dictionary. With `None`, each virtual link gets as many as its flows need. `flows` are pairs of
    a path of node numbers and a volume. Previous circuits are kept where they can be, and opposite
    ones share port pairs. A circuit that finds no port or channel is left out, so its traffic
    counts as blocked; `evaluate` tells.
    """
    size = step.network.size
    paths = flows if isinstance(flows, Flows) else Flows.of(flows)
    audit_flows(step.network, step.demands, paths)
    wanted = circuits_for(paths.loads(size)) if counts is None else _as_matrix(counts, size)
    return realisation.realise(Inventory(step), Plan(wanted, paths))
