"""Cuts from ordered partitions of the nodes, and the search for those that a relaxation breaks.

A partition gives each node a level. Traffic from a higher level to a lower one has to take a link
that leads down, and those links have whole circuits. With two levels, this is the cut around a
node set. With three, it can round up more than the cuts around its parts do together.

`partitions` is a matrix of levels, with a row for each partition and a column for each node.
`slack` is the load that each link may carry beyond its circuits.
"""

from collections.abc import Callable
from functools import partial
from itertools import combinations, permutations

import numpy as np
from numpy.typing import NDArray

from hitless.engines.milp.equipment import Equipment
from hitless.model.units import CIRCUIT_CAPACITY, Floats

Partitions = NDArray[np.int8]

_ROUNDING = 1e-9
"""Traffic this little above a whole number of circuits is put down to rounding in its sum."""
_CUTS_PER_NODE = 2
"""One search takes up to this many partitions for each node of the network."""
_MOST_CUTS = 50
"""But never more than this, since each makes the next solve slower."""
_MOST_CHANGES = 8
"""A search moves up to this many nodes to another level."""
_LEAST_SHORTFALL = 0.02
"""In circuits. A partition that lacks less is not worth a row."""
_SET_LEVELS = 2
_THREE_PART_LEVELS = 3


def single_nodes(size: int) -> Partitions:
    """For each node, the partition that has it alone above the others."""
    return np.eye(size, dtype=np.int8)


def no_partitions(size: int) -> Partitions:
    """A matrix without rows."""
    return np.zeros((0, size), dtype=np.int8)


def _downward(partitions: Partitions, per_link: Floats) -> Floats:
    """For each partition, the sum of a matrix over the node pairs that lead down."""
    total = np.zeros(len(partitions))
    for level in range(1, partitions.max(initial=0) + 1):
        from_level = (partitions == level) @ per_link
        total += (from_level * (partitions < level)).sum(axis=1)
    return total


def needed(partitions: Partitions, demands: Floats, slack: float) -> Floats:
    """The circuits that must lead down in each partition."""
    traffic = _downward(partitions, demands - slack)
    return np.asarray(np.maximum(np.ceil(traffic / CIRCUIT_CAPACITY - _ROUNDING), 0))


def add_partition_cuts(
    equipment: Equipment, partitions: Partitions, demands: Floats, slack: float
) -> None:
    """Whole circuits carry what goes down in each of these partitions."""
    program = equipment.program
    rows = program.rows(len(partitions), lower=needed(partitions, demands, slack))
    leads_down = partitions[:, equipment.sources] > partitions[:, equipment.targets]
    partition_numbers, link_numbers = np.nonzero(leads_down)
    program.add(rows[partition_numbers], equipment.circuits[link_numbers])


def _shortfall(partitions: Partitions, circuits: Floats, demands: Floats, slack: float) -> Floats:
    return needed(partitions, demands, slack) - _downward(partitions, circuits)


def binding(partitions: Partitions, circuits: Floats, demands: Floats, slack: float) -> Partitions:
    """Those partitions that this matrix of fractional circuits leaves nothing to spare."""
    return partitions[_shortfall(partitions, circuits, demands, slack) > -_LEAST_SHORTFALL]


def violated_sets(circuits: Floats, demands: Floats, slack: float) -> Partitions:
    """Partitions in two that this matrix of fractional circuits leaves short, the shortest first.

    The search starts from all sets of two nodes and their complements.
    """
    size = len(demands)
    one_node = single_nodes(size)
    unions = [one_node[i] + one_node[j] for i, j in combinations(range(size), 2)]
    two_nodes = np.array(unions, dtype=np.int8).reshape(-1, size)
    shortfall = partial(_shortfall, circuits=circuits, demands=demands, slack=slack)
    candidates = _beam_search(np.vstack([two_nodes, 1 - two_nodes]), _SET_LEVELS, shortfall)
    return _shortest(candidates, shortfall)


def violated_three_parts(
    circuits: Floats, demands: Floats, slack: float, known: Partitions
) -> Partitions:
    """The same for partitions in three.

    The search starts from those with two single nodes as parts, and from the `known` partitions.
    A known node set has an empty third level, above, between or below its two.
    """
    size = len(demands)
    sets = known[known.max(axis=1) < _SET_LEVELS]
    starts = [known, 2 * sets, sets + 1]
    for rest in range(_THREE_PART_LEVELS):
        other_levels = [level for level in range(_THREE_PART_LEVELS) if level != rest]
        for two_nodes in permutations(range(size), 2):
            partition = np.full(size, rest, dtype=np.int8)
            partition[list(two_nodes)] = other_levels
            starts.append(partition)
    shortfall = partial(_shortfall, circuits=circuits, demands=demands, slack=slack)
    candidates = _beam_search(np.vstack(starts), _THREE_PART_LEVELS, shortfall)
    level_used = [(candidates == level).any(axis=1) for level in range(_THREE_PART_LEVELS)]
    return _shortest(candidates[np.all(level_used, axis=0)], shortfall)


def _beam_search(
    starts: Partitions, levels: int, shortfall: Callable[[Partitions], Floats]
) -> Partitions:
    """All partitions met by moving one node at a time, in those that lack most."""
    size = starts.shape[1]
    moves = np.vstack([shift * single_nodes(size) for shift in range(1, levels)])
    generations = [starts]
    for _ in range(min(size // 2, _MOST_CHANGES)):
        latest = generations[-1]
        beam = latest[np.argsort(-shortfall(latest), kind="stable")[: _most_cuts(size)]]
        one_move_away = (beam[:, None] + moves) % levels
        generations.append(np.unique(one_move_away.reshape(-1, size), axis=0))
    return np.unique(np.vstack(generations), axis=0)


def _shortest(candidates: Partitions, shortfall: Callable[[Partitions], Floats]) -> Partitions:
    lacking = shortfall(candidates)
    worst = np.argsort(-lacking, kind="stable")[: _most_cuts(candidates.shape[1])]
    return candidates[worst[lacking[worst] > _LEAST_SHORTFALL]]


def _most_cuts(size: int) -> int:
    return min(_CUTS_PER_NODE * size, _MOST_CUTS)
