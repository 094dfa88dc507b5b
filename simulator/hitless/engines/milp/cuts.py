"""Cuts: inequalities that every solution without blocking keeps, but the relaxation does not.

All of them come from circuits being whole. `sets` is a matrix with a row for each node set and a
column for each node. `slack` is the load that each link may carry beyond its circuits.
"""

from itertools import combinations

import numpy as np

from hitless.engines.milp.equipment import Equipment
from hitless.model.units import CIRCUIT_CAPACITY, Bools, Floats, Ints

_ROUNDING = 1e-9
"""Traffic this little above a whole number of circuits is put down to rounding in its sum."""
_SETS_PER_NODE = 2
"""One round of cuts takes up to this many sets for each node of the network."""
_MOST_SETS = 50
"""But never more than this, since each makes the next solve slower."""
_MOST_CHANGES = 8
"""The search for sets adds or drops up to this many nodes."""
_LEAST_SHORTFALL = 0.02
"""In circuits. A set that lacks less is not worth a row."""


def _leaving(sets: Bools, per_link: Floats) -> Floats:
    """For each set, the sum of a matrix over the node pairs that lead out of it."""
    return np.asarray(((sets @ per_link) * ~sets).sum(axis=1))


def _needed(sets: Bools, demands: Floats, slack: float) -> Floats:
    """The circuits that must leave each set."""
    links = sets.sum(axis=1) * (~sets).sum(axis=1)
    traffic = _leaving(sets, demands) - slack * links
    return np.asarray(np.maximum(np.ceil(traffic / CIRCUIT_CAPACITY - _ROUNDING), 0))


def add_set_cuts(equipment: Equipment, sets: Bools, demands: Floats, slack: float) -> None:
    """Whole circuits carry what leaves each of these sets."""
    program = equipment.program
    rows = program.rows(len(sets), lower=_needed(sets, demands, slack))
    leads_out = sets[:, equipment.sources] & ~sets[:, equipment.targets]
    set_numbers, link_numbers = np.nonzero(leads_out)
    program.add(rows[set_numbers], equipment.circuits[link_numbers])


def add_node_cuts(equipment: Equipment, demands: Floats, slack: float) -> None:
    """A node has circuits, and so cards and chassis, for all that it sends and receives."""
    program = equipment.program
    power = equipment.inventory.step.power
    one_node = np.eye(len(demands), dtype=bool)
    all_others = ~one_node
    add_set_cuts(equipment, np.vstack([one_node, all_others]), demands, slack)

    outgoing = _needed(one_node, demands, slack)
    incoming = _needed(all_others, demands, slack)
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


def binding(sets: Bools, circuits: Floats, demands: Floats, slack: float) -> Bools:
    """Those of the sets that this matrix of fractional circuits leaves nothing to spare."""
    to_spare = _leaving(sets, circuits) - _needed(sets, demands, slack)
    return sets[to_spare < _LEAST_SHORTFALL]


def violated_sets(circuits: Floats, demands: Floats, slack: float) -> Bools:
    """Node sets that this matrix of fractional circuits leaves short, the shortest first.

    A beam search starts from all sets of two nodes and their complements. It adds or drops one node
    at a time in the sets that lack most.
    """

    def shortfall(sets: Bools) -> Floats:
        return _needed(sets, demands, slack) - _leaving(sets, circuits)

    size = len(demands)
    most = min(_SETS_PER_NODE * size, _MOST_SETS)
    one_node = np.eye(size, dtype=bool)
    unions = [one_node[i] | one_node[j] for i, j in combinations(range(size), 2)]
    two_nodes = np.array(unions, dtype=bool).reshape(-1, size)
    generations = [np.vstack([two_nodes, ~two_nodes])]
    for _ in range(min(size // 2, _MOST_CHANGES)):
        latest = generations[-1]
        beam = latest[np.argsort(-shortfall(latest), kind="stable")[:most]]
        one_change_away = (beam[:, None] ^ one_node).reshape(-1, size)
        generations.append(np.unique(one_change_away, axis=0))

    candidates = np.unique(np.vstack(generations), axis=0)
    lacking = shortfall(candidates)
    worst = np.argsort(-lacking, kind="stable")[:most]
    return candidates[worst[lacking[worst] > _LEAST_SHORTFALL]]
