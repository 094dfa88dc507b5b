"""The exact model put together: for the real volumes, or in whole units for CP-SAT."""

from dataclasses import replace

import numpy as np

from hitless.engines.inventory import Inventory, Plan
from hitless.engines.milp.cuts import add_node_cuts, add_rounding
from hitless.engines.milp.equipment import Equipment
from hitless.engines.milp.routing import Blocking, route
from hitless.engines.traffic import Traffic
from hitless.model.configuration import Configuration, count_circuits
from hitless.model.flows import Flows
from hitless.model.step import Step
from hitless.model.units import TOLERANCE, Bools, Floats, Ints
from hitless.solvers.program import Program

_FINEST_SCALE = 20_000
"""The whole units in one circuit equivalent, unless the traffic is too much for that."""
_MOST_UNITS = 2**29
"""All traffic together stays below this many units, so that no row's sum passes 2^31."""
_PRODUCT_ERROR = 1e-6
"""A scaled volume that falls this little short of a whole number is not rounded down."""


def flow_variables(step: Step) -> int:
    """The size of a step's model: its flow variables, if every node sends."""
    return step.network.size * int(step.network.feasible.sum())


def integer_scale(inventory: Inventory) -> int:
    """The `scale` at which CP-SAT gets a step's model."""
    largest = int(_MOST_UNITS / (inventory.demands.sum() + 1))
    return max(1, min(_FINEST_SCALE, largest))


def least_demands(inventory: Inventory) -> Floats:
    """What every solution without blocking routes, since the evaluator ignores a tiny rest."""
    return np.maximum(inventory.demands - TOLERANCE, 0.0)


def direct_traffic(flows: Flows, size: int) -> Floats:
    """What each demand sends over its own link, as a matrix."""
    one_hop = flows.lengths == 2
    return replace(flows, volumes=flows.volumes * one_hop).carried(size)


def plan_of(configuration: Configuration, size: int) -> Plan:
    """A configuration as the model sees it: without ports and fibres."""
    return Plan(count_circuits(configuration.circuits, size), configuration.flows)


class Model:
    """A step as a program. By default it admits every solution without blocking.

    - `start` is a known solution, which `hint` then describes.
    - `allowed` marks the links that may be used; by default all feasible ones.
    - `blocking` lets links overload and demands stay unrouted, at their penalties.
    - `printed` gives the thesis's model, without our cuts.
    - `scale` makes volumes whole numbers of `1 / scale` circuit equivalents, rounded so that
      `start` still fits.
    - `snug` lets no link carry the tiny excess that the evaluator ignores, since that keeps solvers
      from finding their best cuts. All links' excess is taken off each demand instead.

    Its bound holds for the step unless it has a `scale`, or fewer links `allowed`. Such a model
    only finds circuits.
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
        step = inventory.step
        if allowed is None:
            allowed = step.network.feasible
        if scale:
            demands, start = _in_whole_units(inventory, start, scale)
        else:
            demands, start = _in_real_volumes(inventory, start, snug)
        self._inventory = inventory
        self._start = start
        self._slack = 0.0 if scale or snug else TOLERANCE
        self._direct: Ints | None = None

        self.demands = demands
        """The traffic to carry, in this model's volumes."""
        self.program = Program()
        """All variables and rows."""
        self.equipment = Equipment(self.program, inventory, allowed, printed)
        """Those of the circuits, pairs, cards and chassis."""
        self.traffic = Traffic(
            self.program,
            step.power.transit,
            demands,
            self.equipment.links,
            scale=scale,
            slack=self._slack,
        )
        """Those of the flows."""
        self.traffic.carry_on(self.equipment.circuits)
        if scale:  # Transit costs too little to matter here. `plan` routes with the least.
            self.program.cost[self.traffic.flow] = 0
        if blocking:
            self.traffic.allow_blocking(step.penalties)
        elif not printed:
            add_node_cuts(self.equipment, demands / self.traffic.unit, self._slack)
            self._add_direct()

    def _add_direct(self) -> None:
        """Give each link a variable for what it carries of its own demand, for the rounding cut."""
        program = self.program
        equipment = self.equipment
        traffic = self.traffic
        volumes = self.demands[equipment.links]
        self._direct = program.variables(len(volumes), upper=volumes, integer=traffic.integer)
        add_rounding(equipment, self._direct, volumes, self._slack, traffic.circuit_capacity)

        # What of demand i->j does not go direct must reach j as i's flow on other links.
        wanted = np.flatnonzero(volumes)
        rows = program.rows(len(wanted), lower=volumes[wanted])
        program.add(rows, self._direct[wanted])
        row_of_demand = np.full(self.demands.shape, -1)
        row_of_demand[equipment.sources[wanted], equipment.targets[wanted]] = rows
        row_of_flow = row_of_demand[traffic.senders][:, equipment.targets]
        from_elsewhere = equipment.sources != traffic.senders[:, None]
        counted = (row_of_flow >= 0) & from_elsewhere
        program.add(row_of_flow[counted], traffic.flow[counted])

    def plan(self, values: Floats, seconds: float | None) -> Plan:
        """A solution's circuits, with the true demands routed over them within this time.

        If they do not fit, they take the solution's own paths, and overload some link a little.
        """
        counts, kept = self.equipment.read(values)
        flows = route(self._inventory, counts, seconds, self._blocking_in(values))
        if flows is None:
            flows = self.traffic.read(values).scaled_to(self._inventory.demands)
        return Plan(counts, flows, kept)

    def _blocking_in(self, values: Floats) -> Blocking | None:
        traffic = self.traffic
        if not traffic.blocking:
            return None
        overloaded = np.zeros(self.demands.shape, dtype=bool)
        overloaded[traffic.links] = np.rint(values[traffic.overloaded])
        refused = np.zeros(self.demands.shape, dtype=bool)
        refused[traffic.refusable] = np.rint(values[traffic.refused])
        return Blocking(overloaded, refused)

    def hint(self) -> Floats | None:
        """Every variable's value for the start; None without one."""
        start = self._start
        if start is None:
            return None
        values = np.zeros(len(self.program.cost))
        self.equipment.write(values, start.counts)
        self.traffic.write(values, start.flows, start.counts)
        if self._direct is not None:
            direct = direct_traffic(start.flows, self._inventory.size)
            values[self._direct] = direct[self.equipment.links]
        return values


def _in_real_volumes(
    inventory: Inventory, start: Plan | None, snug: bool
) -> tuple[Floats, Plan | None]:
    """The demands less all that the evaluator ignores, and the start cut back to them."""
    demands = least_demands(inventory)
    if snug:
        all_excess = TOLERANCE * inventory.step.network.feasible.sum()
        demands = np.maximum(demands - all_excess, 0.0)
    if start is None:
        return demands, None
    carried = start.flows.carried(inventory.size)
    return demands, replace(start, flows=start.flows.scaled_to(np.minimum(carried, demands)))


def _in_whole_units(
    inventory: Inventory, start: Plan | None, scale: int
) -> tuple[Floats, Plan | None]:
    """The demands and the start in whole units. Its flows are rounded down, so that they fit."""

    def nearest(volumes: Floats) -> Floats:
        return np.ceil(scale * volumes - 0.5)

    if start is None:
        return nearest(inventory.demands), None
    size = inventory.size
    rounded = replace(start.flows, volumes=np.floor(start.flows.volumes * scale + _PRODUCT_ERROR))
    unrouted = inventory.demands - start.flows.carried(size)
    return rounded.carried(size) + nearest(unrouted), replace(start, flows=rounded)
