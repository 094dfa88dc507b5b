"""A relaxation without flows, small enough for any network.

A demand either takes its own link or passes at least one router. Each node's circuits must hold its own
traffic and its transit; where that transit goes is left open.
"""

from dataclasses import replace

import numpy as np

from hitless.engines.inventory import Inventory, Plan
from hitless.engines.milp.cuts import add_node_cuts, add_rounding
from hitless.engines.milp.equipment import Equipment
from hitless.engines.milp.model import least_demands
from hitless.model.network import shortest_distances
from hitless.model.units import TOLERANCE, Floats
from hitless.solvers.program import Program


class HopModel:
    """With `blocking`, traffic may be dropped at its price per volume, which no real blocking undercuts."""

    def __init__(self, inventory: Inventory, blocking: bool) -> None:
        step, size = inventory.step, inventory.size
        self.program = program = Program()
        self.demands = demands = least_demands(inventory)
        self.equipment = equipment = Equipment(program, inventory, step.network.feasible)
        volumes = demands[equipment.links]
        self.direct = direct = program.variables(len(volumes), upper=volumes)
        self.transit = transit = program.variables(size, cost=step.power.transit)
        program.at_most(TOLERANCE, (direct, 1), (equipment.circuits, -1))
        add_rounding(equipment, direct, volumes, TOLERANCE)

        lengths = shortest_distances(np.where(step.network.feasible, 1.0, np.inf))
        routers = np.clip(lengths - 1, 1, size)
        total = program.rows(1, lower=(routers * demands).sum())
        program.add(total, transit)
        program.add(total, direct)
        sources, targets = np.nonzero(demands * blocking)
        lost = program.variables(
            len(sources), upper=demands[sources, targets], cost=step.penalties.blocked_traffic
        )
        program.add(total, lost, routers[sources, targets])
        for axis, ends, losers in (
            (1, equipment.sources, sources),
            (0, equipment.targets, targets),
        ):
            rows = program.rows(size, lower=demands.sum(axis=axis) - size * TOLERANCE)
            program.add(rows[ends], equipment.circuits)
            program.add(rows, transit, -1)
            program.add(rows[losers], lost)
        if not blocking:
            add_node_cuts(equipment, demands, TOLERANCE)

    def hint(self, plan: Plan) -> Floats:
        """The values of a plan without blocking."""
        values, size = np.zeros(len(self.program.cost)), len(self.demands)
        flows = plan.flows.scaled_to(self.demands)
        self.equipment.write(values, plan.counts)
        one_hop = replace(flows, volumes=flows.volumes * (flows.lengths == 2)).carried(size)
        values[self.direct] = one_hop[self.equipment.links]
        values[self.transit] = np.maximum(
            flows.loads(size).sum(axis=1) - self.demands.sum(axis=1), 0
        )
        return values
