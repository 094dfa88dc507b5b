"""Inequalities that every solution without blocking keeps, but the linear relaxation does not."""

from itertools import combinations

import numpy as np

from hitless.engines.milp.equipment import Equipment
from hitless.model.units import Bools, Floats, Ints


def _needed(sets: Bools, demands: Floats, slack: float) -> Floats:
    """The circuits that must leave each node set, if every link may carry `slack` beyond its circuits."""
    leaving = ((sets @ demands) * ~sets).sum(axis=1)
    links = sets.sum(axis=1) * (~sets).sum(axis=1)
    return np.asarray(np.maximum(np.ceil(leaving - slack * links - 1e-9), 0))


def add_node_cuts(equipment: Equipment, demands: Floats, slack: float) -> None:
    """A node has circuits, and so cards and chassis, for all that it sends and receives."""
    program, power = equipment.program, equipment.inventory.step.power
    single = np.eye(len(demands), dtype=bool)
    add_set_cuts(equipment, np.vstack([single, ~single]), demands, slack)
    pairs = np.maximum(_needed(single, demands, slack), _needed(~single, demands, slack)).astype(
        np.int64
    )
    for variables, least in (
        (equipment.cards, power.cards_for(pairs)),
        (equipment.chassis, power.chassis_for(pairs)),
    ):
        program.lower[variables] = np.minimum(least, program.upper[variables])


def add_set_cuts(equipment: Equipment, sets: Bools, demands: Floats, slack: float) -> None:
    """Whole circuits carry what leaves each of these node sets."""
    rows = equipment.program.rows(len(sets), lower=_needed(sets, demands, slack))
    cut, link = np.nonzero(sets[:, equipment.sources] & ~sets[:, equipment.targets])
    equipment.program.add(rows[cut], equipment.circuits[link])


def add_rounding(
    equipment: Equipment, direct: Ints, volumes: Floats, slack: float, unit: int = 1
) -> None:
    """Of a demand d with fraction f, its own link carries at most f circuits + (1 - f) floor(d).

    `direct` has a variable for each link, and `volumes` its demand, both in `1 / unit` circuits.
    """
    whole, part = np.divmod(volumes, unit)
    equipment.program.at_most(
        (unit - part) * whole + slack, (direct, 1), (equipment.circuits, -part)
    )


def violated_sets(circuits: Floats, demands: Floats, slack: float, most: int) -> Bools:
    """Node sets that these fractional circuits leave most short: small ones, improved a node at a time."""
    size = len(demands)
    single = np.eye(size, dtype=bool)
    sets = np.array([single[i] | single[j] for i, j in combinations(range(size), 2)]).reshape(
        -1, size
    )
    sets = np.vstack([sets, ~sets])

    def shortfall(chosen: Bools) -> Floats:
        return np.asarray(
            _needed(chosen, demands, slack) - ((chosen @ circuits) * ~chosen).sum(axis=1)
        )

    found = [sets]
    for _ in range(min(size // 2, 8)):
        best = sets[np.argsort(-shortfall(sets), kind="stable")[:most]]
        sets = np.unique((best[:, None] ^ single).reshape(-1, size), axis=0)
        found.append(sets)
    sets = np.unique(np.vstack(found), axis=0)
    short = shortfall(sets)
    order = np.argsort(-short, kind="stable")[:most]
    return sets[order[short[order] > 0.02]]
