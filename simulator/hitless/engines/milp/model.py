"""The exact model put together: for the real volumes, or in whole units for CP-SAT."""

from dataclasses import replace

import numpy as np

from hitless.engines.inventory import Inventory, Plan
from hitless.engines.milp.cuts import add_node_cuts, add_rounding
from hitless.engines.milp.equipment import Equipment
from hitless.engines.milp.routing import route
from hitless.engines.traffic import Traffic
from hitless.model.units import TOLERANCE, Bools, Floats, Ints
from hitless.solvers.program import Program


def least_demands(inventory: Inventory) -> Floats:
    """What every solution without blocking routes, since the evaluator ignores a tiny rest."""
    return np.maximum(inventory.demands - TOLERANCE, 0.0)


class Model:
    """With a `scale`, volumes are whole numbers of `1 / scale` circuits, rounded so that `start` still fits.

    Such a model only finds circuits: its bound is not one for the step. Without a scale, and with all
    feasible links `allowed`, it admits every valid solution, so its bound is a true one.

    Links may carry a tiny excess, which keeps solvers from finding their best cuts. A `snug` model allows
    none, and stays a relaxation by taking all links' excess off each demand instead.
    """

    def __init__(
        self,
        inventory: Inventory,
        start: Plan | None,
        *,
        allowed: Bools | None = None,
        blocking: bool = False,
        printed: bool = False,
        scale: int | None = None,
        snug: bool = False,
    ) -> None:
        step, size = inventory.step, inventory.size
        self.program = program = Program()
        self.start, self.demands = start, least_demands(inventory)
        self.slack = 0.0 if scale or snug else TOLERANCE
        if snug:
            self.demands = np.maximum(self.demands - TOLERANCE * step.network.feasible.sum(), 0.0)
        if scale and not start:
            self.demands = np.ceil(scale * inventory.demands - 0.5)
        if start:
            carried = start.flows.carried(size)
            flows = start.flows.scaled_to(np.minimum(carried, self.demands))
            if scale:
                flows = replace(flows, volumes=np.floor(start.flows.volumes * scale + 1e-6))
                self.demands = flows.carried(size) + np.ceil(
                    scale * (inventory.demands - carried) - 0.5
                )
            self.start = replace(start, flows=flows)
        self.equipment = equipment = Equipment(
            program, inventory, step.network.feasible if allowed is None else allowed, printed
        )
        self.traffic = traffic = Traffic(
            program,
            step.power.transit,
            self.demands,
            equipment.links,
            scale=scale,
            slack=self.slack,
        )
        program.add(traffic.capacity, equipment.circuits, -traffic.unit)
        if scale:  # Too small to matter here; routing the circuits found takes care of it.
            program.cost[traffic.flow] = 0
        self.direct: Ints | None = None
        if blocking:
            traffic.allow_blocking(step.penalties)
        elif not printed:
            add_node_cuts(equipment, self.demands / traffic.unit, self.slack)
            self._add_direct()

    def _add_direct(self) -> None:
        """What source i sends over link i->j and j does not pass on has gone directly."""
        program, equipment, traffic = self.program, self.equipment, self.traffic
        volumes = self.demands[equipment.links]
        self.direct = program.variables(len(volumes), upper=volumes, integer=traffic.integer)
        add_rounding(equipment, self.direct, volumes, self.slack, traffic.unit)
        # So the rest of demand i->j reaches j over other links.
        row_of = np.full(self.demands.shape, -1)
        wanted = np.flatnonzero(volumes)
        rows = program.rows(len(wanted), lower=volumes[wanted])
        row_of[equipment.sources[wanted], equipment.targets[wanted]] = rows
        program.add(rows, self.direct[wanted])
        arriving = row_of[traffic.senders][:, equipment.targets]
        others = (arriving >= 0) & (equipment.sources != traffic.senders[:, None])
        program.add(arriving[others], traffic.flow[others])

    def plan(self, values: Floats, seconds: float | None) -> Plan:
        """A solution's circuits, with the true demands routed over them if they fit."""
        counts, kept = self.equipment.read(values)
        inventory, traffic = self.equipment.inventory, self.traffic
        overloaded, refused = np.zeros((2, *counts.shape), dtype=bool)
        if traffic.blocking:
            overloaded[traffic.links] = values[traffic.overloaded] > 0.5
            refused[traffic.refusable] = values[traffic.refused] > 0.5
        flows = route(
            inventory, counts, seconds, (overloaded, refused) if traffic.blocking else None
        )
        return Plan(
            counts,
            traffic.read(values).scaled_to(inventory.demands) if flows is None else flows,
            kept,
        )

    def hint(self) -> Floats | None:
        if self.start is None:
            return None
        values = np.zeros(len(self.program.cost))
        self.equipment.write(values, self.start.counts)
        self.traffic.write(values, self.start.flows, self.start.counts)
        if self.direct is not None:
            flows, size = self.start.flows, len(self.demands)
            one_hop = replace(flows, volumes=flows.volumes * (flows.lengths == 2)).carried(size)
            values[self.direct] = one_hop[self.equipment.links]
        return values
