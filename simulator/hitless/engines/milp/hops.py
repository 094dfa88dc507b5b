"""The hop model: a relaxation without flows, small enough for any network.

A demand either takes its own link or passes at least one router. Each node's circuits must hold
its own traffic and its transit; where that transit goes is left open.
"""

import numpy as np

from hitless.engines.inventory import Inventory, Plan
from hitless.engines.milp.cuts import add_node_cuts, add_rounding
from hitless.engines.milp.equipment import Equipment
from hitless.engines.milp.model import direct_traffic, least_demands
from hitless.model.network import Network, shortest_distances
from hitless.model.units import CIRCUIT_CAPACITY, TOLERANCE, Floats, Ints
from hitless.solvers.program import Program


class HopModel:
    """With `blocking`, traffic may be dropped at its price per volume, the least that it costs."""

    def __init__(self, inventory: Inventory, blocking: bool) -> None:
        step = inventory.step
        program = Program()
        self.program = program
        self.demands = least_demands(inventory)
        """The traffic that has to be carried, in circuit equivalents."""
        self.equipment = Equipment(program, inventory, step.network.feasible)
        """The circuits, pairs, cards and chassis, as in the exact model."""

        volumes = self.demands[self.equipment.links]
        self.direct = program.variables(len(volumes), upper=volumes)
        """A variable for each link: what it carries of the demand between its own ends."""
        self.transit = program.variables(inventory.size, cost=step.power.transit)
        """A variable for each node: the traffic that passes through its router."""
        self._droppable = np.nonzero(self.demands * blocking)
        self._dropped = program.variables(
            len(self._droppable[0]),
            upper=self.demands[self._droppable],
            cost=step.penalties.blocked_traffic,
        )

        program.at_most(TOLERANCE, (self.direct, 1), (self.equipment.circuits, -CIRCUIT_CAPACITY))
        add_rounding(self.equipment, self.direct, volumes, TOLERANCE)
        self._add_least_transit(step.network)
        sources, targets = self._droppable
        self._add_node_capacity(self.demands.sum(axis=1), self.equipment.sources, sources)
        self._add_node_capacity(self.demands.sum(axis=0), self.equipment.targets, targets)
        if not blocking:
            add_node_cuts(self.equipment, self.demands, TOLERANCE)

    def _add_least_transit(self, network: Network) -> None:
        """What is neither direct nor dropped passes a router, or more if the reach forces it."""
        program = self.program
        fewest_hops = shortest_distances(np.where(network.feasible, 1.0, np.inf))
        routers = np.clip(fewest_hops - 1, 1, network.size)
        row = program.rows(1, lower=(routers * self.demands).sum())
        program.add(row, self.transit)
        program.add(row, self.direct)
        program.add(row, self._dropped, routers[self._droppable])

    def _add_node_capacity(self, own_traffic: Floats, link_ends: Ints, dropped_ends: Ints) -> None:
        """The circuits out of each node, or those into it, hold its traffic and its transit."""
        program = self.program
        size = len(own_traffic)
        rows = program.rows(size, lower=own_traffic - size * TOLERANCE)
        program.add(rows[link_ends], self.equipment.circuits, CIRCUIT_CAPACITY)
        program.add(rows, self.transit, -1)
        program.add(rows[dropped_ends], self._dropped)

    def hint(self, plan: Plan) -> Floats:
        """Every variable's value for a plan without blocking."""
        size = len(self.demands)
        flows = plan.flows.scaled_to(self.demands)
        values = np.zeros(len(self.program.cost))
        self.equipment.write(values, plan.counts)
        values[self.direct] = direct_traffic(flows, size)[self.equipment.links]
        leaving = flows.loads(size).sum(axis=1)
        values[self.transit] = np.maximum(leaving - self.demands.sum(axis=1), 0)
        return values
