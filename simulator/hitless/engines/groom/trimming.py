"""Drop the circuits that a linear program can do without.

The program routes all demands over a plan's links, and so finds the splits that greedy insertion
misses. Each link's last circuit is taken away in turn, alone or with its reverse's. If the program
can still route everything, it stays away. Circuits that save much and carry little come first.
"""

from typing import TYPE_CHECKING

import numpy as np

from hitless.engines.booking import SAME_COST
from hitless.engines.deadline import Deadline
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.traffic import Traffic
from hitless.model.flows import Flows
from hitless.model.network import Hop
from hitless.model.units import CIRCUIT_CAPACITY, TOLERANCE, Ints, capacity_of
from hitless.solvers.program import Program

if TYPE_CHECKING:
    from hitless.solvers.glop import WarmProgram

_Drop = list[Hop]
"""The links that lose one circuit each."""

_BASE_LOAD = 0.1
"""Added to the load that a drop displaces, so that the saving also orders nearly empty circuits."""


def load_solver() -> "type[WarmProgram]":
    """Import OR-Tools, which `groom` does without unless it trims."""
    from hitless.solvers.glop import WarmProgram

    return WarmProgram


def price(inventory: Inventory, counts: Ints) -> float:
    """The cost of these circuits, without transit, if opposite ones share their port pairs."""
    step = inventory.step
    pairs = np.maximum(counts, counts.T).sum(axis=1)
    ports = step.power.circuit * counts.sum()
    cards_and_chassis = step.power.node_power(pairs).sum()
    changes = step.penalties.change * abs(counts - inventory.previous).sum()
    return float(ports + cards_and_chassis + changes)


def trim(inventory: Inventory, plan: Plan, deadline: Deadline) -> Plan:
    """The plan without the circuits that can be dropped before the deadline, which must be set."""
    counts = plan.counts
    links = np.nonzero(counts)
    program = Program()
    traffic = Traffic(program, 1.0, inventory.demands, links)
    program.cost[traffic.flow] = 1
    program.row_upper[traffic.capacity] = capacity_of(counts[links])
    routing = load_solver()(program)
    capacity_rows = np.zeros_like(counts)
    capacity_rows[links] = traffic.capacity

    def set_capacities(drop: _Drop, circuits: Ints) -> None:
        for link in drop:
            routing.set_upper(int(capacity_rows[link]), float(capacity_of(circuits[link])))

    values = None
    for drop in _drops_by_promise(inventory, plan):
        if not deadline.left:
            break
        fewer = _without(counts, drop)
        if not _worth_trying(inventory, counts, fewer):
            continue
        set_capacities(drop, fewer)
        if routing.solve(deadline.left or 0):
            counts = fewer
            values = routing.values()
        set_capacities(drop, counts)
    if values is None:
        return plan
    flows = traffic.read(values)
    return Plan(counts, flows) if _is_accurate(inventory, counts, flows) else plan


def _without(counts: Ints, drop: _Drop) -> Ints:
    fewer = counts.copy()
    for link in drop:
        fewer[link] -= 1
    return fewer


def _drops_by_promise(inventory: Inventory, plan: Plan) -> list[_Drop]:
    """All drops, sorted by what they save for each unit of traffic that they displace."""
    counts = plan.counts
    links = [(source, target) for source, target in np.argwhere(counts).tolist()]
    drops = [[link] for link in links]
    drops += [[(i, j), (j, i)] for i, j in links if i < j and counts[j, i]]
    on_last_circuit = plan.flows.loads(inventory.size) - capacity_of(counts) + CIRCUIT_CAPACITY
    cost = price(inventory, counts)

    def promise(drop: _Drop) -> float:
        saving = cost - price(inventory, _without(counts, drop))
        displaced = sum(abs(on_last_circuit[link]) for link in drop)
        return float(saving / (_BASE_LOAD + displaced))

    return sorted(drops, key=promise)[::-1]


def _worth_trying(inventory: Inventory, counts: Ints, fewer: Ints) -> bool:
    """Whether the fewer circuits cost less, and can still take each node's own traffic."""
    for axis in (0, 1):
        if (capacity_of(fewer.sum(axis)) < inventory.demands.sum(axis)).any():
            return False
    if fewer.min() < 0:
        return False
    return price(inventory, fewer) <= price(inventory, counts) - SAME_COST


def _is_accurate(inventory: Inventory, counts: Ints, flows: Flows) -> bool:
    """Whether the solver's rounding stays well within the evaluator's tolerance."""
    missing = np.abs(flows.carried(inventory.size) - inventory.demands).max()
    overload = (flows.loads(inventory.size) - capacity_of(counts)).max()
    return bool(max(missing, overload) < TOLERANCE / 2)
