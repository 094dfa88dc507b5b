"""Fit a scenario's engine to its run: give it what it needs, and wrap it in the run's rules."""

from functools import partial

from hitless.engines.guard import GuardedEngine
from hitless.engines.horizon import Horizon
from hitless.engines.making import RunFacts, imported, make_engine
from hitless.engines.packing import PackedEngine
from hitless.model.configuration import Configuration
from hitless.model.power import Penalties
from hitless.model.step import Budget, Engine, Step
from hitless.plugins.engines import describe
from hitless.registry import Can
from hitless.simulation.case import Case
from hitless.simulation.dimensioning import Design


def _horizon(case: Case, design: Design) -> Horizon:
    """The whole window, with a step that gives the hardware and prices. Changes are free."""
    matrices = case.traffic_of(range(case.window_steps))
    if case.scenario.max_utilisation < 1:  # As in each step: see `engines.utilisation`.
        matrices = matrices / case.scenario.max_utilisation
    step = Step(case.network, design.hardware, case.power, Penalties(change=0.0), matrices[0])
    return Horizon(step, matrices, case.weights)


def _options(case: Case) -> dict[str, object]:
    return case.scenario.model_dump(include=set(describe(case.scenario.engine).options))


def plans_ahead(case: Case) -> bool:
    """Whether the engine needs `plan_ahead` first, which takes long enough to be worth storing."""
    return describe(case.scenario.engine).planner is not None


def plan_ahead(case: Case, design: Design) -> Configuration:
    """Run the engine's planner. A time limit gives it the time of all the steps together."""
    scenario = case.scenario
    planner_name = describe(scenario.engine).planner
    assert planner_name
    planner = imported(planner_name)
    seconds = None if scenario.time_limit is None else scenario.time_limit * case.steps
    budget = Budget(scenario.seed, scenario.threads, seconds)
    plan: Configuration = planner(
        _horizon(case, design), design.configuration, budget, **_options(case)
    )
    return plan


def _wrapped(engine: Engine, case: Case, first_fallback: Configuration | None) -> Engine:
    # Without the scenario's guard, this acts only in the first step.
    guarded = GuardedEngine(engine, first_fallback)
    return PackedEngine(guarded) if case.scenario.cards == "packed" else guarded


def engine_of(case: Case, design: Design, own: Engine | None = None) -> Engine:
    """The scenario's engine or the caller's own, with a fallback and port packing if they apply."""
    if own is not None:
        return _wrapped(own, case, None)
    scenario = case.scenario
    plan = design.plan
    if plan is None and plans_ahead(case):
        plan = plan_ahead(case, design)
    run = RunFacts(design.configuration, partial(_horizon, case, design), plan)
    engine = make_engine(scenario.engine, run, bound=scenario.bound, **_options(case))
    can = describe(scenario.engine).can
    if Can.LONE_STEP not in can:  # Such an engine fixes its circuits' ports for the whole run.
        return engine
    first_fallback = design.configuration if Can.ANY_START in can else None
    return _wrapped(engine, case, first_fallback)
