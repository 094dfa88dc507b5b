"""Metric cuts, which give the hop model the strength of the flow model on large networks.

Give each link a length. The circuits, each times its link's length, must then cover every demand
times the length of its shortest way. That holds for any lengths, so a bound never rests on how they
were found. The best ones are the prices of capacity in the flow model's relaxation. That program is
too large for the simplex method, but PDLP soon gets near enough.
"""

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.engines.milp.hops import HopModel
from hitless.engines.milp.model import Model
from hitless.engines.milp.partitions import add_partition_cuts, violated_sets
from hitless.model.network import shortest_distances
from hitless.model.units import CIRCUIT_CAPACITY, TOLERANCE, Floats
from hitless.solvers import pdlp

_ROUNDS = 6
"""Each goes on with the flow model, and adds one metric cut and some around node sets."""
_LEAST_LENGTH = 1e-4
"""A length below this share of the longest is raised to it, since solvers drop tiny entries."""


def add_metric_cut(hops: HopModel, lengths: Floats) -> None:
    """`lengths` has one above 0 for each link. What does not go direct takes two hops or more."""
    equipment = hops.equipment
    detours = _shortest_detours(equipment.matrix(lengths))
    # A demand without any detour has to go direct, so any length is true of its detour.
    detours = np.where(np.isinf(detours), lengths.sum(), detours)
    needed = (detours * hops.demands).sum() - TOLERANCE * lengths.sum()
    row = hops.program.rows(1, lower=needed)
    hops.program.add(row, equipment.circuits, CIRCUIT_CAPACITY * lengths)
    hops.program.add(row, hops.direct, detours[equipment.links] - lengths)


def _shortest_detours(lengths: Floats) -> Floats:
    """Between any two nodes, the shortest way whose last link does not start at the first."""
    lengths = np.where(lengths > 0, lengths, np.inf)
    to_others = shortest_distances(lengths.copy())
    np.fill_diagonal(to_others, np.inf)
    return np.asarray((to_others[:, :, None] + lengths).min(axis=1))


def add_metric_cuts(hops: HopModel, deadline: Deadline) -> None:
    """Strengthen the hop model without blocking, until the deadline, which must be set."""
    model = Model(hops.equipment.inventory, None)
    estimate = None
    for rounds_left in range(_ROUNDS, 0, -1):
        seconds = deadline.share(1 / rounds_left).seconds
        if not seconds:
            return
        estimate = pdlp.approach(model.program, seconds, estimate)
        if estimate is None:
            return
        prices = -estimate.row_prices[model.traffic.capacity]
        if prices.max() > 0:
            add_metric_cut(hops, np.maximum(prices / prices.max(), _LEAST_LENGTH))
        circuits = model.equipment.matrix(estimate.values[model.equipment.circuits])
        sets = violated_sets(circuits, hops.demands, TOLERANCE)
        for equipment in (model.equipment, hops.equipment):
            add_partition_cuts(equipment, sets, hops.demands, TOLERANCE)
