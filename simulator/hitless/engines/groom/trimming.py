"""Drop circuits that a linear program can do without: it finds the splits that greedy insertion misses."""

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.traffic import Traffic
from hitless.model.units import TOLERANCE, Ints
from hitless.solvers.glop import WarmProgram
from hitless.solvers.program import Program


def price(inventory: Inventory, counts: Ints) -> float:
    """The cost of well-paired circuits, without transit."""
    step = inventory.step
    nodes = step.power.node_power(np.maximum(counts, counts.T).sum(axis=1)).sum()
    return float(
        step.power.circuit * counts.sum()
        + nodes
        + step.penalties.change * abs(counts - inventory.previous).sum()
    )


def trim(inventory: Inventory, plan: Plan, deadline: Deadline) -> Plan:
    """Try to drop each link's last circuit, alone or with its opposite; the most promising first."""
    counts, links = plan.counts.copy(), np.nonzero(plan.counts)
    program = Program()
    traffic = Traffic(program, 1.0, inventory.demands, links)
    program.cost[traffic.flow] = 1
    program.row_upper[traffic.capacity] = counts[links]
    routing, values = WarmProgram(program), None
    rows = np.zeros_like(counts)
    rows[links] = traffic.capacity
    filled = plan.flows.loads(inventory.size) - counts + 1

    def without(drop: list[tuple[int, int]]) -> Ints:
        fewer = counts.copy()
        fewer[tuple(np.transpose(drop))] -= 1
        return fewer

    singles = list(zip(links[0].tolist(), links[1].tolist(), strict=True))
    drops = [[link] for link in singles] + [
        [(i, j), (j, i)] for i, j in singles if i < j and counts[j, i]
    ]
    cost = price(inventory, counts)
    promise = [
        (cost - price(inventory, without(drop))) / (0.1 + sum(abs(filled[e]) for e in drop))
        for drop in drops
    ]
    for k in np.argsort(promise, kind="stable")[::-1]:
        fewer = without(drops[k])
        if not deadline.left:
            break
        short = any((fewer.sum(axis=a) < inventory.demands.sum(axis=a)).any() for a in (0, 1))
        if short or fewer.min() < 0 or price(inventory, fewer) > price(inventory, counts) - 1e-9:
            continue
        for link in drops[k]:
            routing.set_upper(int(rows[link]), float(fewer[link]))
        if routing.solve(deadline.left or 0):
            counts, values = fewer, routing.values()
        for link in drops[k]:
            routing.set_upper(int(rows[link]), float(counts[link]))
    if values is None:
        return plan
    flows = traffic.read(values)
    missing = np.abs(flows.carried(inventory.size) - inventory.demands).max()
    overload = (flows.loads(inventory.size) - counts).max()
    return Plan(counts, flows) if max(missing, overload) < TOLERANCE / 2 else plan
