"""Solve one step: run an engine, time it, and audit what it returns."""

import time

from hitless.engines.guard import GuardedEngine
from hitless.engines.ordering import in_name_order
from hitless.engines.registry import EngineOptions, check_size, make_engine
from hitless.model.errors import InputError, InvalidConfiguration
from hitless.model.evaluation import Solution, accept
from hitless.model.step import Budget, Engine, Proposal, Step


def engine_for(step: Step, name: str, options: EngineOptions) -> Engine:
    check_size(name, step.network.size, float(step.demands.sum()))
    if step.km_limits is not None and name != "groom":
        raise InputError(f"engine {name} cannot keep a delay limit; groom can")
    engine = make_engine(name, options)
    return in_name_order(GuardedEngine(engine) if step.reserve else engine, step.network)


def _name_of(engine: object) -> str:
    """The innermost one's, where engines wrap each other."""
    inner = (
        getattr(engine, "engine", None) if type(engine).__module__.startswith("hitless.") else None
    )
    return type(engine).__name__ if inner is None else _name_of(inner)


def solve(
    step: Step,
    engine: str | Engine = "groom",
    *,
    seed: int = 0,
    threads: int = 1,
    time_limit: float | None = None,
) -> Solution:
    """Solve a step with a named engine or your own. Raises `InvalidConfiguration` if it breaks a rule."""
    budget = Budget(seed, threads, time_limit)
    chosen = engine_for(step, engine, EngineOptions()) if isinstance(engine, str) else engine
    began = time.perf_counter()
    try:
        proposal = chosen.solve(step, budget)
        seconds = time.perf_counter() - began
        if not isinstance(proposal, Proposal):
            raise InvalidConfiguration(f"it is a {type(proposal).__name__}, not a Proposal")
        return accept(step, proposal, seconds)
    except InvalidConfiguration as error:
        raise InvalidConfiguration(f"{_name_of(chosen)} gave an invalid answer: {error}") from None
