"""Cuts: inequalities that every solution without blocking keeps, but the relaxation does not.

All of them come from circuits being whole. A model without blocking starts with these, and a proof
adds more from `partitions`. `slack` is the load that each link may carry beyond its circuits.
"""

import numpy as np

from hitless.engines.milp.equipment import Equipment
from hitless.engines.milp.partitions import add_partition_cuts, needed, single_nodes
from hitless.model.units import CIRCUIT_CAPACITY, Floats, Ints


def add_node_cuts(equipment: Equipment, demands: Floats, slack: float) -> None:
    """A node has circuits, and so cards and chassis, for all that it sends and receives."""
    program = equipment.program
    power = equipment.inventory.step.power
    one_node = single_nodes(len(demands))
    all_others = 1 - one_node
    add_partition_cuts(equipment, np.vstack([one_node, all_others]), demands, slack)

    outgoing = needed(one_node, demands, slack)
    incoming = needed(all_others, demands, slack)
    pairs = np.maximum(outgoing, incoming).astype(np.int64)
    for variables, least in (
        (equipment.cards, power.cards_for(pairs)),
        (equipment.chassis, power.chassis_for(pairs)),
    ):
        # If too few are installed, the rows above say so. Crossed limits would be a solver error.
        program.lower[variables] = np.minimum(least, program.upper[variables])


def add_rounding(
    equipment: Equipment,
    direct: Ints,
    volumes: Floats,
    slack: float,
    capacity: float = CIRCUIT_CAPACITY,
) -> None:
    """Make a demand's remainder pay for a whole circuit if it goes over the demand's own link.

    Say the demand fills n circuits and leaves a remainder r. Then n circuits carry n of it, and
    n + 1 carry n + r. The cut is the line through these two points.

    For each link, `volumes` has the demand between its ends, and `direct` a variable for what of
    that takes the link. `capacity` is one circuit's, in the unit of those two.
    """
    filled, remainder = np.divmod(volumes, capacity)
    limit = (capacity - remainder) * filled + slack
    equipment.program.at_most(limit, (direct, 1), (equipment.circuits, -remainder))
