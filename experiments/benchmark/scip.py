"""The reference: SCIP on the printed model without blocking, on one thread and without a start."""

import time

from experiments.benchmark.store import Row
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.milp.equipment import Equipment
from hitless.engines.realisation import realise
from hitless.engines.traffic import Traffic
from hitless.model.evaluation import evaluate
from hitless.model.step import Step
from hitless.solvers import mathopt
from hitless.solvers.program import Effort, Program


def measure_scip(step: Step, seconds: float) -> Row:
    """SCIP's cost and bound after this time. The costs are None if it found no solution.

    `cost` is its own objective, even if its tolerances leave a link just overloaded.
    `evaluated_cost` is the evaluator's.
    """
    began = time.perf_counter()
    cpu_began = time.process_time()
    inventory = Inventory(step)
    program = Program()
    equipment = Equipment(program, inventory, step.network.feasible, printed=True)
    traffic = Traffic(program, step.power.transit, inventory.demands, equipment.links)
    traffic.carry_on(equipment.circuits)
    outcome = mathopt.solve(program, "scip", Effort(seconds=seconds))

    row: Row = {"cost": None, "evaluated_cost": None, "bound": outcome.bound}
    if outcome.values is not None:
        counts, _ = equipment.read(outcome.values)
        configuration = realise(inventory, Plan(counts, traffic.read(outcome.values)))
        row["cost"] = program.objective(outcome.values)
        row["evaluated_cost"] = evaluate(step, configuration).cost
    row["seconds"] = time.perf_counter() - began
    row["cpu_seconds"] = time.process_time() - cpu_began
    return row
