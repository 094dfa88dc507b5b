"""The reference: SCIP on the printed model without blocking, on one thread and without a start."""

import time

from hitless.engines.inventory import Inventory, Plan
from hitless.engines.milp.equipment import Equipment
from hitless.engines.realisation import realise
from hitless.engines.traffic import Traffic
from hitless.model.evaluation import evaluate
from hitless.model.step import Step
from hitless.solvers import mathopt
from hitless.solvers.program import Effort, Program


def measure_scip(step: Step, seconds: float) -> dict[str, float | None]:
    began, cpu = time.perf_counter(), time.process_time()
    inventory, program = Inventory(step), Program()
    equipment = Equipment(program, inventory, step.network.feasible, printed=True)
    traffic = Traffic(program, step.power.transit, inventory.demands, equipment.links)
    program.add(traffic.capacity, equipment.circuits, -1)
    outcome = mathopt.solve(program, "scip", Effort(seconds=seconds))
    cost = checked = None
    if outcome.values is not None:
        # SCIP is credited with its own objective, even if its tolerances leave a link just overloaded.
        cost = program.offset + float(program.cost @ outcome.values)
        plan = Plan(equipment.read(outcome.values)[0], traffic.read(outcome.values))
        checked = evaluate(step, realise(inventory, plan)).cost
    return {
        "cost": cost,
        "evaluated_cost": checked,
        "bound": outcome.bound,
        "seconds": time.perf_counter() - began,
        "cpu_seconds": time.process_time() - cpu,
    }
