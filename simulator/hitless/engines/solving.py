"""Solve one step: run an engine, time it, and audit what it returns."""

import time
from typing import Any

from hitless.engines.guard import GuardedEngine
from hitless.engines.making import check_size, make_engine
from hitless.engines.ordering import in_name_order
from hitless.engines.supervision import SupervisedEngine, well_formed
from hitless.engines.utilisation import WithinUtilisation
from hitless.model.errors import InputError, InvalidConfiguration
from hitless.model.evaluation import Solution, accept
from hitless.model.step import Budget, Engine, Step
from hitless.model.vetting import vetted
from hitless.plugins.engines import describe
from hitless.registry import DEFAULT, PROTECTS, Can, protection_conflict, refusal


def engine_for(step: Step, name: str, **options: Any) -> Engine:
    """The named engine, ready for this lone step."""
    protected = step.protect != "none"
    if protected and Can.PROTECT not in describe(name).can:
        raise InputError(refusal(name, Can.PROTECT))
    filled_circuits = float(step.demands.sum()) / step.max_utilisation
    check_size(name, step.network.size, filled_circuits, protected=protected)
    if protected:
        _check_protectable(step, name, options)
    if step.km_limits is not None and Can.DELAY_LIMIT not in describe(name).can:
        raise InputError(refusal(name, Can.DELAY_LIMIT))
    engine = make_engine(name, **options)
    if step.reserve:
        engine = GuardedEngine(engine)
    return in_name_order(engine, step.network)


def _check_protectable(step: Step, name: str, options: dict[str, Any]) -> None:
    conflict = protection_conflict(
        delay_limit=step.km_limits is not None,
        churn_penalty=options.get("churn_penalty"),
        bound=options.get("bound") and Can.BOUND not in describe(name).can,
    )
    if conflict:
        raise InputError(conflict)


def _is_ours(engine: object) -> bool:
    return type(engine).__module__.startswith("hitless.")


def _innermost(engine: object) -> object:
    """The one that decides, where engines wrap each other."""
    if _is_ours(engine) and hasattr(engine, "engine"):
        return _innermost(engine.engine)
    return engine


def _name_of(engine: object) -> str:
    inner = _innermost(engine)
    return f"engine {inner.name}" if isinstance(inner, SupervisedEngine) else type(inner).__name__


def _prepare_protection(engine: Engine) -> None:
    """Refuse a caller's engine that does not protect, and compile ours before the clock starts."""
    inner = _innermost(engine)
    if not _is_ours(inner):
        if not getattr(inner, PROTECTS, False):
            raise InputError(refusal(type(inner).__name__, Can.PROTECT))
    elif hasattr(inner, "prepare_protection"):
        inner.prepare_protection()


def _prepare_time_limit(engine: Engine, step: Step, seconds: float) -> None:
    """Let an engine of ours load what only a time limit calls for, before the clock starts."""
    inner = _innermost(engine)
    if _is_ours(inner) and hasattr(inner, "prepare_time_limit"):
        inner.prepare_time_limit(step, seconds)


def solve(
    step: Step,
    engine: str | Engine = DEFAULT,
    *,
    seed: int = 0,
    threads: int = 1,
    time_limit: float | None = None,
) -> Solution:
    """Solve a step with a named engine or your own, and audit the answer.

    The result has the `configuration`, its `cost`, `bound`, `status` and `solve_seconds`, and the
    `evaluation`. An answer that breaks a rule raises `InvalidConfiguration`, and a faulty step
    `InputError`.
    """
    budget = Budget(seed, threads, time_limit)
    step = vetted(step)
    if isinstance(engine, str):
        engine = engine_for(step, engine)
    elif isinstance(engine, type) or not hasattr(engine, "solve"):
        raise InputError("engine: expected a name, or an object with solve(step, budget)")
    return solve_sound(step, engine, budget)


def solve_sound(step: Step, chosen: Engine, budget: Budget) -> Solution:
    """`solve` for a step that is known to be sound, as a run's own are."""
    if step.protect != "none":  # An engine that protects keeps a maximum utilisation itself.
        _prepare_protection(chosen)
    elif step.max_utilisation < 1:
        chosen = WithinUtilisation(chosen)
    if budget.time_limit is not None:
        _prepare_time_limit(chosen, step, budget.time_limit)
    began = time.perf_counter()
    try:
        proposal = chosen.solve(step, budget)
        seconds = time.perf_counter() - began
        return accept(step, proposal if _is_ours(chosen) else well_formed(proposal), seconds)
    except InvalidConfiguration as error:
        raise InvalidConfiguration(f"{_name_of(chosen)} gave an invalid answer: {error}") from None
